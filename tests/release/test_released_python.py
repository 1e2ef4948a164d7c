"""The names, base classes and arguments of the Python package."""

import importlib
import inspect
import re
import sys
import types
from inspect import Parameter

import pytest

import fusefn.spark

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
OPERATORS = {"__getitem__", "__contains__", "__len__"}


@pytest.fixture(scope="module")
def released_package(released_source):
    """The released package under another name. Its stubs stand in for its native module."""
    folder = released_source / "crates/python/python/fusefn"
    package, native = types.ModuleType("released"), types.ModuleType("released._native")
    package.__path__ = [str(folder)]
    sys.modules.update({"released": package, "released._native": native})
    stubs = "from __future__ import annotations\n" + (folder / "_native.pyi").read_text("utf-8")
    exec(stubs, vars(native))
    exec((folder / "__init__.py").read_text("utf-8"), vars(package))
    importlib.import_module("released.spark")
    return package


def calls(name, function):
    """Each way in which an argument can be passed to a function, or left out."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    required = set()
    for place, parameter in enumerate(each for each in parameters if each.name != "self"):
        if parameter.kind in POSITIONAL:
            yield f"{name} takes argument {place + 1}"
        if parameter.kind is Parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} as argument {place + 1}"
        if parameter.kind is not Parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name} by name"
        if parameter.default is not Parameter.empty:
            yield f"{name} has {parameter.name}={parameter.default!r}"
        elif parameter.kind not in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            required.add(parameter.name)
    yield f"{name} needs {sorted(required)}"


def members(name, class_):
    for base in class_.__mro__:
        if not base.__name__.startswith("_"):
            yield f"{name} is a {base.__name__}"
    for member in {*dir(class_), *getattr(class_, "__annotations__", ())}:
        if member in OPERATORS or not member.startswith("_"):
            yield f"{name}.{member}"
        if not member.startswith("_"):
            yield from calls(f"{name}.{member}", getattr(class_, member, None))


def surface(module):
    for name in module.__all__:
        item = getattr(module, name)
        yield name
        yield from members(name, item) if inspect.isclass(item) else calls(name, item)


def test_the_package_keeps_its_surface(released_package):
    before = set(surface(released_package))
    known = {"Function.get has default=None", "Options.check_bits", "Error is a ValueError"}
    assert known | {"Info.layers", "open takes lock by name", "Filter.__contains__"} <= before
    assert sorted(before - set(surface(fusefn))) == []


def test_the_spark_module_keeps_its_surface(released_package):
    before = set(surface(released_package.spark))
    assert {"build needs ['df', 'key', 'path']", "lookup has shared=False"} <= before
    assert sorted(before - set(surface(fusefn.spark))) == []


@pytest.mark.parametrize("page", ["docs/python.md", "crates/python/README.md"])
def test_the_code_in_the_manual_runs(released_manual, page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", released_manual[page], re.DOTALL)
    monkeypatch.chdir(tmp_path)
    assert blocks
    exec("".join(blocks), {})
