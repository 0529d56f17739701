from collections.abc import Sequence
from typing import Any

from grs80._core import Kernel

STORAGES: tuple[str, ...]
METHODS: tuple[str, ...]

class SurfaceKernel(Kernel):
    def __init__(
        self, rasters: tuple[Any, ...], method: str, reweight: bool, corrector: Any, sign: int, degrees: bool
    ) -> None: ...

class BenchmarkKernel(Kernel):
    def __init__(self, rasters: tuple[Any, ...], method: str, reweight: bool, degrees: bool) -> None: ...

def decode(raster: Any, values: Any) -> None: ...
def prefilter(lines: Any, poles: Sequence[float]) -> None: ...
