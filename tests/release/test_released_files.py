"""Files that each released program builds give the same answers today."""

import filecmp
import itertools
from pathlib import Path

import pytest

KINDS = ["function", "function --values label", "filter", "index", "mphf", "phf"]
SPELLINGS = {"bytes": "clé/{}", "u64": "{}", "hex": "{:016x}"}

# These have no keys, one layer that is solved whole, and several layers. A stretch has at most
# 6.5 million keys, so the largest has four or more in every profile.
SIZES = [0, 1, 2, 300, 3000, 30_000, 1_000_000, 13_100_000]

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
    before, now = (
        program.output(["query", "out", "--keys", asked]).splitlines()
        for program in (released, current)
    )
    # Without check bits, the manual promises any answer for a key outside the set, and never `-`.
    is_exact = "--check-bits" in build or build.startswith(("filter", "map"))
    changed = [
        (old, new)
        for old, new in zip(before, now, strict=True)
        if old != new and (is_exact or old != b"-")
    ]
    assert len(before) >= 1000 and changed[:5] == []
    current.output(["verify", "out", rows, "--key", "1"])
    (current.folder / "out").unlink()


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["fast", "balanced", "compact"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_key_type_and_profile(any_released, current, inputs, key_type, kind, profile):
    build = f"{kind} --key-type {key_type} --profile {profile}"
    assert_same_answers(any_released, current, inputs, build)


@pytest.mark.slow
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
def test_other_options(any_released, current, inputs, key_type, build):
    assert_same_answers(any_released, current, inputs, f"{build} --key-type {key_type}")


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["balanced", "compact"])
@pytest.mark.parametrize("kind", ["map", "function --values int", "function --values float32"])
def test_the_kinds_that_the_first_release_lacks(released, current, inputs, key_type, kind, profile):
    build = f"{kind} --key-type {key_type} --profile {profile}"
    assert_same_answers(released, current, inputs, build)


def test_no_golden_file_has_changed(any_release):
    before, now = (
        root / "testdata/golden" for root in (any_release / "source", Path(__file__).parents[2])
    )
    names = [str(path.relative_to(before)) for path in before.rglob("*") if path.is_file()]
    assert len(names) > 200
    assert filecmp.cmpfiles(before, now, names, shallow=False)[1:] == ([], [])


@pytest.mark.slow
def test_a_release_says_to_upgrade_for_what_it_cannot_open(any_released):
    refused = []
    files = sorted((Path(__file__).parents[2] / "testdata/golden").rglob("*.fuse"))
    for file in files:
        outcome = any_released.run(["verify", file])
        if outcome.returncode != 0:
            assert outcome.returncode == 1 and not outcome.stdout, file
            assert file.name in outcome.stderr.decode() and b"upgrade fusefn" in outcome.stderr
            refused.append(file)
    assert 0 < len(refused) < len(files)
