"""A map of a grid."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from grs80._extras import require
from grs80.constants import MGAL
from grs80.grids.raster import Raster

_MOST_PIXELS = 3000
_CUSTOMARY = {"m s-2": ("mGal", MGAL), "s-2": ("eotvos", 1e-9), "degrees": ("arcseconds", 1 / 3600)}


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
    # True to shape in the middle of a regional map.
    aspect = 1 / max(math.cos(math.radians(float(np.mean(shown.lat)))), 0.3)
    image = ax.imshow(values, **{"origin": "lower", "extent": extent, "aspect": aspect} | options)
    quantity = str(attrs.get("quantity", "")).replace("_", " ")
    label = f"{quantity} ({units})" if quantity and units else quantity or units
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label=label)
    ax.set(xlabel="longitude (°)", ylabel="latitude (°)", title=attrs.get("name", ""))
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    return ax
