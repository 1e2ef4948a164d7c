"""The program, on Parquet files that only another writer can make."""

import io
import subprocess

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
