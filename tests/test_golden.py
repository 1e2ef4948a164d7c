"""The second reader, the Python package and the C library agree with the answers on record."""

from pathlib import Path

import numpy as np
import pytest

import fusefn
from reader import HEX, U64, Reader
from reader.common import HASHED

GOLDEN = sorted((Path(__file__).parents[1] / "testdata/golden").rglob("*.fuse"))
PARSE = {U64: int, HASHED: int, HEX: bytes.fromhex}


def spelled(path, answer):
    """An answer, or its text, in one spelling."""
    kind = path.name.partition("-")[0]
    if isinstance(answer, tuple):
        columns = (b"\\N" if each is None else each.replace(b"\t", b"\\t") for each in answer)
        answer = b"\t".join(columns)
    answer = answer.decode() if isinstance(answer, bytes) else answer
    if answer is None or answer == "-":
        return "-"
    if kind.startswith("float"):
        return np.array(float(answer), kind).tobytes()
    return str(answer).lower() if isinstance(answer, bool) else str(answer)


def recorded(path):
    rows = [
        line.split("\t", 1) for line in path.with_suffix(".tsv").read_text("utf-8").splitlines()
    ]
    assert rows
    return [key for key, _ in rows], [spelled(path, answer) for _, answer in rows]


def test_the_files_are_there():
    assert len(GOLDEN) > 100


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_the_second_reader_gives_the_recorded_answers(path):
    reader, (keys, answers) = Reader(path.read_bytes()), recorded(path)
    parse = PARSE.get(reader.key_type, str.encode)
    assert [spelled(path, reader.answer(parse(key))) for key in keys] == answers


def test_python_gives_the_recorded_answers():
    for path in GOLDEN:
        structure, (keys, answers) = fusefn.open(path), recorded(path)
        assert type(structure).__name__.lower().startswith(path.name.partition("-")[0])
        ask = structure.__contains__ if isinstance(structure, fusefn.Filter) else structure.get
        parse = int if structure.info.key_type in ("u64", "hashed") else str
        assert [spelled(path, ask(parse(key))) for key in keys] == answers, path


def test_the_c_example_gives_the_recorded_answers(compiled):
    query = compiled("examples/query.c", watched=False)
    paths = [path for path in GOLDEN if path.stem.endswith("-bytes") or "-kmer" in path.stem]
    assert len(paths) >= 36
    for path in paths:
        keys, answers = recorded(path)
        lines = query(path, *keys[-40:]).stdout.splitlines()
        assert [spelled(path, line) for line in lines] == 2 * answers[-40:], path


def test_both_readers_find_the_same_trailers():
    described = {"date": "2026-12-31", "empty": "", "source": "café = 1"}
    for path in GOLDEN:
        reader, info = Reader(path.read_bytes()), fusefn.open(path).info
        assert info.format_version == int(path.parent.name[1:])
        if info.format_version == 1:
            assert (info.key_set, info.meta, info.columns) == (None, {}, ())
            continue
        keys = [*map(PARSE.get(reader.key_type, str.encode), recorded(path)[0][:-8])]
        assert int(info.key_set, 16) == reader.trailer.key_set == reader.key_set_of(keys)
        assert info.meta == reader.trailer.meta == ({} if "hashes" in path.name else described)
        assert list(info.columns) == reader.trailer.columns
