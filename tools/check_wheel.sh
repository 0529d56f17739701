#!/usr/bin/env bash
# sdist, wheel, auditwheel and abi3audit; then the tests on each Python given, with NumPy 1.26 and the newest.
# Usage: tools/check_wheel.sh python3.11 python3.12 python3.13
source "$(dirname "$0")/common.sh"
quietly tools/bin/python -m pip install auditwheel abi3audit patchelf
build_wheel
PATH="$scratch/tools/bin:$PATH" quietly auditwheel repair --wheel-dir repaired wheels/*.whl
wheel=$(echo "$scratch"/repaired/*.whl)
tools/bin/abi3audit --strict --summary "$wheel"
echo "$(basename "$wheel"): $(wc -c <"$wheel") bytes"
test "$(wc -c <"$wheel")" -lt 5000000

for python in "${@:-python3}"; do
    for numpy in "numpy==1.26.*" numpy; do
        # NumPy 1.26 ends with Python 3.12.
        if [ "$numpy" != numpy ] && "$python" -c "import sys; sys.exit(sys.version_info < (3, 13))"; then continue; fi
        rm -rf venv
        new_venv venv "$python" "$wheel[test]" "$numpy"
        venv/bin/python -c "import numpy, platform; print('== Python', platform.python_version(), 'NumPy', numpy.__version__)"
        run_tests "$scratch/venv/bin/python"
    done
done

echo "== From git, as last committed"
new_venv from_git python3 "git+file://$checkout"
from_git/bin/grs80 heights --point 45,7,100
