"""Feeding a build."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, zip_longest
from os import PathLike
from os.path import abspath, dirname
from typing import Any, Literal, TypeAlias, TypedDict

from . import _floats
from ._columns import columns, frame_columns, is_frame, lists, usual_key_type
from ._native import Builder, Column, Error, Image, Settings

Path: TypeAlias = str | PathLike[str]
Rows: TypeAlias = Iterator[tuple[Column, Column | None]]


class Options(TypedDict, total=False):
    """The keyword arguments of every `build`. They mean what the flags of `fusefn build` do."""

    bits: int | None
    fpr: float | None
    check_bits: int
    profile: Literal["fast", "balanced", "compact"]
    arity: int | None
    key_type: Literal["bytes", "u64", "hex"] | None
    kmer: int | None
    on_conflict: Literal["error", "first", "last"]
    seed: int
    threads: int | None
    memory: int | None
    temp_dir: Path | None
    path: Path | None


def of_keys(kind: str, keys: Any, options: Options) -> Image:
    return _build(kind, ((column, None) for column in columns(keys)), keys, _again(keys), options)


def of_pairs(kind: str, data: Any, values: Any, options: Options) -> Image:
    """`data` is a mapping, pairs or a table if there are no `values`, and otherwise the keys."""
    if values is None and is_frame(data):
        data, values = frame_columns(data, 2)
    if values is None and hasattr(data, "items"):
        data, values = data.keys(), data.values() if isinstance(data, Mapping) else data
    if values is not None:
        return _build(kind, _side_by_side(data, _values(kind, values)), data, _again(data), options)
    again = () if isinstance(data, Iterator) else (keys for keys, _ in _unzipped(kind, data))
    return _build(kind, _unzipped(kind, data), None, again, options)


def _again(keys: Any) -> Iterable[Column]:
    return () if isinstance(keys, Iterator) else columns(keys)


def _values(kind: str, items: Any) -> Iterator[Column]:
    try:
        yield from _floats.columns(items, kind) if kind in _floats.KINDS else columns(items)
    except TypeError as error:
        if kind in ("function", "int") and any(word in str(error) for word in ("float", "double")):
            advice = "to store floats, use a Float32Function or a Float64Function"
            raise TypeError(f"{error}; {advice}") from None
        raise


def _side_by_side(keys: Any, values: Iterator[Column]) -> Rows:
    for some_keys, their_values in zip_longest(columns(keys), values):
        if some_keys is None or their_values is None:
            raise Error("there must be as many values as keys")
        yield some_keys, their_values


def _unzipped(kind: str, pairs: Iterable[Any]) -> Rows:
    for some in lists(pairs):
        try:
            # Two bytes would unpack as a pair of integers.
            if some and isinstance(some[0], str | bytes | bytearray):
                raise TypeError
            keys, values = [key for key, _ in some], [value for _, value in some]
        except (TypeError, ValueError):
            raise TypeError("expected a mapping, (key, value) pairs, or keys and values") from None
        yield Column.objects(keys), next(_values(kind, values))


def _build(kind: str, rows: Rows, source: Any, again: Iterable[Column], options: Options) -> Image:
    """`source` is what the keys came in, and `again` gives their columns once more."""
    first = next(rows)
    given: dict[str, object] = dict(options)
    usual = "bytes" if options.get("kmer") else usual_key_type(source, first[0])
    given["key_type"] = options.get("key_type") or usual
    given.pop("path", None)
    path = options.get("path")
    # The rows may come from a generator that changes the folder.
    whole_path = abspath(path or "")
    if path is not None and not given.get("temp_dir"):
        given["temp_dir"] = dirname(whole_path)
    builder = Builder(Settings(kind, given), path)
    if builder.caveat:
        warnings.warn(builder.caveat, stacklevel=4)
    for keys, values in chain([first], rows):
        builder.add(keys, values)
    # An iterator cannot be read again to name the key of a conflict, but its start is still here.
    image = builder.finish(chain([first[0]], again))
    return image or Image.open(whole_path, False, False, False)
