"""Choose, once, the instruction set whose kernels run."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from grs80 import _engine

_LEVELS = ("baseline", "avx2", "avx512")
_BUILT = tuple(level for level in _LEVELS if importlib.util.find_spec(f"grs80._core_{level}"))
AVAILABLE = tuple(level for level in _LEVELS[: _engine.vector_level() + 1] if level in _BUILT)


def _choose() -> str:
    wanted = os.environ.get("GRS80_SIMD", "").strip().lower()
    if not wanted:
        return AVAILABLE[-1]
    if wanted in AVAILABLE:
        return wanted
    if wanted not in _LEVELS:
        reason = "there is no such level"
    elif wanted in _BUILT:
        reason = "this processor lacks those instructions"
    else:
        reason = "this build has no such kernels"
    raise ImportError(f"GRS80_SIMD={wanted} cannot be used: {reason}. Unset it, or choose {' or '.join(AVAILABLE)}")


LEVEL = _choose()
# On a few points AVX-512 is slower than AVX2: most of its lanes idle, and some processors lower their clock for it.
_NARROW_LEVEL = "avx2" if LEVEL == "avx512" and "avx2" in AVAILABLE else None


def load(module: str, level: str = LEVEL) -> ModuleType:
    return importlib.import_module(f"grs80.{module}_{level}")


def with_narrow_twin(module: str, make: Callable[[Any], _engine.Kernel]) -> _engine.Kernel:
    """The kernel that `make` builds from the compiled module, with a twin on narrower vectors for a few points.

    The module must give the same bits at both levels, and cimport no functions, which would be those of LEVEL.
    """
    kernel = make(load(module))
    if _NARROW_LEVEL:
        kernel.narrow = make(load(module, _NARROW_LEVEL))
    return kernel


if TYPE_CHECKING:
    from grs80 import _core as core
else:
    # Under this name the other modules of kernels cimport it.
    core = sys.modules["grs80._core"] = load("_core")

__all__ = ["AVAILABLE", "LEVEL", "core", "load", "with_narrow_twin"]
