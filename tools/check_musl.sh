#!/usr/bin/env bash
# The tests on musl and without the GIL, in one CPython 3.13 that is built here from Debian's source.
source "$(dirname "$0")/common.sh"
needs_debian musl-tools make

build_python() {
    local root=$PWD/root
    # NumPy crashes on Debian 12's musl 1.2.3, so programs are linked to Debian 13's.
    debian trixie amd64 download musl musl-dev
    unpack_debs root
    sed -E "s#(/usr)?/lib/ld-musl-x86_64.so.1#/usr/lib/x86_64-linux-musl/libc.so#; s#/usr/(lib|include)/x86_64-linux-musl#$root&#g" \
        root/usr/lib/x86_64-linux-musl/musl-gcc.specs >specs
    printf '#!/bin/sh\nexec gcc -specs "%s" "$@"\n' "$PWD/specs" >cc
    chmod +x cc
    export CC=$PWD/cc MAKEFLAGS=-j$(nproc)

    debian_source trixie zlib zlib
    (cd zlib && CFLAGS="-O2 -fPIC" quietly ./configure --prefix="$root" && quietly make install)

    debian_source trixie python3.13 cpython
    cd cpython
    # GCC's answer would be glibc's.
    sed -i 's/$CC --print-multiarch/true/' configure
    PKG_CONFIG=false OPT="-O1 -DNDEBUG" CPPFLAGS="-I$root/include" LDFLAGS="-L$root/lib -Wl,--disable-new-dtags,-rpath,$root/lib" \
        quietly ./configure --prefix="$root" --disable-gil --disable-test-modules --without-ensurepip
    quietly make
    quietly make install COMPILEALL_OPTS=-h
}

prepare musl build_python
work_in musl
new_venv venv "$cache/musl/root/bin/python3" --only-binary :all: "setuptools>=77" "Cython>=3.3" numpy
python=$PWD/venv/bin/python
build_wheel "$python"
# Later versions of Hypothesis are compiled, and have no wheel for this Python.
install --python "$python" --only-binary :all: "$wheel[test,progress]" hypothesis==6.130.0 pymap3d
"$python" -c "import grs80, sys, sysconfig; print(sysconfig.get_config_var('SOABI'), 'GIL:', sys._is_gil_enabled())"
# This Python has neither sqlite3 nor lzma.
summarised "$python" tools/test_wheel.py --ignore tests/grids/test_geotiff.py --ignore tests/test_manual.py "$@"
[ $# -gt 0 ] || GRS80_STRESS_ROUNDS=40 run_tests "$python" tests/test_many_threads.py
