"""The last release beside the checkout. scripts/check-release builds both, and runs these tests."""

import os
import subprocess
from pathlib import Path

import pytest


class Program:
    def __init__(self, path, folder):
        self.path, self.folder = path, folder

    def run(self, arguments, stdin=b""):
        command = [self.path, *(arguments.split() if isinstance(arguments, str) else arguments)]
        return subprocess.run(command, input=stdin, capture_output=True, cwd=self.folder)

    def output(self, arguments):
        outcome = self.run(arguments)
        assert outcome.returncode == 0, f"{self.path} {arguments}: {outcome.stderr.decode()}"
        return outcome.stdout


@pytest.fixture(scope="session")
def released_source():
    return Path(os.environ["RELEASED_SOURCE"])


@pytest.fixture(scope="session")
def built():
    """Where the checkout's program and C library are."""
    return Path(os.environ["BUILT"])


@pytest.fixture
def released(tmp_path):
    return Program(os.environ["RELEASED_PROGRAM"], tmp_path)


@pytest.fixture
def current(built, tmp_path):
    return Program(built / "fusefn", tmp_path)
