"""From the containers that people have to the columns that the native module reads."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import islice
from typing import Any, Protocol, TypeAlias
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from ._native import Column, Error

Key: TypeAlias = str | bytes | int | np.integer[Any] | UUID | tuple[Any, ...]

# Python acts on Ctrl-C between one column and the next.
ROWS = 1 << 20


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> Any: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


Many: TypeAlias = Iterable[Any] | ArrowArray | ArrowStream


def columns(items: Any) -> Iterator[Column]:
    """At least one column. All but the last have ROWS items."""
    is_buffer = isinstance(items, memoryview) and items.itemsize == 1
    if isinstance(items, str | bytes | bytearray) or is_buffer:
        raise TypeError(f"expected many items, not one {type(items).__name__}")
    if is_frame(items):
        (items,) = frame_columns(items, 1)
    items = _without_lossy_export(items)
    if is_arrow(items):
        from . import _arrow

        yield from _arrow.columns(items, ROWS)
    elif hasattr(items, "__array__"):
        if np.ma.is_masked(items):
            raise Error("the array has masked items")
        array = np.asarray(items)
        if array.ndim != 1:
            raise TypeError(f"expected an array of one dimension, not {array.ndim}")
        for start in range(0, max(len(array), 1), ROWS):
            yield _from_numpy(array[start : start + ROWS])
    else:
        yield from map(Column.objects, lists(items))


def is_frame(items: Any) -> bool:
    """Whether it is a table of pandas, Polars or Arrow, which iterates by column, not by row."""
    return hasattr(type(items), "columns") and _library(items) in ("pandas", "polars", "pyarrow")


def frame_columns(frame: Any, count: int) -> list[Any]:
    """The columns of a table, which must have just so many."""
    name = type(frame).__name__
    if not hasattr(frame, "shape"):
        raise TypeError(f"a {name} has no rows yet: collect it first")
    if frame.shape[1] != count:
        wanted = "one, of keys" if count == 1 else "two, of keys and values"
        raise TypeError(f"the {name} has {frame.shape[1]} columns, and must have {wanted}")
    if _library(frame) == "pandas":
        return [frame.iloc[:, index] for index in range(count)]
    return list(frame.get_columns() if _library(frame) == "polars" else frame.columns)


def usual_key_type(keys: Any, first: Column) -> str:
    """The key type for `keys`, whose first column is given."""
    kind = getattr(keys, "type", None) or getattr(
        getattr(keys, "dtype", None), "pyarrow_dtype", None
    )
    if getattr(kind, "extension_name", "") == "arrow.uuid":
        # So that a UUID can be asked for as text too.
        return "hex"
    return first.usual_key_type


def _library(items: object) -> str:
    """The package that its class, or the nearest base class, comes from."""
    packages = (base.__module__.partition(".")[0] for base in type(items).__mro__)
    return next((name for name in packages if name in ("pandas", "polars", "pyarrow")), "")


def _without_lossy_export(items: Any) -> Any:
    """The items of a pandas or Polars column as objects, where Arrow or NumPy would change them."""
    dtype = getattr(items, "dtype", None)
    if _library(items) == "pandas":
        # Arrow would give all the objects of a column one type.
        if str(getattr(getattr(dtype, "categories", None), "dtype", dtype)) == "object":
            return np.asarray(items, object)
        if not len(items) and str(dtype).startswith("str"):
            return np.array([], "U1")
    elif _library(items) == "polars" and dtype is not None:
        # Arrow has no objects and no integers of 128 bits. NumPy drops the zeros that end a string.
        is_foreign = str(dtype) in ("Object", "Int128", "UInt128")
        if is_foreign or not (is_arrow(items) or (dtype.is_integer() and not items.null_count())):
            is_text = str(dtype).startswith(("String", "Binary", "Categorical", "Enum"))
            return items.to_list() if len(items) or not is_text else np.array([], "U1")
    return items


def lists(items: Iterable[Any]) -> Iterator[list[Any]]:
    """At least one list. All but the last have ROWS items."""
    iterator = iter(items)
    yield list(islice(iterator, ROWS))
    yield from iter(lambda: list(islice(iterator, ROWS)), [])


def is_arrow(items: object) -> bool:
    exports = hasattr(items, "__arrow_c_array__") or hasattr(items, "__arrow_c_stream__")
    return exports and find_spec("pyarrow") is not None


def _from_numpy(array: NDArray[Any]) -> Column:
    kind = array.dtype.kind
    if kind in "iub":
        wide = np.require(array, np.int64 if kind == "i" else np.uint64, ["C", "A"])
        return Column.integers(wide.view(np.uint64), kind == "i")
    if kind in "SU" and array.itemsize:
        native = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        return Column.padded(native.view(np.uint8), array.itemsize, kind == "U")
    if kind in "TSU" and not len(array):
        return Column.strings(np.zeros(1, np.int64), np.zeros(0, np.uint8), kind != "S")
    if kind in "OTSU" or not len(array):
        return Column.objects(array.tolist())
    raise TypeError(f"expected integers or strings, not {array.dtype}")
