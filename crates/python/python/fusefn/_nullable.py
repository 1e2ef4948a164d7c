"""Taking the nulls out of a column of keys. It needs pyarrow."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arrow, _containers
from ._columns import BYTES, ROWS
from ._native import Column, Error

# For each row, whether it has a key. None if all do.
Valid: TypeAlias = NDArray[np.bool_] | None


def without_nulls(items: Any) -> Iterator[tuple[Any, Valid]]:
    """At least one part of a column: its keys, as `get_many` takes them, and their places."""
    if isinstance(items, Column):
        yield items, None
        return
    _containers.refuse_single(items)
    if (table := _containers.table(items, 1)) is not None:
        for (part,) in table:
            yield from without_nulls(part)
        return
    if _containers.library(items) == "pandas" and np.any(items.isna()):
        valid = ~np.asarray(items.isna())
        keys = items[valid]
        yield _of_numpy(keys.to_numpy())[0] if keys.dtype.kind == "f" else keys, valid
        return
    items = _containers.without_lossy_export(items)
    if _containers.is_arrow(items):
        yield from map(_arrow.without_nulls, _arrow.pieces(items, ROWS, BYTES))
    elif hasattr(items, "__array__") and not isinstance(items, Mapping):
        yield _of_numpy(items)
    else:
        yield _of_objects(items if type(items) is list else list(items))


def _of_numpy(items: Any) -> tuple[Any, Valid]:
    array = np.ma.getdata(items) if np.ma.isMaskedArray(items) else np.asanyarray(items)
    valid = ~np.ma.getmaskarray(items) if np.ma.is_masked(items) else None
    if array.ndim != 1:
        return array, None
    if array.dtype.kind in "OT":
        return _of_objects(items.tolist() if valid is not None else array.tolist())
    if array.dtype.kind != "f":
        return (array if valid is None else array[valid]), valid
    # pandas turns a column of integers into floats as soon as one is null.
    valid = ~np.isnan(array) if valid is None else valid & ~np.isnan(array)
    array = array[valid]
    if np.any(
        (array != np.trunc(array)) | (np.abs(array) >= 2.0 ** (np.finfo(array.dtype).nmant + 1))
    ):
        raise Error(
            "the keys are floats that are not whole, or may have lost digits: "
            'read the column as integers, such as with dtype="Int64"'
        )
    return array.astype(np.int64), valid


def _of_objects(items: list[Any]) -> tuple[Any, Valid]:
    if set(map(type, items)) <= {str, bytes, int}:
        return items, None
    valid = np.fromiter((not _is_null(item) for item in items), np.bool_, len(items))
    return list(compress(items, valid)), valid


def _is_null(item: Any) -> bool:
    """None, NaN and pandas' NA are null, and so is a tuple that has one."""
    if isinstance(item, tuple):
        return any(map(_is_null, item))
    is_nan = isinstance(item, float | np.floating) and item != item
    return item is None or bool(is_nan) or type(item).__name__ in ("NAType", "MaskedConstant")
