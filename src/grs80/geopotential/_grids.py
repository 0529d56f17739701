"""The quantities of a model as grids."""

import math
from collections.abc import Callable
from typing import Any

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import ANGLE, Call, Signature
from grs80._dispatch.domain import report_unusual_points
from grs80._engine import empty
from grs80.geopotential._kernel_setup import Evaluation, quantity_kernel
from grs80.geopotential._parallels import synthesise_grid
from grs80.geopotential._quantities import QUANTITIES
from grs80.geopotential.coefficients import Coefficients
from grs80.grids.grid import Grid, grid_holding
from grs80.grids.raster import Raster


def grids_of(
    model: Coefficients,
    wanted: Evaluation,
    axes: tuple[Array, Array],
    h: float,
    threads: int | None,
    advance: Callable[[int], object],
) -> dict[str, Grid]:
    """The axes rise, in degrees. `advance` is told of the rows that are done."""
    kernel = quantity_kernel(model, wanted, given=True)
    tables = [empty((axes[0].size, axes[1].size)) for _ in wanted.quantities]
    rasters = [Raster(table, *axes) for table in tables]
    lat, tallies = rasters[0].lat, []
    lat_as_wanted = lat * (1 if wanted.deg else math.pi / 180)

    def finish(rows: Array, parts: list[Array]) -> None:
        if tally := kernel.along_rows(rows, lat_as_wanted, h, parts, tables):
            tallies.append(tally)

    synthesise_grid(kernel, (lat, axes[1]), h, finish, threads, advance)
    if tallies:
        call = Call(quantity_kernel, (model, wanted), wanted.deg, Signature("grid", (), (), ()))
        report_unusual_points(call, tallies, tables[0].size)
    return {
        name: grid_holding(raster, _attrs(model, name, wanted, h))
        for name, raster in zip(wanted.quantities, rasters, strict=True)
    }


def _attrs(model: Coefficients, quantity: str, wanted: Evaluation, h: float) -> dict[str, Any]:
    unit = QUANTITIES[quantity].unit
    ellipsoid = model.geoid.ellipsoid if quantity == "geoid_height" and model.geoid else wanted.ellipsoid
    return {
        "quantity": quantity,
        "units": unit if unit != ANGLE else "degrees" if wanted.deg else "radians",
        "model": model.name,
        "min_degree": wanted.min_degree,
        "max_degree": wanted.max_degree,
        "h": h,
        "ellipsoid": ellipsoid.name or repr(ellipsoid),
        "tide_system": model.tide_system or "unknown",
    }
