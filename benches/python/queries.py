"""The Python package beside Rust, `dict` and fastconstmap. First: `pip install . fastconstmap`."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import fastconstmap
import numpy as np
from numpy.typing import NDArray

import fusefn

KEYS, QUERIES, ROUNDS = 10_000_000, 4_000_000, 15
RANDOM = np.random.default_rng(1)


def nanoseconds(count: int, work: Callable[[], object]) -> float:
    start = time.perf_counter_ns()
    work()
    return (time.perf_counter_ns() - start) / count


def beside_rust(function: fusefn.Function, queries: NDArray[np.uint64], folder: Path) -> None:
    function.save(folder / "function")
    queries.astype("<u8").tofile(folder / "keys")
    function = fusefn.Function.load(folder / "function")
    cargo = ["cargo", "run", "-q", "--release", "-p", "fusefn-retrieval", "--example"]
    command = [*cargo, "time_batches", str(folder / "function"), str(folder / "keys")]
    root, pipe, rounds = Path(__file__).parents[2], subprocess.PIPE, []
    with subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, text=True) as rust:
        assert rust.stdin and rust.stdout
        for _ in range(ROUNDS):
            print(file=rust.stdin, flush=True)
            theirs = float(rust.stdout.readline())
            rounds.append((nanoseconds(QUERIES, lambda: function.get_many(queries)), theirs))
    ours, theirs = map(median, zip(*rounds, strict=True))
    ratio = median(python / rust for python, rust in rounds)
    print(f"get_many: Python {ours:.1f} ns, Rust {theirs:.1f} ns, ratio {ratio:.2f}")


def beside_dict(keys: NDArray[np.uint64], values: NDArray[np.uint8], asked: list[int]) -> None:
    def to_dict() -> dict[int, int]:
        return dict(zip(keys.tolist(), values.tolist(), strict=True))

    table, function = to_dict(), fusefn.Function.build(keys, values)
    assert all(table[key] == function[key] for key in asked)
    # Values below 256 are shared objects, which cost nothing.
    table_bytes = sys.getsizeof(table) + sum(map(sys.getsizeof, table))
    print(f"bytes a key: dict {table_bytes / KEYS:.1f}, Function {function.info.bytes / KEYS:.2f}")
    cases: dict[str, tuple[int, Callable[[], object]]] = {
        "dict, from arrays": (KEYS, to_dict),
        "Function, from arrays": (KEYS, lambda: fusefn.Function.build(keys, values)),
        "Function, from the dict": (KEYS, lambda: fusefn.Function.build(table)),
        "dict[key]": (len(asked), lambda: [table[key] for key in asked]),
        "Function[key]": (len(asked), lambda: [function[key] for key in asked]),
        "get_many, on a list": (len(asked), lambda: function.get_many(asked)),
    }
    rounds = [[nanoseconds(*case) for case in cases.values()] for _ in range(5)]
    for name, samples in zip(cases, zip(*rounds, strict=True), strict=True):
        print(f"{name}: {median(samples):.0f} ns a key")


def beside_fastconstmap(count: int) -> None:
    """Strings to 8-bit values. The peer has its quicker hash."""
    table = {f"user-{n:x}@example.org": n % 256 for n in RANDOM.choice(2**40, count).tolist()}
    ours, theirs = fusefn.Function.build(table), fastconstmap.ConstMap(table, hash="xxh3")
    # New strings, which lie in memory in the order in which they are asked.
    keys = list(table)
    asked = [keys[row].encode().decode() for row in RANDOM.choice(len(keys), 1_000_000)]
    out = np.empty(len(asked), np.uint64)
    theirs.get_many_into(asked, out)
    assert (ours.get_many(asked) == out).all()

    def each(function: Any) -> None:
        for key in asked:
            function[key]

    cases: dict[str, list[Callable[[], object]]] = {
        "[key]": [lambda: each(ours), lambda: each(theirs)],
        "get_many": [lambda: ours.get_many(asked), lambda: theirs.get_many_into(asked, out)],
    }
    for name, both in cases.items():
        rounds = [[nanoseconds(len(asked), work) for work in both] for _ in range(ROUNDS)]
        mine, other = map(median, zip(*rounds, strict=True))
        ratio = median(first / second for first, second in rounds)
        print(f"{count} strings, {name}: {mine:.0f} ns, fastconstmap {other:.0f} ns, {ratio:.2f}")


def main() -> None:
    for count in (10_000, 1_000_000):
        beside_fastconstmap(count)
    keys = RANDOM.integers(2**64, size=KEYS, dtype=np.uint64)
    values = RANDOM.integers(256, size=KEYS, dtype=np.uint8)
    queries = RANDOM.choice(keys, QUERIES)
    with tempfile.TemporaryDirectory() as folder:
        beside_rust(fusefn.Function.build(keys, values), queries, Path(folder))
    beside_dict(keys, values, queries[:1_000_000].tolist())


if __name__ == "__main__":
    main()
