"""Each type of pandas, Polars, Arrow and NumPy column, against a plain list of its items."""

import errno
import hashlib
import os
import uuid
from datetime import date, datetime
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import fusefn
from fusefn import Filter, Float64Function, Function, Index, Labels, _columns, _containers

TEXT = ["elm", "elm\0", "", "érable"]
BYTES = [b"elm", b"elm\0", b"", b"\xff"]
SMALL = [0, 1, 99, 7]
SIGNED = [-99, 0, 5, -1]
LARGE = [2**63, 1, 2**64 - 1, 0]
WIDTHS = (8, 16, 32, 64)


def decimals(kind):
    return lambda items: pa.array(map(Decimal, items), kind)


def two_dictionaries(items):
    """Each chunk has indexes of one byte, and together they have too many entries for that."""
    chunks = [pa.array(half).dictionary_encode() for half in (items[:100], items[100:])]
    return pa.chunked_array(chunk.cast(pa.dictionary(pa.int8(), pa.string())) for chunk in chunks)


# The items, the constructor, and the type to give it.
TYPED = [
    *((SMALL, np.array, f"uint{bits}") for bits in WIDTHS),
    *((SIGNED, np.array, f"int{bits}") for bits in WIDTHS),
    (LARGE, np.array, object),
    (SIGNED, np.array, ">i4"),
    *((TEXT, pd.Series, name) for name in (object, "string", "string[python]")),
    # pandas itself ends a category at a zero.
    (TEXT[2:], pd.Series, "category"),
    (TEXT, pd.Series, pd.ArrowDtype(pa.large_string())),
    (TEXT, pd.Index, object),
    (BYTES, pd.Series, object),
    *((SIGNED, pd.Series, name) for name in ("int8", "Int64", "int32[pyarrow]", "category")),
    *((LARGE, pd.Series, name) for name in (object, "uint64", "UInt64")),
    (SIGNED, pd.Series, ">i4"),
    *((TEXT, pl.Series, kind) for kind in (pl.String, pl.Categorical, pl.Enum(TEXT), pl.Object)),
    (BYTES, pl.Series, pl.Binary),
    *((SIGNED, pl.Series, kind) for kind in (pl.Int8, pl.Int64, pl.Int128, pl.Object)),
    (LARGE, pl.Series, pl.UInt64),
    (LARGE, pl.Series, pl.Int128),
    *((TEXT, pa.array, kind) for kind in (pa.string(), pa.large_string(), pa.string_view())),
    *((BYTES, pa.array, kind) for kind in (pa.binary(), pa.large_binary(), pa.binary_view())),
    ([b"ab", b"a\0"], pa.array, pa.binary(2)),
    *((SIGNED, pa.array, f"int{bits}") for bits in WIDTHS),
]
CASES = [
    *(
        pytest.param(
            items,
            lambda items, make=make, kind=kind: make(
                items, **{"type" if make is pa.array else "dtype": kind}
            ),
            id=f"{make.__module__}-{kind}",
        )
        for items, make, kind in TYPED
    ),
    (SIGNED, decimals(pa.decimal32(2, 0))),
    (SIGNED, decimals(pa.decimal128(9, 2))),
    (LARGE, decimals(pa.decimal128(38, 0))),
    (LARGE, decimals(pa.decimal256(40, 0))),
    (TEXT, lambda items: pc.run_end_encode(pa.array(["x", "x", *items])).slice(2)),
    ([f"k{number}" for number in range(200)], two_dictionaries),
    (TEXT, lambda items: pd.DataFrame({"key": items})),
    (TEXT, lambda items: pl.DataFrame({"key": items})),
    (TEXT, lambda items: pa.table({"key": items})),
    (TEXT, lambda items: pa.table({"key": items}).to_reader(3)),
    (TEXT, lambda items: duckdb.from_arrow(pa.table({"key": items}))),
    (TEXT, lambda items: pd.DataFrame({"type": items})),
    ([b"ab", b"a\0", b"\0\0", b"\0b"], lambda items: np.array(items, "V2")),
    (["NGC 1", "M 31"], lambda items: np.char.array([f"{item}  " for item in items])),
]


@pytest.mark.parametrize(("items", "column"), CASES)
def test_a_column_is_the_list_of_its_items(items, column):
    expected = Index.build(items)
    assert Index.build(column(items)).to_bytes() == expected.to_bytes()
    assert list(expected.get_many(column(items))) == list(range(len(items)))


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
def test_polars_without_pyarrow(monkeypatch, kind):
    monkeypatch.setattr(_containers, "find_spec", lambda name: None)
    assert Index.build(pl.Series(TEXT, dtype=kind)).to_bytes() == Index.build(TEXT).to_bytes()


@pytest.mark.parametrize(
    "column",
    [
        np.array([1.0]),
        np.array(["2020-01-01"], "datetime64[D]"),
        pd.Series([0.5]),
        pd.Series([datetime(2020, 1, 1)]),
        pd.Series(pd.period_range("2020", periods=2, freq="Y")),
        pd.Series(["elm", b"\xff", 1]),
        pd.DataFrame({"a": [1], "b": [2]}),
        pl.Series([0.5]),
        pl.Series([date(2020, 1, 1)]),
        pl.Series([[1, 2]]),
        pl.Series([{"a": 1}]),
        pl.Series([object()], dtype=pl.Object),
        pl.LazyFrame({"a": [1]}),
        pa.array([date(2020, 1, 1)]),
        pa.array([[1]]),
        bytearray(b"elm"),
        memoryview(b"elm"),
    ],
    ids=lambda column: type(column).__name__,
)
def test_other_types_are_refused(column):
    with pytest.raises(TypeError):
        Filter.build(column)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame,
        pl.DataFrame,
        pa.table,
        pa.record_batch,
        lambda columns: pa.table(columns).to_reader(1),
        lambda columns: duckdb.from_arrow(pa.table(columns)),
    ],
)
def test_a_frame_has_a_pair_in_each_row(frame):
    built = Function.build(frame({"id": [1, 2], "count": [30, 40]}))
    assert built.to_bytes() == Function.build({1: 30, 2: 40}).to_bytes()
    built = Labels.build(frame({"id": [1, 2], "tree": ["elm", "oak"]}))
    assert built.to_bytes() == Labels.build({1: "elm", 2: "oak"}).to_bytes()
    with pytest.raises(TypeError, match="3 columns"):
        Function.build(frame({"a": [1, 2], "b": [3, 4], "c": [5, 6]}))


def test_uuids_are_their_bytes_and_their_text():
    ids = [uuid.UUID(int=7), uuid.UUID(int=2**127)]
    column = pa.array([each.bytes for each in ids], pa.uuid())
    index = Index.build(column)
    assert (index[ids[1].bytes], index[str(ids[1])], *index.get_many(column)) == (1, 1, 0, 1)
    table, encoded = pa.table({"id": column}), pa.DictionaryArray.from_arrays([0, 1], column)
    for same in [table, table.to_reader(), pa.chunked_array([column]), encoded]:
        assert Index.build(same).to_bytes() == index.to_bytes()


def test_no_digest_is_lost_to_numpy():
    digests = [hashlib.sha1(b"%d" % number).digest() for number in range(3000)]
    array = np.array(digests, "S20")
    for lossy in [array, pd.Series(array, dtype="S20")]:
        with pytest.raises((TypeError, fusefn.Error), match=r"array\.view"):
            Filter.build(lossy)
    assert Filter.build(array.view("V20")).to_bytes() == Filter.build(digests).to_bytes()


def test_any_byte_but_zero_is_a_true_bool8():
    flags = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([2, 0, -1], pa.int8()))
    assert Function.build([1, 2, 3], flags).get_many([1, 2, 3]).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "values",
    [
        pl.Series([0.5, 2**70], dtype=pl.Object),
        [Decimal("0.5"), 2**70],
        pa.array([Decimal("0.5"), Decimal(2**70)]),
        pd.Series([0.5, 2**70], dtype=object),
    ],
)
def test_any_number_is_a_float(values):
    assert Float64Function.build([1, 2], values).get_many([1, 2]).tolist() == [0.5, 2.0**70]


@pytest.mark.parametrize(
    "values",
    [
        pd.Series(pd.period_range("2024-01", periods=2, freq="M")),
        pd.Series(pd.date_range("2024", periods=2)),
        np.array([1, 2], "timedelta64[s]"),
        np.ma.array([0.5, 1.5], mask=[False, True]),
        [0.5, np.ma.masked],
        pd.Series([0.5, None], dtype="Float64"),
    ],
)
def test_what_is_no_number_is_no_float(values):
    with pytest.raises((TypeError, fusefn.Error)):
        Float64Function.build([1, 2], values)


def test_an_empty_set_answers_any_key():
    for nothing in ([], set(), np.array([], "U1"), pl.Series([], dtype=pl.String), pa.array([])):
        empty = Filter.build(nothing)
        assert "elm" not in empty and 5 not in empty and not empty.get_many(["elm"]).any()
    for text in (np.array([], "U1"), pd.Series([], dtype="string"), pa.array([], pa.string())):
        assert Filter.build(text).info.key_type == "bytes"


def test_booleans_of_numpy_are_values():
    assert Function.build({"elm": np.True_, "oak": np.False_})["elm"] == 1


def test_hexadecimal_keys_are_spelled_as_for_the_program(program):
    keys = ["0xAB01", "\\xcd02", "02:42:ac:11:00:09"]
    assert Index.build(keys, key_type="hex").to_bytes() == program("index --key-type hex", keys)
    with pytest.raises(fusefn.Error, match="not hexadecimal"):
        Filter.build([""], key_type="hex")


def test_an_os_error_has_its_number_and_file(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        fusefn.open(tmp_path / "missing")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(tmp_path / "missing"))


def test_a_relative_path_is_resolved_at_the_start(tmp_path, monkeypatch):
    def keys():
        yield from range(_columns.ROWS + 1)
        os.chdir("elsewhere")

    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    assert 7 in Filter.build(keys(), path="out.fuse")
    assert (tmp_path / "out.fuse").exists() and not os.listdir()
