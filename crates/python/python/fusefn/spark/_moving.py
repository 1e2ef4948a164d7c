"""Moving rows between executors, and solved parts to the driver, in pieces of a good size.

A task or a job costs as much as a million keys do, and so do a few thousand blocks of a shuffle.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, cast

from pyspark import RDD, inheritable_thread_target

from ._tasks import Job, Piece, Result, scatter

# About the most rows that one task should take.
ROWS_IN_A_TASK = 1 << 23

# One shuffle has at most 2^this partitions. More would make its blocks tiny, so two take turns.
WIDEST_SHUFFLE_LOG = 11

# The driver asks for several lots of parts at once, so that it never waits for an executor.
# Together they take an eighth of its JVM's heap. One stays well below `spark.driver.maxResultSize`.
LOTS_AT_ONCE = 4
BYTES_IN_A_LOT = 256 << 20


def tasks_for(source: RDD[Result], rows: int) -> int:
    """Enough to keep each task small, and each core busy."""
    return max(-(-rows // ROWS_IN_A_TASK), source.context.defaultParallelism)


def shuffle(job: Job, source: RDD[Result], rows: int, log: int) -> RDD[Piece]:
    """The rows of the results, in a partition for each of 2^`log` ranges of hashes."""
    tasks = tasks_for(source, rows)
    if source.getNumPartitions() >= 2 * tasks:
        source = source.coalesce(tasks)
    pieces = source.map(lambda result: (0, result.rows))
    for step in [WIDEST_SHUFFLE_LOG, log] if log > WIDEST_SHUFFLE_LOG else [log]:
        pieces = pieces.mapPartitions(partial(scatter, job, step)).partitionBy(1 << step, int)
    return pieces


def fetch(layer: RDD[Result], part_bytes: int) -> Iterator[tuple[bytes | None, Result]]:
    """The part and the summary of each result, in order."""
    count, jvm = layer.getNumPartitions(), cast(Any, layer.context._jvm)
    room, each = jvm.Runtime.getRuntime().maxMemory() // 8, 1 + part_bytes // count
    step = max(1, min(BYTES_IN_A_LOT, room // LOTS_AT_ONCE) // each)
    ahead = max(1, min(LOTS_AT_ONCE, room // (step * each)))

    # A thread takes over the caller's job group, so that cancelling that reaches it.
    @inheritable_thread_target
    def lot(start: int) -> list[tuple[bytes | None, Result]]:
        partitions = range(start, min(count, start + step))
        return layer.context.runJob(layer, _without_rows, list(partitions))

    with ThreadPoolExecutor(ahead) as threads:
        coming: deque[Future[list[tuple[bytes | None, Result]]]] = deque()
        for start in range(0, count, step):
            coming.append(threads.submit(lot, start))
            if len(coming) > ahead:
                yield from coming.popleft().result()
        while coming:
            yield from coming.popleft().result()


def _without_rows(results: Iterable[Result]) -> list[tuple[bytes | None, Result]]:
    return [(result.part, result.summary()) for result in results]
