#!/usr/bin/env bash
# The forms of the kernels that this machine would not otherwise run: AVX-512, through SIMDe, and the scalar form that
# Microsoft's compiler gets. Each is tested, and must give the same bits as AVX2 (with FMA) or SSE2 (without).
source "$(dirname "$0")/common.sh"
needs_debian libsimde-dev

record_bits avx2 baseline
count_instructions objdump 'vfn?madd[0-9]+pd.*zmm' venv/lib/*/site-packages/grs80/*_avx512.abi3.so

# check_form MACRO LEVEL PYTEST_ARGUMENT...: the form takes that level's place.
check_form() {
    echo "== $1"
    work_in "$1"
    CC=gcc CFLAGS="-D$1 -Wno-psabi" GRS80_LEVELS=$2 build_wheel
    new_venv venv python3 "$wheel[test]"
    venv/bin/python source/tools/same_bits.py compare "$scratch/$2.npz"
    run_kernel_tests "$PWD/venv/bin/python" "${@:3}"
}
check_form GRS80_EMULATED_AVX512 avx2 "$@"
check_form GRS80_SCALAR baseline "$@"
