"""The C library, from C."""

from pathlib import Path

import fusefn

ROOT = Path(__file__).parents[1]


def test_the_example_names_a_file_that_is_none_of_ours(compiled):
    query = compiled("examples/query.c")
    refused = query(ROOT / "testdata/prices.tsv", "pear")
    assert refused.returncode == 1 and b"prices.tsv: not a fusefn file" in refused.stderr


def test_integer_keys_and_misuse(compiled, tmp_path):
    squares = {key: key * key for key in range(5000)}
    fusefn.Function.build(squares, check_bits=32, path=tmp_path / "squares.fuse")
    outcome = compiled("tests/squares.c")(tmp_path / "squares.fuse")
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_the_entries_of_a_map(compiled, tmp_path):
    entries, path = compiled("tests/entries.c"), tmp_path / "map.fuse"
    fusefn.Map.build({"pear": "green", "": "none", "fig": ""}, path=path)
    outcome = entries(path)
    assert (outcome.returncode, outcome.stdout) == (0, b"pear=green\n=none\nfig=\n")
    fusefn.Filter.build(["pear"], path=path)
    assert entries(path).stderr == b"only a map stores its keys"
