"""Files that the released program builds give the same answers today."""

import filecmp
import itertools
from pathlib import Path

import pytest

KINDS = ["function", "function --values label", "filter", "index", "mphf", "phf"]
SPELLINGS = {"bytes": "clé/{}", "u64": "{}", "hex": "{:016x}"}

# These have no keys, one layer that is solved whole, and several layers. A stretch has at most
# 6.5 million keys, so the largest has four or more in every profile.
SIZES = [0, 1, 300, 30_000]
SIZES += [pytest.param(size, marks=pytest.mark.slow) for size in (2, 3000, 1_000_000, 13_100_000)]

# At most so many keys of the set are asked. `verify` checks all of them.
ASKED = 200_000


@pytest.fixture(scope="module", params=SPELLINGS)
def key_type(request):
    return request.param


@pytest.fixture(scope="module", params=SIZES)
def size(request):
    return request.param


@pytest.fixture(scope="module")
def inputs(tmp_path_factory, key_type, size):
    """A file of keys and values, and one of keys to ask, of which the last lie outside the set."""
    rows, asked = (tmp_path_factory.mktemp("inputs") / name for name in ("rows.tsv", "asked.txt"))
    key = SPELLINGS[key_type].format
    with rows.open("w", encoding="utf-8") as file:
        file.writelines(f"{key(3 * row)}\t{row * row % 251}\n" for row in range(size))
    numbers = itertools.chain(range(0, 3 * size, 3 * (size // ASKED + 1)), range(1, 3000, 3))
    asked.write_text("".join(f"{key(number)}\n" for number in numbers), "utf-8")
    yield rows, asked
    rows.unlink()


def assert_same_answers(released, current, inputs, build):
    rows, asked = inputs
    released.output([*f"build {build} --key 1 -o out".split(), rows])
    answers = [program.output(["query", "out", "--keys", asked]) for program in (released, current)]
    assert answers[0].count(b"\n") >= 1000
    same = answers[0] == answers[1]
    assert same, "the answers differ"
    current.output(["verify", "out", rows, "--key", "1"])
    (current.folder / "out").unlink()


@pytest.mark.parametrize("profile", ["fast", "balanced", "compact"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_key_type_and_profile(released, current, inputs, key_type, kind, profile):
    build = f"{kind} --key-type {key_type} --profile {profile}"
    assert_same_answers(released, current, inputs, build)


@pytest.mark.parametrize(
    "build",
    [
        "function --arity 6 --bits 59 --check-bits 7 --seed 9",
        "function --arity 7 --bits 64 --check-bits 32",
        "filter --bits 1",
        "mphf --check-bits 8",
        "phf --check-bits 16",
    ],
)
def test_other_options(released, current, inputs, key_type, build):
    assert_same_answers(released, current, inputs, f"{build} --key-type {key_type}")


def test_no_golden_file_has_changed(released_source):
    before, now = (
        root / "testdata/golden" for root in (released_source, Path(__file__).parents[2])
    )
    names = [str(path.relative_to(before)) for path in before.rglob("*") if path.is_file()]
    assert len(names) > 200
    assert filecmp.cmpfiles(before, now, names, shallow=False)[1:] == ([], [])


def test_the_release_says_to_upgrade_for_what_it_cannot_open(released):
    refused = []
    files = sorted((Path(__file__).parents[2] / "testdata/golden").rglob("*.fuse"))
    for file in files:
        outcome = released.run(["verify", file])
        if outcome.returncode != 0:
            assert outcome.returncode == 1 and not outcome.stdout, file
            assert file.name in outcome.stderr.decode() and b"upgrade fusefn" in outcome.stderr
            refused.append(file)
    assert 0 < len(refused) < len(files)
