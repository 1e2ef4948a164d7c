"""What the executors do. Each task is a pure function of its rows, so running it again is harmless.

A task that meets bad data returns the error as its result. Raising it would only have Spark retry.
"""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from .._arrow import column
from .._build import value_role
from .._native import ConflictError, Error, Recipe, Run, Settings, Signing, split
from ._folder import copy_access
from ._keys import key_column

# How many rows a task signs before it passes them on, sorted.
ROWS_IN_A_RUN = 1 << 19

# Smaller runs are merged up to this size before they are split again.
BYTES_IN_A_RUN = 4 << 20

# The number of a range of hashes, and sorted rows within it.
Piece = tuple[int, bytes]


@dataclass(frozen=True)
class Job:
    """What is being built. The native objects cannot travel, so each task makes its own."""

    kind: str
    options: dict[str, object]
    # The names of the key's columns and then of the value's, for errors.
    names: tuple[str, ...]
    key_count: int
    # The distinct labels in byte order. They can be many, so only the tasks that sign get them.
    labels: tuple[str, ...] = ()
    # The least value, for the kind "int".
    least: int = 0
    # If all machines share this folder, a solved part goes there, and its result has its name.
    folder: str | None = None

    def signing(self) -> Signing:
        return Signing(Settings(self.kind, self.options), list(self.labels), self.least)


@dataclass(frozen=True)
class Census:
    """What is known of all distinct rows together."""

    keys: int
    all_values: int
    label_count: int
    # The code for the values, once a sample of them has been counted.
    coding: bytes | None = None

    def recipe(self, job: Job) -> Recipe:
        settings = Settings(job.kind, job.options)
        return Recipe(
            settings, self.keys, self.all_values, self.label_count, job.least, self.coding
        )


@dataclass
class Result:
    """What a task gives. Only `part` and `rows` are large."""

    keys: int = 0
    # A task that solves sums the hashes of the distinct rows that it was given, and of `rows`.
    keys_digest: int = 0
    rows_digest: int = 0
    # What the rows that it was given add to the fingerprint of the keys.
    key_sum: int = 0
    all_values: int = 0
    # Whether some keys are negative, and whether some are 2^63 or more, as two bits.
    signs: int = 0
    part: bytes | None = None
    part_bytes: int = 0
    rows: bytes = b""
    row_count: int = 0
    error: Exception | None = None

    def pass_on(self, run: Run) -> "Result":
        self.rows, (self.row_count, self.all_values) = run.to_bytes(), run.census()
        return self

    def summary(self) -> "Result":
        return replace(self, part=None, rows=b"")

    def plus(self, other: "Result") -> "Result":
        return Result(
            keys=self.keys + other.keys,
            keys_digest=(self.keys_digest + other.keys_digest) % 2**64,
            rows_digest=(self.rows_digest + other.rows_digest) % 2**64,
            key_sum=(self.key_sum + other.key_sum) % 2**64,
            all_values=self.all_values | other.all_values,
            signs=self.signs | other.signs,
            part_bytes=self.part_bytes + other.part_bytes,
            row_count=self.row_count + other.row_count,
            error=self.error or other.error,
        )


def sign(job: Job, batches: Iterable[Any]) -> Iterator[Result]:
    """Takes Arrow batches of keys and values."""
    signing, run, signs, count = job.signing(), Run(), 0, 0
    try:
        for batch in batches:
            _refuse_nulls(job, batch)
            keys, values = batch.columns[: job.key_count], batch.columns[job.key_count :]
            given = column(values[0], value_role(job.kind)) if values else None
            signs |= signing.add(run, key_column(keys), given)
            count += len(batch)
            if count >= ROWS_IN_A_RUN:
                yield Result().pass_on(run)
                run, count = Run(), 0
        yield Result(signs=signs).pass_on(run)
    except (Error, TypeError) as error:
        yield Result(error=error)


def _refuse_nulls(job: Job, batch: Any) -> None:
    """Rows have no numbers here, so the message shows the row itself."""
    for name, cells in zip(job.names, batch.columns, strict=True):
        if cells.null_count:
            row = tuple(each[0].as_py() for each in batch.filter(cells.is_null()).columns)
            raise Error(
                f"{name} is null in the row {row!r:.200}: leave such rows out, as with df.dropna()"
            )


def scatter(log: int, pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Cuts rows into 2^`log` ranges of hashes."""
    for group in _groups(pieces):
        runs = [rows for _, rows in group]
        if len(runs) > 1:
            # The task that solves these rows will meet a conflict too, and report it.
            with suppress(ConflictError):
                runs = [_gather(group).to_bytes()]
        for rows in runs:
            yield from split(rows, log)


def _groups(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """A large piece alone, and small ones together, up to the size of a run."""
    waiting: list[Piece] = []
    size = 0
    for piece in pieces:
        if len(piece[1]) >= BYTES_IN_A_RUN // 2:
            yield [piece]
            continue
        waiting.append(piece)
        size += len(piece[1])
        if size >= BYTES_IN_A_RUN:
            yield waiting
            waiting, size = [], 0
    yield waiting


def sample(place: int, log: int, result: Result) -> list[Piece]:
    """The rows in one of 2^`log` ranges."""
    return [piece for piece in split(result.rows, log) if piece[0] == place]


def count(job: Job, census: Census, pieces: Iterable[Piece]) -> list[Result]:
    """Counts the values of those rows. The result's `part` is the coding so far."""
    try:
        return [Result(part=census.recipe(job).count(_gather(pieces)))]
    except Error as error:
        return [Result(error=error)]


def _gather(pieces: Iterable[Piece]) -> Run:
    run = Run()
    for _, piece in pieces:
        run.add_bytes(piece)
    return run


def solve(
    job: Job, census: Census, keys: int | None, each: int, task: int, pieces: Iterable[Piece]
) -> list[Result]:
    """Solves `each` stretches of a layer of `keys` keys. With None, it only removes the repeats."""
    try:
        run, recipe = _gather(pieces), census.recipe(job)
        result = Result(keys=run.census()[0], keys_digest=run.digest(), key_sum=recipe.key_sum(run))
        if keys is not None:
            result.part, run = recipe.solve(keys, task * each, (task + 1) * each, run)
            result.part_bytes = len(result.part)
            if job.folder is not None:
                result.part = _leave(job.folder, result.part)
        result.rows_digest = run.digest()
        return [result.pass_on(run)]
    except Error as error:
        return [Result(error=error)]


def _leave(folder: str, part: bytes) -> bytes:
    """Writes a part under a new name, which no other try of this task can disturb."""
    path = Path(folder, uuid.uuid4().hex)
    try:
        path.write_bytes(part)
    except (FileNotFoundError, PermissionError) as error:
        problem = f"an executor cannot write there ({error.strerror}), which shared=True needs"
        raise Error(f"{os.path.dirname(folder)}: {problem}") from None
    # The driver may be another user, whom this executor's umask would shut out.
    copy_access(folder, path, 0o644)
    return path.name.encode()


def find(job: Job, clash: tuple[Any, ...], batches: Iterable[Any]) -> Iterator[Any]:
    """The message for a conflict, if its key is among these rows."""
    keys = (key_column(batch.columns[: job.key_count]) for batch in batches)
    message, is_named = job.signing().conflict(clash, keys)
    if is_named:
        yield pa.record_batch({"message": [message]})
