"""Choose, once, the instruction set whose kernels run."""

import importlib
import importlib.util
import os
from types import ModuleType
from typing import TYPE_CHECKING

from grs80 import _cpu

_HAS_AVX2_BUILD = importlib.util.find_spec("grs80._core_avx2") is not None
AVAILABLE = ("baseline", "avx2") if _HAS_AVX2_BUILD and _cpu.has_avx2() else ("baseline",)


def _choose() -> str:
    wanted = os.environ.get("GRS80_SIMD", "").strip().lower()
    if not wanted:
        return AVAILABLE[-1]
    if wanted in AVAILABLE:
        return wanted
    if wanted != "avx2":
        reason = "there is no such level"
    elif _HAS_AVX2_BUILD:
        reason = "this processor lacks AVX2 or FMA"
    else:
        reason = "this build has no AVX2 kernels"
    raise ImportError(f"GRS80_SIMD={wanted} cannot be used: {reason}. Unset it, or choose {' or '.join(AVAILABLE)}")


LEVEL = _choose()


def load(module: str) -> ModuleType:
    return importlib.import_module(f"grs80.{module}" if LEVEL == "baseline" else f"grs80.{module}_{LEVEL}")


if TYPE_CHECKING:
    from grs80 import _core as core
else:
    core = load("_core")

__all__ = ["AVAILABLE", "LEVEL", "core", "load"]
