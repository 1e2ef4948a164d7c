"""From Arrow arrays to the columns that the native module reads. It needs pyarrow."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import types

from ._native import Column, Error, gather
from ._nulls import null_error

_TEXT = (pa.string(), pa.large_string(), pa.string_view())
_BINARY = (pa.binary(), pa.large_binary(), pa.binary_view())


def batches(stream: Any) -> Iterator[Any] | None:
    """The record batches of a stream, and at least one. None if it is a stream of one column."""
    try:
        reader = pa.RecordBatchReader.from_stream(stream)
    except pa.ArrowInvalid:
        return None
    return chain(reader, [pa.RecordBatch.from_pylist([], reader.schema)])


def columns(
    items: Any, role: str, first_row: int, most_rows: int, most_bytes: int
) -> Iterator[Column]:
    """At least one column."""
    for piece in pieces(items, most_rows, most_bytes):
        yield column(piece, role, first_row)
        first_row += len(piece)


def pieces(items: Any, most_rows: int, most_bytes: int) -> Iterator[Any]:
    """At least one array."""
    try:
        chunked = pa.chunked_array([items] if isinstance(items, pa.Array) else items)
    except pa.ArrowException as error:
        raise TypeError(f"expected integers or strings, but Arrow says: {error}") from None
    for chunk in [each for each in chunked.chunks if len(each)] or [pa.nulls(0, chunked.type)]:
        step = max(1, min(most_rows, most_bytes // _item_bytes(chunk)))
        for start in range(0, max(len(chunk), 1), step):
            yield chunk.slice(start, step)


def column(array: Any, role: str = "key", first_row: int = 0) -> Column:
    """One column from one array. `first_row` is for errors."""
    plain = _plain(array)
    if plain.null_count:
        raise null_error(role, first_row + pc.index(plain.is_null(), True).as_py())
    return _of_plain(plain, role, _is_uuid(array.type))


def without_nulls(array: Any) -> tuple[Column, NDArray[np.bool_] | None]:
    """The keys of one array that are not null and, unless that is all of them, their places."""
    plain, valid = _plain(array), None
    if plain.null_count:
        plain, valid = plain.drop_null(), plain.is_valid().to_numpy(zero_copy_only=False)
    return _of_plain(plain, "key", _is_uuid(array.type)), valid


def _of_plain(array: Any, role: str, is_uuid: bool) -> Column:
    kind = array.type
    if types.is_decimal(kind):
        return _of_decimals(array, role)
    if types.is_integer(kind) or types.is_boolean(kind):
        return _of_numbers(array, "int64" if types.is_signed_integer(kind) else "uint64")
    if types.is_floating(kind) and role != "key":
        return _of_numbers(array, "float64" if types.is_float64(kind) else "float32")
    if kind in (pa.large_string(), pa.large_binary()):
        _, ends, data = array.buffers()
        ends = (
            np.frombuffer(ends, np.int64, len(array) + 1, 8 * array.offset)
            if len(array)
            else np.zeros(1, np.int64)
        )
        sort = "uuids" if is_uuid else "text" if kind == pa.large_string() else "bytes"
        content = np.frombuffer(data or b"", np.uint8)
        return Column.strings(np.require(ends, None, "A"), content, sort)
    if not len(array):
        return _of_objects([], role)
    wanted = "numbers" if role == "float" else "integers or strings"
    raise TypeError(f"expected {wanted}, not {kind}")


def _is_uuid(kind: Any) -> bool:
    if types.is_dictionary(kind) or types.is_run_end_encoded(kind):
        return _is_uuid(kind.value_type)
    return getattr(kind, "extension_name", "") == "arrow.uuid"


def _item_bytes(array: Any) -> int:
    """About how many bytes an item takes once it is plain. It is at least one."""
    kind = array.type
    if types.is_dictionary(kind) or types.is_run_end_encoded(kind):
        # Any of the distinct values may be the one that most rows have.
        values = _plain(array.dictionary if types.is_dictionary(kind) else array.values)
        are_strings = values.type in (pa.large_string(), pa.large_binary())
        return (are_strings and pc.max(pc.binary_length(values)).as_py()) or 1
    # Other strings are read where they are.
    is_copied = kind in (pa.string_view(), pa.binary_view())
    return 1 + (array.get_total_buffer_size() // len(array) if is_copied and len(array) else 0)


def _plain(array: Any) -> Any:
    """The same items without an encoding, and in the widest type of their sort."""
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        if kind.extension_name == "arrow.bool8":
            return pc.not_equal(array.storage, 0)
        # Others, such as pandas' periods, are not what they are stored as.
        is_known = kind.extension_name in ("arrow.uuid", "arrow.json")
        return _plain(array.storage) if is_known else array
    if types.is_dictionary(kind):
        return _plain(array.dictionary).take(array.indices)
    if types.is_run_end_encoded(kind):
        rows = np.arange(array.offset, array.offset + len(array))
        return _plain(array.values).take(np.searchsorted(array.run_ends.to_numpy(), rows, "right"))
    if types.is_decimal(kind):
        return _cast(array, pa.decimal256(76, kind.scale))
    if kind in _TEXT:
        return _cast(array, pa.large_string())
    if kind in _BINARY or types.is_fixed_size_binary(kind):
        return _cast(array, pa.large_binary())
    return array


def _cast(array: Any, kind: Any) -> Any:
    try:
        return array.cast(kind)
    except pa.ArrowNotImplementedError:
        # Before version 18, pyarrow cannot cast its views of strings.
        return pa.array(array.to_pylist(), kind)


def _of_numbers(array: Any, dtype: str) -> Column:
    items = array.to_numpy(zero_copy_only=False)
    return Column.numbers(np.require(items, dtype, ["C", "A"]), dtype)


def _of_objects(items: list[Any], role: str) -> Column:
    return gather(iter(items), role, (0, len(items), 1 << 30))


def _of_decimals(array: Any, role: str) -> Column:
    if role == "float":
        return _of_objects(array.to_pylist(), role)
    dtype = "int64" if len(array) > 0 and pc.min(array).as_py() < 0 else "uint64"
    try:
        return _of_numbers(array.cast(dtype), dtype)
    except pa.ArrowInvalid:
        # Only Python's integers can be both negative and beyond 2^63.
        numbers = array.to_pylist()
    for number in numbers:
        if number != int(number):
            raise Error(f"the decimal {number} is not a whole number")
    return _of_objects([int(number) for number in numbers], role)
