"""The exact map."""

from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, Set, ValuesView
from functools import cached_property
from typing import Any, NoReturn

from ._asked import Asked
from ._columns import Many
from ._kinds import FromPairs
from ._native import _Answering


class Map(FromPairs, _Answering, Mapping[Any, Any]):  # type: ignore[misc]
    """Each key to its bytes, exactly: the keys are stored, and any other is absent.

    As in `dbm`, a str is stored as UTF-8 and comes back as bytes. Keys of the type u64 come back
    as integers from 0. Entries keep the order of the input. If it is built with `columns`, each
    value is a tuple with an item for each, which may be None.
    """

    _kind = "map"

    def get_many(self, keys: Many) -> list[Any]:
        """`self.get(key)` for each key."""
        return self._image.values(Asked(keys).numbers(self._image))

    def _entries(self, with_values: bool) -> Iterator[tuple[Any, Any]]:
        entries, start = self._image.entries(0, with_values)
        while entries:
            yield from entries
            entries, start = self._image.entries(start, with_values)

    def __iter__(self) -> Iterator[Any]:  # type: ignore[override]
        return (key for key, _ in self._entries(False))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return self.items() == other.items()

    def keys(self) -> KeysView[Any]:
        return _Keys(self)

    def items(self) -> ItemsView[Any, Any]:
        return _Items(self)

    def values(self) -> ValuesView[Any]:
        return _Values(self)

    @cached_property
    def _has_plain_keys(self) -> bool:
        """Whether each key can be asked for only as the object that iteration gives."""
        return not self or (self.info.key_type in ("u64", "hashed") and max(self) < 2**63)

    @property
    def _typ(self) -> NoReturn:
        """pandas reads this attribute of every argument, to learn whether it is a Series.

        It would then copy the entries, and compare "a" with b"a" or -1 with 2^64 - 1 itself. So
        `series.map(a_map)` would find nothing.
        """
        if self._has_plain_keys:
            raise AttributeError("_typ")
        raise TypeError(
            "pandas would not find this Map's keys, which it stores as bytes or unsigned integers: "
            "use series.map(a_map.get) or a_map.get_many(series), or give it dict(a_map)"
        )


class _Respelling(Set[Any]):
    """Set operations that take "a" and b"a" for one key, as the map does."""

    _mapping: Map

    def _as_stored(self, item: Any) -> Any:
        raise NotImplementedError

    def _respelled(self, other: Iterable[Any]) -> set[Any]:
        return {self._as_stored(item) if item in self else item for item in other}

    def __sub__(self, other: Iterable[Any]) -> set[Any]:
        return set(self) - self._respelled(other)

    def __or__(self, other: Iterable[Any]) -> set[Any]:
        return set(self) | self._respelled(other)

    __ror__ = __or__

    def __le__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return len(self) == len({self._as_stored(item) for item in other if item in self})


class _Keys(_Respelling, KeysView[Any]):
    def _as_stored(self, item: Any) -> Any:
        return self._mapping._stored_key(item)


# The usual views would look each key up again.
class _Items(_Respelling, ItemsView[Any, Any]):
    def _as_stored(self, item: Any) -> Any:
        return self._mapping._stored_key(item[0]), item[1]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self._mapping._entries(True)


class _Values(ValuesView[Any]):
    _mapping: Map

    def __iter__(self) -> Iterator[Any]:
        return (value for _, value in self._mapping._entries(True))
