import enum
from typing import Any

from grs80._engine import Kernel

BLOCK_POINTS: int
PADDING: int
MAX_POWERS: int
MAX_TAPS: int

class Part(enum.IntEnum):
    VALUE = ...

class Quantity(enum.IntEnum):
    POTENTIAL = ...

class RecurrenceTable:
    degree: int
    def __init__(self, degree: int) -> None: ...

class SeriesKernel(Kernel):
    source: Any
    transfer_count: int
    def __init__(self, source: Any, figure: object, table: RecurrenceTable, keep_tiles: bool) -> None: ...
    def start_folding(self, polynomials: Any) -> int: ...
    def fold(self, first: int, stop: int) -> None: ...
    def on_parallels(self, p: Any, z: Any, weights: Any, factors: Any, spectra: Any) -> None: ...

class QuantityKernel(Kernel):
    series: tuple[SeriesKernel, ...]
    def __init__(
        self,
        quantities: tuple[int, ...],
        field: Any,
        geoid: Any,
        series: tuple[SeriesKernel, ...],
        degrees: bool,
        given: bool,
    ) -> None: ...
    def along_rows(self, rows: Any, lat: Any, h: float, parts: list[Any], tables: list[Any]) -> list[int] | None: ...

class RealFft:
    def __init__(self, period: int, roots: Any, columns: Any) -> None: ...
    def __call__(self, spectra: Any, values: Any, memory: Any) -> None: ...

class CartesianKernel(Kernel):
    def __init__(self, series: SeriesKernel, gm: float, central: float) -> None: ...

def last_order(degree: float, t: float, u: float) -> int: ...
def sum_along_parallels(spectra: Any, lon: Any, values: Any) -> None: ...
def sort_into_cells(lat: Any, lon: Any, h: Any, mask: Any, degrees: bool, ends: Any) -> tuple[Any, Any, Any, Any]: ...
def place_cells(
    figure: object, a: float, b: float, lat: Any, lon: Any, h: Any, edges: Any, places: Any, bounds: Any
) -> None: ...
def interpolate(
    values: Any,
    row_coefficients: Any,
    advance: int,
    given: tuple[Any, Any, Any],
    patches: Any,
    numbers: Any,
    totals: Any,
) -> None: ...
