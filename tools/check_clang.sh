#!/usr/bin/env bash
# Build with Clang on x86-64, count its vector instructions, and test both levels.
# With --speed, also time the conversions for Clang and GCC at both levels.
source "$(dirname "$0")/common.sh"
needs_debian clang
CC=clang LDSHARED="clang -shared" build_wheel
new_venv clang python3 "$(echo wheels/*.whl)[test]"
count_instructions objdump 'vfn?madd[0-9]+pd.*ymm' clang/lib/*/site-packages/grs80/*_avx2.abi3.so
for level in baseline avx2; do GRS80_SIMD=$level run_tests "$scratch/clang/bin/python"; done

[ "${1:-}" = --speed ] || exit 0
rm -rf source/build wheels
CC=gcc build_wheel
new_venv gcc python3 "$(echo wheels/*.whl)[test]"
for compiler in gcc clang; do
    quietly $compiler/bin/python -m pip install boule matplotlib pyerfa pymap3d pyproj transforms84
    for level in baseline avx2; do
        echo "== $compiler, $level"
        GRS80_SIMD=$level $compiler/bin/python source/benchmarks/core.py --conversions
    done
done
