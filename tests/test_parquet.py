"""The program, on Parquet files that only another writer can make."""

import io
import subprocess
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def test_a_page_that_fails_its_checksum_is_refused(program, capfd):
    file, table = io.BytesIO(), pa.table({"key": ["willow", "poplar"], "value": [41, 7]})
    pq.write_table(
        table, file, compression="none", write_statistics=False, write_page_checksum=True
    )
    assert program("function", file.getvalue()) == program("function", ["willow\t41", "poplar\t7"])
    with pytest.raises(subprocess.CalledProcessError):
        program("function", file.getvalue().replace(b"willow", b"wallow"))
    assert "checksum" in capfd.readouterr().err


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


def test_the_index_of_a_frame_comes_first(program):
    frame = pd.DataFrame({"id": [5, 9, 6], "n": [1, 2, 3]})
    expected = program("function", ["5\t1", "9\t2", "6\t3"])
    for saved in [frame, frame.set_index("id"), frame.set_axis([7, 1, 4])]:
        assert program("function", saved.to_parquet()) == expected


def test_numbers_are_converted_exactly(program):
    keys, halves = ["a", "b"], np.array([0.1, 2048], np.float16)
    whole = parquet(key=keys, value=np.array([2**30, -1], np.float32))
    assert program("function --values int", whole) == program(
        "function --values int", ["a\t1073741824", "b\t-1"]
    )
    rows = [f"{key}\t{float(half)!r}" for key, half in zip(keys, halves, strict=True)]
    floats = "function --values float64"
    assert program(floats, parquet(key=keys, value=halves)) == program(floats, rows)
    with pytest.raises(subprocess.CalledProcessError):
        program("filter", parquet(key=halves))
    ids = pa.array([Decimal(7), Decimal(2**63 + 1)], pa.decimal128(38, 10))
    integers = "filter --key-type u64"
    assert program(integers, parquet(key=ids)) == program(integers, [7, 2**63 + 1])


def test_nulls_are_skipped_if_that_is_asked_for(program):
    keys = [None if row % 7 == 0 else f"k{row}" for row in range(70_000)]
    values = [None if row % 5 == 0 else row for row in range(70_000)]
    rows = [f"{key}\t{value}" for key, value in zip(keys, values, strict=True) if key and value]
    assert program("function --missing skip", parquet(key=keys, value=values)) == program(
        "function", rows
    )
