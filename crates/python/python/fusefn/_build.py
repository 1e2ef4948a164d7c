"""Feeding a build."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Literal, TypeAlias, TypedDict

from . import _containers
from ._columns import Role, columns, side_by_side, unzipped
from ._native import Builder, Column, Error, Image, Settings, join_columns

Path: TypeAlias = str | os.PathLike[str]
Rows: TypeAlias = Iterator[tuple[Column, Column | None]]


class Options(TypedDict, total=False):
    """The keyword arguments of every `build`. They mean what the flags of `fusefn build` do."""

    bits: int | None
    fpr: float | None
    check_bits: int
    profile: Literal["fast", "balanced", "compact"]
    arity: int | None
    key_type: Literal["bytes", "u64", "hex", "hashed"] | None
    kmer: int | None
    on_conflict: Literal["error", "first", "last", "refuse-repeats"]
    min_keys: int
    meta: Mapping[str, str] | None
    columns: Sequence[str] | None
    seed: int
    threads: int | None
    memory: int | None
    temp_dir: Path | None
    path: Path | None


def of_keys(kind: str, keys: Any, options: Options) -> Image:
    if kind == "index":
        _containers.refuse_unordered(keys, "an Index gives each key its place")
    return _build(kind, lambda: ((column, None) for column in columns(keys)), keys, options)


def of_pairs(kind: str, data: Any, values: Any, options: Options) -> Image:
    """`data` is a mapping, pairs or a table if there are no `values`, and otherwise the keys."""
    role = value_role(kind)
    if values is None and _containers.is_series(data):
        data, values = data.index, data
    count = len(options.get("columns") or ()) if kind == "map" else 0
    if values is not None:
        _containers.refuse_misaligned(data, values)
        if count:
            values = (join_columns(row, count) for row in _containers.rows(values))
        again = () if isinstance(data, Iterator) else columns(data)
        return _build(kind, lambda: side_by_side(data, values, role), data, options, again)
    if options.get("on_conflict") in ("first", "last"):
        _containers.refuse_unordered(data, "on_conflict keeps the first or the last value")
    is_mapping = _containers.is_mapping(data)

    def read() -> Rows:
        pairs = data.items() if is_mapping else data
        if count:
            pairs = ((key, join_columns(row, count)) for key, row in _containers.pairs(pairs))
        return unzipped(pairs, role)

    return _build(kind, read, data, options)


def value_role(kind: str) -> Role:
    return "float" if kind in ("float32", "float64") else "value"


def absolute(path: Path) -> str:
    """Unlike `abspath`, it leaves `link/..` to the system, which knows where the link leads."""
    return os.fspath(path) if os.path.isabs(path) else os.path.join(os.getcwd(), os.fsdecode(path))


def warn(caveat: str | None, depth: int) -> None:
    """`depth` is the number of calls between the user's code and this one."""
    if caveat:
        warnings.warn(caveat, stacklevel=depth + 2)


def _build(
    kind: str,
    read: Callable[[], Rows],
    source: Any,
    options: Options,
    again: Iterable[Column] | None = None,
) -> Image:
    """`read` gives the rows, and `source` is what the keys came in.

    `again` gives the keys once more, to name the key of a conflict. By default that is `read`.
    """
    given: dict[str, Any] = dict(options)
    # The rows may come from a generator that changes the folder.
    path, given["temp_dir"] = (
        None if place is None else absolute(place)
        for place in (given.pop("path", None), given.get("temp_dir") or None)
    )
    rows = read()
    first = next(rows)
    given["key_type"] = options.get("key_type") or _usual_key_type(source, first[0], options)
    builder = Builder(Settings(kind, given), path)
    for keys, values in chain([first], rows):
        builder.add(keys, values)
    if again is None:
        again = () if isinstance(source, Iterator) else (keys for keys, _ in read())
    # An iterator cannot be read again, but its start is still here.
    image, caveat = builder.finish(chain([first[0]], again))
    warn(caveat, 3)
    return image


def _usual_key_type(source: Any, first: Column, options: Options) -> str:
    # A Map, or a view of one, gives hexadecimal keys as plain bytes.
    held = getattr(getattr(source, "_mapping", source), "_image", None)
    if isinstance(held, Image) and not options.get("kmer"):
        return str(held.info()["key_type"])
    if first.are_lines:
        raise Error(
            "the keys end in line feeds, as the lines of a file do: strip those, "
            'or give key_type="bytes" to keep them'
        )
    return "bytes" if options.get("kmer") else first.usual_key_type
