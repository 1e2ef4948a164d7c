"""The exact map."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import Any

from ._asked import Asked
from ._columns import Many
from ._kinds import FromPairs
from ._native import _Answering


class Map(FromPairs, _Answering, Mapping[Any, bytes]):  # type: ignore[misc]
    """Each key to its bytes, exactly: the keys are stored, and any other is absent.

    As in `dbm`, a str is stored as UTF-8 and comes back as bytes. Keys of the type u64 come back
    as integers from 0. Entries keep the order of the input.
    """

    _kind = "map"

    def get_many(self, keys: Many) -> list[bytes | None]:
        """`self.get(key)` for each key."""
        return self._image.values(Asked(keys).numbers(self._image))

    def _entries(self, with_values: bool) -> Iterator[tuple[Any, Any]]:
        entries, start = self._image.entries(0, with_values)
        while entries:
            yield from entries
            entries, start = self._image.entries(start, with_values)

    def __iter__(self) -> Iterator[Any]:  # type: ignore[override]
        return (key for key, _ in self._entries(False))

    def items(self) -> ItemsView[Any, bytes]:
        return _Items(self)

    def values(self) -> ValuesView[bytes]:
        return _Values(self)


# The usual views would look each key up again.
class _Items(ItemsView[Any, bytes]):
    _mapping: Map

    def __iter__(self) -> Iterator[tuple[Any, bytes]]:
        return self._mapping._entries(True)


class _Values(ValuesView[bytes]):
    _mapping: Map

    def __iter__(self) -> Iterator[bytes]:
        return (value for _, value in self._mapping._entries(True))
