"""Moving rows between executors, and solved parts to the driver, in pieces of a good size.

A task or a job costs as much as a million keys do, and so do a few thousand blocks of a shuffle.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from pyspark import RDD, inheritable_thread_target

from ._tasks import Job, Piece, Result, scatter

# About the most rows that one task should take.
ROWS_IN_A_TASK = 1 << 23

# One shuffle has at most 2^this partitions. More would make its blocks tiny, so two take turns.
WIDEST_SHUFFLE_LOG = 11

# About the most bytes that the driver asks for at a time. It holds two such lots.
BYTES_IN_A_FETCH = 32 << 20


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
    """The part and the summary of each result, in order. The next lot is fetched meanwhile."""
    count = layer.getNumPartitions()
    step = max(1, count * BYTES_IN_A_FETCH // max(1, part_bytes))

    # The thread takes over the caller's job group, so that cancelling that reaches it.
    @inheritable_thread_target
    def lot(start: int) -> list[tuple[bytes | None, Result]]:
        partitions = range(start, min(count, start + step))
        return layer.context.runJob(layer, _without_rows, list(partitions))

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(lot, 0)
        for start in range(step, count, step):
            here, coming = coming, thread.submit(lot, start)
            yield from here.result()
        yield from coming.result()


def _without_rows(results: Iterable[Result]) -> list[tuple[bytes | None, Result]]:
    return [(result.part, result.summary()) for result in results]
