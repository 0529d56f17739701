from grs80._engine import Kernel
from grs80.datums.operations import DatumShift
from grs80.ellipsoid import Ellipsoid

class ShiftKernel(Kernel):
    def __init__(self, given: DatumShift, figures: dict[Ellipsoid, object], degrees: bool) -> None: ...
