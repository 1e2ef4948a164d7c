"""Maps, signed values, floats, wide keys, tuples and k-mers, against the program."""

import io
import pickle
import subprocess
from collections.abc import Mapping
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fusefn
from fusefn import Filter, Float32Function, Float64Function, Function, Index, IntFunction, Map
from reader import Reader


def test_a_map_is_a_mapping(program, tmp_path):
    table = {f"clé {row}".encode(): b"v" * (row % 300) for row in reversed(range(9000))}
    built = Map.build(table, path=tmp_path / "map.fuse")
    assert built.to_bytes() == program(
        "map --verbatim", b"".join(b"%s\t%s\n" % row for row in table.items())
    )
    assert built.to_bytes() == Map.build(pa.array(table), pa.array(table.values())).to_bytes()
    assert isinstance(built, Mapping) and built == table == pickle.loads(pickle.dumps(built))
    assert [*zip(built, built.values(), strict=True)] == [*built.items()] == [*table.items()]
    assert [*Reader(built.to_bytes()).records] == [*table.items()]
    assert (built["clé 2"], built.get("clé"), "clé 0" in built, "" in built) == (
        b"vv",
        None,
        True,
        False,
    )
    assert (
        built.get_many(["clé 1", "absent"])
        == built.get_many([b"cl\xc3\xa9 1", b""])
        == [b"v", None]
    )
    with pytest.raises(KeyError, match="absent"):
        built["absent"]
    assert dict(Map.build([(5, "é"), (6, ""), (5, "x")], on_conflict="last")) == {6: b"", 5: b"x"}
    assert (dict(Map.build({})), Map.build({}).get_many([1]), 1 in Map.build({})) == (
        {},
        [None],
        False,
    )


def test_signed_values(program):
    keys, values = ["a", "b", "c"], [-100, 27, 0]
    expected = program("function --values int", ["a\t-100", "b\t27", "c\t0"])
    for container in [list, pa.array, pd.Series, lambda values: np.array(values, np.int8)]:
        built = IntFunction.build(keys, container(values))
        assert built.to_bytes() == expected
    assert (built["a"], built.info.bits, built.get_many(keys).tolist()) == (-100, 7, values)


@pytest.mark.parametrize(
    ("kind", "dtype"), [(Float32Function, "float32"), (Float64Function, "float64")]
)
def test_floats_are_kept_bit_for_bit(program, kind, dtype):
    values = np.frombuffer(np.random.default_rng(1).bytes(80_000), dtype)
    keys, parquet = np.arange(len(values)), io.BytesIO()
    pq.write_table(pa.table({"key": keys, "value": values}), parquet)
    expected = program(f"function --key-type u64 --values {dtype}", parquet.getvalue())
    for container in [np.asarray, pa.array, pd.Series]:
        built = kind.build(keys, container(values))
        assert built.to_bytes() == expected
    assert np.isnan(values).any() and built.get_many(keys).tobytes() == values.tobytes()
    small = kind.build({"a": 0.1, "b": 2, "c": -np.inf}, check_bits=20)
    assert small.to_bytes() == program(
        f"function --values {dtype} --check-bits 20", ["a\t0.1", "b\t2", "c\t-inf"]
    )
    assert [small.get(key) for key in "acd"] == [np.array(0.1, dtype).item(), -np.inf, None]


def test_wide_integers_and_uuids_are_hexadecimal_keys(program):
    numbers = [5, 2**100, 2**128 - 1, 2**63]
    expected, uuids = (
        program("index --key-type hex", map("{:032x}".format, numbers)),
        [UUID(int=n) for n in numbers],
    )
    assert Index.build(uuids).to_bytes() == expected
    index = Index.build(numbers, key_type="hex")
    assert index.to_bytes() == expected
    for keys in [numbers, uuids, [*map(str, uuids)]]:
        assert index.get_many(keys).tolist() == [index[key] for key in keys] == [0, 1, 2, 3]
    assert index.get_many(np.array([-1, 5])).tolist() == [2, 0]


def test_tuples_are_columns_joined_by_tabs(program):
    table, parquet = (
        pa.table({"n": [3, 5], "year": [2024, -1], "city": ["Lyon", "é"]}),
        io.BytesIO(),
    )
    pq.write_table(table, parquet)
    stock = Function.build({("Lyon", 2024): 3, (b"\xc3\xa9", np.int8(-1)): 5})
    assert stock.to_bytes() == program("function --key city --key year", parquet.getvalue())
    assert (
        stock.to_bytes()
        == Function.build(table.to_pandas().set_index(["city", "year"]).n).to_bytes()
    )
    assert (stock["Lyon", 2024], stock["é\t-1"], stock.get_many([("é", -1)])[0]) == (3, 5, 5)


def test_kmers(program):
    seen = Filter.build(["GATT", "ATTA", "TTAC"], kmer=4, bits=20)
    assert seen.to_bytes() == program("filter --kmer 4 --bits 20", [">read", "GAT", "TAC"])
    assert (seen.info.kmer, "aatc" in seen, "AAAT" in seen) == (4, True, False)
    counts = Function.build({"GATT": 7}, kmer=4)
    for ask in [seen.__contains__, counts.__getitem__, lambda read: counts.get_many([read])]:
        with pytest.raises(fusefn.Error, match="not 4 of the letters"):
            ask("GATTACA")
    assert seen.get_many(["GTAA", "CCCC"]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda: Function.build({"a": -1}), fusefn.Error, "use an IntFunction"),
        (lambda: Function.build(["a"], np.ones(1)), TypeError, "use a Float32Function"),
        (lambda: IntFunction.build({"a": 0.5}), TypeError, "use a Float32Function"),
        (lambda: IntFunction.build({"a": -1, "b": 2**63}), fusefn.Error, '"b" is not from -2'),
        (lambda: Float32Function.build({"a": 1e39}), fusefn.Error, "use a Float64Function"),
        (lambda: Float32Function.build({"a": 1e-50}), fusefn.Error, "use a Float64Function"),
        (lambda: Float64Function.build({"a": "1.5"}), TypeError, "not '1.5'"),
        (lambda: Float64Function.build({"a": 1.5, "b": None}), TypeError, "not None"),
        (lambda: Float64Function.build([1], pa.array([None], "f8")), fusefn.Error, "null"),
        (lambda: Map.build({"a": 1}), TypeError, "bytes or a str"),
        (lambda: Map.build({"a": ("b", "c")}), TypeError, "bytes or a str"),
        (lambda: Map.build([("a", "x"), ("a", "y")]), fusefn.ConflictError, '"x" and "y"'),
        (lambda: Filter.build([2**64]), fusefn.Error, 'key_type="hex"'),
        (lambda: Filter.build([2**128], key_type="hex"), fusefn.Error, "128"),
        (lambda: UUID(int=1) in Filter.build(["a"]), TypeError, "is a UUID"),
        (lambda: Filter.build([("a\tb", "c")]), fusefn.Error, "has a tab"),
        (lambda: Filter.build([("a", True)]), TypeError, "True is in a tuple"),
        (lambda: Filter.build([("a", 1.5)]), TypeError, "is a float"),
        (lambda: Filter.build(["GATTACA"], kmer=4), fusefn.Error, "not 4 of the letters"),
    ],
)
def test_mistakes_get_a_clear_exception(mistake, error, message):
    with pytest.raises(error, match=message):
        mistake()


def test_ready_hashes_are_a_key_type_of_their_own(program):
    keys = np.random.default_rng(1).integers(2**64, size=3000, dtype=np.uint64)
    index = Index.build(keys, key_type="hashed")
    assert index.info.key_type == "hashed"
    assert index.to_bytes() == program("index --key-type hashed", keys.tolist())
    assert index.to_bytes() != Index.build(keys).to_bytes()
    assert index.get_many(keys).tolist() == [index[int(key)] for key in keys] == [*range(3000)]
    assert list(Map.build({7: b"x"}, key_type="hashed")) == [7]


def test_a_binary_part_of_a_tuple_may_have_tabs():
    keys = [("x", b"\ta\t", 7), ("x", b"\t", 7), ("x", b"", 7)]
    stored = Map.build({key: b"" for key in keys})
    assert list(stored) == [b"x\t\ta\t\t7\t2,4", b"x\t\t\t7\t2", b"x\t\t7"]
    assert Index.build(keys).get_many(keys).tolist() == [0, 1, 2]


def test_repeats_can_be_refused(built, tmp_path):
    with pytest.raises(fusefn.Error, match='"b" comes twice'):
        fusefn.Mphf.build(["a", "b", "b"], on_conflict="refuse-repeats")
    (tmp_path / "in.tsv").write_text("a\t1\nb\t2\nb\t2\n")
    for kind in ("mphf", "function", "map"):
        command = [built / "fusefn", "build", kind, "in.tsv", "--on-conflict", "refuse-repeats"]
        outcome = subprocess.run([*command, "-o", "f"], cwd=tmp_path, capture_output=True)
        assert outcome.returncode == 1
        assert b'line 3: the key "b" was already at in.tsv: line 2' in outcome.stderr
