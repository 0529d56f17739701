#!/usr/bin/env bash
# sdist, wheel, auditwheel and abi3audit; then the kernels' tests on each Python given, with NumPy 1.26 and the newest.
# Usage: tools/check_wheel.sh python3.11 python3.12 python3.13 [-- PYTEST_ARGUMENT...]. `-- -m ""` runs all tests.
source "$(dirname "$0")/common.sh"
pythons=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do pythons+=("$(realpath -s "$(command -v "$1")")") && shift; done
build_native_wheel
install --python "$tools/python" auditwheel abi3audit patchelf
PATH="$tools:$PATH" quietly auditwheel repair --wheel-dir "$scratch/repaired" "$wheel"
wheel=$(echo "$scratch"/repaired/*.whl)
"$tools/abi3audit" --strict --summary "$wheel"
echo "$(basename "$wheel"): $(wc -c <"$wheel") bytes"
test "$(wc -c <"$wheel")" -lt 5000000

for python in "${pythons[@]:-python3}"; do
    for numpy in "numpy==1.26.*" numpy; do
        # NumPy 1.26 ends with Python 3.12.
        if [ "$numpy" != numpy ] && "$python" -c "import sys; sys.exit(sys.version_info < (3, 13))"; then continue; fi
        rm -rf "$scratch/venv"
        new_venv "$scratch/venv" "$python" "$wheel[test]" "$numpy"
        "$scratch/venv/bin/python" -c "import numpy, sys; print('== Python', sys.version.split()[0], 'NumPy', numpy.__version__)"
        run_kernel_tests "$scratch/venv/bin/python" "${@:2}"
    done
done

[ $# = 0 ] || exit 0
echo "== From git, as last committed"
python3 -m venv "$scratch/from_git"
quietly "$scratch/from_git/bin/python" -m pip install "git+file://$checkout"
"$scratch/from_git/bin/grs80" heights --point 45,7,100
