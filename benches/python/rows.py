"""`fusefn join` and `grep` beside `query`, grep, awk and DuckDB. First: `pip install duckdb`.

Each command reads a CSV file of 10^7 rows, of which half have one of the table's keys. It writes
all that it finds, as CSV, to a pipe.
"""

import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROWS, ROUNDS = 10_000_000, 5
ROOT = Path(__file__).parents[2]


def duckdb(query: str) -> str:
    copy = f"copy ({query}) to '/dev/stdout' (format csv)"
    return shlex.join([sys.executable, "-c", f"import duckdb; duckdb.sql({copy!r})"])


COMMANDS = {
    "query --keys": "fusefn query function --keys rows.csv --key user",
    "join": "fusefn join function rows.csv --key user",
    "join, 1 thread": "fusefn join function rows.csv --key user --threads 1",
    "join, a map": "fusefn join map rows.csv --key user",
    "awk, join": "awk -F, 'NR == FNR {v[$1] = $2; next} {print $0 \",\" v[$2]}' table.csv rows.csv",
    "DuckDB, left join": duckdb("from 'rows.csv' left join 'table.csv' using (\"user\")"),
    "query --keys, a filter": "fusefn query filter --keys rows.csv --key user",
    "grep": "fusefn grep filter rows.csv --key user",
    "grep, 1 thread": "fusefn grep filter rows.csv --key user --threads 1",
    "grep -F -f": "grep -F -f keys.txt rows.csv",
    "awk, select": "awk -F, 'NR == FNR {k[$1]; next} $2 in k' keys.txt rows.csv",
    "DuckDB, semi join": duckdb("from 'rows.csv' semi join 'table.csv' using (\"user\")"),
}
BUILDS = [
    "function table.csv --check-bits 24 -o function",
    "map table.csv -o map",
    "filter keys.txt --bits 24 -o filter",
]


def user(number: int) -> str:
    return f"user-{number * 0x9E3779B97F4A7C15 % 2**64:016x}"


def write_inputs(keys: int) -> None:
    """Line by line, since a child process starts with the peak memory of this one."""
    with open("table.csv", "w") as table, open("keys.txt", "w") as listed:
        table.write("user,value\n")
        for number in range(keys):
            table.write(f"{user(number)},{number % 256}\n")
            listed.write(f"{user(number)}\n")
    draw = random.Random(1)
    with open("rows.csv", "w") as rows:
        rows.write("order,user,amount\n")
        for row in range(ROWS):
            rows.write(f"{row},{user(draw.randrange(2 * keys))},{row % 9973 / 100}\n")


def measure(command: str) -> tuple[float, float]:
    """Seconds and peak MiB. The output goes to a pipe, since grep ends early on /dev/null."""
    start = time.perf_counter()
    with subprocess.Popen(shlex.split(command), stdout=subprocess.PIPE) as process:
        subprocess.run("cat", stdin=process.stdout, stdout=subprocess.DEVNULL, check=True)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "fusefn"], cwd=ROOT, check=True)
    os.environ |= {"PATH": f"{ROOT}/target/release:{os.environ['PATH']}", "LC_ALL": "C"}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs(keys := int(float(sys.argv[1])) if sys.argv[1:] else 1_000_000)
        for build in BUILDS:
            subprocess.run(["fusefn", "build", "--quiet", *build.split()], check=True)
        rounds = [{name: measure(each) for name, each in COMMANDS.items()} for _ in range(ROUNDS)]
    print(f"{ROWS} rows, {keys} keys: seconds, over `query --keys`, and peak MiB")
    for name in COMMANDS:
        if name.startswith("query"):
            base = name
        seconds, peak = (median(each[name][at] for each in rounds) for at in (0, 1))
        ratio = median(each[name][0] / each[base][0] for each in rounds)
        print(f"| {name} | {seconds:.2f} | {ratio:.2f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
