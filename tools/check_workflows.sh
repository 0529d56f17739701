#!/usr/bin/env bash
# Validate the GitHub workflows, and list the wheels that cibuildwheel would build.
source "$(dirname "$0")/common.sh"
prepare tools make_tools
install --python "$tools/python" check-jsonschema zizmor cibuildwheel
cd "$checkout"
"$tools/check-jsonschema" --builtin-schema vendor.github-workflows .github/workflows/*.yml
"$tools/zizmor" --offline --quiet .github/workflows
for target in linux:x86_64,aarch64 macos:x86_64,arm64 windows:AMD64,ARM64; do
    "$tools/cibuildwheel" --print-build-identifiers --platform "${target%:*}" --archs "${target#*:}"
done
