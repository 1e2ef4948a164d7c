"""A column of answers."""

import atexit
import os
import shutil
import tempfile
from functools import lru_cache, partial, reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import SparkFiles
from pyspark.sql import Column, SparkSession
from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined]
from pyspark.sql.pandas.types import from_arrow_type

from .._build import Path, absolute
from .._native import Error
from .._structure import Structure
from ._connect import refuse_connect
from ._keys import Key, key_column, key_parts

_TYPES = {
    "filter": pa.bool_(),
    "labels": pa.string(),
    "map": pa.binary(),
    "int": pa.int64(),
    "float32": pa.float32(),
    "float64": pa.float64(),
}


def lookup(path: Path, key: Key, *, shared: bool = False, verify: bool = True) -> Column:
    """The file's answer for each key. It is null for a null key, or one known to be absent.

    The type is boolean for a filter, string for labels, binary for a map or a struct of its
    columns, float or double for floats, decimal(20, 0) for unsigned values of 64 bits, and
    otherwise long. A copy of the file is sent to each executor, unless it is `shared`: at the same
    path on all of them. Each executor maps the file once. `verify=False` skips the checksum, for a
    file that is larger than memory.

    A list of columns is one key of several parts. It is null if any part is.
    """
    parts = key_parts(key)
    if not shared:
        refuse_connect(*parts, SparkSession.active())
    structure = Structure.open(path, verify=verify)
    info, digest = structure.info, structure.info.checksum
    answer_type = _TYPES.get(info.kind, pa.decimal128(20) if info.bits == 64 else pa.int64())
    if info.columns:
        answer_type = pa.struct([(name, pa.binary()) for name in info.columns])
    place = absolute(path) if shared else _send(structure, digest)
    answer = partial(_answer, (place, digest, verify), answer_type)
    column: Column = arrow_udf(lambda *keys: answer(keys), from_arrow_type(answer_type))(*parts)
    return column.alias("answer")


@lru_cache
def _outbox() -> str:
    folder = tempfile.mkdtemp(prefix="fusefn-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _send(structure: Structure, digest: str) -> str:
    """Spark reads a file late and knows it by name, so it gets a copy named for its content."""
    name, context = f"{digest}.fuse", SparkSession.active().sparkContext
    if not any(sent.endswith(name) for sent in context.listFiles):
        structure.save(os.path.join(_outbox(), name))
        context.addFile(os.path.join(_outbox(), name))
    return name


@lru_cache(maxsize=16)
def _opened(place: str, digest: str, verify: bool) -> Any:
    path = place if os.path.isabs(place) else SparkFiles.get(place)
    structure = Structure.open(path, verify=verify)
    if structure.info.checksum != digest:
        raise Error(f"{place}: it is not the file that the driver has there")
    return structure


def _answer(file: tuple[str, str, bool], answer_type: Any, parts: tuple[Any, ...]) -> Any:
    structure, is_valid = _opened(*file), reduce(pc.and_, (part.is_valid() for part in parts))
    given = [part.filter(is_valid) if is_valid.false_count else part for part in parts]
    kind = given[0].type if len(parts) == 1 else pa.string()
    is_number = pa.types.is_integer(kind) or pa.types.is_decimal(kind) or kind == pa.bool_()
    if (
        len(structure)
        and len(given[0])
        and is_number != (structure.info.key_type in ("u64", "hashed"))
    ):
        raise TypeError(
            f"the file's key type is {structure.info.key_type}, but the column is {kind}: cast it"
        )
    keys: Any = key_column(given)
    answers = structure.lookup(keys).cast(answer_type)
    if not is_valid.false_count:
        return answers
    valid = is_valid.to_numpy(zero_copy_only=False)
    return answers.take(pa.array(valid.cumsum() - 1, mask=~valid))
