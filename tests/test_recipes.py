"""Runs the commands of the manual's recipes as they stand there."""

import csv
import datetime
import gzip
import json
import random
import re

import pytest

from conftest import ROOT


def blocks(page, heading, language="sh"):
    section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


@pytest.fixture
def recipe(shell):
    return lambda heading: shell("set -e\n" + "".join(blocks("recipes.md", heading)))


def succeeds(outcome):
    assert outcome.returncode == 0 and "warning" not in outcome.stderr, outcome.stderr


def test_enrich_a_csv(recipe, tmp_path):
    customers = {f"c{n}": [f'Ann "{n}", Jr.', ["NZ", "PT", "JP"][n % 3]] for n in range(300)}
    orders = [[str(n), f"c{n * 7 % 400}" if n % 50 else "", "two\nlines"] for n in range(1000)]
    for name, rows in {
        "customers": [["id", "name", "country"], *([key, *row] for key, row in customers.items())],
        "orders": [["order", "customer", "note"], *orders],
    }.items():
        with open(tmp_path / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
    succeeds(recipe("Enrich a CSV"))

    expected = [["order", "customer", "note", "name", "country"]]
    expected += [row + customers.get(row[1], ["", ""]) for row in orders]
    with open(tmp_path / "enriched.csv") as enriched, open(tmp_path / "located.csv") as located:
        assert list(csv.reader(enriched)) == expected
        assert list(csv.reader(located)) == [row[:3] + row[4:] for row in expected]


def test_filter_a_log_by_a_block_list(recipe, tmp_path):
    blocked = [f"192.0.2.{n}" for n in range(0, 256, 3)]
    (tmp_path / "blocklist.txt").write_text("# Updated daily\n\n" + " # spam\n".join(blocked))
    agents = ["curl/8.5", "Mozilla/5.0 (X11; Linux x86_64)", 'a \\"quoted\\" bot']
    request = '- - [31/Dec/2026:23:59:59 +0000] "GET /a,b HTTP/1.1" 200 5 "-"'
    log = [f'192.0.2.{n * 5 % 256} {request} "{agents[n % 3]}"\n' for n in range(2000)]
    (tmp_path / "access.log").write_text("".join(log))
    succeeds(recipe("Filter a log by a block list"))
    allowed = [line for line in log if line.split()[0] not in blocked]
    assert (tmp_path / "allowed.log").read_text() == "".join(allowed)


def test_screen_reads(recipe, tmp_path):
    draw = random.Random(1)
    host, other = ("".join(draw.choices("ACGT", k=20_000)) for _ in range(2))
    strands = [host, host[::-1].translate(str.maketrans("ACGT", "TGCA"))]
    lines = re.findall(".{1,60}", host)
    (tmp_path / "host.fa.gz").write_bytes(gzip.compress("\n".join([">chr1", *lines]).encode()))

    # The N ends what a read shares with the host, so 33 bases are three k-mers.
    reads, clean = "", ""
    for n in range(600):
        at, shared = draw.randrange(19_000), [0, 32, 33, 149][n // 2 % 4]
        bases = (strands[n % 2][at : at + shared] + "N" + other[at : at + 150])[:150]
        record = f"@read{n}\n{bases}\n+\n{'@' * 150}\n"
        reads, clean = reads + record, clean + record * (shared < 33)
    (tmp_path / "reads.fq.gz").write_bytes(gzip.compress(reads.encode()))
    succeeds(recipe("Screen reads"))
    assert (tmp_path / "clean.fq").read_text() == clean


def test_rebuild_safely_each_night(recipe, tmp_path):
    def download(count, price=1):
        rows = "".join(f"item{n},{n * price}\n" for n in range(count))
        return gzip.compress(f"key,value\n{rows}".encode())

    def night(data):
        (tmp_path / "prices.csv.gz").write_bytes(data)
        return recipe("Rebuild safely each night")

    for data in download(1000), download(1000, price=2), download(900):
        succeeds(night(data))
    kept = (tmp_path / "prices.fuse").read_bytes()
    for data in download(809), download(1000)[:-9], b"<html>502 Bad Gateway</html>\n", b"":
        assert night(data).returncode == 1
        assert (tmp_path / "prices.fuse").read_bytes() == kept

    first, second, third = map(json.loads, (tmp_path / "builds.jsonl").read_text().splitlines())
    assert first["key_set"] == second["key_set"] != third["key_set"]
    assert first["checksum"] != second["checksum"]
    assert (datetime.date.today() - datetime.date.fromisoformat(third["meta"]["date"])).days < 2


def test_the_example_of_join(shell, tmp_path):
    (tmp_path / "testdata").symlink_to(ROOT / "testdata")
    [commands], [printed] = blocks("using.md", "join"), blocks("using.md", "join", "text")
    assert shell(commands).stdout == printed


def test_joining_frames():
    [code] = blocks("python.md", "Joining frames", "python")
    exec(code, names := {})
    assert names["frame"].columns == ["fruit", "price"]
