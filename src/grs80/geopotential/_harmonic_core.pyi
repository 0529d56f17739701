import enum
from typing import Any

from grs80._engine import Kernel

BLOCK_POINTS: int
PADDING: int
MAX_POWERS: int
MAX_ROWS: int
MAX_COLUMNS: int
MAX_LAYERS: int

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
    def on_parallels(self, p: Any, z: Any, weights: Any, spectra: Any) -> None: ...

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

class CartesianKernel(Kernel):
    def __init__(self, series: SeriesKernel, gm: float, central: float) -> None: ...

def last_order(degree: float, t: float, u: float) -> int: ...
def sum_along_parallels(spectra: Any, lon: Any, values: Any) -> None: ...
def store_columns(rows: Any, columns: Any, nodes: Any) -> None: ...
def interpolate(
    values: Any, by_row: Any, by_column: Any, by_layer: Any, width: int, places: Any, totals: Any
) -> None: ...
