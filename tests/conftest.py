import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# It runs on Linux alone. Any bad access or lost block is then a failure.
VALGRIND = ["valgrind", "--quiet", "--error-exitcode=99", "--leak-check=full"]
VALGRIND += ["--show-leak-kinds=definite,indirect", "--errors-for-leak-kinds=definite,indirect"]


@pytest.fixture(scope="session")
def built():
    """Where `cargo build` has put the program and the C library."""
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"


@pytest.fixture
def program(built, tmp_path):
    """Builds with the command line, and returns the bytes of the file."""

    def build(arguments, rows):
        data = rows if isinstance(rows, bytes) else "".join(f"{row}\n" for row in rows).encode()
        command = [built / "fusefn", "build", *arguments.split(), "-", "-q", "-o", "program.fuse"]
        subprocess.run(command, input=data, cwd=tmp_path, check=True)
        return (tmp_path / "program.fuse").read_bytes()

    return build


@pytest.fixture(scope="session")
def compiled(built, tmp_path_factory):
    def compile_(source, watched=True):
        program = tmp_path_factory.mktemp("c") / "program"
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/crates/capi/include"]
        link = [f"-L{built}", f"-Wl,-rpath,{built}", "-lfusefn"]
        subprocess.run(["cc", *flags, ROOT / source, *link, "-o", program], check=True)
        command = [*VALGRIND, program] if watched and sys.platform == "linux" else [program]
        return lambda *arguments: subprocess.run([*command, *arguments], capture_output=True)

    return compile_


@pytest.fixture
def shell(built, tmp_path):
    path = os.pathsep.join([str(built), str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(command, **options):
        options |= {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "errors": "replace"}
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", command], capture_output=True, **options
        )

    return run
