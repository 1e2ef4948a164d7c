"""Each type of pandas, Polars, Arrow and NumPy column, against a plain list of its items."""

import errno
import os
import uuid
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import fusefn
from fusefn import Filter, Function, Index, Labels, _columns

TEXT = ["elm", "elm\0", "", "érable"]
BYTES = [b"elm", b"elm\0", b"", b"\xff"]
SMALL = [0, 1, 99, 7]
SIGNED = [-99, 0, 5, -1]
LARGE = [2**63, 1, 2**64 - 1, 0]
MIXED = [2**63 + 1, -1, 0, 4]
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
    (MIXED, np.array, object),
    (SIGNED, np.array, ">i4"),
    *((TEXT, pd.Series, name) for name in (object, "string", "string[python]")),
    # pandas itself ends a category at a zero.
    (TEXT[2:], pd.Series, "category"),
    (TEXT, pd.Series, pd.ArrowDtype(pa.large_string())),
    (TEXT, pd.Index, object),
    (BYTES, pd.Series, object),
    *((SIGNED, pd.Series, name) for name in ("int8", "Int64", "int32[pyarrow]", "category")),
    *((LARGE, pd.Series, name) for name in (object, "uint64", "UInt64")),
    (MIXED, pd.Series, object),
    *((TEXT, pl.Series, kind) for kind in (pl.String, pl.Categorical, pl.Enum(TEXT), pl.Object)),
    (BYTES, pl.Series, pl.Binary),
    *((SIGNED, pl.Series, kind) for kind in (pl.Int8, pl.Int64, pl.Int128, pl.Object)),
    (LARGE, pl.Series, pl.UInt64),
    (MIXED, pl.Series, pl.Int128),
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
    (MIXED, decimals(pa.decimal256(40, 0))),
    (TEXT, lambda items: pc.run_end_encode(pa.array(["x", "x", *items])).slice(2)),
    ([f"k{number}" for number in range(200)], two_dictionaries),
    (TEXT, lambda items: pd.DataFrame({"key": items})),
    (TEXT, lambda items: pl.DataFrame({"key": items})),
    (TEXT, lambda items: pa.table({"key": items})),
]


@pytest.mark.parametrize(("items", "column"), CASES)
def test_a_column_is_the_list_of_its_items(items, column):
    expected = Index.build(items)
    assert Index.build(column(items)).to_bytes() == expected.to_bytes()
    assert list(expected.get_many(column(items))) == list(range(len(items)))


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
def test_polars_without_pyarrow(monkeypatch, kind):
    monkeypatch.setattr(_columns, "find_spec", lambda name: None)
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


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])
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
