from typing import Any

from grs80._engine import Kernel

TERMS: int

class FunctionKernel(Kernel):
    def __init__(self, degrees: bool) -> None: ...

class IntegralKernel:
    def __init__(self, cap: float, shift: float, pieces: Any, pieces_per_unit: float) -> None: ...
    def between(self, meridional: Any, cosines: Any, zonal: Any, values: Any, window: float = 0) -> None: ...

def exchange(kernels: Any, spectra: Any, row: int, first: int, from_north: Any, from_south: Any) -> None: ...
