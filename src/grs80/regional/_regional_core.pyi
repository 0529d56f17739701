from typing import Any

from grs80._engine import Kernel

TERMS: int

class FunctionKernel(Kernel):
    def __init__(self, degrees: bool) -> None: ...

class IntegralKernel:
    def __init__(self, cap: float, shift: float, pieces: Any, pieces_per_unit: float) -> None: ...
    def between(self, meridional: Any, cosines: Any, zonal: Any, values: Any, window: float = 0) -> None: ...

def exchange(kernels: Any, spectra: Any, row: int, first: int, from_north: Any, from_south: Any) -> None: ...
def kriging_weights(points: Any, places: Any, nearest: Any, nugget: float, weights: Any, variances: Any) -> None: ...

class Squares:
    leaf_rows: int
    def __init__(self, raster: Any, floor: float) -> None: ...
    def summarise_leaves(self, start: int, stop: int) -> tuple[float, float]: ...
    def summarise_levels(self) -> None: ...

class TerrainKernel(Kernel):
    def __init__(
        self,
        dems: tuple[tuple[Squares, Squares | None], ...],
        water_density: float,
        radius: float,
        levels_gaps: bool,
        a: float,
        e2: float,
        degrees: bool,
    ) -> None: ...

class CompleteAnomalyKernel(TerrainKernel):
    def __init__(self, simple: Kernel, cap: float, *terrain: Any) -> None: ...

class CoverageKernel(TerrainKernel): ...

class CurvatureKernel(Kernel):
    def __init__(self, cap: float) -> None: ...

class StationsKernel(Kernel):
    def __init__(self, degrees: bool) -> None: ...
