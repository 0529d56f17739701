#!/usr/bin/env bash
# Compile and link every module for both kinds of Mac, through setup.py, and count their vector instructions.
# Zig brings Clang and macOS's C headers; Python's are this machine's. Nothing here can run the result.
source "$(dirname "$0")/common.sh"
needs_debian llvm unzip
prepare tools make_tools
prepare zig install --python "$tools/python" --target . ziglang==0.14.1
export ZIG_GLOBAL_CACHE_DIR=$cache/zig/cache

# build_for APPLE_NAME CLANG_NAME [FLAG]
build_for() {
    work_in "macos-$1"
    install --python "$tools/python" --python-platform "$2-apple-darwin" --only-binary :all: --target packages numpy
    local clang="$cache/zig/ziglang/zig cc -target $2-macos.11.0 ${3:-}"
    CC=$clang LDSHARED="$clang -shared -undefined dynamic_lookup" _PYTHON_HOST_PLATFORM=macosx-11.0-$1 \
        CFLAGS="-I$PWD/packages/numpy/_core/include -Werror=implicit-function-declaration" build_wheel
    unzip -qoj "$wheel" '*.so' -d wheels
    for library in wheels/*.so; do
        llvm-objdump --macho --private-header "$library" | grep -i "MH_MAGIC_64 *$1" >/dev/null
        llvm-nm --extern-only --defined-only "$library" | grep "_PyInit_$(basename "$library" .abi3.so)$" >/dev/null
        # Only Python's own names may be left for the loader to find.
        if llvm-nm -m "$library" | grep 'dynamically looked up' | grep -vE ' __?Py'; then exit 1; fi
    done
    echo "$(ls wheels/*.so | wc -l) modules for $1"
}

build_for arm64 aarch64
count_instructions llvm-objdump 'fmla(\.2d|\s+v[0-9]+\.2d)' wheels/*_baseline.abi3.so
# Clang by itself takes -mavx512f to allow vectors of 512 bits. Zig must be told.
build_for x86_64 x86_64 -mevex512
count_instructions llvm-objdump 'mulpd.*xmm' wheels/*_baseline.abi3.so
count_instructions llvm-objdump 'vfn?madd[0-9]+pd.*ymm' wheels/*_avx2.abi3.so
count_instructions llvm-objdump 'vfn?madd[0-9]+pd.*zmm' wheels/*_avx512.abi3.so
