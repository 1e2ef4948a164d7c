"""What the released manual and help say of the program. Its other behaviour is free to change."""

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


@pytest.mark.slow
def test_every_command_flag_choice_and_default_remains(released, current):
    before = surface(released)
    known = {"build --output -o", "build KIND mphf", "build --profile is balanced by default"}
    assert known | {"lab peel --wave", "query --keys VALUE"} <= before
    assert sorted(before - surface(current)) == []


def test_every_flag_in_the_manual_remains(released_manual, current):
    commands = re.findall(
        r"(?:^|[`|] ?)fusefn ([a-z][^`|#\n]*)", "".join(released_manual.values()), re.M
    )
    named = {
        (words[0], word) for words in map(str.split, commands) for word in words if word[:2] == "--"
    }
    flags = {(words[0], word) for words in map(str.split, surface(current)) for word in words}
    assert len(named) > 15
    assert sorted(named - flags - {("build", "--help")}) == []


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
}

# The arguments of a build, keys to ask, and their answers. Perfect hashes are left out, since a
# later release may number the same keys in another way.
BUILDS = [
    (
        "function prices.tsv --bits 9 --seed 5 --threads 1 --memory 256M --temp-dir . -q",
        "pear",
        "5",
    ),
    ("function prices.tsv --format tsv --no-header --check-bits 32 --arity 4", "pear plum", "5 -"),
    ("function cities.csv --key city --value 2 --values label --profile fast", "Lyon", "France"),
    (
        "function cities.csv --format csv --header --values label --profile compact",
        "Lyon",
        "France",
    ),
    ("function records.jsonl --format jsonl --values int", "apple pear", "3 5"),
    ("function records.jsonl --format json --values float32", "apple pear", "3 5"),
    ("function piped.txt -d | --skip 1 --trim --format text", "apple pear", "3 5"),
    ("function hashes.txt --key-type hex", "00FF 0xabcd", "3 5"),
    ("function ids.bin --format u64le", "0x0706050403020100", str(0x0F0E0D0C0B0A0908)),
    ("function ids.bin --format binary --key-bytes 3 --value-bytes 1", "040506", "7"),
    ("function conflict.tsv --on-conflict first", "apple", "3"),
    ("function conflict.tsv --on-conflict last", "apple", "4"),
    ("filter latin.txt --encoding latin-1 --fpr 1e-9", "café cafe", "true false"),
    ("index keys.txt --key-type bytes", "fig apple", "2 0"),
    ("index ids.txt --key-type u64", "16 18446744073709551615", "1 2"),
    ("map cities.csv --header", "Lyon Oslo", "France -"),
]


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name, content in INPUTS.items():
        (tmp_path / name).write_bytes(content)


@pytest.mark.parametrize(("build", "keys", "answers"), BUILDS)
def test_a_command_line_gives_the_answers_that_the_manual_says(current, build, keys, answers):
    current.output(f"build {build} -o out")
    assert current.output(f"query out {keys}").decode().split() == answers.split()


def test_the_forms_of_an_answer(current):
    current.output("build function prices.tsv --check-bits 32 -o out")
    assert current.output("query out pear plum --with-keys") == b"pear\t5\nplum\t-\n"
    lines = current.output("query out pear plum --json").splitlines()
    assert [*map(json.loads, lines)] == [
        {"key": "pear", "value": 5},
        {"key": "plum", "value": None},
    ]


@pytest.mark.parametrize(
    ("status", "arguments"),
    [
        (1, "build function conflict.tsv -o out"),
        (1, "build function missing.tsv -o out"),
        (2, "build function prices.tsv"),
    ],
)
def test_bad_data_and_io_have_status_1_and_bad_usage_2(current, status, arguments):
    assert current.run(arguments).returncode == status


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["function", "function --values label", "filter", "index"])
def test_info_keeps_every_field(released, current, kind):
    released.output(f"build {kind} prices.tsv --key 1 -o out")
    before, now = (json.loads(program.output("info out --json")) for program in (released, current))
    assert before.items() <= now.items()
