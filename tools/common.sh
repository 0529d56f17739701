# Sourced by the check_*.sh scripts, which run on Debian 12 for x86-64 and work on a fresh sdist of the checkout.
# GRS80_CHECK_CACHE names a folder in which they keep their tools and builds, so that a second run is quick.
# Without it they work in a temporary folder, which stays only if the check fails.
# Each script hands the arguments that it does not know to pytest.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap '[ $? = 0 ] || [ -n "${GRS80_CHECK_CACHE:-}" ] && rm -rf "$scratch"' EXIT
cache=$(realpath -m "${GRS80_CHECK_CACHE:-$scratch/cache}")
tools=$cache/tools/bin
unset PYTHONPATH PYTHONDONTWRITEBYTECODE PYTHONUTF8 VIRTUAL_ENV GRS80_SIMD GRS80_LEVELS GRS80_TEST_STRICT
mkdir -p "$cache"

# Shows a command's output only if it fails.
quietly() { "$@" >"$scratch/log" 2>&1 || { grep -am 10 'error:' "$scratch/log" || :; tail -n 30 "$scratch/log"; return 1; } >&2; }

# needs_debian PACKAGE...: installs them for root, and names them for anyone else.
needs_debian() {
    if [ "$(dpkg -s "$@" 2>/dev/null | grep -c '^Status: install ok installed')" = $# ]; then return; fi
    [ "$(id -u)" = 0 ] || { echo "first run: sudo apt-get install --no-install-recommends $*" >&2; exit 1; }
    quietly apt-get update
    DEBIAN_FRONTEND=noninteractive quietly apt-get -o DPkg::Lock::Timeout=600 install -y --no-install-recommends "$@"
}

# prepare NAME COMMAND...: runs the command in a new folder $cache/NAME, unless it has already succeeded there.
prepare() {
    (
        flock 9
        if [ -e "$cache/$1/prepared" ]; then exit; fi
        echo "Preparing $1"
        rm -rf "${cache:?}/$1"
        mkdir "$cache/$1"
        cd "$cache/$1"
        "${@:2}" 9>&-
        touch "$cache/$1/prepared"
    ) 9>"$cache/$1.lock"
}

# debian RELEASE ARCHITECTURE APT_GET_ARGUMENT...: apt-get on private lists, which leaves this machine's packages alone.
debian() {
    local state=$scratch/apt-$1-$2 mirror
    local apt=(apt-get -y -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o APT::Sandbox::User=root
        -o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
        -o "Dir::Cache::archives=$PWD" -o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=-)
    mkdir -p partial
    if [ ! -d "$state" ]; then
        mkdir -p "$state/lists/partial"
        touch "$state/status"
        mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep '/debian/$' | sed -n 1p)
        printf "%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main\n" deb deb-src \
            >"$state/sources.list"
        quietly "${apt[@]}" update
    fi
    quietly "${apt[@]}" "${@:3}"
}

# debian_source RELEASE PACKAGE FOLDER: the package's upstream source.
debian_source() {
    debian "$1" amd64 source --download-only --tar-only "$2"
    mkdir "$3"
    tar -xf "$2"_*.orig.tar.?z --strip-components 1 -C "$3"
}

unpack_debs() { for package in *.deb; do dpkg -x "$package" "$1" && rm "$package"; done; }

install() { quietly "$tools/uv" pip install --system-certs --no-config --reinstall-package grs80 "$@"; }

# new_venv FOLDER PYTHON REQUIREMENT...
new_venv() {
    [ -d "$1" ] || "$2" -m venv --without-pip "$1"
    install --python "$1/bin/python" "${@:3}"
}

make_tools() { python3 -m venv . && quietly bin/python -m pip install uv build "setuptools>=77" "Cython>=3.3" "numpy>=2"; }

# Brings $cache/source up to date. Unchanged files keep their times, so that only what changed is built again.
refresh_source() {
    mkdir "$scratch/copy"
    (cd "$checkout" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T -) | tar -xC "$scratch/copy"
    quietly "$tools/python" -m build --no-isolation --sdist --outdir "$scratch" "$scratch/copy"
    tar -xf "$scratch"/grs80-*.tar.gz -C "$scratch"
    rsync -r --perms --checksum --delete --exclude /build "$scratch"/grs80-*/ "$cache/source"
    # Cython's C serves every target. With `true` for a compiler, nothing else is made.
    (cd "$cache/source" && CC=true LDSHARED=true quietly "$tools/python" setup.py build_ext -b "$scratch/lib" -t "$scratch/tmp")
}

# work_in NAME: changes to that build's own folder, in which "source" is the unpacked sdist.
work_in() {
    needs_debian rsync
    prepare tools make_tools
    mkdir -p "$cache/builds/$1"
    cd "$cache/builds/$1"
    (
        flock 9
        [ -d "$scratch/copy" ] || refresh_source
        rsync -a --delete --exclude __pycache__ --exclude '/build/lib.*' --exclude '/build/temp.*' \
            --exclude /build/checked --exclude '/build/cython/_*_core_*.c' --exclude '/build/cython/_core_*.c' \
            "$cache/source/" source
    ) 9>"$cache/source.lock"
    rm -rf wheels
    find source/build -path '*/lib.*' -type f ! -name '*.so' ! -name '*.pyd' -delete
}

# build_wheel [PYTHON...]: builds through setup.py, with whatever compiler and flags the environment names. Sets $wheel.
build_wheel() {
    [ $# -gt 0 ] || set -- "$tools/python"
    (cd source && quietly "$@" -c "from setuptools.build_meta import build_wheel; build_wheel('../wheels')")
    wheel=$(echo "$PWD"/wheels/*.whl)
    echo "Built $(basename "$wheel")"
}

# The wheel that GCC builds for this machine, which several checks use.
build_native_wheel() {
    work_in gcc
    CC=gcc build_wheel
}

# record_bits LEVEL...: that wheel's results, in $scratch/LEVEL.npz, for tools/same_bits.py to compare with.
record_bits() {
    build_native_wheel
    new_venv venv python3 "$wheel[test]"
    for level in "$@"; do GRS80_SIMD=$level venv/bin/python source/tools/same_bits.py record "$scratch/$level.npz"; done
}

# summarised COMMAND...: runs tests in "source", and shows their failures and counts. The whole report is in tests.log.
summarised() {
    (cd source && "$@" </dev/null 2>&1 | tee ../tests.log | grep --line-buffered -aE '^(== |FAILED|ERROR)| in [0-9.]+s') ||
        { tail -n 5 tests.log; echo "The whole report is in $PWD/tests.log" >&2; return 1; }
}

# run_tests PYTHON PYTEST_ARGUMENT...
run_tests() { summarised "$1" -m pytest -q -p no:cacheprovider "${@:2}"; }

# run_kernel_tests PYTHON PYTEST_ARGUMENT...: for checks in which only the compiled code differs.
run_kernel_tests() { run_tests "$1" -m kernels "${@:2}"; }

# levels_of PYTHON
levels_of() { "$1" -c "import grs80; print(*grs80.build_info()['simd_available'])"; }

# count_instructions OBJDUMP PATTERN LIBRARY...: fails for a library without them.
count_instructions() {
    for library in "${@:3}"; do
        count=$("$1" -d "$library" | grep -cE "$2") || { echo "$library has no instruction like $2" >&2; return 1; }
        echo "$(basename "$library"): $count vector instructions"
    done
}
