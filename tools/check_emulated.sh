#!/usr/bin/env bash
# The kernels' tests under QEMU: on a processor without AVX, and in a cross build for aarch64.
# Usage: tools/check_emulated.sh [no-avx | aarch64] [PYTEST_ARGUMENT...]
source "$(dirname "$0")/common.sh"
needs_debian qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross

# emulated FILE QEMU_ARGUMENTS PYTHON: a Python whose subprocesses are emulated too.
emulated() {
    printf '#!/bin/sh\nexec %s -0 "%s" "%s" "$@"\n' "$2" "$1" "$3" >"$1"
    chmod +x "$1"
}

no-avx() {
    record_bits baseline
    python=$PWD/venv/bin/old-python
    emulated "$python" "qemu-x86_64 -cpu Nehalem" "$(readlink -f venv/bin/python)"
    [ "$(levels_of "$python")" = baseline ]
    (GRS80_SIMD=avx2 "$python" -c "import grs80" 2>&1 || true) | grep "this processor lacks"
    # A spline's end conditions are solved by NumPy's LAPACK, whose rounding depends on the processor.
    "$python" source/tools/same_bits.py compare-roughly "$scratch/baseline.npz"
    run_kernel_tests "$python" "$@"
}

# Debian's own Python for arm64, unpacked here and not installed.
unpack_python() {
    debian bookworm arm64 install --download-only --no-install-recommends python3 libpython3-dev libstdc++6
    unpack_debs .
}

aarch64() {
    record_bits avx2
    prepare arm64 unpack_python
    work_in aarch64
    local root=$cache/arm64 packages=$PWD/packages
    local for_arm=(--python "$tools/python" --python-platform aarch64-manylinux_2_28 --python-version 3.11 --target "$packages")
    install "${for_arm[@]}" --only-binary :all: numpy
    CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" _PYTHON_HOST_PLATFORM=linux-aarch64 \
        CFLAGS="-I$packages/numpy/_core/include -I$root/usr/include/python3.11 -idirafter $root/usr/include" build_wheel
    install "${for_arm[@]}" --only-binary :all: "$wheel[test]"
    count_instructions aarch64-linux-gnu-objdump 'fmla\s+v[0-9]+\.2d' "$packages"/grs80/*_baseline.abi3.so
    python=$root/usr/bin/arm-python
    emulated "$python" "qemu-aarch64 -cpu cortex-a72 -L $root -E PYTHONPATH=$packages" "$root/usr/bin/python3.11"
    "$python" -c "import grs80, platform; print(platform.machine(), grs80.build_info())"
    "$python" source/tools/same_bits.py compare-roughly "$scratch/avx2.npz"
    run_kernel_tests "$python" "$@"
}

checks=(no-avx aarch64)
case ${1:-} in no-avx | aarch64) checks=("$1") && shift ;; esac
for check in "${checks[@]}"; do
    echo "== $check"
    "$check" "$@"
done
