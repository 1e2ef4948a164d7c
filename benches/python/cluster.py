"""Builds on two Spark executors of this machine and with the program, in turns, and compares them.

Usage: cluster.py PROGRAM KEYS [ROUNDS], after `pip install '.[spark]'`. It needs Linux.
"""

import filecmp
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, cast
from unittest import mock

import numpy as np
import pyspark
from pyspark.sql import SparkSession
from pyspark.sql.functions import col

import fusefn.spark
from fusefn.spark import _build


def busy_seconds() -> float:
    """The time that the cores of this machine have worked for, on all processes."""
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK")


def cost(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds on the clock, and of one core."""
    start = time.perf_counter(), busy_seconds()
    work()
    return time.perf_counter() - start[0], busy_seconds() - start[1]


def write_input(path: Path, kind: str, count: int) -> None:
    with path.open("wb") as file:
        for start in range(0, count, 1 << 16):
            ids = np.arange(start, min(count, start + (1 << 16)), dtype="<u8")
            file.write((np.stack([ids, ids % 256], 1) if kind == "function" else ids).tobytes())


def on_spark(spark: SparkSession, kind: str, count: int, path: Path) -> None:
    df = spark.range(count, numPartitions=16)
    if kind == "function":
        fusefn.spark.build(df, key="id", value=col("id") % 256, path=path)
    else:
        fusefn.spark.build(df, key="id", kind="mphf", path=path)


def compare(spark: SparkSession, program: str, kind: str, count: int, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        keys, ours, theirs = (Path(folder, name) for name in ["keys", "spark", "program"])
        write_input(keys, kind, count)
        command = [program, "build", kind, str(keys), "--format", "u64le", "-qo", str(theirs)]
        contenders = (
            partial(on_spark, spark, kind, count, ours),
            partial(subprocess.check_call, command),
        )
        costs = [[cost(work) for work in contenders] for _ in range(rounds)]
        assert filecmp.cmp(ours, theirs, shallow=False), "the files differ"
        size = ours.stat().st_size
    for which, clock in enumerate(["on the clock", "of one core"]):
        pairs = [(first[which], second[which]) for first, second in costs]
        a_key = (1e9 * statistics.median(each) / count for each in zip(*pairs, strict=True))
        ratios = [first / second for first, second in pairs]
        print(
            "{}, ns a key {}: Spark {:.0f}, program {:.0f},".format(kind, clock, *a_key),
            f"ratio {statistics.median(ratios):.1f} (rounds: {np.round(ratios, 1)})",
        )
    print(f"{kind}: {size} bytes, the same from both")


def driver_rate(spark: SparkSession, count: int, shared: bool) -> None:
    """What it costs the driver to take in a file. Wide values make that long enough to time."""
    fetch, seconds = _build._parts, np.zeros(4)
    jvm = Path(f"/proc/{cast(Any, spark.sparkContext._jvm).ProcessHandle.current().pid()}/stat")

    def clocks() -> list[float]:
        in_jvm = sum(map(int, jvm.read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")
        return [time.perf_counter(), time.thread_time(), time.process_time(), in_jvm]

    def timed(*arguments: Any) -> Iterator[object]:
        start = clocks()
        yield from fetch(*arguments)
        seconds[:] += np.subtract(clocks(), start)

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(_build, "_parts", timed):
        df, path = spark.range(count, numPartitions=16), Path(folder, "wide")
        fusefn.spark.build(df, key="id", value="id", bits=32, path=path, shared=shared)
        a_byte = 1e9 * seconds / path.stat().st_size
    names = ["on the clock", "of the writing thread", "of all Python", "of the driver's JVM"]
    for name, nanoseconds in zip(names, a_byte, strict=True):
        print(f"writing with {shared=}, ns a byte {name}: {nanoseconds:.1f}")


def main(program: str, count: int, rounds: int) -> None:
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    builder = SparkSession.builder.master("local-cluster[2,1,1024]")
    with builder.config("spark.ui.enabled", False).getOrCreate() as spark:
        # A first, small build waits for the executors to start.
        with tempfile.TemporaryDirectory() as folder:
            on_spark(spark, "function", 1000, Path(folder, "first"))
        for kind in ["function", "mphf"]:
            compare(spark, program, kind, count, rounds)
        for shared in [False, True]:
            driver_rate(spark, count, shared)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"the driver's Python process: {peak:.0f} MiB")


if __name__ == "__main__":
    main(sys.argv[1], int(float(sys.argv[2])), int(sys.argv[3]) if sys.argv[3:] else 3)
