#!/usr/bin/env bash
# The tests on a build with Cython's bounds checks, AddressSanitizer and UBSan, with GCC on Linux.
source "$(dirname "$0")/common.sh"
sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
GRS80_CHECKED=1 CC=gcc CFLAGS="$sanitizers -fno-omit-frame-pointer" LDFLAGS=$sanitizers build_wheel
new_venv venv python3 "$(echo wheels/*.whl)[test,geotiff]"
levels=$(venv/bin/python -c "import platform; print('baseline', 'avx2' * (platform.machine() == 'x86_64'))")
# Python itself leaks at exit, and libstdc++ must be there for the sanitizer to intercept exceptions.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc
for level in $levels; do GRS80_SIMD=$level run_tests "$scratch/venv/bin/python" --capture=sys "$@"; done
