"""`lookup` beside the joins of pandas and Polars. First: `pip install . pandas polars pyarrow`.

A column is added to 10^7 rows, from a table of 10^6 keys. Half of the rows have one of those, and
one in a hundred has a null. Each join keeps the order of the rows, and the table is in memory.
"""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

import fusefn

ROWS, KEYS, ROUNDS = 10_000_000, 1_000_000, 5
RANDOM = np.random.default_rng(1)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, keys: Any) -> None:
    table = pl.DataFrame({"key": keys[:KEYS], "value": RANDOM.integers(256, size=KEYS)})
    asked = keys.gather(RANDOM.integers(2 * KEYS, size=ROWS)).scatter(np.arange(0, ROWS, 100), None)
    rows = pl.DataFrame({"key": asked, "row": np.arange(ROWS)})
    function = fusefn.IntFunction.build(table, check_bits=32)
    frame, lookup_table = (
        each.to_pandas(use_pyarrow_extension_array=True) for each in (rows, table)
    )
    cases: dict[str, list[Callable[[], Any]]] = {
        "pandas": [
            lambda: frame.assign(
                value=pd.arrays.ArrowExtensionArray(function.lookup(frame["key"]))
            ),
            lambda: frame.merge(lookup_table, on="key", how="left"),
        ],
        "Polars": [
            lambda: rows.with_columns(value=pl.Series(function.lookup(rows["key"]))),
            lambda: rows.join(table, on="key", how="left", maintain_order="left"),
        ],
    }
    for library, both in cases.items():
        assert both[0]()["value"].sum() == both[1]()["value"].sum()
        rounds = [[seconds(work) for work in both] for _ in range(ROUNDS)]
        ours, theirs = map(median, zip(*rounds, strict=True))
        ratio = median(first / second for first, second in rounds)
        print(f"| {library}, {name} | {ours:.2f} | {theirs:.2f} | {ratio:.2f} |")


def main() -> None:
    numbers = pl.Series(RANDOM.integers(2**62, size=2 * KEYS))
    print("seconds of `lookup`, of the library's join, and their ratio")
    compare("integers", numbers)
    compare("strings", "user-" + numbers.cast(pl.String))


if __name__ == "__main__":
    main()
