"""The header and the symbols of the C library."""

import ctypes
import re
import subprocess
from pathlib import Path

HEADER = "crates/capi/include/fusefn.h"


def declarations(root):
    """Each constant, type and function of a header, without comments or line breaks."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", (root / HEADER).read_text("utf-8"), flags=re.DOTALL)
    constants = re.findall(r"#define (?!FUSEFN_VERSION_).*", text)
    text = re.sub(r'#.*|extern "C" \{', "", text)
    return {
        " ".join(each.split()) for each in constants + re.findall(r"\w(?:[^;{]|\{[^}]*\})*;", text)
    }


def test_every_declaration_remains(released_source):
    before = declarations(released_source)
    assert {"#define FUSEFN_ERROR -1", "const char *fusefn_last_error(void);"} <= before
    assert sorted(before - declarations(Path(__file__).parents[2])) == []


def test_every_function_is_in_the_library(released_source, built):
    names = re.findall(r"(fusefn_\w+)\(", " ".join(declarations(released_source)))
    library = ctypes.CDLL(
        next(path for path in built.glob("libfusefn.*") if path.suffix in (".so", ".dylib"))
    )
    assert len(names) > 10
    assert [name for name in names if not hasattr(library, name)] == []


def test_a_released_c_program_runs_on_the_library(released_source, current, built, tmp_path):
    squares = "".join(f"{key}\t{key * key}\n" for key in range(5000)).encode()
    current.run("build function - --key-type u64 --check-bits 32 -o squares.fuse", squares)
    source, include = released_source / "tests/squares.c", (released_source / HEADER).parent
    link = [f"-L{built}", f"-Wl,-rpath,{built}", "-lfusefn"]
    subprocess.run(["cc", f"-I{include}", source, *link, "-o", tmp_path / "program"], check=True)
    outcome = subprocess.run(["./program", "squares.fuse"], capture_output=True, cwd=tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, b"")
