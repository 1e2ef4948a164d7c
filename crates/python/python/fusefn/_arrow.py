"""From Arrow arrays to the columns that the native module reads. It needs pyarrow."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from ._native import Column, Error

_TEXT = (pa.string(), pa.large_string(), pa.string_view())
_BINARY = (pa.binary(), pa.large_binary(), pa.binary_view())


def columns(items: Any, rows: int) -> Iterator[Column]:
    """At least one column. All but the last have so many `rows`."""
    return map(_of_plain, arrays(items, rows))


def arrays(items: Any, rows: int) -> Iterator[Any]:
    """The same as arrays without an encoding."""
    try:
        chunked = pa.chunked_array([items] if isinstance(items, pa.Array) else items)
    except pa.ArrowException as error:
        raise TypeError(f"expected integers or strings, but Arrow says: {error}") from None
    for start in range(0, max(len(chunked), 1), rows):
        # Each chunk may have its own dictionary, so they are made plain before they are joined.
        chunks = chunked.slice(start, rows).chunks or [pa.nulls(0, chunked.type)]
        plain = [_plain(chunk) for chunk in chunks]
        yield plain[0] if len(plain) == 1 else pa.concat_arrays(plain)


def column(array: Any) -> Column:
    return _of_plain(_plain(array))


def _plain(array: Any) -> Any:
    """The same items without an encoding, and in the widest type of their sort."""
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        # Others, such as pandas' periods, are not what they are stored as.
        known = ("arrow.uuid", "arrow.json", "arrow.bool8")
        return _plain(array.storage) if kind.extension_name in known else array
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


def _of_plain(array: Any) -> Column:
    kind = array.type
    if array.null_count:
        raise Error("a key or a value is null")
    if types.is_decimal(kind):
        return _of_decimals(array)
    if types.is_integer(kind) or types.is_boolean(kind):
        signed = types.is_signed_integer(kind)
        wide = array.cast(pa.int64() if signed else pa.uint64()).to_numpy()
        return Column.integers(np.require(wide, None, "A").view(np.uint64), signed)
    if kind in (pa.large_string(), pa.large_binary()):
        _, ends, data = array.buffers()
        ends = (
            np.frombuffer(ends, np.int64, len(array) + 1, 8 * array.offset)
            if len(array)
            else np.zeros(1, np.int64)
        )
        content = np.frombuffer(data or b"", np.uint8)
        return Column.strings(np.require(ends, None, "A"), content, kind == pa.large_string())
    if not len(array):
        return Column.objects([])
    raise TypeError(f"expected integers or strings, not {kind}")


def _of_decimals(array: Any) -> Column:
    is_signed = len(array) > 0 and pc.min(array).as_py() < 0
    try:
        return _of_plain(array.cast(pa.int64() if is_signed else pa.uint64()))
    except pa.ArrowInvalid:
        # Only Python's integers can be both negative and beyond 2^63.
        numbers = array.to_pylist()
    for number in numbers:
        if number != int(number):
            raise Error(f"the decimal {number} is not a whole number")
    return Column.objects([int(number) for number in numbers])
