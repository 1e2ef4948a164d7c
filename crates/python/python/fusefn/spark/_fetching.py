"""Bringing the solved parts of a layer to the driver: through Spark, or through a shared folder."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

from pyspark import RDD, inheritable_thread_target
from pyspark.sql import SparkSession

from .._native import Error
from ._tasks import Result

# The driver asks for several lots of parts at once, so that it never waits for an executor.
# Together they take an eighth of its JVM's heap. One stays well below `spark.driver.maxResultSize`.
LOTS_AT_ONCE = 4
BYTES_IN_A_LOT = 256 << 20

# The part of a result, and its summary.
Fetched = tuple[bytes | None, Result]

A = TypeVar("A")
B = TypeVar("B")


def through_spark(session: SparkSession, layer: RDD[Result], part_bytes: int) -> Iterator[Fetched]:
    count, jvm = layer.getNumPartitions(), cast(Any, layer.context._jvm)
    room, each = jvm.Runtime.getRuntime().maxMemory() // 8, 1 + part_bytes // count
    step = max(1, min(BYTES_IN_A_LOT, room // LOTS_AT_ONCE) // each)

    def lot(start: int) -> list[Fetched]:
        partitions = list(range(start, min(count, start + step)))
        return layer.context.runJob(layer, _without_rows, partitions)

    # The threads take over the caller's job group and tags, so that cancelling those reaches them.
    # Where PySpark does not pin its threads, it has nothing to wrap them in.
    wrap: Any = inheritable_thread_target(session)
    inheriting = lot if wrap is session else wrap(lot)
    ahead = max(1, min(LOTS_AT_ONCE, room // (step * each)))
    for results in _in_advance(inheriting, range(0, count, step), ahead):
        yield from results


def through_folder(layer: RDD[Result], folder: str) -> Iterator[Fetched]:
    """For results whose parts are the names of files. Each file is removed once it is read."""

    def read(fetched: Fetched) -> Fetched:
        name, summary = fetched
        if name is None:
            return fetched
        path = Path(folder, name.decode())
        part = path.read_bytes()
        if len(part) != summary.part_bytes:
            raise Error(f"{path}: it has {len(part)} of the {summary.part_bytes} bytes written")
        path.unlink()
        return part, summary

    yield from _in_advance(read, layer.mapPartitions(_without_rows).collect(), LOTS_AT_ONCE)


def _without_rows(results: Iterable[Result]) -> list[Fetched]:
    return [(result.part, result.summary()) for result in results]


def _in_advance(function: Callable[[A], B], items: Iterable[A], ahead: int) -> Iterator[B]:
    """As `map`, while threads work on the next `ahead` items."""
    with ThreadPoolExecutor(ahead) as threads:
        coming: deque[Future[B]] = deque()
        for item in items:
            coming.append(threads.submit(function, item))
            if len(coming) > ahead:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
