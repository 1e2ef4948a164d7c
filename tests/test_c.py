"""The C library, from C, and under valgrind."""

import random
import re
from pathlib import Path

import pytest

import fusefn

ROOT = Path(__file__).parents[1]
HEADER = (ROOT / "crates/capi/include/fusefn.h").read_text("utf-8")
CONSTANTS = {name.lower(): value for name, value in re.findall(r"define FUSEFN_(\w+) (.+)", HEADER)}

# For each kind: the program's words for it, and the value of a row in so many bytes.
KINDS = {
    "function": ("function", 8, lambda row, size: row * 0x9E3779B97F4A7C15 % 256**size),
    "int": (
        "function --values int",
        2,
        lambda row, size: (row * 7919 + 1) % 256**size - 256**size // 2,
    ),
    "float32": ("function --values float32", 4, lambda row, _: row / 8 - 3),
    "float64": ("function --values float64", 8, lambda row, _: row / 7 - 3),
    "labels": ("function --values label", 0, lambda row, _: f"étiquette {row % 11}"),
    "map": ("map", 0, lambda row, _: "v" * (row % 9)),
    **{kind: (kind, 0, None) for kind in ["filter", "mphf", "phf", "index"]},
}
KEYS = {
    "bytes": lambda row: f"key-{row}",
    "u64": lambda row: row * 0xD1342543DE82EF95 % 2**64,
    "hex": lambda row: f"{row * 257:016x}",
    "kmer": lambda row: "".join(random.Random(row).choices("ACGT", k=21)),
}


@pytest.fixture
def same_bytes(compiled, program, tmp_path):
    """Has tests/build.c build each case, and compares the files with the program's."""

    def check(cases, watched=True):
        jobs, expected = [], []
        for number, (kind, key_type, rows, step, options) in enumerate(cases):
            words, size, value = KINDS[kind]
            options = {"kmer": 21, **options} if key_type == "kmer" else dict(options)
            size, distinct = options.pop("size", size), options.pop("distinct", rows)
            values = (f"\t{value(row, size)}" if value else "" for row in range(rows))
            lines = [f"{KEYS[key_type](row % distinct)}{end}" for row, end in enumerate(values)]
            path = tmp_path / str(number)
            path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
            job = [path, f"{path}.fuse", CONSTANTS[kind], CONSTANTS[f"key_{key_type}"], step, size]
            jobs.append(" ".join(map(str, job + [f"{a}={b}" for a, b in options.items()])))
            flags = {} if key_type == "kmer" else {"key_type": key_type}
            words += "".join(f" --{a.replace('_', '-')} {b}" for a, b in (flags | options).items())
            expected.append(program(f"{words} --format tsv --no-header --verbatim", lines))
        outcome = compiled("tests/build.c", watched)(*jobs)
        assert (outcome.returncode, outcome.stderr) == (0, b"")
        for number, (case, file) in enumerate(zip(cases, expected, strict=True)):
            assert (tmp_path / f"{number}.fuse").read_bytes() == file, case

    return check


def test_every_kind_and_key_type_has_the_programs_bytes(same_bytes):
    pairs = [(kind, key) for kind in KINDS for key in KEYS if (kind, key) != ("map", "kmer")]
    same_bytes([(*pair, 300, step, {}) for pair in pairs for step in [1, 128]])


def test_every_option_and_width_has_the_programs_bytes(same_bytes, tmp_path):
    cases = [(kind, {"size": size}) for kind in ["function", "int"] for size in [1, 2, 4, 8]]
    cases += [(kind, {"profile": name}) for kind in ["int", "mphf"] for name in ["fast", "compact"]]
    cases += [("function", {"size": 1, "bits": 11, "check_bits": 5, "arity": 5, "seed": 2**64 - 1})]
    cases += [("filter", {"fpr": 1e-4, "memory": 1 << 28, "temp_dir": tmp_path, "threads": 1})]
    cases += [("map", {"distinct": 200, "on_conflict": choice}) for choice in ["first", "last"]]
    same_bytes([(kind, "bytes", 500, 100, options) for kind, options in cases])


@pytest.mark.slow
def test_many_keys_are_added_and_built_on_threads(same_bytes):
    same_bytes([("labels", "u64", 140_000, 139_000, {"threads": 3})])
    cases = [("int", "bytes", 600_000, 590_000, {}), ("index", "u64", 600_000, 590_000, {})]
    same_bytes([*cases, ("map", "hex", 140_000, 70_000, {})], watched=False)


def test_mistakes_with_a_builder(compiled):
    outcome = compiled("tests/misuse.c")()
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_the_examples_build_and_query(compiled, tmp_path):
    assert compiled("examples/build.c")(tmp_path / "prices.fuse").returncode == 0
    outcome = compiled("examples/query.c")(tmp_path / "prices.fuse", "apple", "fig", "plum")
    assert (outcome.returncode, outcome.stdout) == (0, b"3\n12\n-\n" * 2)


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


def test_what_a_file_says_of_itself(compiled, tmp_path):
    about, path = compiled("tests/about.c"), tmp_path / "new.fuse"
    info = fusefn.Filter.build(["pear"], meta={"z": "", "date": "May"}, path=path).info
    assert about(path).stdout.decode() == f"date=May\nz=\n{info.checksum} 1 {info.key_set} 3\n"
    old = ROOT / "testdata/golden/v1/function-k4-bytes.fuse"
    assert about(old).stdout.decode() == f"{fusefn.open(old).info.checksum} 0 {0:016x} 0\n"
