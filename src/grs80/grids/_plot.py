"""A map of a grid, or of values at points."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80.constants import MGAL
from grs80.grids.raster import Raster

_MOST_PIXELS = 3000
_CUSTOMARY = {"m s-2": ("mGal", MGAL), "s-2": ("eotvos", 1e-9), "degrees": ("arcseconds", 1 / 3600)}
# Quantities whose sign matters. A height anomaly is a geoid's height, which in one region is far from zero.
_SIGNED = re.compile(r"(?i)(?<!height[ _])anomal|bouguer|free.?air|disturb|deflection|residual|misfit|second_r_deriv")


def draw(raster: Raster, attrs: Mapping[str, Any], ax: Any, options: dict[str, Any]) -> Any:
    if ax is None:
        ax = require("matplotlib.pyplot", "plot", "plotting").subplots(layout="constrained")[1]
    skip = math.ceil(max(raster.stored.shape) / _MOST_PIXELS)
    shown = Raster(raster.stored[::skip, ::skip], raster.lat[::skip], raster.lon[::skip], raster.coding, raster.steps)
    values, units = shown.values, attrs.get("units", "")
    if units in _CUSTOMARY:
        units, size = _CUSTOMARY[units]
        values = values / size
    half_lat, half_lon = (step / 2 for step in shown.steps)
    extent = shown.lon[0] - half_lon, shown.lon[-1] + half_lon, shown.lat[0] - half_lat, shown.lat[-1] + half_lat
    placing = {"origin": "lower", "extent": extent, "aspect": _aspect(shown.lat)}
    image = ax.imshow(values, **placing | _colours(values, attrs, options))
    return _label(ax, image, values, {**attrs, "units": units})


def draw_points(
    lat: Array, lon: Array, values: Array, attrs: Mapping[str, Any], ax: Any, options: dict[str, Any]
) -> Any:
    """The values are finite, and shown in the unit that `attrs` gives."""
    size = min(max(60_000 / values.size, 1), 60)
    # An outline keeps pale dots visible, as long as they are large.
    style = {"s": size, "edgecolors": "0.3", "linewidths": 0.4 * (size > 20), "rasterized": values.size > 5000}
    dots = ax.scatter(lon, lat, c=values, **style | _colours(values, attrs, options))
    ax.set(aspect=_aspect(lat), facecolor="0.85")
    # A straight traverse would get a map with no width.
    half = 0.15 * max(np.ptp(lat), np.ptp(lon) / _aspect(lat), 1e-4)
    reach = np.array([-1, 1]) * half
    ax.update_datalim(np.transpose([_middle(lon) + reach * _aspect(lat), _middle(lat) + reach]))
    ax.autoscale_view()
    return _label(ax, dots, values, attrs)


def _middle(axis: Array) -> float:
    return float(axis.min() + axis.max()) / 2


def _aspect(lat: Array) -> float:
    """True to shape in the middle of a regional map."""
    return 1 / max(math.cos(math.radians(_middle(lat))), 0.3)


def _colours(values: Array, attrs: Mapping[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """Signed quantities are blue below zero and red above, unless the options say otherwise."""
    if not _SIGNED.search(str(attrs.get("quantity", ""))) or "norm" in options or not np.isfinite(values).any():
        return options
    low, high = options.get("vmin"), options.get("vmax")
    if low is None and high is None:
        # A few extremes would leave all else pale.
        reach = float(np.nanpercentile(abs(values), 99.5 if values.size > 1000 else 100)) or 1.0
        return {"cmap": "RdBu_r"} | options | {"vmin": -reach, "vmax": reach}
    if low is None or high is None or not low < 0 < high:
        return options
    if low == -high or "cmap" in options:
        return {"cmap": "RdBu_r"} | options
    centred = require("matplotlib.colors", "plot", "plotting").TwoSlopeNorm(0, low, high)
    return {name: value for name, value in options.items() if name not in ("vmin", "vmax")} | {
        "cmap": "RdBu_r",
        "norm": centred,
    }


def _label(ax: Any, drawn: Any, values: Array, attrs: Mapping[str, Any]) -> Any:
    quantity, units = str(attrs.get("quantity", "")).replace("_", " "), attrs.get("units", "")
    low, high = drawn.get_clim()
    beyond = ("neither", "min", "max", "both")[bool((values < low).any()) + 2 * bool((values > high).any())]
    bar = ax.figure.colorbar(drawn, cax=ax.inset_axes((1.03, 0, 0.035, 1)), extend=beyond)
    bar.set_label(f"{quantity} ({units})" if quantity and units else quantity or units, parse_math=False)
    ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
    ax.set_title(attrs.get("name", ""), parse_math=False)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    return ax
