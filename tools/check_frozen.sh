#!/usr/bin/env bash
# Freeze a program with PyInstaller, without options. It must print what it prints unfrozen, at every level.
source "$(dirname "$0")/common.sh"
build_native_wheel
new_venv "$scratch/venv" python3 "$wheel[geotiff]" pyinstaller
program=$PWD/source/tools/frozen_program.py
cd "$scratch"
quietly venv/bin/pyinstaller "$program"

levels=$(levels_of venv/bin/python)
for level in $levels; do GRS80_SIMD=$level venv/bin/python "$program" >"$level.txt"; done
rm -r venv
for level in $levels; do
    GRS80_SIMD=$level dist/frozen_program/frozen_program | diff - "$level.txt"
    echo "$level: the frozen program prints the same $(wc -l <"$level.txt") lines"
done
