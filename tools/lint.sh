#!/usr/bin/env bash
# Lint, types and a build of the manual. Needs grs80 installed with the extras lint, docs and peers.
set -euo pipefail
cd "$(dirname "$0")/.."
ruff check .
ruff format --check .
cython-lint src/grs80/*.pyx src/grs80/_kernels/*.pxi
mypy
sphinx-build -q -W --keep-going -E docs site
