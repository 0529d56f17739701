#!/usr/bin/env bash
# Build with Clang on x86-64, count its vector instructions, compare its bits with GCC's, and test the kernels.
# With --speed, time the conversions for Clang and GCC in place of testing.
source "$(dirname "$0")/common.sh"
needs_debian clang
record_bits baseline avx2
work_in clang
CC=clang LDSHARED="clang -shared" build_wheel
new_venv venv python3 "$wheel[test]"
count_instructions objdump 'vfn?madd[0-9]+pd.*ymm' venv/lib/*/site-packages/grs80/*_avx2.abi3.so
count_instructions objdump 'vfn?madd[0-9]+pd.*zmm' venv/lib/*/site-packages/grs80/*_avx512.abi3.so
for level in baseline avx2; do GRS80_SIMD=$level venv/bin/python source/tools/same_bits.py compare "$scratch/$level.npz"; done

if [ "${1:-}" != --speed ]; then
    summarised "$PWD/venv/bin/python" tools/test_wheel.py -m kernels "$@"
    exit
fi
for compiler in gcc clang; do
    echo "== $compiler"
    python=$cache/builds/$compiler/venv/bin/python
    install --python "$python" pyerfa
    for level in $(levels_of "$python"); do GRS80_SIMD=$level "$python" source/benchmarks/beside_pyerfa.py; done
done
