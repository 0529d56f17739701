#!/usr/bin/env bash
# The kernels' tests on a build with Cython's bounds checks, AddressSanitizer and UBSan. `-m ""` runs all tests.
source "$(dirname "$0")/common.sh"
sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
build_native_wheel
new_venv venv python3 "$wheel[test]"
levels=$(levels_of venv/bin/python)
work_in sanitizers
GRS80_CHECKED=1 GRS80_LEVELS=${levels// /,} CC=gcc CFLAGS="$sanitizers -fno-omit-frame-pointer" LDFLAGS=$sanitizers build_wheel
new_venv venv python3 "$wheel[test,geotiff]"
# Python itself leaks at exit, and libstdc++ must be there for the sanitizer to intercept exceptions.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc
for level in $levels; do
    echo "== $level"
    GRS80_SIMD=$level run_kernel_tests "$PWD/venv/bin/python" --capture=sys "$@"
done
