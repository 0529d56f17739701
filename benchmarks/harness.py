"""Timing and tables shared by the benchmarks. Import it first: it holds other libraries to one thread."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
# Import times are those of an installed package, whose bytecode is cached.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The benchmarks measure errors with the tests' oracle.
sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))


def best_times(candidates: Mapping[str, Callable[[], object]], rounds: int = 15, calls: int = 1) -> dict[str, float]:
    """The best time of each, in seconds. They take turns, so that a slow spell of the machine hits them alike."""
    best = dict.fromkeys(candidates, float("inf"))
    for _ in range(rounds):
        for name, function in candidates.items():
            start = time.perf_counter()
            for _ in range(calls):
                function()
            best[name] = min(best[name], (time.perf_counter() - start) / calls)
    return best


def in_new_process(code: str, rounds: int = 15) -> list[float]:
    """The smallest of each number that the code prints."""
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True).split() for _ in range(rounds)]
    return [min(map(float, column)) for column in zip(*runs, strict=True)]


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


def describe_machine() -> None:
    import numpy as np

    import grs80

    print(f"{platform.platform()}, Python {platform.python_version()}, NumPy {np.__version__}, {grs80.build_info()}")


# Linux only. Unlike ru_maxrss, this does not start from the parent process's peak.
PEAK_MEGABYTES = "(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1e3)"
