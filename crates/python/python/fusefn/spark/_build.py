"""What the driver does: it plans each layer, and streams the solved stretches into the file."""

import os
import pickle
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Literal

from pyspark import RDD, StorageLevel
from pyspark.sql import Column, DataFrame, types

from .._build import Path
from .._native import ConflictError, Error, Output, Recipe, Run
from .._structure import Structure
from . import _tasks
from ._connect import refuse_connect
from ._tasks import Job, Result

_INTEGERS = (types.IntegralType, types.DecimalType)


def build(
    df: DataFrame,
    *,
    key: str | Column,
    value: str | Column | None = None,
    path: Path,
    kind: Literal["function", "filter", "mphf", "phf"] | None = None,
    bits: int | None = None,
    fpr: float | None = None,
    check_bits: int = 0,
    profile: Literal["fast", "balanced", "compact"] = "balanced",
    arity: int | None = None,
    key_type: Literal["bytes", "u64", "hex"] | None = None,
    seed: int = 0,
) -> Structure:
    """Builds a Function from `key` to `value` or, without `value`, a Filter. Returns it, mapped.

    Without `value`, `kind` may ask for a perfect hash instead. `path` is on the driver's file
    system. The file has the bytes that `fusefn build` gives for the same data and options.
    """
    refuse_connect(df)
    kinds = ("filter", "mphf", "phf") if value is None else ("function",)
    if kind not in (None, *kinds):
        given = "without" if value is None else "with"
        raise Error(f"{given} a value, the kind must be {' or '.join(kinds)}, not {kind}")
    if "://" in os.fspath(path):
        raise Error(f"{path}: the path must be a file on the driver, not a URL")
    df = df.select(key) if value is None else df.select(key, value)
    key_column, *value_columns = (field.dataType for field in df.schema)
    if not isinstance(key_column, (*_INTEGERS, types.StringType, types.BinaryType)):
        raise TypeError(f"a key is a string, binary or integer, not {key_column.simpleString()}")
    if value_columns and not isinstance(value_columns[0], (*_INTEGERS, types.BooleanType)):
        raise TypeError(f"a value is an integer or boolean, not {value_columns[0].simpleString()}")
    if key_type is not None and (key_type == "u64") != isinstance(key_column, _INTEGERS):
        raise TypeError(f"the key type is {key_type}, but the keys are {key_column.simpleString()}")
    options: dict[str, object] = {
        "bits": bits,
        "fpr": fpr,
        "check_bits": check_bits,
        "profile": profile,
        "arity": arity,
        "key_type": key_type or ("u64" if isinstance(key_column, _INTEGERS) else "bytes"),
        "seed": seed,
    }
    job = Job(kind or kinds[0], options)
    with ExitStack() as cleanup:
        _Driver(job, df.toDF(*["key", "value"][: len(df.columns)]), cleanup).write(Output(path))
    return Structure.open(path)


class _Driver:
    def __init__(self, job: Job, df: DataFrame, cleanup: ExitStack) -> None:
        self.job, self.settings, self.df, self.cleanup = job, job.settings(), df, cleanup

    def write(self, output: Output) -> None:
        batches = self.df.mapInArrow(partial(_tasks.sign, self.job), "result binary")
        signed, total = self.run(batches.rdd.map(lambda row: pickle.loads(row[0])))

        # Guess that the rows are distinct. If they are not, the first try has counted them.
        census = (total.row_count, total.all_values)
        layer, total = self.solve(signed, census, 0, census[0])
        if total.keys != census[0]:
            layer.unpersist()
            census = (total.keys, census[1])
            layer, total = self.solve(signed, census, 0, census[0])

        recipe = Recipe(self.settings, *census)
        solved: list[RDD[Result]] = []
        keys, first = census[0], total
        while recipe.stretch_log(len(solved), keys) is not None:
            solved.append(layer)
            keys = total.row_count
            layer, total = self.solve(layer, census, len(solved), keys)
        rest = Run(self.settings)
        rest.add_bytes(layer.collect()[0].rows)
        parts = _parts(solved, first, (rest.census()[0], rest.digest()))
        recipe.write(output, len(solved), parts, rest)

    def solve(
        self, source: RDD[Result], census: tuple[int, int], layers: int, keys: int
    ) -> tuple[RDD[Result], Result]:
        """Shuffles rows by hash range, and solves each stretch. A few rows are only gathered."""
        log = Recipe(self.settings, *census).stretch_log(layers, keys)
        pieces = source.flatMap(partial(_tasks.scatter, log or 0)).partitionBy(1 << (log or 0), int)
        task = partial(_tasks.solve, self.job, census, None if log is None else keys)
        return self.run(pieces.mapPartitionsWithIndex(task))

    def run(self, results: RDD[Result]) -> tuple[RDD[Result], Result]:
        """Computes results and leaves them on the executors' disks. Returns them, and their sum."""
        self.cleanup.callback(results.persist(StorageLevel.DISK_ONLY).unpersist, blocking=True)
        total = results.map(Result.summary).fold(Result(), Result.plus)
        if isinstance(total.error, ConflictError):
            signature, (one, other) = total.error.args
            found = self.df.mapInArrow(partial(_tasks.find, self.job, signature), "key string")
            key = next((f"the key {row[0]}" for row in found.take(1)), "a key")
            raise ConflictError(f"{key} has two values, {one} and {other}")
        if total.error:
            raise total.error
        return results, total


def _parts(layers: list[RDD[Result]], first: Result, rest: tuple[int, int]) -> Iterator[bytes]:
    """The stretches in order, one at a time. `first` sums up the first layer as planned.

    `rest` is the number and the digest of the rows that the driver has been left with.

    If an executor is lost, Spark reads the input again, and may get other rows. So this checks that
    each layer has the very rows that the layer before it bumped.
    """
    changed = Error(
        "the input changed during the build; `checkpoint` it first, since `cache` does not pin it"
    )
    expected = (first.keys, first.keys_digest)
    for layer in layers:
        total = Result()
        stretches = layer.map(lambda result: (result.part, result.summary()))
        for part, summary in stretches.toLocalIterator(prefetchPartitions=True):
            if part is None:
                raise changed
            total = total.plus(summary)
            yield part
        if (total.keys, total.keys_digest) != expected:
            raise changed
        expected = (total.row_count, total.rows_digest)
    if rest != expected:
        raise changed
