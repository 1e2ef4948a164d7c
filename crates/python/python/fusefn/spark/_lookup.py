"""A column of answers."""

import atexit
import os
import shutil
import tempfile
from functools import lru_cache, partial
from typing import Any

import pyarrow as pa
from pyspark import SparkFiles
from pyspark.sql import Column, SparkSession
from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined]
from pyspark.sql.pandas.types import from_arrow_type

from .._build import Path
from .._kinds import Filter
from .._map import Map
from .._native import Error
from .._structure import Structure
from ._connect import refuse_connect

_TYPES = {
    "filter": pa.bool_(),
    "labels": pa.string(),
    "map": pa.binary(),
    "int": pa.int64(),
    "float32": pa.float32(),
    "float64": pa.float64(),
}


def lookup(path: Path, key: str | Column, *, shared: bool = False) -> Column:
    """The file's answer for each key. It is null for a null key, or one known to be absent.

    The type is boolean for a filter, string for labels, binary for a map, float or double for
    floats, decimal(20, 0) for unsigned values of 64 bits, and otherwise long. A copy of the file is
    sent to each executor, unless it is `shared`: at the same path on all of them. Each executor
    maps the file once.
    """
    if not shared:
        refuse_connect(key, SparkSession.active())
    structure = Structure.open(path)
    info, digest = structure.info, structure._image.digest()
    answer_type = _TYPES.get(info.kind, pa.decimal128(20) if info.bits == 64 else pa.int64())
    place = os.path.abspath(path) if shared else _send(structure, digest)
    answer = partial(_answer, place, digest, answer_type)
    column: Column = arrow_udf(lambda keys: answer(keys), from_arrow_type(answer_type))(key)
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
        structure.verify()
        structure.save(os.path.join(_outbox(), name))
        context.addFile(os.path.join(_outbox(), name))
    return name


@lru_cache(maxsize=16)
def _opened(place: str, digest: str) -> Any:
    structure = Structure.open(place if os.path.isabs(place) else SparkFiles.get(place))
    if structure._image.digest() != digest:
        raise Error(f"{place}: it is not the file that the driver has there")
    return structure


def _answer(place: str, digest: str, answer_type: Any, keys: Any) -> Any:
    structure, given = _opened(place, digest), keys.drop_null()
    is_number = (
        pa.types.is_integer(keys.type) or pa.types.is_decimal(keys.type) or keys.type == pa.bool_()
    )
    if len(structure) and len(given) and is_number != (structure.info.key_type == "u64"):
        raise TypeError(
            f"the file's key type is {structure.info.key_type}, "
            f"but the column is {keys.type}: cast it"
        )
    if isinstance(structure, Filter | Map):
        answers = pa.array(structure.get_many(given), answer_type)
    else:
        checked = structure.get_many_checked(given)
        answers = pa.array(checked.data, mask=checked.mask).cast(answer_type)
    if len(given) == len(keys):
        return answers
    valid = keys.is_valid().to_numpy(zero_copy_only=False)
    return answers.take(pa.array(valid.cumsum() - 1, mask=~valid))
