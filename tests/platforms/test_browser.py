"""WebAssembly in headless Chromium. scripts/test-platforms builds it, and runs these."""

import http.server
import os
import shutil
import struct
import threading
from functools import partial
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
GOLDEN = ROOT / "testdata/golden"
COLUMNS = GOLDEN / "v2/map-seeds8-columns.fuse"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    shutil.copy(ROOT / "examples/browser/index.html", site)
    for module in Path(os.environ["BUILT"]).glob("*.wasm"):
        shutil.copy(module, site)
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, address):
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)
    expect(page.locator("#file")).to_be_enabled()
    yield page
    page.close()
    assert errors == []


def choose(page, path):
    page.set_input_files("#file", path)
    expect(page.locator("#summary")).to_contain_text(f"{path.name}: ")


def recorded(path):
    lines = path.with_suffix(".tsv").read_text("utf-8").splitlines()
    return zip(*(line.split("\t") for line in lines), strict=True)


def exactly(path, text):
    """A float has several spellings, so its bits are compared."""
    code = {"float32": "f", "float64": "d"}.get(path.name.partition("-")[0])
    return text if code is None or text == "-" else struct.pack(code, float(text))


def test_every_golden_file_gives_its_answers(page):
    enter = """keys => keys.map(text => {
        const key = document.getElementById("key");
        key.value = text;
        key.dispatchEvent(new Event("input"));
        return document.getElementById("answer").textContent;
    })"""
    paths = sorted(set(GOLDEN.rglob("*.fuse")) - {COLUMNS})
    assert len(paths) > 100
    for path in paths:
        keys, answers = recorded(path)
        choose(page, path)
        shown = [exactly(path, text) for text in page.evaluate(enter, list(keys))]
        assert shown == [exactly(path, text) for text in answers], path


def test_each_column_of_a_map_has_a_line(page):
    choose(page, COLUMNS)
    page.fill("#key", "k7")
    lines = page.locator("#answer").text_content().splitlines()
    assert [line.split(": ")[1] for line in lines] == ["b\tc", "-", "a"]


def test_the_answer_follows_the_typing(page):
    path = GOLDEN / "v1/map-seeds12-u64.fuse"
    keys, answers = recorded(path)
    choose(page, path)
    for text, shown in [
        (keys[1][:-1], "-"),
        (keys[1][-1], answers[1]),
        ("x", "the key is not an integer"),
    ]:
        page.keyboard.type(text)
        expect(page.locator("#answer")).to_have_text(shown)


def test_a_damaged_file_is_named_and_answers_nothing(page, tmp_path):
    path, damaged = GOLDEN / "v1/function-k3-u64.fuse", tmp_path / "damaged.fuse"
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    damaged.write_bytes(content)
    for wrong, cause in [(damaged, "checksum"), (path.with_suffix(".tsv"), "not a fusefn file")]:
        choose(page, path)
        page.fill("#key", "1")
        choose(page, wrong)
        expect(page.locator("#summary.error")).to_contain_text(cause)
        expect(page.locator("#key")).to_be_disabled()
        expect(page.locator("#answer")).to_be_empty()


def test_builds_give_the_bytes_of_this_machine(page):
    lines = page.evaluate("""async () => {
        const lines = [];
        const print_line = (start, length) => lines.push(new TextDecoder().decode(
            new Uint8Array(instance.exports.memory.buffer, start, length)));
        const [module, imports] = [fetch("fingerprints.wasm"), { page: { print_line } }];
        const { instance } = await WebAssembly.instantiateStreaming(module, imports);
        instance.exports.main(0, 0);
        return lines;
    }""")
    assert lines == Path(os.environ["FINGERPRINTS"]).read_text().splitlines()
