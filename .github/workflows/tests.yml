# Not yet run: actionlint has checked this file, and nothing more.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The tests compare the frozen files with the release's.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the system's packages
        run: |
          sudo apt-get update
          sudo apt-get install --yes clang doctest-dev doxygen gfortran patchelf pkg-config
      # With CI set, a test fails if its real data are missing. Here it is skipped instead.
      - run: env -u CI .ci/run

  core:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: doctest/doctest
          ref: v2.4.11
          path: build/doctest
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: cmake -S . -B build/core -DTHALWEG_TESTS=ON "-DDOCTEST_INCLUDE_DIR=${{ github.workspace }}/build/doctest"
      - run: cmake --build build/core --config Release --parallel 4
      - run: ctest --test-dir build/core --build-config Release --output-on-failure --no-tests=error
