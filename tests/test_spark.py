"""Spark, with two executor processes on the loopback interface."""

import os
import sys
from contextlib import nullcontext, suppress
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyspark
import pytest
from pyspark.sql import SparkSession
from pyspark.sql.functions import col, expr

import fusefn
import fusefn.spark
from fusefn import _columns, _native
from fusefn.spark import _build, _fetching, _folder, _shuffling, _signing, _tasks


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_DIRS=str(folder),
        PYSPARK_PYTHON=sys.executable,
    )
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config(
        map={"spark.ui.enabled": False, "spark.sql.warehouse.dir": str(folder)}
    )
    with builder.getOrCreate() as session:
        session.sparkContext.setLogLevel("ERROR")
        yield session


@pytest.mark.slow
def test_two_distributed_layers_and_a_task_that_fails_once(spark, program, tmp_path, monkeypatch):
    marker, layers = str(tmp_path / "failed"), []
    solve, run = _tasks.solve, _build._Driver.solve

    def fail_once(job, census, keys, each, task, pieces):
        result = solve(job, census, keys, each, task, pieces)
        if task == 1 and pyspark.TaskContext.get().attemptNumber() == 0:
            Path(marker).touch()
            os._exit(1)
        return result

    def record(driver, source, census, layer, keys):
        layers.append(keys)
        return run(driver, source, census, layer, keys)

    # Pickled by value, since the executors cannot import this module.
    pyspark.cloudpickle.register_pickle_by_value(sys.modules[__name__])
    monkeypatch.setattr(_build, "_tasks", type("Tasks", (), {**vars(_tasks), "solve": fail_once}))
    monkeypatch.setattr(_build._Driver, "solve", record)

    count = 9_000_000
    df = spark.range(count, numPartitions=3).withColumn("value", col("id") % 251)
    function = fusefn.spark.build(df, key="id", value="value", path=tmp_path / "spark.fuse")
    records = np.stack([np.arange(count), np.arange(count) % 251], axis=1).astype("<u8")
    assert function.to_bytes() == program("function --format u64le", records.tobytes())
    assert os.path.exists(marker)
    assert layers[0] == count and layers[1] > 2**16 >= layers[-1], layers


@pytest.mark.slow
def test_the_steps_that_only_a_huge_set_takes(spark, program, tmp_path, monkeypatch):
    """Rows go through two shuffles, and the parts come in several lots."""
    monkeypatch.setattr(_shuffling, "ROWS_IN_A_TASK", 600_000)
    monkeypatch.setattr(_shuffling, "WIDEST_SHUFFLE_LOG", 1)
    monkeypatch.setattr(_fetching, "BYTES_IN_A_LOT", 300_000)
    monkeypatch.setattr(_fetching, "LOTS_AT_ONCE", 1)
    count, path = 2_200_000, tmp_path / "spark.fuse"
    built = fusefn.spark.build(
        spark.range(count, numPartitions=8), key="id", kind="mphf", path=path
    )
    assert built.to_bytes() == program(
        "mphf --format u64le", np.arange(count, dtype="<u8").tobytes()
    )


@pytest.mark.parametrize("has_converter", [True, False])
@pytest.mark.slow
def test_both_routes_out_of_the_jvm_keep_the_settings(
    spark, program, tmp_path, monkeypatch, has_converter
):
    if has_converter:
        monkeypatch.setattr(type(spark.range(1)), "mapInArrow", None)
    else:
        monkeypatch.setattr(_signing, "_arrow_batches", lambda df: df._jdf.noSuchMethod())
    # An executor reads this setting, and without it refuses the repeated key of the map.
    spark.conf.set("spark.sql.mapKeyDedupPolicy", "LAST_WIN")
    value = expr("size(map_keys(str_to_map(concat(id % 3, ':a,1:b'))))")
    built = fusefn.spark.build(
        spark.range(5000), key=expr("string(id)"), value=value, path=tmp_path / "f"
    )
    spark.conf.unset("spark.sql.mapKeyDedupPolicy")
    assert built.to_bytes() == program("function", (f"{n}\t{2 - n % 3 % 2}" for n in range(5000)))


def test_parts_may_come_through_a_shared_folder(spark, program, tmp_path, monkeypatch):
    monkeypatch.setattr(_fetching, "through_spark", None)
    df, path = spark.range(100_000, numPartitions=2), tmp_path / "spark.fuse"
    built = fusefn.spark.build(df, key="id", path=path, shared=True)
    assert os.listdir(tmp_path) == ["spark.fuse"]
    assert built.to_bytes() == program("filter --key-type u64", range(100_000))

    monkeypatch.setattr(_build, "shared_folder", lambda _: nullcontext(f"{tmp_path}/not/there"))
    with pytest.raises(fusefn.Error, match="not: an executor cannot write there"):
        fusefn.spark.build(df, key="id", path=path, bits=3, shared=True)
    assert path.read_bytes() == built.to_bytes()


@pytest.mark.slow
def test_strings_with_repeats_and_options(spark, program, tmp_path):
    df = spark.range(330_000, numPartitions=3).select(expr("concat('é', id % 300000) as url"))
    keys, path = [f"é{key}" for key in range(300_000)], tmp_path / "spark.fuse"
    built = fusefn.spark.build(df, key="url", path=path, fpr=0.001, profile="compact", seed=7)
    assert built.to_bytes() == program("filter --fpr 0.001 --profile compact --seed 7", keys)

    wide = expr("cast(length(url) as decimal(20)) + 18446744073709551600")
    built = fusefn.spark.build(df, key="url", value=wide, path=path, check_bits=9)
    rows = (f"{key}\t{len(key) + 18446744073709551600}" for key in keys)
    assert built.to_bytes() == program("function --check-bits 9", rows)


@pytest.mark.slow
def test_skewed_labels_with_repeats_get_a_code(spark, program, tmp_path):
    label = "case when n % 9 > 0 then 'ok' when n % 4 > 0 then 'é' else string(n % 7) end"
    df = spark.range(660_000, numPartitions=3).select(expr("id % 600000 as n"))
    path = tmp_path / "spark.fuse"
    built = fusefn.spark.build(df, key="n", value=expr(label), profile="compact", path=path)
    rows = (f"{n}\t{'ok' if n % 9 else 'é' if n % 4 else n % 7}" for n in range(600_000))
    flags = "function --key-type u64 --values label --profile compact"
    assert (built.info.layout, built.to_bytes()) == ("coded", program(flags, rows))


@pytest.mark.parametrize(("kind", "profile", "count"), [("phf", "fast", 70_000)])
def test_perfect_hashes(spark, program, tmp_path, kind, profile, count):
    path = tmp_path / "spark.fuse"
    df = spark.range(count, numPartitions=3)
    built = fusefn.spark.build(df, key="id", kind=kind, profile=profile, check_bits=2, path=path)
    flags = f"{kind} --format u64le --profile {profile} --check-bits 2"
    assert built.to_bytes() == program(flags, np.arange(count, dtype="<u8").tobytes())
    with pytest.raises(fusefn.Error, match="with a value"):
        fusefn.spark.build(df, key="id", value="id", kind=kind, path=path)


@pytest.mark.parametrize(
    ("kind", "value", "values"),
    [
        ("int", "id - 700", "int"),
        (None, "float(id - 700)", "float32"),
        (None, "double(id - 700)", "float64"),
    ],
)
def test_typed_values(spark, program, tmp_path, kind, value, values):
    df, path = spark.range(1000, numPartitions=2), tmp_path / "spark.fuse"
    built = fusefn.spark.build(df, key="id", value=expr(value), kind=kind, path=path)
    rows = (f"{key}\t{key - 700}" for key in range(1000))
    assert built.to_bytes() == program(f"function --key-type u64 --values {values}", rows)


@pytest.mark.parametrize("count", [0, 1000])
def test_small_inputs(spark, program, tmp_path, count):
    df = spark.range(count).select(expr("lpad(hex(id), 4, '0') as hash"))
    built = fusefn.spark.build(df, key="hash", key_type="hex", path=tmp_path / "spark.fuse")
    assert built.to_bytes() == program(
        "filter --key-type hex --min-keys 0", map("{:04x}".format, range(count))
    )


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("string(id % 9)", "id", 'the key "0" has two values, 0 and 9'),
        ("id % 9", "string(id)", 'the key "0" has two labels, "0" and "9"'),
        ("id", "5 - id", 'is negative.*kind="int"'),
        ("id % 9", "id / 2", 'the key "0" has two values, 0 and 4.5'),
        ("nullif(id, 3)", "id", "null"),
    ],
)
def test_bad_data_is_named_and_leaves_the_old_file(spark, tmp_path, key, value, message):
    old = fusefn.Filter.build(["old"], path=tmp_path / "old").to_bytes()
    df = spark.range(10, numPartitions=2)
    with pytest.raises(fusefn.Error, match=message):
        fusefn.spark.build(df, key=expr(key), value=expr(value), path=tmp_path / "old")
    assert (os.listdir(tmp_path), (tmp_path / "old").read_bytes()) == (["old"], old)


def test_lookup_gives_a_column_of_answers(spark, tmp_path):
    path, columns = tmp_path / "answers.fuse", []
    for structure in [
        fusefn.Function.build({"a": 3, "b": 2**64 - 1}, check_bits=20),
        fusefn.Labels.build({"a": "x", "b": "y"}, check_bits=20),
        fusefn.Filter.build(["a", "b"], bits=20),
        fusefn.Index.build(["b", "a"], check_bits=20),
        fusefn.Map.build({"a": "x", "b": ""}),
        fusefn.IntFunction.build({"a": -(2**63), "b": 1}, check_bits=20),
        fusefn.Float32Function.build({"a": 0.5, "b": -1}, check_bits=20),
    ]:
        structure.save(path)
        columns.append(fusefn.spark.lookup(path, "key", shared=len(columns) == 6))
    df = spark.sql("select * from values (null), ('a'), (null), ('b'), ('c') as t(key)").coalesce(1)
    assert [tuple(row) for row in df.select(*columns).collect()] == [
        (None,) * 7,
        (Decimal(3), "x", True, 1, b"x", -(2**63), 0.5),
        (None,) * 7,
        (Decimal(2**64 - 1), "y", True, 0, b"", 1, -1.0),
        (None, None, False, None, None, None, None),
    ]


def test_a_key_of_several_columns(spark, tmp_path):
    path, table = tmp_path / "f", {("a", 1): 10, ("a", 2): 20, ("é", -1): 30}
    df = spark.sql("select * from values ('a', 1, 10), ('a', 2, 20), ('é', -1, 30) as t(x, y, n)")
    built = fusefn.spark.build(df, key=["x", "y"], value="n", path=path, check_bits=20)
    assert built.to_bytes() == fusefn.Function.build(table, check_bits=20).to_bytes()
    asked = df.select("x", expr("nullif(y, 2) as y")).coalesce(1)
    answers = asked.select(fusefn.spark.lookup(path, ["x", "y"])).collect()
    assert [answer for (answer,) in answers] == [10, None, 30]
    with pytest.raises(fusefn.Error, match="null"):
        fusefn.spark.build(asked, key=["x", "y"], path=path)


def test_the_shared_folder_has_the_group_and_mode_of_its_parent(tmp_path):
    with suppress(PermissionError):
        os.chown(tmp_path, -1, 5678)
    tmp_path.chmod(0o770)
    with _folder.shared_folder(tmp_path / "f") as folder:
        made = os.stat(folder)
    assert (made.st_gid, made.st_mode & 0o777) == (tmp_path.stat().st_gid, 0o770)


def test_what_cannot_work_is_refused_at_once(spark, tmp_path):
    with pytest.raises(TypeError, match="key type is hex"):
        fusefn.spark.build(spark.range(3), key="id", key_type="hex", path=tmp_path / "f")
    remote = type("DataFrame", (), {"__module__": "pyspark.sql.connect.dataframe"})()
    with pytest.raises(fusefn.Error, match="Spark Connect"):
        fusefn.spark.build(remote, key="id", path=tmp_path / "f")


def test_as_many_rows_but_other_ones_are_noticed():
    def run(keys):
        rows, settings = _native.Run(), _native.Settings("filter", {"key_type": "u64"})
        _native.Signing(settings, [], 0).add(rows, next(_columns.columns(keys)), None)
        return rows

    def parts(keys):
        """A layer that was planned for three keys, and is computed again from these."""
        again = _tasks.Result(keys=3, keys_digest=run(keys).digest(), part=b"part")
        planned = _tasks.Result(keys=3, keys_digest=run([1, 2, 3]).digest())
        return list(_build._parts([[(again.part, again.summary())]], planned, (0, 0)))

    assert parts([3, 1, 2]) == [b"part"]
    with pytest.raises(fusefn.Error, match="checkpoint"):
        parts([1, 2, 4])
