"""The six kinds of structure."""

from collections.abc import Mapping
from typing import Any, Generic, Self, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from ._build import Options, of_keys, of_pairs
from ._columns import Key, Many, columns, gathered
from ._structure import Structure

_Answer = TypeVar("_Answer")
_Item = TypeVar("_Item", bound=np.generic)
_Default = TypeVar("_Default")


class _FromKeys(Structure):
    @classmethod
    def build(cls, keys: Many, **options: Unpack[Options]) -> Self:
        """Builds from an iterable, a NumPy array or an Arrow array of str, bytes or int."""
        return cls._of(of_keys(cls._kind, keys, options))


class _FromPairs(Structure):
    @classmethod
    def build(
        cls, data: Mapping[Any, Any] | Many, values: Many | None = None, **options: Unpack[Options]
    ) -> Self:
        """Builds from a mapping, (key, value) pairs, a table of two columns, or keys and `values`.

        Those may be iterables, NumPy arrays or Arrow arrays. A key is a str, bytes or int.
        """
        return cls._of(of_pairs(cls._kind, data, values, options))


class _Lookup(Structure, Generic[_Answer, _Item]):
    def _answer(self, number: int) -> Any:
        return number

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers.view(np.int64)

    def __getitem__(self, key: Key) -> _Answer:
        """The answer for a key. A key outside the set gets an arbitrary one, or else KeyError."""
        number = self._image.number(key)
        if number is None:
            raise KeyError(key)
        answer: _Answer = self._answer(number)
        return answer

    @overload
    def get(self, key: Key) -> _Answer | None: ...
    @overload
    def get(self, key: Key, default: _Default) -> _Answer | _Default: ...
    def get(self, key: Key, default: Any = None) -> Any:
        """As `self[key]`, but gives `default` for a key that is known to be absent."""
        number = self._image.number(key)
        return default if number is None else self._answer(number)

    def get_many(self, keys: Many) -> NDArray[_Item]:
        """The answer for each key, without the GIL. It does not read the check bits."""
        return self._answers(gathered(list(columns(keys)), np.uint64, self._image.numbers))

    def get_many_checked(self, keys: Many) -> "np.ma.MaskedArray[Any, np.dtype[_Item]]":
        """As `get_many`, with the keys that are known to be absent masked."""
        parts = list(columns(keys))
        answers = self._answers(gathered(parts, np.uint64, self._image.numbers))
        return np.ma.MaskedArray(answers, gathered(parts, np.uint8, self._image.admits) == 0)


class Function(_FromPairs, _Lookup[int, np.uint64]):
    """Each key to an integer from 0 to 2^64 - 1. A key outside the set gets an arbitrary one."""

    _kind = "function"

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers


class Labels(_FromPairs, _Lookup[str, np.object_]):
    """Each key to a str, of which each distinct one is stored once."""

    _kind = "labels"

    def _answer(self, number: int) -> str:
        return self._image.label(number)

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        count = max(self._info.range or 0, 1)
        if count > len(numbers):
            return np.array([*map(self._image.label, numbers.tolist())], object)
        return np.array([*map(self._image.label, range(count))], object)[numbers]


class Mphf(_FromKeys, _Lookup[int, np.int64]):
    """The n keys to range(n), one to one. A key outside the set gets one of those numbers too."""

    _kind = "mphf"


class Phf(_FromKeys, _Lookup[int, np.int64]):
    """The keys to distinct numbers below `range`, which is a little more than their count."""

    _kind = "phf"

    @property
    def range(self) -> int:
        return self._info.range or 0


class Index(_FromKeys, _Lookup[int, np.int64]):
    """Each key to its place in the input. A repeated key is a ConflictError."""

    _kind = "index"


class Filter(_FromKeys):
    """`key in filter` is True for every key of the set, and for one in 2^bits of the others."""

    _kind = "filter"

    def get_many(self, keys: Many) -> NDArray[np.bool_]:
        """`key in self` for each key, without the GIL."""
        return gathered(list(columns(keys)), np.uint8, self._image.admits).view(np.bool_)
