"""Telling containers apart: tables, columns, mappings, and those that would be misread."""

from collections.abc import Iterable, Iterator, MappingView, Sequence, Set
from importlib.util import find_spec
from typing import Any, cast

import numpy as np

from ._native import Error

_LIBRARIES = ("pandas", "polars", "pyarrow")


def library(items: object) -> str:
    """The package that its class, or the nearest base class, comes from."""
    packages = (base.__module__.partition(".")[0] for base in type(items).__mro__)
    return next((name for name in packages if name in _LIBRARIES), "")


def is_arrow(items: object) -> bool:
    exports = hasattr(items, "__arrow_c_array__") or hasattr(items, "__arrow_c_stream__")
    return exports and find_spec("pyarrow") is not None


def is_series(items: object) -> bool:
    """Whether it is a pandas Series, whose index has a label for each item."""
    return library(items) == "pandas" and hasattr(items, "items") and not _is_frame(items)


def is_mapping(items: object) -> bool:
    return hasattr(items, "items") and not library(items)


def _is_frame(items: object) -> bool:
    """Whether it is a table of pandas, Polars or Arrow, which iterates by column, not by row."""
    return hasattr(type(items), "columns") and bool(library(items))


def table(items: Any, count: int) -> Iterator[list[Any]] | None:
    """If it is a table, its columns for one batch of rows after another. There must be `count`."""
    if _is_frame(items):
        return iter([_frame_columns(items, count)])
    is_column = library(items) and hasattr(items, "__len__")
    if is_column or not hasattr(items, "__arrow_c_stream__"):
        return None
    if not is_arrow(items):
        if hasattr(items, "__iter__") or hasattr(items, "__array__"):
            return None
        raise TypeError(f"reading a {type(items).__name__} needs pyarrow: pip install pyarrow")
    from . import _arrow

    batches = _arrow.batches(items)
    if batches is None:
        return None
    return (_frame_columns(batch, count, type(items).__name__) for batch in batches)


def _frame_columns(frame: Any, count: int, name: str = "") -> list[Any]:
    name = name or type(frame).__name__
    if not hasattr(frame, "shape"):
        raise TypeError(f"a {name} has no rows yet: collect it first")
    if frame.shape[1] != count:
        wanted = "one" if count == 1 else "two, of keys and values"
        raise TypeError(f"the {name} has {frame.shape[1]} columns, and must have {wanted}")
    if library(frame) == "pandas":
        return [frame.iloc[:, index] for index in range(count)]
    return list(frame.get_columns() if library(frame) == "polars" else frame.columns)


def rows(items: Any) -> Iterator[Any]:
    """The rows of a table as tuples, with None for a null. Other items stay as they are."""
    if not _is_frame(items):
        return iter(cast(Iterable[Any], items))
    columns = _frame_columns(items, items.shape[1])
    if library(items) == "pandas":
        columns = [column.astype(object).where(column.notna(), None) for column in columns]
    elif library(items) == "pyarrow":
        columns = [column.to_pylist() for column in columns]
    return zip(*columns, strict=True)


def pairs(items: Any) -> Iterator[Any]:
    """A table's first column, each with a tuple of the others. Other items stay as they are."""
    return ((row[0], row[1:]) for row in rows(items)) if _is_frame(items) else iter(items)


def first_pandas_null(items: Any) -> int | None:
    """The row of a null in a column of one of pandas' own types, which NumPy would make a NaN."""
    if library(items) != "pandas" or isinstance(getattr(items, "dtype", None), np.dtype | None):
        return None
    nulls = np.asarray(items.isna())
    return int(nulls.argmax()) if nulls.any() else None


def without_lossy_export(items: Any) -> Any:
    """A pandas or Polars column in a form that neither Arrow nor NumPy would change."""
    dtype = getattr(items, "dtype", None)
    if library(items) == "pandas":
        # Arrow would give all objects of a column one type, end a string at a zero byte, take NaN
        # for a null, and refuse big-endian numbers.
        if isinstance(dtype, np.dtype):
            return np.asarray(items)
        if str(getattr(getattr(dtype, "categories", None), "dtype", "")) == "object":
            return np.asarray(items, object)
        if not len(items) and str(dtype).startswith("str"):
            return np.array([], "U1")
    elif library(items) == "polars" and dtype is not None:
        # Arrow has no objects and no integers of 128 bits. NumPy drops the zeros that end a string.
        is_foreign = str(dtype) in ("Object", "Int128", "UInt128")
        if is_foreign or not (is_arrow(items) or (dtype.is_integer() and not items.null_count())):
            is_text = str(dtype).startswith(("String", "Binary", "Categorical", "Enum"))
            return iter(items) if len(items) or not is_text else np.array([], "U1")
    return items


def refuse_single(items: object) -> None:
    """Fails for what can be iterated, but not by the items that its user has in mind."""
    is_buffer = isinstance(items, memoryview) and items.itemsize == 1
    if isinstance(items, str | bytes | bytearray) or is_buffer:
        raise TypeError(f"expected many items, not one {type(items).__name__}")
    if hasattr(items, "readline"):
        raise TypeError(
            "the lines of a file object keep their line ends, which would be a part of each key: "
            'give (line.rstrip("\\r\\n") for line in file)'
        )


def refuse_unordered(items: object, purpose: str) -> None:
    """Fails for a set. `purpose` says why the order matters."""
    is_set = isinstance(items, Set) and not isinstance(items, MappingView | Sequence)
    if is_set or type(items) is type(iter(set())):
        raise TypeError(f"a set has no order, but {purpose}: give a list, such as sorted(items)")


def refuse_misaligned(keys: Any, values: Any) -> None:
    """Fails unless the keys and the values can be paired by their places."""
    for items in (keys, values):
        refuse_unordered(items, "keys and values are paired by their places")
    if is_mapping(values):
        raise TypeError(
            "`values` is a mapping, whose items would be its keys: give just the mapping, "
            "or [mapping[key] for key in keys]"
        )
    have_labels = all(
        library(each) == "pandas" and hasattr(each, "index") for each in (keys, values)
    )
    if have_labels and not keys.index.equals(values.index):
        raise Error(
            "the keys and the values have different indexes: to pair them by label, give "
            "values.loc[keys.index]; to pair them by place, give values.to_numpy()"
        )
