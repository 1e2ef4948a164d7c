"""Answers as an Arrow array, with nulls. It needs pyarrow."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._asked import Asked
from ._columns import Many
from ._native import Image
from ._nullable import Valid, without_nulls

# What a map gives for an absent key.
_NO_RECORD = 2**64 - 1


class Lookup:
    def __init__(self, image: Image) -> None:
        self.image, self.info = image, image.info()

    def __call__(self, keys: Many) -> Any:
        parts = [self._answers(Asked(some), valid) for some, valid in without_nulls(keys)]
        answers = parts[0] if len(parts) == 1 else pa.concat_arrays(parts)
        if self.info["kind"] != "labels":
            return answers
        return pa.DictionaryArray.from_arrays(answers, self._labels, safe=False)

    def _answers(self, asked: Asked, valid: Valid) -> Any:
        """For labels, these are their numbers. `asked` has just the keys that are `valid`."""
        kind, image = self.info["kind"], self.image
        if kind == "filter":
            found = _spread(asked.admitted(image), valid, False)
            return pa.array(found, mask=None if valid is None else ~valid)
        numbers = asked.numbers(image)
        if kind == "map":
            return self._values(
                _spread(numbers if self.info["keys"] else numbers | _NO_RECORD, valid, _NO_RECORD)
            )
        if self.info["check_bits"] or not self.info["keys"]:
            numbers, valid = (
                _spread(numbers, valid, 0),
                _spread(asked.admitted(image), valid, False),
            )
        else:
            numbers = _spread(numbers, valid, 0)
        typed: NDArray[Any]
        if kind == "float32":
            typed = numbers.astype(np.uint32).view(np.float32)
        elif kind == "labels" and self.info["range"] < 2**31:
            typed = numbers.astype(np.int32)
        else:
            typed = numbers.view({"function": np.uint64, "float64": np.float64}.get(kind, np.int64))
        return pa.Array.from_buffers(
            pa.from_numpy_dtype(typed.dtype), len(typed), [_bits(valid), pa.py_buffer(typed)]
        )

    def _values(self, numbers: NDArray[np.uint64]) -> Any:
        """The values of a map: bytes, or a struct of them if it has several columns."""
        names = self.info["columns"]
        columns = [self._texts(numbers, at, pa.large_binary()) for at in range(len(names) or 1)]
        if not names:
            return columns[0]
        return pa.StructArray.from_arrays(columns, names, mask=pa.array(numbers == _NO_RECORD))

    @cached_property
    def _labels(self) -> Any:
        return self._texts(np.arange(self.info["range"], dtype=np.uint64), 0, pa.large_string())

    def _texts(self, numbers: NDArray[np.uint64], index: int, kind: Any) -> Any:
        ends, valid = np.zeros(len(numbers) + 1, np.int64), np.empty(len(numbers), np.uint8)
        content = self.image.texts(numbers, index, ends[1:], valid) if len(numbers) else b""
        buffers = [_bits(valid.view(np.bool_)), pa.py_buffer(ends), pa.py_buffer(content)]
        return pa.Array.from_buffers(kind, len(numbers), buffers)


def _spread(items: NDArray[Any], valid: Valid, filler: int) -> NDArray[Any]:
    """Puts the items in the places that are valid."""
    if valid is None:
        return items
    spread = np.full(len(valid), filler, items.dtype)
    spread[valid] = items
    return spread


def _bits(valid: Valid) -> Any:
    return None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
