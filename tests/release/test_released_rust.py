"""The public interface of the libraries."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# A break is allowed if the newest section of the changelog names it.
NEWS = (ROOT / "CHANGELOG.md").read_text().split("\n## ")[1]


def cargo(*arguments, cwd, **variables):
    options = {"capture_output": True, "text": True, "env": os.environ | variables}
    return subprocess.run(["cargo", *arguments], cwd=cwd, **options)


@pytest.fixture
def user(released_source, tmp_path):
    """Runs a program that depends on the library."""
    (tmp_path / "src").mkdir()
    shutil.copy(released_source / "Cargo.lock", tmp_path)
    (tmp_path / "Cargo.toml").write_text(f"""
        package = {{ name = "user", edition = "2024" }}
        dependencies = {{ fusefn-retrieval.path = '{ROOT}/crates/retrieval', tempfile = "3" }}
    """)

    def run(source):
        (tmp_path / "src/main.rs").write_text(source)
        outcome = cargo("run", "--quiet", cwd=tmp_path)
        assert outcome.returncode == 0, outcome.stderr

    return run


@pytest.fixture(scope="module")
def released_items(released_source):
    """rustdoc's index of the released `retrieval`."""
    target = released_source.parent / "reference"
    flags = {"RUSTC_BOOTSTRAP": "retrieval", "RUSTDOCFLAGS": "-Zunstable-options -wjson"}
    command = ["doc", "--locked", "--no-deps", "-p", "fusefn-retrieval", "--target-dir", target]
    cargo(*command, cwd=released_source, **flags).check_returncode()
    return json.loads((target / "doc/retrieval.json").read_text())["index"]


def uses(index, kind, path):
    """Statements that name an item, and each of its variants, fields and methods."""
    name = path.split("::")[-1]
    yield f"use {path} as _;"
    for item in index.values():
        if item["name"] != name or kind not in ("enum", "struct") or kind not in item["inner"]:
            continue
        inner = item["inner"][kind]
        fields = inner["kind"]["plain"]["fields"] if kind == "struct" else []
        blocks = [index[str(each)]["inner"]["impl"] for each in inner["impls"]]
        methods = [each for block in blocks if not block["trait"] for each in block["items"]]
        for members, form in [
            (inner.get("variants", []), "use {}::{} as _;"),
            (fields, "let _ = |item: {}| {{ let _ = item.{}; }};"),
            (methods, "let _ = {}::{};"),
        ]:
            names = (index[str(each)]["name"] for each in members)
            kept = (each for each in names if f"`{name}::{each}`" not in NEWS)
            yield from (form.format(path, each) for each in kept)


@pytest.mark.slow
@pytest.mark.parametrize("features", ["--default-features", "--only-explicit-features"])
@pytest.mark.parametrize("package", ["fusefn-core", "fusefn-retrieval"])
def test_nothing_public_has_gone_or_changed(
    released_source, released_items, user, package, features
):
    # Without a release type, a step from 0.1 to 0.2 would be allowed to break anything.
    command = ["semver-checks", "--release-type", "minor", "-p", package, features]
    outcome = cargo(*command, "--baseline-root", released_source, cwd=ROOT)
    findings = re.findall(r"^  (\S.*?),? (?:previously )?in (?:file )?/", outcome.stdout, re.M)
    assert findings or outcome.returncode == 0, outcome.stdout + outcome.stderr

    # That tool takes what is exported from another crate for missing. So the compiler looks for it.
    moved = [each.split() for each in findings if re.fullmatch(r"\w+ retrieval::\S+", each)]
    lines = [line for kind, path in moved for line in uses(released_items, kind, path)]
    user("fn main() {\n" + "\n".join(lines) + "\n}")

    paths = {path for _, path in moved}
    for finding in findings:
        path = re.search(r"\w+(::\w+)+", finding)[0]
        assert path in paths or f"`{path.partition('::')[2]}`" in NEWS, finding


@pytest.mark.slow
def test_the_released_examples_run_on_the_library(released_source, user):
    examples = sorted(released_source.glob("examples/*.rs"))
    assert len(examples) > 10
    for example in examples:
        user(example.read_text())
