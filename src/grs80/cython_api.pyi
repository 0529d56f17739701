import enum
from collections.abc import Iterable, Sequence
from typing import Any

from grs80._engine import Kernel

ADDRESSES: dict[str, int]

class Function(enum.IntEnum):
    GEODETIC_TO_ECEF = ...

class Prepared:
    def __init__(self, kernels: Iterable[tuple[str, bool, bool, Kernel]], constants: Sequence[float] = ...) -> None: ...

class PreparedEllipsoid(Prepared):
    def __init__(self, ellipsoid: Any = ...) -> None: ...

class PreparedGeoid(Prepared):
    def __init__(self, geoid: Any = ...) -> None: ...

class PreparedModel(Prepared):
    def __init__(self, model: Any, *, min_degree: int = ..., max_degree: int | None = ...) -> None: ...

def address_of(prepared: Prepared) -> int: ...
def slot_of(name: str, deg: bool, centrifugal: bool) -> int: ...
