# Sourced by the check_*.sh scripts. They work in a scratch folder, on a fresh sdist of the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH PYTHONDONTWRITEBYTECODE GRS80_SIMD GRS80_TEST_STRICT
cd "$scratch"

# Shows a command's output only if it fails.
quietly() { "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log"; return 1; }; }

# new_venv FOLDER PYTHON REQUIREMENT...
new_venv() { "$2" -m venv "$1" && quietly "$1/bin/python" -m pip install "${@:3}"; }

new_venv tools python3 build
mkdir copy
(cd "$checkout" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T -) | tar -xC copy
quietly tools/bin/python -m build --sdist --outdir sdist copy
tar -xf sdist/*.tar.gz
mv grs80-* source

# Builds into the folder "wheels", with whatever compiler and flags the environment names.
build_wheel() { quietly tools/bin/python -m build --wheel --outdir wheels source; }

# run_tests PYTHON PYTEST_ARGUMENT...
run_tests() { (cd source && "$1" -m pytest -q -rfE -p no:cacheprovider "${@:2}" | tail -n 25 | grep -v '%]$'); }

# needs_debian PACKAGE...
needs_debian() { dpkg -s "$@" >/dev/null 2>&1 || { echo "needs Debian's packages $*" >&2; exit 1; }; }

# count_instructions OBJDUMP PATTERN LIBRARY...: fails for a library without them.
count_instructions() {
    for library in "${@:3}"; do
        count=$("$1" -d "$library" | grep -cE "$2")
        echo "$(basename "$library"): $count vector instructions"
    done
}
