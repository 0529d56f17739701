import enum
from typing import Any

from grs80._engine import Kernel

BLOCK_POINTS: int
MAX_STENCIL: int
MAX_LAYERS: int

class Part(enum.IntEnum):
    VALUE = ...

class Quantity(enum.IntEnum):
    POTENTIAL = ...

class RecurrenceTable:
    degree: int
    def __init__(self, degree: int, max_order: int) -> None: ...

class Series(Kernel):
    c: Any
    s: Any
    parts: tuple[int, ...]
    min_degree: int
    first_zonal: int
    max_degree: int
    max_order: int
    radius: float
    on_surface: bool
    def __init__(
        self,
        c: Any,
        s: Any,
        table: RecurrenceTable,
        *,
        min_degree: int,
        first_zonal: int,
        max_degree: int,
        parts: tuple[int, ...],
        figure: object,
        radius: float,
        on_surface: bool,
    ) -> None: ...
    def on_parallels(self, lat: Any, h: Any, spectra: Any) -> None: ...

class QuantityKernel(Kernel):
    series: list[Series]
    def __init__(
        self, quantities: tuple[int, ...], field: Any, geoid: Any, correction: Series | None, degrees: bool, given: bool
    ) -> None: ...

class AccelerationKernel(Kernel):
    def __init__(self, potential: Any) -> None: ...

def sum_along_parallels(spectra: Any, lon: Any, values: Any) -> None: ...
def interpolate(nodes: Any, width: int, layers: Any, rows: Any, columns: Any, heights: Any, values: Any) -> None: ...
