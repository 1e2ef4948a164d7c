"""`join` and `grep`, beside other readers and writers of their formats."""

import contextlib
import csv
import datetime
import decimal
import io
import json
import os
import pty
import random
import subprocess

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fusefn


@pytest.mark.parametrize(("delimiter", "end"), [(",", "\r\n"), (";", "\n")])
def test_a_csv_is_what_a_dict_would_make_of_it(built, tmp_path, delimiter, end):
    draw = random.Random(1)

    def text(marks=(",", ";")):
        pieces = ["a", "é", " ", '"', "\r\n", "\t", "\\", *marks]
        return "".join(draw.choices(pieces, k=draw.randrange(5)))

    table = {f"k{key}": (text(), text()) for key in range(0, 500, 2)}
    fusefn.Map.build(table, columns=["x", "y;z"], path=tmp_path / "map")
    rows = [
        [f"n{text([', ', '; '])}", draw.choice(["", f"k{draw.randrange(500)}"]), str(row)]
        for row in range(30_000)
    ]
    with open(tmp_path / "in.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter, lineterminator=end).writerows(
            [["a", "k", "b"], *rows]
        )

    def run(*words):
        command = [built / "fusefn", *words, "map", "in.csv", "--key", "k"]
        output = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout
        return list(csv.reader(io.StringIO(output.decode(), newline=""), delimiter=delimiter))

    joined = [[*row, *table.get(row[1], ["", ""])] for row in rows]
    assert run("join") == [["a", "k", "b", "x", "y;z"], *joined]
    assert run("grep")[1:] == [row for row in rows if row[1] in table]
    assert run("grep", "-v")[1:] == [row for row in rows if row[1] not in table]


def test_parquet_comes_out_as_json_lines(shell, tmp_path):
    fusefn.Function.build({1: 2**64 - 1}, check_bits=24, path=tmp_path / "f")
    time = datetime.datetime(2026, 1, 2, 3, 4, 5, 600_000)
    columns = {
        "tags": (pa.array([["a", None], None, []]), [["a", None], None, []]),
        "id": (pa.array([1, None, 2**64 - 1], pa.uint64()), [1, None, 2**64 - 1]),
        'a "b"': (pa.array(["é\n", "", None]), ["é\n", "", None]),
        "float": (pa.array([0.1, float("nan"), 2], pa.float32()), [0.1, "NaN", 2.0]),
        "time": (
            pa.array([time, None, None], pa.timestamp("ns")),
            ["2026-01-02 03:04:05.6", None, None],
        ),
        "price": (pa.array([decimal.Decimal("-1.50"), None, None]), [-1.5, None, None]),
        "point": (pa.array([{"x": 1}, {"x": None}, None]), [{"x": 1}, {"x": None}, None]),
        "flag": (pa.array([True, False, None]), [True, False, None]),
        "none": (pa.nulls(3), [None] * 3),
    }
    table = pa.table({name: array for name, (array, _) in columns.items()})
    (tmp_path / "in/day=7").mkdir(parents=True)
    pq.write_table(
        pa.concat_tables([table] * 15_000), tmp_path / "in/day=7/0.parquet", row_group_size=40_000
    )
    rows = [
        {name: items[row] for name, (_, items) in columns.items()} | {"day": "7"}
        for row in range(3)
    ]

    def run(command):
        outcome = shell(command, check=True)
        return [*map(json.loads, outcome.stdout.splitlines())]

    answers = [str(2**64 - 1), None, None]
    joined = [row | {"value": answer} for row, answer in zip(rows, answers, strict=True)]
    assert run("fusefn join f in --key id") == joined * 15_000
    assert run("fusefn grep f in --key point.x") == rows[:1] * 15_000

    pq.write_table(
        pa.table({"k": ["a", "b"], "x": [b"\xff", None], "y": [1, 2]}), tmp_path / "m.parquet"
    )
    shell("fusefn build map m.parquet --key k --value y --value x -o map", check=True)
    assert run("fusefn join map m.parquet --key k --as v --as w") == [
        {"k": "a", "x_hex": "ff", "y": 1, "v": "1", "w_hex": "ff"},
        {"k": "b", "x": None, "y": 2, "v": "2", "w": None},
    ]


def test_a_terminal_is_not_given_control_characters(built, tmp_path):
    fusefn.Map.build({"a": "\x1b]0;x\x07"}, path=tmp_path / "map")
    (tmp_path / "in.tsv").write_text("k\tn\na\t\x1b[2J\n")
    (screen, terminal), shown = pty.openpty(), b""
    command = [built / "fusefn", "join", "map", "in.tsv", "--key", "k"]
    subprocess.run(command, cwd=tmp_path, stdout=terminal, check=True)
    os.close(terminal)
    # Linux reports the end as an error.
    with contextlib.suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert shown.splitlines() == [b"k\tn\tvalue", b"a\t\\x1b[2J\t\\x1b]0;x\\x07"]
