from collections.abc import Sequence

from grs80._core import CoreKernel as CoreKernel
from grs80._engine import Kernel

NAMES: frozenset[str]

class ConventionKernel(Kernel):
    def __init__(
        self,
        ours: Kernel,
        inputs: Sequence[tuple[int, float, float]],
        results: Sequence[tuple[int, float, int]],
        impossible: float,
        fails_like_proj: bool,
        carries_nan: bool,
    ) -> None: ...
