"""Telling Spark Connect from the classic Spark that this package needs."""

from .._native import Error


def refuse_connect(*objects: object) -> None:
    """Fails if a DataFrame, Column or SparkSession is one of Spark Connect."""
    if any(type(each).__module__.startswith("pyspark.sql.connect") for each in objects):
        raise Error(
            "fusefn.spark needs classic Spark: "
            "Spark Connect has no RDDs, and cannot send files to executors"
        )
