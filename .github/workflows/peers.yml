# accelerate() leaves alone a version that it does not know. This run fails when a peer releases one, or when the newest
# release of a container library changes its behaviour.
name: Newest peers

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions: {}

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  peers:
    name: Newest peers on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    permissions:
      contents: read
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
        with:
          python-version: "3.x"
          check-latest: true
      - run: python -m pip install ".[test]"
      # By name, and not through the extra "peers", so that no pin of ours can hold one back.
      - run: >-
          python -m pip install --upgrade --upgrade-strategy eager
          boule pyerfa pymap3d pyproj astropy "dask[array,dataframe,distributed]" joblib netCDF4 pandas polars
          pyarrow xarray
      - run: python -m pip list
      - run: python -m pytest tests/compat tests/test_containers.py tests/test_dask.py
        env:
          GRS80_TEST_STRICT: "1"
