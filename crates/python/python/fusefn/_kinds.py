"""The kinds of structure that do not store their keys."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from ._asked import Asked
from ._build import Options, of_keys, of_pairs
from ._columns import Key, Many
from ._native import _Answering
from ._structure import Structure

_Answer = TypeVar("_Answer")
_Item = TypeVar("_Item", bound=np.generic)
_Default = TypeVar("_Default")


class _FromKeys(Structure):
    @classmethod
    def build(cls, keys: Many, **options: Unpack[Options]) -> Self:
        """Builds from an iterable, a NumPy array or an Arrow array of keys."""
        return cls._of(of_keys(cls._kind, keys, options))


class FromPairs(Structure):
    @classmethod
    def build(
        cls, data: Mapping[Any, Any] | Many, values: Many | None = None, **options: Unpack[Options]
    ) -> Self:
        """Builds from a mapping, (key, value) pairs, a table of two columns, or keys and `values`.

        Those may be iterables, NumPy arrays or Arrow arrays. A key is a str, bytes, an int,
        a UUID, or a tuple of those.
        """
        return cls._of(of_pairs(cls._kind, data, values, options))


class _Lookup(Structure, _Answering, Generic[_Answer, _Item]):
    """`self[key]` is the answer for a key. One outside the set gets any answer, or KeyError."""

    if TYPE_CHECKING:
        # The native base class has these.
        def __getitem__(self, key: Key, /) -> _Answer: ...
        @overload
        def get(self, key: Key, default: None = None) -> _Answer | None: ...
        @overload
        def get(self, key: Key, default: _Default) -> _Answer | _Default: ...
        def get(self, key: Key, default: Any = None) -> Any: ...

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers.view(np.int64)

    def get_many(self, keys: Many) -> NDArray[_Item]:
        """The answer for each key. With check bits it is a masked array, as `get_many_checked`."""
        if self._info.check_bits:
            return self.get_many_checked(keys)
        return self._answers(Asked(keys).numbers(self._image))

    def get_many_checked(self, keys: Many) -> "np.ma.MaskedArray[Any, np.dtype[_Item]]":
        """The answer for each key, with those known to be absent masked. It needs check bits."""
        self._require_checks("to mask absent keys")
        asked = Asked(keys)
        answers = self._answers(asked.numbers(self._image))
        return np.ma.MaskedArray(answers, ~asked.admitted(self._image))


class Function(FromPairs, _Lookup[int, np.uint64]):
    """Each key to an integer from 0 to 2^64 - 1. A key outside the set gets an arbitrary one."""

    _kind = "function"

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers


class IntFunction(FromPairs, _Lookup[int, np.int64]):
    """Each key to an integer from -2^63 to 2^63 - 1, in the bits that their range needs."""

    _kind = "int"


class Float32Function(FromPairs, _Lookup[float, np.float32]):
    """Each key to a float of 32 bits. A wider one is rounded, but never to zero or infinity."""

    _kind = "float32"

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers.astype(np.uint32).view(np.float32)


class Float64Function(FromPairs, _Lookup[float, np.float64]):
    """Each key to a float, bit for bit."""

    _kind = "float64"

    def _answers(self, numbers: NDArray[np.uint64]) -> NDArray[Any]:
        return numbers.view(np.float64)


class Labels(FromPairs, _Lookup[str, np.object_]):
    """Each key to a str, of which each distinct one is stored once."""

    _kind = "labels"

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
        """`key in self` for each key."""
        return Asked(keys).admitted(self._image)
