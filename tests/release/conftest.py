"""The releases beside the checkout. scripts/check-release builds them, and runs these tests."""

import os
import subprocess
from pathlib import Path

import pytest

RELEASES = [
    Path(os.environ["RELEASES_FOLDER"], commit) for commit in os.environ["RELEASES"].split()
]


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
    """The files of the last release."""
    return RELEASES[-1] / "source"


@pytest.fixture(scope="session")
def released_manual(released_source):
    """The text of each page that the last release has for its users."""
    pages = [*released_source.glob("docs/*.md"), *released_source.glob("**/README.md")]
    return {str(page.relative_to(released_source)): page.read_text("utf-8") for page in pages}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name[:7])
def any_release(request):
    return request.param


@pytest.fixture(scope="session")
def built():
    """Where the checkout's program and C library are."""
    return Path(os.environ["BUILT"])


@pytest.fixture
def released(tmp_path):
    return Program(RELEASES[-1] / "bin/fusefn", tmp_path)


@pytest.fixture
def any_released(any_release, tmp_path):
    return Program(any_release / "bin/fusefn", tmp_path)


@pytest.fixture
def current(built, tmp_path):
    return Program(built / "fusefn", tmp_path)
