"""The Python package, against the program and the second reader."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fusefn
from fusefn import Filter, Function, Index, Labels, Mphf, Phf, _columns
from reader import Reader

PRICES = {"apple": 3, "pear": 5, "crème brûlée": 12, "日本😀": 0}
KEYS, VALUES = list(PRICES), list(PRICES.values())
TEXT_CONTAINERS = [
    list,
    iter,
    np.array,
    pd.Series,
    pa.array,
    lambda keys: [key.encode() for key in keys],
    lambda keys: np.array([key.encode() for key in keys]),
    lambda keys: np.array(keys, ">U20"),
    lambda keys: np.array(keys, object),
    lambda keys: np.array(keys, np.dtypes.StringDType()),
    lambda keys: np.repeat(keys, 2)[::2],
    lambda keys: pa.array(["before", *keys, "after"]).slice(1, len(keys)),
    lambda keys: pa.array(keys, pa.large_binary()),
    lambda keys: pa.array(keys, pa.string_view()),
    lambda keys: pa.array(keys).dictionary_encode(),
    lambda keys: pa.chunked_array([keys[:1], [], keys[1:]], pa.string()),
]


@pytest.fixture(params=[3, _columns.ROWS])
def any_column_size(request, monkeypatch):
    monkeypatch.setattr(_columns, "ROWS", request.param)


@pytest.mark.usefixtures("any_column_size")
def test_every_container_gives_the_programs_bytes(program):
    expected = program("function", (f"{key}\t{value}" for key, value in PRICES.items()))
    for data in [PRICES, PRICES.items(), iter(PRICES.items()), pd.Series(PRICES)]:
        assert Function.build(data).to_bytes() == expected
    for keys in TEXT_CONTAINERS:
        for values in [list, pa.array, lambda values: np.array(values, np.uint8)]:
            prices = Function.build(keys(KEYS), values(VALUES))
            assert prices.to_bytes() == expected
        assert prices.get_many(keys(KEYS)).tolist() == VALUES
    assert (prices["pear"], prices[b"fig"] < 16, len(prices)) == (5, True, 4)


@pytest.mark.usefixtures("any_column_size")
def test_integers_of_every_type_are_the_same_keys(program):
    expected = program("index --key-type u64", [5, 0, 2**64 - 3, 100])
    signed = [5, 0, -3, 100]
    for keys in [
        signed,
        [5, np.int8(0), 2**64 - 3, 100],
        np.array(signed, np.int8),
        np.array(signed, ">i8"),
        np.array(signed).view(np.uint64),
        pa.array(signed, pa.int16()),
    ]:
        index = Index.build(keys)
        assert index.to_bytes() == expected
        assert index.get_many(keys).tolist() == [index[key] for key in signed] == [0, 1, 2, 3]


def test_options_mean_what_the_flags_do(program):
    keys = [f"{key:08x}" for key in range(70_000)]
    for kind, options in [
        (Filter, {"fpr": 0.001, "profile": "fast", "seed": 2**63}),
        (Filter, {"bits": 3, "arity": 6, "key_type": "hex"}),
        (Mphf, {"check_bits": 9, "threads": 3, "memory": 2**28}),
        (Phf, {"profile": "compact"}),
    ]:
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
        expected = program(f"{kind.__name__.lower()} {flags}", keys)
        assert kind.build(keys, **options).to_bytes() == expected


@pytest.mark.parametrize("count", [0, 1, 777, 30_000, 150_000])
def test_the_second_reader_agrees_on_new_files(count):
    keys = np.random.default_rng(count).permutation(count + 100).astype(np.uint64)
    inside, asked = keys[:count], keys[-1100:]
    for structure in [
        Function.build(inside, inside * 3, check_bits=4),
        Labels.build(inside, (inside % 5).astype(str), check_bits=4),
        *(kind.build(inside, check_bits=4) for kind in [Mphf, Phf, Index]),
        *(kind.build(inside, profile="fast", check_bits=1) for kind in [Mphf, Phf]),
        *(kind.build(inside, profile="compact", check_bits=1) for kind in [Mphf, Phf]),
        Mphf.build(inside, arity=3, check_bits=1),
        Index.build(inside, profile="compact", check_bits=1),
        Function.build(inside, 1000 // (inside % 999 + 1), profile="compact", check_bits=4),
    ]:
        expected = [*map(Reader(structure.to_bytes()).answer, asked.tolist())]
        assert structure.get_many_checked(asked).tolist() == expected
        assert [structure.get(key) for key in asked] == expected
        assert [key in structure for key in asked] == [answer is not None for answer in expected]
    assert sorted(Mphf.build(inside).get_many(inside)) == list(range(count))
    phf = Phf.build(inside)
    assert len({*phf.get_many(inside).tolist()} & {*range(phf.range)}) == count
    assert Filter.build(inside).get_many(inside).all()


def test_a_list_of_strings_gives_the_answers_of_single_lookups():
    class Text(str):
        pass

    keys = [f"clé {number}" for number in range(1500)]
    function = Function.build(keys[:1200], range(1200), check_bits=20)
    expected = [function.get(key) for key in keys]
    assert expected == [*range(1200), *[None] * 300]
    for asked in (keys, [*keys[:-1], Text(keys[-1])], [key.encode() for key in keys]):
        assert function.get_many_checked(asked).tolist() == expected
    with pytest.raises(TypeError, match="different types"):
        function.get_many([*keys, 5])
    with pytest.raises(UnicodeEncodeError):
        function.get_many([*keys, "\ud800"])


class Doubled(Function):
    def __getitem__(self, key):
        return 2 * super().__getitem__(key)


def test_a_subclass_can_override_a_lookup_and_is_pickled_as_itself():
    doubled = pickle.loads(pickle.dumps(Doubled.build(PRICES, check_bits=20)))
    doubled.note = "any attribute"
    assert (type(doubled), doubled["pear"], doubled.get("pear")) == (Doubled, 10, 5)
    assert (doubled.get(key="fig", default=-1), "pear" in doubled) == (PRICES.get("fig", -1), True)
    assert not hasattr(Filter.build([1]), "get")


def test_info_gives_the_entropy_of_compact_values():
    keys = np.arange(100_000)
    info = Function.build(keys, keys % 8 == 0, profile="compact").info
    entropy = -np.log2(1 / 8) / 8 - np.log2(7 / 8) * 7 / 8
    assert (info.layout, info.entropy) == ("coded", pytest.approx(entropy))
    assert info.over_entropy == pytest.approx(info.bits_per_key / entropy)
    assert Function.build(keys, keys % 8 == 0).info.entropy is None


def test_files_and_pickles(tmp_path):
    path, prices = tmp_path / "prices.fuse", Function.build(PRICES, check_bits=20)
    prices.save(path)
    for same in [
        fusefn.open(str(path), populate=True, random=True),
        fusefn.load(path),
        Function.from_bytes(bytearray(path.read_bytes())),
        pickle.loads(pickle.dumps(fusefn.open(path))),
        Function.build(PRICES, check_bits=20, path=path),
    ]:
        assert (type(same), same.to_bytes(), same["pear"]) == (Function, prices.to_bytes(), 5)
    assert b"fusefn._" not in pickle.dumps(prices)
    with pytest.raises(KeyError, match="kiwi"):
        prices["kiwi"]
    with pytest.raises(fusefn.FormatError, match=r"prices\.fuse: its kind is function"):
        Filter.open(path)
    (tmp_path / "damaged").write_bytes(prices.to_bytes()[:-1] + b"\x07")
    with pytest.raises(fusefn.FormatError, match="damaged"):
        fusefn.open(tmp_path / "damaged", verify=False).verify()
    with pytest.raises(FileNotFoundError, match="missing"):
        Filter.build(["a"], path=tmp_path / "missing/filter.fuse")


@pytest.mark.usefixtures("any_column_size")
@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda: Index.build([*"abcdefe"]), fusefn.ConflictError, '"e" is in two rows, 4 and 6'),
        (lambda: Function.build([(7, 1), (7, 2)]), fusefn.ConflictError, '"7" has two values'),
        (lambda: Function.build({"a": 2**63, "b": -1}), fusefn.Error, '-1 of key "b" is negative'),
        (lambda: Function.build(["a"], np.array([-2])), fusefn.Error, "is negative"),
        (lambda: Function.build({"a": 9}, bits=3), fusefn.Error, "does not fit in 3 bits"),
        (lambda: Function.build({"a": 2**64}), fusefn.Error, "does not fit in 64 bits"),
        (lambda: Function.build({"a": 0.5}), TypeError, "0.5 is a float"),
        (lambda: Function.build({"a": "b"}), TypeError, "use Labels"),
        (lambda: Function.build(["ab", "cd"]), TypeError, "pairs"),
        (lambda: Function.build([1, 2, 3], [1, 2, 3, 4]), fusefn.Error, "as many values"),
        (lambda: Function(PRICES), TypeError, "Function.build"),
        (lambda: Labels.build({"a": 1}), TypeError, "a label is a str"),
        (lambda: Filter.build("apple"), TypeError, "not one str"),
        (lambda: Filter.build([1, 2, 3, "a"]), TypeError, "different types|is the string"),
        (lambda: Filter.build(np.ones(3)), TypeError, "not float64"),
        (lambda: Filter.build(np.ones((2, 2), int)), TypeError, "one dimension"),
        (lambda: Filter.build(pa.array([1, None])), fusefn.Error, "null"),
        (lambda: Filter.build(np.ma.array([1], mask=[True])), fusefn.Error, "masked"),
        (lambda: Filter.build(["xy"], key_type="hex"), fusefn.Error, "not hexadecimal"),
        (lambda: Filter.build([1], bits=-1), fusefn.Error, 'bits takes a number .* "-1"'),
        (lambda: Filter.build([1], bits=33), fusefn.Error, "1 to 32"),
        (lambda: Filter.build([1], profile="tiny"), fusefn.Error, "compact"),
        (lambda: Filter.build([1], colour="red"), TypeError, "no option"),
        (lambda: "1" in Filter.build([1]), TypeError, "key type is u64"),
        (lambda: Mphf.build(["a"]).get_many(np.arange(2)), TypeError, "key type is bytes"),
        (lambda: 1 in Mphf.build([1]), TypeError, "check_bits"),
        (lambda: list(Mphf.build([1])), TypeError, "not iterable"),
    ],
)
def test_mistakes_get_a_clear_exception(mistake, error, message):
    with pytest.raises(error, match=message):
        mistake()


def test_get_many_lets_other_threads_run():
    keys = np.arange(4_000_000, dtype=np.uint64)
    mphf, go, ran = Mphf.build(keys[:1000]), threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and ran.append(True))
    column, out, interval = fusefn._native.Column.numbers(keys, "uint64"), keys.copy(), 0.005
    other.start()
    # With this, the other thread gets the GIL only if this one gives it up.
    sys.setswitchinterval(1000)
    try:
        go.set()
        for _ in range(100):
            if not ran:
                mphf._image.numbers(column, 0, out)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_ctrl_c_stops_a_build_and_keeps_the_old_file(tmp_path):
    script = """if True:
        import signal, fusefn, numpy
        signal.signal(signal.SIGINT, signal.default_int_handler)
        class Announcing:
            def __init__(self, *arguments, real=fusefn._build.Builder):
                self.real = real(*arguments)
                self.add = self.real.add
            def finish(self, keys):
                print("solving", flush=True)
                return self.real.finish(keys)
        fusefn._build.Builder = Announcing
        fusefn.Mphf.build(numpy.arange(30_000_000), threads=1, path="old")
    """
    old = Filter.build(["old"], path=tmp_path / "old").to_bytes()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        assert child.stdout.readline() == b"solving\n"
        threading.Timer(0.05, child.send_signal, [signal.SIGINT]).start()
        assert b"KeyboardInterrupt" in child.stderr.read()
    assert (os.listdir(tmp_path), (tmp_path / "old").read_bytes()) == (["old"], old)


def test_the_stub_matches_the_native_module():
    command = [sys.executable, "-m", "mypy.stubtest", "--ignore-disjoint-bases", "fusefn._native"]
    outcome = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[1])
    assert outcome.returncode == 0, outcome.stdout
