# The whole of .ci/run, and the sanitizers. Every push runs them, and a release waits for them.
name: Checks

on:
  workflow_call:

permissions: {}

jobs:
  everything:
    name: Everything in .ci/run
    runs-on: ubuntu-latest
    # The scripts are written for Debian 12, and install the programs that they compare with.
    container:
      image: python:3.11-bookworm
      options: --init
    timeout-minutes: 90
    permissions:
      contents: read
    env:
      GRS80_TEST_DATA: /tmp/grs80-test-data
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$PWD"
      - run: python tools/get_test_data.py "$GRS80_TEST_DATA"
      - run: bash .ci/run

  sanitizers:
    name: Bounds checks, AddressSanitizer and UBSan
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm
      options: --init
    timeout-minutes: 120
    permissions:
      contents: read
    env:
      GRS80_TEST_DATA: /tmp/grs80-test-data
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$PWD"
      - run: python tools/get_test_data.py "$GRS80_TEST_DATA"
      - run: bash tools/check_sanitizers.sh
