"""Input beyond a stated limit is refused, within caps on memory and on processor time."""

import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the caps")

CAPS = "ulimit -d 400000 -t 60"


def endless(start, filler):
    return f"(printf '{start}'; yes '{filler}' | tr -d '\\n')"


@pytest.mark.parametrize(
    ("source", "arguments", "limit"),
    [
        (endless("", "x" * 99), "filter", "16 MiB"),
        (endless(">", "x" * 99), "filter --kmer 5", "16 MiB"),
        (endless("@a\\nACGT\\n+", "x" * 99), "filter --kmer 3", "16 MiB"),
        (endless("@a\\nACGT\\n+\\n", "I" * 99), "filter --kmer 3", "differ in number"),
        (endless('[{"a": "', "x" * 99), "filter --format json", "16 MiB"),
        (endless("+9,99999999:abcdefghi->", "x" * 99), "map", "16 MiB"),
        ("seq -s , 300000", "filter --format csv", "262144"),
    ],
    ids=range(7),
)
def test_a_quick_refusal(shell, source, arguments, limit):
    outcome = shell(f"{CAPS}; {source} | fusefn build {arguments} - --threads 2 -o out")
    assert outcome.stderr.count("error: standard input: ") == 1 and limit in outcome.stderr


def test_a_row_of_100_000_columns_is_read(shell):
    rows = "(seq -s , 100000; seq -s , 2 100001)"
    build = "fusefn build function - --key 1 --value 100000 --no-header -o out"
    assert shell(f"{CAPS}; {rows} | {build} && fusefn query out 2").stdout == "100001\n"


@pytest.mark.slow
def test_a_line_of_json_with_millions_of_items(shell, tmp_path):
    (tmp_path / "a.jsonl").write_text('["elm",41' + ",0" * 8_000_000 + ']\n["oak",7]\n')
    build = "fusefn build function a.jsonl --threads 2 -o out"
    assert shell(f"ulimit -d 250000 -t 300; {build} && fusefn query out elm").stdout == "41\n"


@pytest.mark.slow
def test_many_small_files_stay_within_the_budget(shell, tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(300_000):
        (tmp_path / f"in/{number}").write_text(f"key-{number}\n")
    build = "fusefn build index in --memory 256M --threads 2 -o out"
    assert shell(f"ulimit -d 262144 -t 300; {build} && fusefn query out key-7").stdout == "7\n"
