"""Getting the rows of a DataFrame out of the JVM, and to the tasks that sign them."""

import pickle
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import pyarrow as pa
from py4j.protocol import Py4JError
from pyspark import RDD
from pyspark.serializers import NoOpSerializer
from pyspark.sql import DataFrame, types
from pyspark.sql.pandas.types import to_arrow_schema

from ._tasks import Job, Result, sign

# The rows of an Arrow batch. Nothing else bounds its bytes, so one with strings has fewer.
NUMBERS_IN_A_BATCH = 1 << 16
STRINGS_IN_A_BATCH = 1 << 11


def signed(job: Job, df: DataFrame) -> RDD[Result]:
    """The rows, signed and in sorted runs."""
    try:
        schema = to_arrow_schema(df.schema, prefers_large_types=True)
        batches = _arrow_batches(df)
    except (AttributeError, Py4JError, TypeError):
        # A fault of the query itself comes up again on this route.
        results = df.mapInArrow(partial(_sign_to_arrow, job), "result binary")
        return results.rdd.map(lambda row: pickle.loads(row[0]))
    return batches.mapPartitions(partial(_sign_from_bytes, job, schema))


def _arrow_batches(df: DataFrame) -> RDD[bytes]:
    """The converter behind `toArrow`. It is not public, so some releases of Spark may lack it.

    `mapInArrow` is public, but measures its batch after every row, and takes several times as long.
    """
    are_numbers = all(isinstance(field.dataType, types.NumericType) for field in df.schema)
    rows, query = NUMBERS_IN_A_BATCH if are_numbers else STRINGS_IN_A_BATCH, df._jdf
    # `toRdd` carries the settings of the session to the executors. The converter alone would not.
    computed = query.queryExecution().toRdd()
    plain = query.sparkSession().internalCreateDataFrame(computed, query.schema(), False)
    batches = plain.toArrowBatchRdd(rows, "UTC", False, True).toJavaRDD()
    return RDD(batches, df.sparkSession.sparkContext, NoOpSerializer())


def _sign_from_bytes(job: Job, schema: Any, batches: Iterable[bytes]) -> Iterator[Result]:
    return sign(job, (pa.ipc.read_record_batch(pa.py_buffer(each), schema) for each in batches))


def _sign_to_arrow(job: Job, batches: Iterable[Any]) -> Iterator[Any]:
    return (pa.record_batch({"result": [pickle.dumps(each)]}) for each in sign(job, batches))
