"""Keys of one column, or of several."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from pyspark import sql

from .. import _arrow
from .._native import Column, Error

Key: TypeAlias = str | sql.Column | Sequence[str | sql.Column]


def key_parts(key: Key) -> list[str | sql.Column]:
    parts = [key] if isinstance(key, str | sql.Column) else list(key)
    if not parts:
        raise Error("the key has no columns")
    return parts


def key_column(parts: Sequence[Any]) -> Column:
    """The keys, given an Arrow array for each part."""
    columns = [_arrow.column(part) for part in parts]
    return columns[0] if len(columns) == 1 else Column.joined(columns)
