"""Turns a fixed set of keys into a tiny file that answers a question about each key.

>>> prices = Function.build({"apple": 3, "pear": 5})
>>> prices["pear"]
5

The keys are not stored, so a key outside the set gets an arbitrary answer, unless the structure is
a Filter or a Map, or was built with `check_bits`.
"""

from importlib import import_module
from types import ModuleType

from ._build import Options
from ._kinds import (
    Filter,
    Float32Function,
    Float64Function,
    Function,
    Index,
    IntFunction,
    Labels,
    Mphf,
    Phf,
)
from ._map import Map
from ._native import ConflictError, Error, FormatError
from ._structure import Info, Structure

__all__ = [
    "ConflictError",
    "Error",
    "Filter",
    "Float32Function",
    "Float64Function",
    "FormatError",
    "Function",
    "Index",
    "Info",
    "IntFunction",
    "Labels",
    "Map",
    "Mphf",
    "Options",
    "Phf",
    "Structure",
    "load",
    "open",
]

open = Structure.open
load = Structure.load

# Pickles and messages name a class by its module, which must be one that will always be there.
for _class in (Info, Structure, *(each for kind, each in Structure._classes.items() if kind)):
    _class.__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    if name != "spark":
        raise AttributeError(f"module 'fusefn' has no attribute {name!r}")
    return import_module(".spark", __name__)
