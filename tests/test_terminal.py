"""What the program says only to a person at a terminal."""

import contextlib
import os
import pty
import subprocess

import pytest


@pytest.mark.parametrize(
    ("value", "flags", "is_advised"),
    [
        (lambda key: 404 if key % 10 == 0 else 200, [], True),
        (lambda key: 404 if key % 10 == 0 else 200, ["--profile", "compact"], False),
        (lambda key: 404 if key % 10 == 0 else 200, ["--quiet"], False),
        (lambda key: key % 150, [], False),
    ],
)
def test_skewed_values_are_pointed_to_the_compact_profile(
    built, tmp_path, value, flags, is_advised
):
    (tmp_path / "in.tsv").write_text("".join(f"k{key}\t{value(key)}\n" for key in range(20_000)))
    command = [built / "fusefn", "build", "function", "in.tsv", "-o", "out", *flags]
    assert b"skewed" not in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr

    (screen, terminal), said = pty.openpty(), b""
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal) as process:
        os.close(terminal)
        # Linux reports the end as an error.
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                said += more
    os.close(screen)
    assert process.returncode == 0
    assert (b"--profile compact would store them in about 0." in said) == is_advised, said
