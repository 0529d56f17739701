"""Test an installed wheel: the whole suite at the best level of this processor, and the kernels at each other level.

It fails if the wheel lacks a level, or does not find one that NumPy finds. Arguments go to pytest.
"""

import importlib.util
import os
import subprocess
import sys
import sysconfig

import numpy as np

import grs80

# What each level needs, by NumPy's names.
FEATURES = {"avx2": ("AVX2", "FMA3"), "avx512": ("AVX512F", "AVX512DQ", "AVX512BW", "AVX512VL")}


def check_levels(available: list[str]) -> None:
    expected = ["baseline"]
    if sysconfig.get_platform().endswith(("x86_64", "amd64")) or importlib.util.find_spec("grs80._core_avx2"):
        if missing := [level for level in FEATURES if not importlib.util.find_spec(f"grs80._core_{level}")]:
            sys.exit(f"the wheel has no kernels for {' or '.join(missing)}")
        found = np._core._multiarray_umath.__cpu_features__  # noqa: SLF001
        expected += [level for level, features in FEATURES.items() if all(found[name] for name in features)]
    # macOS admits to AVX-512 only once a program has used it.
    if available != expected and not (sys.platform == "darwin" and [*available, "avx512"] == expected):
        sys.exit(f"this processor should run {expected}, but grs80 finds {available}")


def main() -> None:
    available = grs80.build_info()["simd_available"]
    check_levels(available)
    failed = []
    for level in reversed(available):
        print(f"== {level}", flush=True)
        selection = [] if level == available[-1] else ["-m", "kernels"]
        command = [sys.executable, "-m", "pytest", "-q", *selection, *sys.argv[1:]]
        # 5 means that the arguments select no test at this level.
        if subprocess.run(command, env=os.environ | {"GRS80_SIMD": level}).returncode not in (0, 5 if selection else 0):
            failed.append(level)
    sys.exit(f"tests failed for {' and '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
