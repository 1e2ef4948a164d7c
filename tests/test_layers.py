"""Within each crate, no files or folders import each other in a circle."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CRATES = [ROOT / "cli/src", *sorted(ROOT.glob("crates/*/src"))]


def expand(tree):
    """The paths of a `use` tree, such as `a::{b, c::{d, e}}`."""
    if not (inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree)):
        return [path.split(" as ")[0].strip() for path in tree.split(",") if path.strip()]
    flat = ",".join(inner[1] + path for path in expand(inner[2]))
    return expand(tree[: inner.start()] + flat + tree[inner.end() :])


def code_of(file):
    """A file without its comments and tests."""
    code = re.sub(r"//.*", "", file.read_text("utf-8").split("#[cfg(test)]\nmod tests")[0])
    # Within an inline module, `super` is the file itself.
    return re.sub(r"pub\(in [^)]*\)|    use super::[^;]*;", "", code)


def paths(pattern, code):
    return [path.split("::") for tree in re.findall(pattern, code) for path in expand(tree)]


def circles(source):
    """A circle for each folder whose files and folders have one."""
    modules = {}
    for file in source.rglob("*.rs"):
        parts = file.relative_to(source).with_suffix("").parts
        if parts != ("main",):
            modules[parts[:-1] if parts[-1] in ("lib", "mod") else parts] = code_of(file)

    def resolve(module, path):
        """The module that defines what a path names, behind any re-exports."""
        for name in path:
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in modules:
                module = (*module, name)
            else:
                exports = paths(r"pub\S* use ([^;]*);", modules[module])
                ours = [use for use in exports if use[-1] == name and is_ours(module, use)]
                return resolve(module, ours[0]) if ours else module
        return module

    def is_ours(module, path):
        return path[0] in ("crate", "super", "self") or (*module, path[0]) in modules

    folders = defaultdict(lambda: defaultdict(set))
    for module, code in modules.items():
        named = paths(r"\buse ([^;]*);", code) + paths(r"\b(?:crate|super)(?:::\w+)+", code)
        for target in (resolve(module, path) for path in named if is_ours(module, path)):
            for depth, (ours, theirs) in enumerate(zip(module, target, strict=False)):
                if ours != theirs:
                    folders[module[:depth]][ours].add(theirs)
                    break
    found = []
    for folder, imports in folders.items():
        try:
            graphlib.TopologicalSorter(imports).prepare()
        except graphlib.CycleError as error:
            found.append((folder, sorted(set(error.args[1]))))
    return found


@pytest.mark.parametrize("source", CRATES, ids=lambda source: source.parent.name)
def test_a_crate_has_no_circle(source):
    assert circles(source) == []


@pytest.mark.parametrize(
    "way_back",
    [
        "use crate::{c, a::{one::Thing}};",
        "fn f(_: super::super::a::one::Thing) {}",
        "use crate::Thing;",
    ],
)
def test_a_circle_is_found(tmp_path, way_back):
    files = {"lib": "pub use a::one::Thing;", "a/mod": "", "a/one": "use crate::b::two;"}
    for name, code in {**files, "b/mod": "", "b/two": way_back, "c": ""}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.rs").write_text(code)
    assert circles(tmp_path) == [((), ["a", "b"])]
