"""From the containers that people have to columns of the bits of floats."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _columns
from ._native import Column, Error

# The kinds whose values are floats. Each is called as NumPy calls its type.
KINDS = ("float32", "float64")


def columns(items: Any, kind: str) -> Iterator[Column]:
    """As `_columns.columns`, for the values of one of those kinds."""
    return (column(array, kind) for array in _arrays(items))


def column(array: NDArray[Any], kind: str) -> Column:
    if len(array) and (array.dtype.kind not in "fiub" or array.ndim != 1):
        odd = (item for item in array.tolist() if not isinstance(item, int | float))
        raise TypeError(f"a value is a float, not {next(odd, array.dtype)!r}")
    with np.errstate(all="ignore"):
        floats = np.ascontiguousarray(array, kind)
    if len(array) and floats.dtype != array.dtype:
        is_lost = (np.isinf(floats) & np.isfinite(array)) | ((floats == 0) & (array != 0))
        if is_lost.any():
            advice = "; use a Float64Function" if kind == "float32" else ""
            raise Error(f"{array[is_lost][0]} is not within the range of a {kind}{advice}")
    return Column.integers(floats.view(f"u{floats.itemsize}").astype(np.uint64), False)


def _arrays(items: Any) -> Iterator[NDArray[Any]]:
    if isinstance(items, str | bytes | bytearray):
        raise TypeError(f"expected many items, not one {type(items).__name__}")
    if _columns.is_frame(items):
        (items,) = _columns.frame_columns(items, 1)
    dtype, rows = getattr(items, "dtype", None), _columns.ROWS
    # NumPy comes first, since pandas gives Arrow each NaN as a null.
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        if np.ma.is_masked(items):
            raise Error("the array has masked items")
        whole = np.asarray(items)
        yield from (whole[start : start + rows] for start in range(0, max(len(whole), 1), rows))
    elif _columns.is_arrow(items) and not isinstance(dtype, np.dtype):
        from . import _arrow

        for array in _arrow.arrays(items, rows):
            if array.null_count:
                raise Error("a key or a value is null")
            yield array.to_numpy(zero_copy_only=False)
    else:
        yield from map(np.asarray, _columns.lists(items))
