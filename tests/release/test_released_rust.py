"""The public interface of both libraries."""

import shutil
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


@pytest.mark.slow
def test_the_released_examples_run_on_the_library(released_source, tmp_path):
    library = Path(__file__).parents[2] / "crates/retrieval"
    examples = sorted(released_source.glob("examples/*.rs"))
    (tmp_path / "src/bin").mkdir(parents=True)
    for example in examples:
        shutil.copy(example, tmp_path / "src/bin")
    shutil.copy(released_source / "Cargo.lock", tmp_path)
    (tmp_path / "Cargo.toml").write_text(f"""
        package = {{ name = "user", edition = "2024" }}
        dependencies = {{ fusefn-retrieval.path = '{library}', tempfile = "3" }}
    """)
    assert len(examples) > 10
    for example in examples:
        command = ["cargo", "run", "--quiet", "--bin", example.stem]
        outcome = subprocess.run(command, capture_output=True, cwd=tmp_path, text=True)
        assert outcome.returncode == 0, outcome.stderr
