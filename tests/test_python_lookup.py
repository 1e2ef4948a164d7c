"""`lookup`, metadata, and maps of several columns."""

import pickle
from uuid import UUID

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import fusefn

TEXTS = ["pear", None, "kiwi", "apple", None]
NUMBERS = [2, None, 9, 1, None]
EXPECTED = [2**64 - 1, None, None, 3, None]


def forms(items):
    yield from (items, tuple(items), iter(items), np.array(items, object))
    yield [pd.NA if item is None else item for item in items]
    yield np.ma.masked_array([item or items[0] for item in items], [not item for item in items])
    for series in (pd.Series(items), pd.Series(items).convert_dtypes(), pl.Series(items)):
        yield from (series, series.to_frame())
    yield from (pd.Series(items, dtype="category"), pd.Series(items, index=[5, 5, 3, 2, 1]))
    array = pa.array(items)
    yield from (array, array.dictionary_encode(), pc.run_end_encode(array))
    yield array.dictionary_encode(null_encoding="encode")
    yield pa.chunked_array([items[:1], items[1:2], [], items[2:]], array.type)
    yield pa.array([None, *items])[1:]
    yield pa.table({"key": array}).to_reader(max_chunksize=2)
    yield duckdb.from_arrow(pa.table({"key": array}))


@pytest.mark.parametrize(("keys", "items"), [(["apple", "pear"], TEXTS), ([1, 2], NUMBERS)])
def test_every_column_gives_nulls_for_null_and_absent_keys(keys, items):
    function = fusefn.Function.build(keys, [3, 2**64 - 1], check_bits=24)
    for column in forms(items):
        answers = function.lookup(column)
        answers.validate(full=True)
        assert (answers.type, answers.to_pylist()) == (pa.uint64(), EXPECTED), column
    for empty in ([], pa.array([], pa.string()), [None], pd.Series([np.nan]), pa.nulls(2)):
        assert function.lookup(empty).to_pylist() == [None] * len(empty)


def test_each_kind_has_its_type():
    keys, checked = ["apple", "pear"], {"check_bits": 24}
    label_type = pa.dictionary(pa.int32(), pa.large_string())
    for structure, kind in [
        (fusefn.IntFunction.build(keys, [-(2**63), 2**63 - 1], **checked), pa.int64()),
        (fusefn.Float32Function.build(keys, [0.1, -2], **checked), pa.float32()),
        (fusefn.Float64Function.build(keys, [0.1, np.inf], **checked), pa.float64()),
        (fusefn.Labels.build(keys, ["é", ""], **checked), label_type),
        (fusefn.Map.build(keys, [b"\xff", b""]), pa.large_binary()),
        (fusefn.Mphf.build(keys, **checked), pa.int64()),
        (fusefn.Index.build(keys, **checked), pa.int64()),
        (fusefn.Labels.build({}), label_type),
        (fusefn.Map.build({}), pa.large_binary()),
        (fusefn.Function.build({}), pa.uint64()),
    ]:
        answers = structure.lookup(TEXTS)
        answers.validate(full=True)
        assert answers.type == kind
        assert answers.to_pylist() == [key and structure.get(key) for key in TEXTS]
    assert fusefn.Filter.build(keys, bits=24).lookup(TEXTS).to_pylist() == [
        True,
        None,
        False,
        True,
        None,
    ]
    assert fusefn.Function.build({"a": 1}).lookup(["a", None]).to_pylist() == [1, None]


def test_other_keys():
    pairs = fusefn.Function.build({("a", 1): 5}, check_bits=24)
    assert pairs.lookup([("a", 1), ("a", None)]).to_pylist() == [5, None]
    uuids = fusefn.Function.build({UUID(int=7): 5}, check_bits=24)
    assert uuids.lookup(pa.array([UUID(int=7).bytes, None], pa.uuid())).to_pylist() == [5, None]
    numbers = fusefn.Function.build({2**53 + 1: 5}, check_bits=24)
    assert numbers.lookup(pd.Series([2**53 + 1, None], dtype="Int64")).to_pylist() == [5, None]
    for lossy in (pd.Series([2**53 + 1, None]), np.array([1.5])):
        with pytest.raises(fusefn.Error, match="Int64"):
            numbers.lookup(lossy)
    with pytest.raises(TypeError):
        numbers.lookup(["a", None])


def test_it_agrees_with_a_left_join():
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {"key": np.arange(0, 40_000, 2), "value": random.integers(2**63, size=20_000)}
    )
    rows = pd.DataFrame({"key": pd.array(random.integers(40_000, size=1_200_000), "Int64")})
    rows.loc[::7, "key"] = None
    expected = pa.array(rows.merge(table.convert_dtypes(), how="left")["value"])
    function = fusefn.IntFunction.build(table, check_bits=32)
    assert function.lookup(rows["key"]) == function.lookup(pl.from_pandas(rows)["key"]) == expected


def test_metadata_is_that_of_the_program(program):
    meta = {"source": "café=1", "date": ""}
    function = fusefn.Function.build({"a": 1}, meta=meta)
    assert function.to_bytes() == program("function --meta date= --meta source=café=1", ["a\t1"])
    assert pickle.loads(pickle.dumps(function)).info.meta == meta
    assert function.info.key_set == fusefn.Filter.build(["a"]).info.key_set
    assert len({function.info, fusefn.Function.build({"a": 1}).info}) == 2
    with pytest.raises(TypeError, match="from str to str"):
        fusefn.Filter.build(["a"], meta={"rows": 5})
    with pytest.raises(fusefn.Error, match="64,000"):
        fusefn.Filter.build(["a"], meta={"a": "x" * 64_000})


def test_a_map_of_several_columns(program):
    rows = {"apple": ("red", None), "pear": ("a\tb", "")}
    fruit = fusefn.Map.build(rows, columns=["colour", "note"])
    lines = [
        '{"key":"apple","colour":"red","note":null}',
        '{"key":"pear","colour":"a\\tb","note":""}',
    ]
    assert fruit.to_bytes() == program("map --value colour --value note", lines)
    assert fruit.info.columns == ("colour", "note")
    assert dict(fruit.items()) == {b"apple": (b"red", None), b"pear": (b"a\tb", b"")}
    assert fruit.get_many(["pear", "x"]) == [fruit["pear"], None]
    assert fruit.lookup(["apple", None, "x"]).to_pylist() == [
        {"colour": b"red", "note": None},
        None,
        None,
    ]
    frame = pd.DataFrame([(key, *row) for key, row in rows.items()], columns=["k", "a", "b"])
    for data in (
        [frame],
        [pl.from_pandas(frame)],
        [pa.table(frame)],
        [frame.k, frame[["a", "b"]]],
        [fruit],
    ):
        assert fusefn.Map.build(*data, columns=fruit.info.columns).to_bytes() == fruit.to_bytes()
    for value in ("ab", ("a",), ("a", 1)):
        with pytest.raises(TypeError, match="2 columns"):
            fusefn.Map.build({"k": value}, columns=["a", "b"])
