"""From the containers that people have to the columns that the native module reads."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, Protocol, TypeAlias
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from . import _containers
from ._native import Column, Error, gather, gather_pairs
from ._nulls import null_error

Key: TypeAlias = str | bytes | int | np.integer[Any] | UUID | tuple[Any, ...]

# What the items are for. "float" is the value of a function of floats.
Role: TypeAlias = Literal["key", "value", "float"]
Rows: TypeAlias = Iterator[tuple[Column, Column]]

# The most rows in a column, and about the most bytes that are copied for it. Python acts on Ctrl-C
# between one column and the next.
ROWS = 1 << 20
BYTES = 16 << 20


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> Any: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


Many: TypeAlias = Iterable[Any] | ArrowArray | ArrowStream


def columns(items: Any, role: Role = "key", first_row: int = 0) -> Iterator[Column]:
    """At least one column. `first_row` is for errors."""
    if isinstance(items, Column):
        yield items
        return
    _containers.refuse_single(items)
    if (table := _containers.table(items, 1)) is not None:
        for (part,) in table:
            for column in columns(part, role, first_row):
                yield column
                first_row += column.size
        return
    if (row := _containers.first_pandas_null(items)) is not None:
        raise null_error(role, first_row + row)
    items = _containers.without_lossy_export(items)
    if _containers.is_arrow(items):
        from . import _arrow

        yield from _arrow.columns(items, role, first_row, ROWS, BYTES)
    elif hasattr(items, "__array__") and not isinstance(items, Mapping):
        yield from _of_numpy(items, role, first_row)
    else:
        yield from _of_objects(items, role, first_row)


def side_by_side(keys: Any, values: Any, role: Role, first_row: int = 0) -> Rows:
    """Pairs of columns of equal size, and at least one pair."""
    sources = columns(keys, "key", first_row), columns(values, role, first_row)
    rests: list[Column | None] = [next(source) for source in sources]
    while rests[0] is not None and rests[1] is not None:
        size = min(rests[0].size, rests[1].size)
        (some_keys, more_keys), (some_values, more_values) = (
            rests[0].split(size),
            rests[1].split(size),
        )
        yield some_keys, some_values
        rests = [_refilled(more_keys, sources[0]), _refilled(more_values, sources[1])]
    if rests != [None, None]:
        raise Error("there must be as many values as keys")


def _refilled(rest: Column, source: Iterator[Column]) -> Column | None:
    return rest if rest.size else next((column for column in source if column.size), None)


def unzipped(pairs: Any, role: Role) -> Rows:
    """The same from (key, value) pairs, or from a table of two columns."""
    _containers.refuse_single(pairs)
    row = 0
    if (table := _containers.table(pairs, 2)) is not None:
        for keys, values in table:
            yield from side_by_side(keys, values, role, row)
            row += len(keys)
        return
    iterator = iter(pairs)
    rows = gather_pairs(iterator, role, _limits(row))
    yield rows
    while rows[0].size:
        row += rows[0].size
        if (rows := gather_pairs(iterator, role, _limits(row)))[0].size:
            yield rows


def _limits(first_row: int) -> tuple[int, int, int]:
    # An object takes several times the room of an item in an array.
    return first_row, -(-ROWS // 4), BYTES


def _of_objects(items: Iterable[Any], role: Role, first_row: int) -> Iterator[Column]:
    iterator = iter(items)
    column = gather(iterator, role, _limits(first_row))
    yield column
    while column.size:
        first_row += column.size
        if (column := gather(iterator, role, _limits(first_row))).size:
            yield column


def _of_numpy(items: Any, role: Role, first_row: int) -> Iterator[Column]:
    if np.ma.is_masked(items):
        row = first_row + int(np.ma.getmaskarray(items).argmax())
        raise null_error(role, row, "masked")
    array = np.asarray(items)
    if array.ndim != 1:
        raise TypeError(f"expected an array of one dimension, not {array.ndim}")
    if isinstance(items, np.char.chararray):
        # Such an array strips each item that is taken from it.
        array = np.char.rstrip(array)
    kind = array.dtype.kind
    if len(array) and (kind in "OT" or (kind == "f" and role != "key" and array.itemsize > 8)):
        yield from _of_objects(array, role, first_row)
        return
    step = max(1, min(ROWS, BYTES // max(array.itemsize, 1)))
    for start in range(0, max(len(array), 1), step):
        yield _of_array(array[start : start + step], role)


def _of_array(array: NDArray[Any], role: Role) -> Column:
    """One column from a NumPy array of numbers, or of strings of a fixed width."""
    kind, width = array.dtype.kind, array.itemsize
    if kind in "iub" or (kind == "f" and role != "key"):
        names = {"i": "int64", "f": "float32" if width <= 4 else "float64"}
        name = names.get(kind, "uint64")
        return Column.numbers(np.require(array, name, ["C", "A"]), name)
    if kind in "SU" and width:
        native = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        return Column.padded(native.view(np.uint8), width, kind == "U")
    if (kind == "V" and array.dtype.names is None) or (kind in "TSU" and not array.nbytes):
        ends = np.arange(len(array) + 1, dtype=np.int64) * width
        content = np.frombuffer(array.tobytes() if array.nbytes else b"", np.uint8)
        return Column.strings(ends, content, "text" if kind in "TU" else "bytes")
    if not len(array):
        return Column.numbers(np.zeros(0, np.uint64), "uint64")
    wanted = "numbers" if role == "float" else "integers or strings"
    raise TypeError(f"expected {wanted}, not {array.dtype}")
