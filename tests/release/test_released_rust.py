"""The public interface of both libraries."""

import subprocess
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.parametrize("features", ["--default-features", "--only-explicit-features"])
@pytest.mark.parametrize("package", ["fusefn-core", "fusefn-retrieval"])
def test_nothing_public_has_gone_or_changed(released_source, package, features):
    # Without a release type, a step from 0.1 to 0.2 would be allowed to break anything.
    command = ["cargo", "semver-checks", "--release-type", "minor", "-p", package, features]
    command += ["--baseline-root", released_source]
    outcome = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2], text=True)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
