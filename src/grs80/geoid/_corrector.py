"""What the kernel is told about a fit: see _kernels/geoid/corrector.pxi."""

from typing import Any, NamedTuple

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Kernel
from grs80.geoid._patches import PatchTree
from grs80.grids.compiled import grid_core
from grs80.grids.grid import Grid, interpolation_of, rasters_of

# Where benchmarks show nothing, a geoid and a levelling datum are still taken to part by 1 mm a kilometre.
LEAST_DRIFT = 1e-6
# A fit is far less certain where its deviation is this many times that among its benchmarks, and over the least
# limit, in metres.
FAR_LESS_CERTAIN, LEAST_LIMIT = 3, 0.02
_KINDS = {
    "bias": grid_core.Corrector.PLANE,
    "plane": grid_core.Corrector.PLANE,
    "four-parameter": grid_core.Corrector.FOUR_PARAMETER,
    "collocation": grid_core.Corrector.COLLOCATION,
}


class ErrorModel(NamedTuple):
    """How uncertain a fit is at any place. Stored pickles depend on these names."""

    # That of the benchmarks' Network.
    frame: Array
    # The chord from their centre to the farthest, and the metres by which the error grows for each unit beyond it.
    radius: float
    drift: float
    # The deviation beyond which using the fit warns, in metres.
    limit: float
    # For least squares s², in m², or 0 if that is unknown. For collocation, the least variance anywhere.
    variance: float
    # For least squares: times a row of the design, it gives a vector whose squared length is the leverage.
    whitening: Array


class Solution(NamedTuple):
    """A corrector fitted to the benchmarks that have values."""

    parameters: Array
    residuals: Array
    leave_one_out_rms: float
    outliers: Array
    errors: ErrorModel
    patches: PatchTree | None = None


class Corrector(NamedTuple):
    surface: str
    centre: tuple[float, float]
    parameters: Any
    errors: ErrorModel | None = None
    patches: PatchTree | None = None

    def kernel(self, grid: Grid | None, deg: bool = True, reading: int = grid_core.Reading.SURFACE_HEIGHT) -> Kernel:
        """Without a grid, that of the corrector alone."""
        base = ((), grid_core.Method.BILINEAR, False) if grid is None else (rasters_of(grid), *interpolation_of(grid))
        corrector = _KINDS[self.surface], *self.centre, (*map(float, self.parameters), 0.0, 0.0, 0.0)[:4]
        return grid_core.FitKernel(*base, reading, deg, corrector, self.errors, self.patches)
