# A tag such as v0.3.0 drafts a release with the programs and the wheels. Nothing goes to a registry.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binaries:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: scripts/pack-program
        if: runner.os != 'Linux'
      - run: scripts/notices fusefn-python >crates/python/python/fusefn/NOTICES
      - uses: PyO3/maturin-action@v1
        with:
          args: --locked --out dist --target-dir target-wheel
          manylinux: auto
          # A program needs the glibc that it was built with, so it is built in the wheel's old container.
          before-script-linux: scripts/pack-program
      - run: scripts/test-wheel dist/*.whl
        env:
          PYTHON: python
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.system }}
          path: dist/
          if-no-files-found: error

  source:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: dtolnay/rust-toolchain@stable
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - run: scripts/test-wheel dist/*.tar.gz
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist/
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [binaries, source]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - uses: softprops/action-gh-release@v3
        with:
          draft: true
          files: dist/*
