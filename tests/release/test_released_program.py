"""The commands, flags, output and exit statuses of the program."""

import json
import re

import pytest

FLAG = re.compile(r"^ {2,6}(?:(-\w), )?(--[\w-]+)( <)?|^ {2}([<\[][A-Z]+[>\]])")


def surface(program, command=()):
    """Every command, flag, choice and default that `--help` lists, each as a line of words."""
    found, name, section = set(), " ".join(command), ""
    for line in program.output([*command, "--help"]).decode().splitlines():
        if line and not line.startswith(" "):
            section, flag = line, None
        elif section == "Commands:" and (word := re.match(r"  (?!help)(\w+)", line)):
            found |= {f"{name} {word[1]}"} | surface(program, (*command, word[1]))
        elif match := FLAG.match(line):
            short, long, takes_value, positional = match.groups()
            flag = f"{name} {long or positional.strip('<>[]')}"
            found |= {flag + (" VALUE" if takes_value else ""), f"{flag} {short}" if short else ""}
        elif choice := re.match(r" +- ([\w-]+):", line):
            found.add(f"{flag} {choice[1]}")
        elif choices := re.match(r" +\[possible values: (.*)\]", line):
            found |= {f"{flag} {choice}" for choice in choices[1].split(", ")}
        elif default := re.match(r" +\[default: (\S+)\]", line):
            found.add(f"{flag} is {default[1]} by default")
    return found


def test_every_command_flag_choice_and_default_remains(released, current):
    before = surface(released)
    known = {"build --output -o", "build KIND mphf", "build --profile is balanced by default"}
    assert known | {"lab peel --wave", "query --keys VALUE"} <= before
    assert sorted(before - surface(current)) == []


INPUTS = {
    "prices.tsv": b"apple\t3\npear\t5\nfig\t0\n",
    "cities.csv": b'city,country\nLyon,France\n"Graz, Styria",Austria\n',
    "records.jsonl": b'{"key": "apple", "value": 3}\n{"key": "pear", "value": 5}\n',
    "piped.txt": b"title\n apple |3\npear|5\n",
    "latin.txt": b"caf\xe9\nth\xe9\n",
    "keys.txt": b"apple\npear\nfig\n",
    "ids.txt": b"7\n0x10\n18446744073709551615\n",
    "hashes.txt": b"00ff:3\nABCD:5\n",
    "ids.bin": bytes(range(32)),
    "conflict.tsv": b"apple\t3\napple\t4\n",
    "text.tsv": b"apple\t3\npear\tmany\n",
    "other.tsv": b"apple\t4\n",
    "empty.txt": b"",
}

# The arguments of a build, and keys to ask. Perfect hashes are left out, since a later release may
# number the same keys in another way.
BUILDS = [
    ("function prices.tsv --bits 9 --seed 5 --threads 1 --memory 256M --temp-dir . -q", "pear"),
    ("function prices.tsv --format tsv --no-header --check-bits 32 --arity 4", "pear plum"),
    ("function cities.csv --key city --value 2 --values label --profile fast", "Lyon"),
    ("function cities.csv --format csv --header --values label --profile compact", "Lyon"),
    ("function records.jsonl --format ndjson", "apple pear"),
    ("function records.jsonl --format json --values uint", "apple pear"),
    ("function piped.txt -d | --skip 1 --trim --format text", "apple pear"),
    ("function hashes.txt --key-type hex", "00FF 0xabcd"),
    ("function ids.bin --format u64le", "0x0706050403020100"),
    ("function ids.bin --format binary --key-bytes 3 --value-bytes 1", "040506"),
    ("function conflict.tsv --on-conflict first", "apple"),
    ("function conflict.tsv --on-conflict last", "apple"),
    ("filter latin.txt --encoding latin-1 --fpr 1e-9", "café cafe"),
    ("filter empty.txt", "apple"),
    ("index keys.txt --key-type bytes", "fig apple"),
    ("index ids.txt --key-type u64", "16 18446744073709551615"),
]

FAILURES = [
    (1, "build function missing.tsv -o out"),
    (1, "build function conflict.tsv -o out"),
    (1, "build function text.tsv -o out"),
    (1, "build function prices.tsv --bits 1 -o out"),
    (1, "build function prices.tsv -o missing/out"),
    (1, "build function prices.tsv -o prices.tsv"),
    (1, "build filter keys.txt --key-type u64 -o out"),
    (1, "query prices.tsv apple"),
    (1, "query cut.fuse apple"),
    (1, "info missing.fuse"),
    (1, "verify changed.fuse"),
    (1, "verify prices.fuse other.tsv"),
    (2, ""),
    (2, "frobnicate"),
    (2, "build function prices.tsv"),
    (2, "build nothing prices.tsv -o out"),
    (2, "build function prices.tsv --bits 65 -o out"),
    (2, "build function prices.tsv --memory 1M -o out"),
    (2, "build filter keys.txt --values label -o out"),
    (2, "build mphf keys.txt --arity 5 -o out"),
    (2, "query prices.fuse"),
    (2, "query prices.fuse apple --header"),
    (2, "lab peel --cells 1"),
]


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name, content in INPUTS.items():
        (tmp_path / name).write_bytes(content)


@pytest.mark.parametrize(("build", "keys"), BUILDS)
def test_a_released_command_line_gives_the_same_output(released, current, build, keys):
    def transcript(program):
        printed = [program.output(f"build {build} -o out"), program.output("verify out")]
        flags = ("", "--with-keys", "--json")
        return printed + [program.output(f"query out {keys} {flag}") for flag in flags]

    assert transcript(current) == transcript(released)


@pytest.mark.parametrize(("status", "arguments"), FAILURES)
def test_a_failure_has_the_same_exit_status(released, current, tmp_path, status, arguments):
    good = released.output("build function prices.tsv -o -")
    (tmp_path / "prices.fuse").write_bytes(good)
    (tmp_path / "cut.fuse").write_bytes(good[:-1])
    (tmp_path / "changed.fuse").write_bytes(good[:128] + bytes([good[128] ^ 1]) + good[129:])
    assert [program.run(arguments).returncode for program in (released, current)] == [status] * 2


@pytest.mark.parametrize(
    "kind", ["function", "function --values label", "filter", "index", "mphf", "phf"]
)
def test_info_keeps_every_field(released, current, kind):
    def fields(program):
        return json.loads(program.output("info out --json"))

    released.output(f"build {kind} prices.tsv -o out")
    before = fields(released)
    assert before.items() <= fields(current).items()
    lines = [set(program.output("info out").splitlines()) for program in (released, current)]
    assert lines[0] <= lines[1]

    # A file that is built today may have other figures, but a script can still read each of them.
    current.output(f"build {kind} prices.tsv -o out")
    now = fields(current)
    assert {name: type(now.get(name, ...)) for name in before} == {
        name: type(value) for name, value in before.items()
    }


@pytest.mark.parametrize(
    "experiment",
    [
        "thresholds --precision 0.01",
        "peel --cells 1000 --trials 2 --loads 0.5,0.95",
        "cuckoo --cells 1000 --trials 2 --loads 0.5",
    ],
)
def test_the_lab_keeps_its_columns(released, current, experiment):
    before, now = (
        [line.split(b",") for line in program.output(f"lab {experiment} --format csv").splitlines()]
        for program in (released, current)
    )
    assert [row[: len(before[0])] for row in now] == before
