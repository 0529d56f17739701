#!/usr/bin/env bash
# Lint, types and a build of the manual. Needs grs80 installed with the extras lint, docs and peers.
set -euo pipefail
cd "$(dirname "$0")/.."
ruff check .
ruff format --check .
cython-lint $(find src -name '*.pyx' -o -name '*.px[id]')
python tools/generate.py --check
mypy
lint-imports --no-cache
# The package's own namespace holds every layer, so only the command may go through it.
if grep -rnE '^\s*(import grs80$|from grs80 import [a-zA-Z])' src --include='*.py' --exclude-dir=cli --exclude=__init__.py; then
    echo "import these from the module that defines them" >&2
    exit 1
fi
sphinx-build -q -W --keep-going -E docs site
