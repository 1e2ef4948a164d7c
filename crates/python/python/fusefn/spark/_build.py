"""What the driver does: it plans each layer, and streams the solved stretches into the file."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Literal

from pyspark import RDD, StorageLevel
from pyspark.sql import Column, DataFrame, types

from .._build import Path, absolute, warn
from .._native import ConflictError, Error, Image, Output, Run, Signing
from .._structure import Structure
from . import _fetching, _shuffling, _signing, _tasks
from ._connect import refuse_connect
from ._fetching import Fetched
from ._folder import shared_folder
from ._keys import Key, key_parts
from ._tasks import Census, Job, Result

_INTEGERS = (types.IntegralType, types.DecimalType)
_FLOATS = (types.NumericType,)

CHANGED = f"{Signing.CHANGED}; `checkpoint` it first, since `cache` does not pin it"

# For each kind with values: the types of column that it takes, and what to say of another.
_VALUES: dict[str, tuple[tuple[type, ...], str]] = {
    "function": ((*_INTEGERS, types.BooleanType), "a value is an integer or boolean"),
    "int": (_INTEGERS, "a value is an integer"),
    "float32": (_FLOATS, "a value is a float"),
    "float64": (_FLOATS, "a value is a float"),
    "labels": ((types.StringType,), "a label is a string"),
}
_USUAL = {types.StringType: "labels", types.FloatType: "float32", types.DoubleType: "float64"}


def build(
    df: DataFrame,
    *,
    key: Key,
    value: str | Column | None = None,
    path: Path,
    kind: Literal["function", "int", "float32", "float64", "labels", "filter", "mphf", "phf"]
    | None = None,
    bits: int | None = None,
    fpr: float | None = None,
    check_bits: int = 0,
    profile: Literal["fast", "balanced", "compact"] = "balanced",
    arity: int | None = None,
    key_type: Literal["bytes", "u64", "hex", "hashed"] | None = None,
    kmer: int | None = None,
    seed: int = 0,
    shared: bool = False,
) -> Structure:
    """Builds a function from `key` to `value`, of its type, and returns it open.

    A list of columns is one key of several parts.
    Negative integers need the `kind` "int". Without `value` it builds a Filter, unless `kind` asks
    for a perfect hash. `path` is on the driver's file system. The file has the bytes that
    `fusefn build` gives for the same data. Set `shared` if the executors can write to the folder of
    `path`, under the same name. The bytes of the file then need not pass through Spark's driver.
    """
    refuse_connect(df)
    kinds = ("filter", "mphf", "phf") if value is None else tuple(_VALUES)
    if kind not in (None, *kinds):
        given = "without" if value is None else "with"
        raise Error(f"{given} a value, the kind must be {' or '.join(kinds)}, not {kind}")
    if "://" in os.fspath(path):
        raise Error(f"{path}: the path must be a file on the driver, not a URL")
    parts = key_parts(key)
    df = df.select(*parts) if value is None else df.select(*parts, value)
    found_types = [field.dataType for field in df.schema]
    key_columns, value_columns = found_types[: len(parts)], found_types[len(parts) :]
    for found in key_columns:
        if not isinstance(found, (*_INTEGERS, types.StringType, types.BinaryType)):
            raise TypeError(f"a key is a string, binary or integer, not {found.simpleString()}")
    # A key of several parts is their text.
    key_column = key_columns[0] if len(parts) == 1 else types.StringType()
    chosen: str = kind or "filter"
    for found in value_columns:
        chosen = kind or _USUAL.get(type(found), "function")
        allowed, rule = _VALUES[chosen]
        if not isinstance(found, allowed):
            raise TypeError(f"{rule}, not {found.simpleString()}")
    if key_type is not None and (key_type in ("u64", "hashed")) != isinstance(
        key_column, _INTEGERS
    ):
        raise TypeError(f"the key type is {key_type}, but the keys are {key_column.simpleString()}")
    options: dict[str, object] = {
        "bits": bits,
        "fpr": fpr,
        "check_bits": check_bits,
        "profile": profile,
        "arity": arity,
        "key_type": key_type or ("u64" if isinstance(key_column, _INTEGERS) else "bytes"),
        "kmer": kmer,
        "seed": seed,
    }
    job = Job(chosen, options, tuple(df.columns), len(parts))
    df = df.toDF(*(f"key{at}" for at in range(len(parts))), *["value"][: len(value_columns)])
    # These check the options and the path, before any work is done.
    Census(0, 0, 0).recipe(job)
    output = Output(absolute(path))
    with ExitStack() as cleanup:
        if shared:
            job = replace(job, folder=cleanup.enter_context(shared_folder(path)))
        image, caveat = _Driver(job, df, cleanup).write(output)
    warn(caveat, 1)
    return Structure._of(image)


class _Driver:
    def __init__(self, job: Job, df: DataFrame, cleanup: ExitStack) -> None:
        self.job, self.df, self.cleanup = job, df, cleanup
        self.labels: list[str] = []

    def with_labels(self) -> Job:
        return replace(self.job, labels=tuple(self.labels))

    def write(self, output: Output) -> tuple[Image, str | None]:
        if self.job.kind == "labels":
            self.labels = _labels(self.df)
        elif self.job.kind == "int":
            self.job = replace(self.job, least=_least(self.df))
        signed, total = self.run(_signing.signed(self.with_labels(), self.df))
        self.job.signing().check_signs(total.signs)

        # Guess that the rows are distinct. If they are not, the first try has counted them.
        census = self.code(signed, Census(total.row_count, total.all_values, len(self.labels)))
        layer, total = self.solve(signed, census, 0, census.keys)
        if total.keys != census.keys:
            layer.unpersist()
            census = self.code(signed, replace(census, keys=total.keys, coding=None))
            layer, total = self.solve(signed, census, 0, census.keys)

        recipe = census.recipe(self.job)
        solved: list[Iterable[Fetched]] = []
        keys, first = census.keys, total
        while recipe.stretch_log(len(solved), keys) is not None:
            solved.append(self.fetch(layer, total))
            keys = total.row_count
            layer, total = self.solve(layer, census, len(solved), keys)
        rest = Run()
        rest.add_bytes(layer.collect()[0].rows)
        parts = _parts(solved, first, (rest.census()[0], rest.digest()))
        return recipe.write(output, len(solved), parts, rest, self.labels, first.key_sum)

    def fetch(self, layer: RDD[Result], total: Result) -> Iterator[Fetched]:
        if self.job.folder is not None:
            return _fetching.through_folder(layer, self.job.folder)
        return _fetching.through_spark(self.df.sparkSession, layer, total.part_bytes)

    def code(self, signed: RDD[Result], census: Census) -> Census:
        """If the values may get a code, one task after another counts those of a range."""
        while place := census.recipe(self.job).next_sample():
            sample = signed.flatMap(partial(_tasks.sample, *place)).partitionBy(1, int)
            counted = sample.mapPartitions(partial(_tasks.count, self.job, census))
            census = replace(census, coding=self.run(counted)[0].collect()[0].part)
        return census

    def solve(
        self, source: RDD[Result], census: Census, layers: int, keys: int
    ) -> tuple[RDD[Result], Result]:
        """Shuffles rows by hash range, and solves each stretch. A few rows are only gathered."""
        stretch_log = census.recipe(self.job).stretch_log(layers, keys)
        log = min(stretch_log or 0, (_shuffling.tasks_for(source, keys) - 1).bit_length())
        pieces = _shuffling.shuffle(source, keys, log)
        each = 2 ** ((stretch_log or 0) - log)
        task = partial(_tasks.solve, self.job, census, None if stretch_log is None else keys, each)
        return self.run(pieces.mapPartitionsWithIndex(task))

    def run(self, results: RDD[Result]) -> tuple[RDD[Result], Result]:
        """Computes results and leaves them on the executors' disks. Returns them, and their sum."""
        self.cleanup.callback(results.persist(StorageLevel.DISK_ONLY).unpersist, blocking=True)
        total = results.map(Result.summary).fold(Result(), Result.plus)
        if isinstance(total.error, ConflictError):
            job, clash = self.with_labels(), total.error.args
            found = self.df.mapInArrow(partial(_tasks.find, job, clash), "message string").take(1)
            raise ConflictError(found[0][0] if found else job.signing().conflict(clash, ())[0])
        if total.error:
            message = str(total.error).replace("an IntFunction", 'kind="int"')
            message = message.replace(Signing.CHANGED, CHANGED)
            raise type(total.error)(message.replace("a Float64Function", 'kind="float64"'))
        return results, total


def _labels(df: DataFrame) -> list[str]:
    """The distinct labels in byte order. They are compared as bytes, whatever their collation."""
    found = df.select(df["value"].cast("binary")).dropna().distinct().collect()
    try:
        return [label.decode() for label in sorted(bytes(row[0]) for row in found)]
    except UnicodeDecodeError as error:
        raise Error(f"the label {error.object!r} is not UTF-8") from None


def _least(df: DataFrame) -> int:
    """The least value. A task will refuse it, if it is none that can be stored."""
    least = int(df.agg({"value": "min"}).collect()[0][0] or 0)
    return min(max(least, -(2**63)), 2**63 - 1)


def _parts(
    layers: list[Iterable[Fetched]], first: Result, rest: tuple[int, int]
) -> Iterator[bytes]:
    """The parts in order. `first` sums up the first layer as planned.

    `rest` is the number and the digest of the rows that the driver has been left with.

    If an executor is lost, Spark reads the input again, and may get other rows. So this checks that
    each layer has the very rows that the layer before it bumped.
    """
    changed = Error(CHANGED)
    expected = (first.keys, first.keys_digest)
    for layer in layers:
        total = Result()
        for part, summary in layer:
            if part is None:
                raise changed
            total = total.plus(summary)
            yield part
        if (total.keys, total.keys_digest) != expected:
            raise changed
        expected = (total.row_count, total.rows_digest)
    if rest != expected:
        raise changed
