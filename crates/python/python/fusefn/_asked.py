"""The keys of a batched query."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._columns import Many, columns
from ._native import Column, Image

_Item = TypeVar("_Item", bound=np.generic)


class Asked:
    """A list of str is read where it is. Other keys become columns, which need no GIL."""

    def __init__(self, keys: Many) -> None:
        self.keys = keys

    @cached_property
    def parts(self) -> list[Column]:
        return list(columns(self.keys))

    def numbers(self, image: Image) -> NDArray[np.uint64]:
        return self._gathered(np.uint64, image.numbers_of_list, image.numbers)

    def admitted(self, image: Image) -> NDArray[np.bool_]:
        return self._gathered(np.uint8, image.admits_of_list, image.admits).view(np.bool_)

    def _gathered(
        self,
        dtype: type[_Item],
        fill_from_list: Callable[[list[Any], NDArray[_Item]], bool],
        fill: Callable[[Column, int, NDArray[_Item]], None],
    ) -> NDArray[_Item]:
        if type(self.keys) is list:
            out = np.empty(len(self.keys), dtype)
            if self.keys and fill_from_list(self.keys, out):
                return out
        out, start = np.empty(sum(part.size for part in self.parts), dtype), 0
        for part in self.parts:
            if part.size:
                fill(part, start, out[start : start + part.size])
            start += part.size
        return out
