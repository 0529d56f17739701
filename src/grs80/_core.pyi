import enum
from collections.abc import Sequence
from typing import Any

from grs80._engine import Kernel

G: float
LARGEST_ANOMALY: float

class LocalForm(enum.IntEnum):
    EAST_NORTH_UP = ...
    NORTH_EAST_DOWN = ...
    AZIMUTH_ELEVATION_DISTANCE = ...
    PYMAP3D_AER = ...

class CoreKernel(Kernel):
    def __init__(
        self,
        name: str,
        ellipsoid: object,
        degrees: bool,
        *,
        centrifugal: bool = ...,
        atmosphere: bool = ...,
        given: int = ...,
        wanted: int = ...,
        source: tuple[float, Sequence[float], float] | None = ...,
        target: tuple[float, Sequence[float], float] | None = ...,
        sine_series: tuple[float, ...] = ...,
    ) -> None: ...

def run(kernel: Kernel, operands: Sequence[Any]) -> list[int] | None: ...
def q_factors_of(e2: float, axis_ratio: float) -> tuple[float, float]: ...
def e2_from_j2(j2: float, spin: float) -> float: ...
def pack_ellipsoid(
    a: float,
    b: float,
    e2: float,
    gm: float = ...,
    omega: float = ...,
    u0: float = ...,
    gamma_e: float = ...,
    k: float = ...,
) -> object: ...
