"""The C library, from C."""

import subprocess
from pathlib import Path

import pytest

import fusefn

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def compiled(built, tmp_path_factory):
    def compile_(source):
        program = tmp_path_factory.mktemp("c") / "program"
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/crates/capi/include"]
        link = [f"-L{built}", f"-Wl,-rpath,{built}", "-lfusefn"]
        subprocess.run(["cc", *flags, ROOT / source, *link, "-o", program], check=True)
        return lambda *arguments: subprocess.run([program, *arguments], capture_output=True)

    return compile_


def test_the_example_reads_the_golden_files(compiled):
    query = compiled("examples/query.c")
    paths = sorted((ROOT / "testdata/golden").rglob("*-bytes.fuse"))
    assert len(paths) >= 28
    for path in paths:
        rows = [line.split(b"\t") for line in path.with_suffix(".tsv").read_bytes().splitlines()]
        keys, answers = zip(*rows[-40:], strict=True)
        assert query(path, *keys).stdout.splitlines() == 2 * list(answers)
    refused = query(ROOT / "testdata/prices.tsv", "pear")
    assert refused.returncode == 1 and b"prices.tsv: not a fusefn file" in refused.stderr


def test_integer_keys_and_misuse(compiled, tmp_path):
    squares = {key: key * key for key in range(5000)}
    fusefn.Function.build(squares, check_bits=32, path=tmp_path / "squares.fuse")
    outcome = compiled("tests/squares.c")(tmp_path / "squares.fuse")
    assert (outcome.returncode, outcome.stderr) == (0, b"")
