"""The program, on archives that only another writer can make."""

import bz2
import io
import lzma
import zipfile
import zlib

import pytest

import fusefn

pytestmark = pytest.mark.filterwarnings("ignore:Duplicate name")


def zipped(*members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members:
            archive.writestr(name, content)
    return file.getvalue()


def link(name):
    member = zipfile.ZipInfo(name)
    member.create_system, member.external_attr = 3, 0o120777 << 16
    return member


def raw_zlib(text):
    """With a small window, and so another header than the usual one."""
    return zlib.compress(text, wbits=9)


ELM, OAK = ("a.txt", "elm\n"), ("b.txt", "oak\n")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.zip", zipped(ELM, OAK, (link("c.txt"), "a.txt"), ("LICENSE", "ash\n"))),
        ("a.zip", zipped(("../d/a.txt", "elm\n"), ("d\\b.txt", "oak\n"), ("d\\.b.crc", "ash\n"))),
        ("a.zip", b"#!/bin/sh\nexit\n" + zipped(ELM, OAK)),
        ("a.zip/d/b.txt", zipped(("a.txt", "ash\n"), ("d/b.txt", "elm\noak\n"))),
        ("a", zlib.compress(b"elm\n") + zlib.compress(b"oak\n")),
        ("a.zz", raw_zlib(b"elm\n") + raw_zlib(b"oak\n")),
        ("a", bz2.compress(b"elm\n") + bz2.compress(b"oak\n") + bytes(512)),
        (
            "a.lzma",
            lzma.compress(
                b"elm\noak\n", lzma.FORMAT_ALONE, filters=[{"id": lzma.FILTER_LZMA1, "lc": 1}]
            ),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_key_is_read(shell, tmp_path, name, content):
    (tmp_path / name.partition("/")[0]).write_bytes(content)
    outcome = shell(f"fusefn build index {name} -o out")
    assert outcome.returncode == 0, outcome.stderr
    assert {*fusefn.open(tmp_path / "out").get_many(["elm", "oak"])} == {0, 1}
    assert len(fusefn.open(tmp_path / "out")) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(ELM, ("a.txt", "oak\n")), "a name is repeated"),
        # The count of members has 16 bits, which macOS lets wrap.
        (zipped(ELM, OAK)[:-14] + b"\1\0\1\0" + zipped(ELM, OAK)[-10:], "overflowed"),
        (zipped(ELM) + zipped(OAK), "joined"),
        (b"PK\x07\x08" + zipped(ELM), "split"),
        (zipped(ELM, ("d\\_temporary\\b.txt", "oak\n")), "being written"),
        (lzma.compress(b"elm\n", lzma.FORMAT_ALONE) * 2, "joined"),
        (raw_zlib(b"elm\noak\n"), "error"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_lose_keys_is_refused(shell, tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    outcome = shell("fusefn build filter a -o out")
    assert outcome.returncode == 1 and cause in outcome.stderr, outcome.stderr
