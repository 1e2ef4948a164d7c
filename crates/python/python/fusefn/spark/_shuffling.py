"""Moving rows between executors, in pieces of a good size.

A task costs as much as a million keys do, and so do a few thousand blocks of a shuffle.
"""

from functools import partial

from pyspark import RDD

from ._tasks import Piece, Result, scatter

# About the most rows that one task should take.
ROWS_IN_A_TASK = 1 << 23

# One shuffle has at most 2^this partitions. More would make its blocks tiny, so two take turns.
WIDEST_SHUFFLE_LOG = 11


def tasks_for(source: RDD[Result], rows: int) -> int:
    """Enough to keep each task small, and each core busy."""
    return max(-(-rows // ROWS_IN_A_TASK), source.context.defaultParallelism)


def shuffle(source: RDD[Result], rows: int, log: int) -> RDD[Piece]:
    """The rows of the results, in a partition for each of 2^`log` ranges of hashes."""
    tasks = tasks_for(source, rows)
    if source.getNumPartitions() >= 2 * tasks:
        source = source.coalesce(tasks)
    pieces = source.map(lambda result: (0, result.rows))
    for step in [WIDEST_SHUFFLE_LOG, log] if log > WIDEST_SHUFFLE_LOG else [log]:
        pieces = pieces.mapPartitions(partial(scatter, step)).partitionBy(1 << step, int)
    return pieces
