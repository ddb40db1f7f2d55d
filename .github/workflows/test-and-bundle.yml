name: Test and bundle

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # The version that constraints.txt was made for.
  PYTHON_VERSION: "3.11"

jobs:
  lint:
    name: Lint and build the manual
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - run: make lint docs

  test:
    name: Test on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo python3 scripts/qt_libraries.py --display
      - name: Install vnabench
        run: python -m pip install -c constraints.txt ".[dev]"
      # The reference measurements are not in the repository, so the tests that need them skip.
      - name: Test
        run: python -m pytest -n auto --maxprocesses 4 --dist worksteal

  bundle:
    name: Bundle for ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle needs a C library at least as new as the one that it was built with.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo python3 scripts/qt_libraries.py --display
      - name: Build
        run: python bundle/build.py
      - name: Run every command
        run: python bundle/smoke.py
      # The archive, because an uploaded folder loses its execute bits and links.
      - uses: actions/upload-artifact@v4
        with:
          name: vnabench-${{ runner.os }}-${{ runner.arch }}
          path: dist/vnabench-*
          if-no-files-found: error
          compression-level: 0
