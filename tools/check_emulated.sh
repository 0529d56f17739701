#!/usr/bin/env bash
# The tests under QEMU, on Debian x86-64: a processor without AVX, and a cross build for aarch64.
# Usage: tools/check_emulated.sh [no-avx] [aarch64]
source "$(dirname "$0")/common.sh"
needs_debian qemu-user gcc-aarch64-linux-gnu

# emulated FILE QEMU_ARGUMENTS PYTHON: a Python whose subprocesses are emulated too.
emulated() {
    printf '#!/bin/sh\nexec %s -0 "%s" "%s" "$@"\n' "$2" "$1" "$3" >"$1"
    chmod +x "$1"
}

no-avx() {
    build_wheel
    new_venv venv python3 "$(echo wheels/*.whl)[test]"
    python=$scratch/venv/bin/old-python
    emulated "$python" "qemu-x86_64 -cpu Nehalem" "$(readlink -f venv/bin/python)"
    "$python" -c "import grs80; print(info := grs80.build_info()); assert info['simd_available'] == ['baseline']"
    (GRS80_SIMD=avx2 "$python" -c "import grs80" 2>&1 || true) | grep "this processor lacks AVX2"
    run_tests "$python"
}

aarch64() {
    # Debian's own Python for arm64, unpacked here and not installed.
    mkdir -p apt/{lists,archives}/partial root
    touch apt/status
    apt=(apt-get -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$scratch/apt"
        -o "Dir::State::status=$scratch/apt/status" -o "Dir::Cache=$scratch/apt")
    quietly "${apt[@]}" update
    quietly "${apt[@]}" install -y --download-only --no-install-recommends python3 libpython3-dev libstdc++6
    for package in apt/archives/*.deb; do dpkg -x "$package" root; done
    native=$(readlink -f root/usr/bin/python3)
    version=${native##*python}

    rm -rf source/build wheels
    CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" _PYTHON_HOST_PLATFORM=linux-aarch64 \
        CFLAGS="-I$scratch/root/usr/include/python$version -idirafter $scratch/root/usr/include" build_wheel
    packages=root/usr/lib/python3/dist-packages
    quietly tools/bin/python -m pip install --target $packages --only-binary :all: --python-version "$version" \
        --platform linux_aarch64 --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        "$(echo wheels/*.whl)[test]"
    count_instructions aarch64-linux-gnu-objdump 'fmla\s+v[0-9]+\.2d' $packages/grs80/*_core.abi3.so
    python=$scratch/root/usr/bin/arm-python
    emulated "$python" "qemu-aarch64 -L $scratch/root -E PYTHONPATH=$scratch/$packages" "$native"
    "$python" -c "import grs80, platform; print(platform.machine(), grs80.build_info())"
    run_tests "$python"
}

[ $# -gt 0 ] || set -- no-avx aarch64
for check in "$@"; do
    echo "== $check"
    "$check"
done
