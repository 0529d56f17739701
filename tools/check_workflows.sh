#!/usr/bin/env bash
# Validate the GitHub workflows, and list the wheels that cibuildwheel would build.
source "$(dirname "$0")/common.sh"
quietly tools/bin/python -m pip install check-jsonschema zizmor cibuildwheel
tools/bin/check-jsonschema --builtin-schema vendor.github-workflows "$checkout"/.github/workflows/*.yml
tools/bin/zizmor --offline --quiet "$checkout/.github/workflows"
for target in linux:x86_64,aarch64 macos:x86_64,arm64 windows:AMD64,ARM64; do
    (cd source && ../tools/bin/cibuildwheel --print-build-identifiers --platform "${target%:*}" --archs "${target#*:}")
done
