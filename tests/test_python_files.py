"""Saving and opening from Python, and building with little memory."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import fusefn
from fusefn import Filter, Function, Map


def run(script, folder):
    """Runs a script in a process of its own, which must not crash, and returns its output."""
    command = [sys.executable, "-c", f"import fusefn, numpy, resource\nif True:{script}"]
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def test_only_a_writable_fusefn_file_or_an_empty_one_is_replaced(tmp_path):
    path, seen = tmp_path / "out", Filter.build(["a"])
    for save in [seen.save, lambda path: Filter.build(["a"], path=path)]:
        path.write_text("apple\t3\n")
        with pytest.raises(FileExistsError, match="not a fusefn file"):
            save(path)
        assert path.read_text() == "apple\t3\n"
        path.write_text("")
        save(path)
        path.chmod(0o444)
        with pytest.raises(FileExistsError, match="read-only"):
            save(path)
        assert path.read_bytes() == seen.to_bytes()
        path.unlink()


def test_a_link_in_a_path_is_followed_before_two_dots(tmp_path, monkeypatch):
    (tmp_path / "releases/7").mkdir(parents=True)
    (tmp_path / "cur").symlink_to("releases/7")
    monkeypatch.chdir(tmp_path)
    Function.build({"a": 1}, path="x.fuse")
    assert Function.build({"a": 2}, path="cur/../x.fuse")["a"] == 2
    assert (fusefn.open("x.fuse")["a"], fusefn.open("releases/x.fuse")["a"]) == (1, 2)


def test_a_build_returns_the_file_that_it_wrote(tmp_path):
    def build(value):
        return Function.build({"a": value}, path=tmp_path / "f")["a"]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(build, range(200))) == list(range(200))


def test_a_small_file_may_be_overwritten_while_it_is_open(tmp_path):
    script = """
        fusefn.Function.build(range(50_000), range(50_000), path="f")
        opened = fusefn.open("f")
        with open("f", "wb") as file:
            file.write(opened.to_bytes()[:9])
        print(opened[49_999])
    """
    assert run(script, tmp_path) == "49999\n"


def test_open_checks_a_large_file_too(tmp_path):
    path = tmp_path / "f"
    Map.build({key: b"x" * 2**20 for key in range(34)}, path=path)
    with path.open("r+b") as file:
        os.pwrite(file.fileno(), b"y", 33 << 20)
    with pytest.raises(fusefn.FormatError, match="checksum"):
        fusefn.open(path)
    for options in [{"verify": False}, {"random": True}]:
        assert fusefn.open(path, **options)[0] == b"x" * 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
class TestLittleMemory:
    LIMIT = """
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + ({} << 20),) * 2)
    """

    def test_long_values_go_straight_to_the_file(self, tmp_path):
        script = """
        rows = ((key, b"%20000d" % key) for key in range(20_000))
        fusefn.Map.build(rows, path="f", memory=256 << 20, threads=1)
        print(open("/proc/self/status").read().split("RssAnon:")[1].split()[0])
        """
        # The 400 MB of values could not be held within this limit on data.
        limit = "\n        resource.setrlimit(resource.RLIMIT_DATA, (300 << 20,) * 2)"
        assert int(run(limit + script, tmp_path)) < 256 << 10

    @pytest.mark.parametrize("mebibytes", [20, 60, 130])
    @pytest.mark.slow
    def test_running_out_is_a_memory_error(self, tmp_path, mebibytes):
        before = """
        keys = numpy.arange(20_000_000)
        large = fusefn.Map.build({key: bytes(2**20) for key in range(140)})
        """
        script = """
        for task in [large.to_bytes, lambda: fusefn.Function.build(keys, keys, bits=64)]:
            try:
                task()
            except MemoryError:
                print("refused")
        """
        assert run(before + self.LIMIT.format(mebibytes) + script, tmp_path) == "refused\n" * 2
