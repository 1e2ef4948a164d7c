"""What the executors do. Each task is a pure function of its rows, so running it again is harmless.

A task that meets bad data returns the error as its result. Raising it would only have Spark retry.
"""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from .._arrow import column
from .._native import Error, Recipe, Run, Settings, split

# How many rows a task signs before it passes them on, sorted.
ROWS_IN_A_RUN = 1 << 19


@dataclass(frozen=True)
class Job:
    """What is being built. The native objects cannot travel, so each task makes its own."""

    kind: str
    options: dict[str, object]

    def settings(self) -> Settings:
        return Settings(self.kind, self.options)


@dataclass
class Result:
    """What a task gives. Only `part` and `rows` are large."""

    keys: int = 0
    # Sums of hashes: of the distinct rows that the task was given, and of `rows`.
    keys_digest: int = 0
    rows_digest: int = 0
    all_values: int = 0
    part: bytes | None = None
    rows: bytes = b""
    row_count: int = 0
    error: Exception | None = None

    def pass_on(self, run: Run) -> "Result":
        self.rows, (self.row_count, self.all_values) = run.to_bytes(), run.census()
        self.rows_digest = run.digest()
        return self

    def summary(self) -> "Result":
        return replace(self, part=None, rows=b"")

    def plus(self, other: "Result") -> "Result":
        return Result(
            keys=self.keys + other.keys,
            keys_digest=(self.keys_digest + other.keys_digest) % 2**64,
            rows_digest=(self.rows_digest + other.rows_digest) % 2**64,
            all_values=self.all_values | other.all_values,
            row_count=self.row_count + other.row_count,
            error=self.error or other.error,
        )


def sign(job: Job, batches: Iterable[Any]) -> Iterator[Any]:
    """From Arrow batches of keys and values to ones with a pickled Result."""

    def packed(result: Result) -> Any:
        return pa.record_batch({"result": [pickle.dumps(result)]})

    settings = job.settings()
    run, count = Run(settings), 0
    try:
        for batch in batches:
            keys, *values = map(column, batch.columns)
            run.add(keys, values[0] if values else None)
            count += keys.size
            if count >= ROWS_IN_A_RUN:
                yield packed(Result().pass_on(run))
                run, count = Run(settings), 0
        yield packed(Result().pass_on(run))
    except (Error, TypeError) as error:
        yield packed(Result(error=error))


def scatter(stretch_log: int, result: Result) -> list[tuple[int, bytes]]:
    return split(result.rows, stretch_log)


def solve(
    job: Job, census: tuple[int, int], keys: int | None, stretch: int, pieces: Iterable[Any]
) -> list[Result]:
    """Solves one stretch of a layer of `keys` keys. With None, it only removes the repeats."""
    settings = job.settings()
    run = Run(settings)
    try:
        for _, piece in pieces:
            run.add_bytes(piece)
        result = Result(keys=run.census()[0], keys_digest=run.digest())
        if keys is not None:
            result.part, run = Recipe(settings, *census).solve(keys, stretch, run)
        return [result.pass_on(run)]
    except Error as error:
        return [Result(error=error)]


def find(job: Job, signature: int, batches: Iterable[Any]) -> Iterator[Any]:
    """The keys that have this signature, quoted."""
    run = Run(job.settings())
    for batch in batches:
        if key := run.find(column(batch.column(0)), signature):
            yield pa.record_batch({"key": [key]})
            return
