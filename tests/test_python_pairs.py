"""Containers that Python would pair or iterate in another way than their user means."""

import csv
import io
import random
from collections import ChainMap, UserDict

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fusefn
from fusefn import Filter, Function, Index, Labels, Map, Mphf

RECORDS = [{"name": "apple", "kind": "fruit"}, {"name": "leek", "kind": "herb"}]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Labels.build(RECORDS), "not a pair"),
        (lambda: Labels.build(csv.DictReader(["name,kind", "apple,fruit"])), "not a pair"),
        (lambda: Labels.build(pl.Series(RECORDS)), "not a pair"),
        (lambda: Labels.build(pa.array(RECORDS)), "not a pair"),
        (lambda: Labels.build(["apple"], {"apple": "fruit"}), "mapping"),
        (lambda: Labels.build([{"apple", "fruit"}]), "set"),
        (lambda: Index.build({"a", "b"}), "no order"),
        (lambda: Function.build(frozenset("ab"), [1, 2]), "no order"),
        (lambda: Function.build(["a", "b"], {1, 2}), "no order"),
        (lambda: Function.build(pd.Series([1, 2]), pd.Series([3, 4], [1, 0])), "different indexes"),
        (lambda: Filter.build(io.StringIO("a\nb\n")), "rstrip"),
        (lambda: Filter.build(io.BytesIO(b"a\nb")), "rstrip"),
        (lambda: Filter.build(io.StringIO("a\nb").readlines()), "line feeds"),
        (lambda: Filter.build([-1, 2**64 - 1]), "negative"),
        (lambda: Filter.build(pl.Series([-1, 2**63], dtype=pl.Int128)), "negative"),
        (lambda: Filter.build(pa.array([1, 2, None])), "row 2 is null: leave out"),
        (lambda: Function.build(["a", "b"], pa.array([1, None])), "value in row 1 is null"),
        (lambda: Filter.build([1], min_keys=2), "min_keys"),
    ],
)
def test_what_would_give_a_wrong_file_is_refused(mistake, message):
    with pytest.raises((TypeError, fusefn.Error), match=message):
        mistake()


def test_ordered_containers_are_paired():
    class Proxy:
        """As `Manager().dict`, it is no registered mapping, and iterates over its keys."""

        def items(self):
            return [(1, 10), (2, 20)]

        def __iter__(self):
            return iter([1, 2])

    def reusing_a_list():
        row = [0, 0]
        for key in (1, 2):
            row[:] = key, 10 * key
            yield row

    table, frame = {1: 10, 2: 20}, pd.DataFrame({"key": [1, 2], "value": [10, 20]}, [7, 3])
    for arguments in [
        [Proxy()],
        [UserDict(table)],
        [reusing_a_list()],
        [table.keys(), table.values()],
        [frame["key"], frame["value"]],
        [np.array([[1, 10], [2, 20]])],
    ]:
        assert Function.build(*arguments).to_bytes() == Function.build(table).to_bytes()
    assert "a\n" in Filter.build(["a\n", "b\n"], key_type="bytes")


def test_a_structure_is_no_sequence():
    seen, prices = Filter.build([1, 2]), Function.build({0: 5, 1: 7})
    for mistake in [
        lambda: np.isin([1, 2], seen),
        lambda: np.array(prices),
        lambda: reversed(prices),
        lambda: random.choice(prices),
    ]:
        with pytest.raises(TypeError, match="get_many"):
            mistake()


def test_check_bits_are_used_and_never_pretended():
    checked, plain = (Function.build({"a": 3}, check_bits=bits) for bits in (20, 0))
    assert checked.get_many(["a", "b"]).tolist() == [3, None]
    assert (plain.get("a"), plain.get_many(["a"]).tolist()) == (3, [3])
    for mistake in [lambda: plain.get("b", -1), lambda: plain.get_many_checked(["b"])]:
        with pytest.raises(TypeError, match="check_bits"):
            mistake()
    mphf = Mphf.build(range(100))
    assert {mphf[key] for key in range(100, 5000)} <= set(range(100))


def test_a_key_of_another_type_is_absent_from_a_map():
    words, numbers = Map.build({"a": "x"}), Map.build({1: "y"})
    assert (1 in words, None in words, "a" in numbers, 2**70 in numbers) == (False,) * 4
    assert (words.get(None, 5), ChainMap(words, {1: "z"})[1]) == (5, "z")


def test_a_map_compares_keys_as_it_stores_them():
    words, signed = Map.build({"a": "x", "b": "y"}), Map.build({-1: "z"})
    assert (words.keys() - {"a"}, words.keys() & {"a", "c"}) == ({b"b"}, {"a"})
    assert (words.keys() ^ {"a", "c"}, words.keys() <= {"a", "b", "c"}) == ({b"b", "c"}, True)
    assert words.items() - {("a", b"x")} == {(b"b", b"y")}
    for table, key in [(words, "a"), (signed, -1)]:
        with pytest.raises(TypeError, match=r"a_map\.get"):
            pd.Series([key]).map(table)
        assert pd.Series([key]).map(table.get).tolist() == [table[key]]
    assert pd.Series([1]).map(Map.build({1: "y"})).tolist() == [b"y"]


def test_a_map_builds_others_with_its_key_type():
    digests = Map.build({"00ff": "x", "ab": "y"}, key_type="hex")
    assert Map.build(digests).to_bytes() == Map.build(digests.items()).to_bytes()
    assert Map.build(digests).to_bytes() == digests.to_bytes()
    assert "00FF" in Filter.build(digests) and "00FF" in Filter.build(digests.keys())
