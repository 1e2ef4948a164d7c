"""Each message's advice works: the flag or the command that it names gives the right keys."""

import io
import re
import shlex

import numpy as np
import pyarrow as pa
import pyarrow.feather
import pytest

import fusefn

TREES, AGES = {"elm": True, "oak": True}, {"elm": 41, "oak": 7}
DIGESTS = ["5d41402abc4b2a76b9719d911017c592", "7d793037a0760186574b0282f2f435e7"]


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def assert_holds(path, expected):
    built = fusefn.open(path)
    ask = built.__contains__ if isinstance(built, fusefn.Filter) else built.__getitem__
    assert (len(built), {key: ask(key) for key in expected}) == (len(expected), expected)


# The arguments, the input's name and content, the advice to take, and what the file must then hold.
FLAGS = [
    ("filter", "a", "elm\t41\noak\t7\n", "--key 1", TREES),
    ("filter", "a", "elm;41\noak;7\n", "--key 1", TREES),
    ("filter", "a", "elm 41\noak 7\n", "-d whitespace --key 1", TREES),
    ("filter", "a", "     41 elm\n      7 oak\n", "-d whitespace --key 2", TREES),
    ("filter", "a", "41 elm\n7 oak\n", "-d whitespace --key 2", TREES),
    ("filter", "a", "::1 elm oak\n", "-d whitespace --key 2-", TREES),
    ("filter -d whitespace --key 2", "a", "::1 elm oak\n", "--key 2-", TREES),
    ("filter", "a", '{"t":"elm"}\n{"t":"oak"}\n', "--format jsonl", TREES),
    ("filter", "a", '"elm"\n"oak"\n', "--format csv", TREES),
    ("filter", "a", "elm \noak\n", "--trim", TREES),
    ("filter", "a", "// park\nelm\noak\n", "--comment '//'", TREES),
    ("filter", "a", "elm # old\noak\n", "--comment '#'", TREES),
    ("filter", "a", "name\nelm\noak\n", "--header", TREES),
    ("filter", "a", "name\nelm\n", "--no-header", {"name": True, "elm": True}),
    ("filter", "a", "elm\noak\n".encode("utf-16le"), "--encoding utf-16le", TREES),
    ("filter", "a", "7.0\n8.0\n", "--key-type u64", {7: True, 8: True}),
    ("filter", "a.csv", "7.0,a\n8.0,b\n", "--key 1 --verbatim", {"7.0": True, "8.0": True}),
    ("filter", "a", f"{DIGESTS[0]}  a.iso\n", "--key-type hex", {DIGESTS[0]: True}),
    ("filter", "a", f"{DIGESTS[1]}:3\n", "--key-type hex", {DIGESTS[1]: True}),
    ("filter", "a", ">r\nGATT\n", "--kmer K", {"GATT": True}),
    ("filter", "a.csv", ",tree\n4,elm\n9,oak\n", "--key 2", TREES),
    ("filter", "a.json", '{"elm": "tall", "oak": 7}', "--key 1", TREES),
    ("filter", "a.jsonl", '["elm", "oak", "elm"]', "--format json", TREES),
    ("index", "a", "elm\n\noak\n", "--keep-blank", {"elm": 0, "": 1, "oak": 2}),
    ("index", "a", "elm\n\noak\n", "--missing skip", {"elm": 0, "oak": 1}),
    ("index -d space --key 1", "a", "2 2\nelm 1 2\noak 3 4\n", "--skip 1", {"elm": 0, "oak": 1}),
    ("function", "a.tsv", "Trees of 2026\n\ntree\tage\nelm\t41\noak\t7\n", "--skip 2", AGES),
    ("function", "a.csv", "name,2026\nelm,41\noak,7\n", "--header", AGES),
    ("function", "a.csv", "elm,41\nash,\noak,7\n", "--missing skip", AGES),
    ("function", "a.csv", "é,1\n".encode("cp1252"), "windows-1252", {"é": 1}),
    ("function", "a.tsv", '"elm, wych"\t1\n', "--format csv", {"elm, wych": 1}),
    ("function", "a.npy", npy(np.array([[5, 6]])), "--format u64le", {5: 6}),
    ("function --bits 3", "a.csv", "elm,41\noak,7\n", "--bits 6", AGES),
    (
        "function --values float64",
        "a",
        "elm 1,5\noak 2,25\n",
        "-d whitespace",
        {"elm": 1.5, "oak": 2.25},
    ),
    ("function --values float64", "a.csv", "elm;1.250\n", "--verbatim", {"elm": 1.25}),
    ("function --values label", "a.csv", "elm, tall\n", "--trim", {"elm": "tall"}),
    ("map", "a", "elm tall and old\n", "--value 2-", {"elm": b"tall and old"}),
    ("map -d :", "a", "elm:a\noak:C:/b\n", "--value 2-", {"elm": b"a", "oak": b"C:/b"}),
    ("map", "a.tsv", "elm\ttall\told\n", "--value 2", {"elm": b"tall"}),
    ("map", "a.tsv", "elm\t\noak\tx\n", "--verbatim", {"elm": b"", "oak": b"x"}),
    ("map", "a.json", '{"name": "elm", "kind": "tree"}', "--key NAME", {"elm": b"tree"}),
]
FILLED = {
    "--kmer K": "--kmer 4",
    "--key NAME": "--key name",
    "windows-1252": "--encoding windows-1252",
}


@pytest.mark.parametrize(("arguments", "name", "content", "advice", "expected"), FLAGS)
def test_a_flag(shell, tmp_path, arguments, name, content, advice, expected):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    stopped = shell(f"fusefn build {arguments} {name} -o out")
    assert stopped.returncode == 1 and advice in stopped.stderr.partition("error: ")[2]
    assert not (tmp_path / "out").exists()
    # The advice takes the place of a flag of the same name.
    advice = FILLED.get(advice, advice)
    arguments = re.sub(rf"{advice.split()[0]} \S+", "", arguments)
    outcome = shell(f"fusefn build {arguments} {advice} {name} -o out")
    assert (outcome.returncode, "warning" in outcome.stderr) == (0, False), outcome.stderr
    assert_holds(tmp_path / "out", expected)


# The same, where the advice is a command whose output is piped in with these arguments.
COMMANDS = [
    ("filter", "a", "elm\0oak\0", "filter", TREES),
    ("filter", "a", "elm\roak\nelm\noak\n", "filter", TREES),
    ("filter", "a", "elm\noak\n".encode("utf-32"), "filter", TREES),
    ("filter", "a", "elm\noak\n(2 rows)\n\n", "filter", TREES),
    ("filter", "a", "('elm',)\n('oak',)\n", "filter", TREES),
    ("filter", "a", "||elm^\n@@||ash^\n||oak^$image\n", "filter", TREES),
    (
        "filter",
        "a.json",
        '{"n": 2, "rows": [{"t": "elm"}, {"t": "oak"}]}',
        "filter --format json",
        TREES,
    ),
    ("filter", "a.npy", npy(np.array([b"elm", b"oak"])), "filter --format jsonl", TREES),
    ("function", "a.csv", 'tree,n\r\n="elm",41\r\n="oak",7\r\n', "function", AGES),
    ("function", "a.csv", '"tree,n"\r\n"elm,41"\r\n"""oak"",7"\r\n', "function --format csv", AGES),
    ("function", "a.csv", "elm,41\noak,7\nTotal,48\n", "function", AGES),
    (
        "function --key a.b",
        "a.json",
        '{"v": 1, "a": {"b": {"elm": 41, "oak": 7}}}',
        "function",
        AGES,
    ),
    (
        "function --values float64",
        "a.json",
        '{"elm": 0.5, "oak": -Infinity}',
        None,
        {"elm": 0.5, "oak": -np.inf},
    ),
    (
        "function --values float64 --key-type u64",
        "a.npy",
        npy(np.array([[3, 0.5]])),
        None,
        {3: 0.5},
    ),
]


@pytest.mark.parametrize(("arguments", "name", "content", "again", "expected"), COMMANDS)
def test_a_command(shell, tmp_path, arguments, name, content, again, expected):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    stopped = shell(f"fusefn build {arguments} {name} -o out")
    (command,) = re.findall(r"pipe in `(.*?)`", stopped.stderr)
    outcome = shell(f"{command} | fusefn build {again or arguments} - -o out")
    assert (stopped.returncode, outcome.returncode) == (1, 0), outcome.stderr
    assert_holds(tmp_path / "out", expected)


def test_a_command_that_converts(shell, tmp_path):
    table = pa.table({"key": list(AGES), "value": list(AGES.values())})
    pyarrow.feather.write_feather(table, tmp_path / "a")
    (command,) = re.findall(r"`(.*?)`", shell("fusefn build function a -o out").stderr)
    assert shell(f"{command} && fusefn build function rows.parquet -o out").returncode == 0
    assert_holds(tmp_path / "out", AGES)


def test_a_command_leaves_out_a_name_that_a_shell_would_act_on(shell, tmp_path):
    (tmp_path / "$(a)").write_text('{"$(b)": [{"t": 1}]}')
    stderr = shell(f"fusefn build filter {shlex.quote('$(a)')} -o out").stderr
    assert re.findall(r"`(.*?)`", stderr) == ["""jq -c '."NAME"[]' FILE"""]
