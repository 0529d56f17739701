"""The stations that a function of a whole survey is given."""

from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array
from grs80._dispatch.call import ANGLE, Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._dispatch.options import check_flag
from grs80.regional._compiled import regional_core
from grs80.regional._dem import check_elevations
from grs80.regional._units import check_anomaly_units


class Stations(NamedTuple):
    """In degrees, metres and m/s². `number` is each one's place in the flattened inputs."""

    lat: Array
    lon: Array
    elevation: Array
    anomaly: Array
    number: Array

    def only(self, chosen: Array) -> "Stations":
        return Stations(*(column[chosen] for column in self))


def usable_stations(
    function: str, lat: Values, lon: Values, elevation: Values, anomaly: Values, deg: bool
) -> tuple[Stations, tuple[int, ...]]:
    """Paired as in any point function, without the missing or impossible ones; and the shape of the inputs."""
    names, deg = ("lat", "lon", "elevation", "anomaly"), check_flag("deg", deg)
    call = Call(_stations_kernel, (deg,), deg, Signature(function, names, names, (ANGLE, ANGLE, "m", "m s-2")))
    columns = list(map(as_float_array, names, evaluate(call, (lat, lon, elevation, anomaly), None, 1)))
    index = np.flatnonzero(~np.isnan(columns[0]))
    if not index.size:
        raise ValueError("no station has a possible position, an elevation and an anomaly")
    lat, lon, elevation, anomaly = (column.ravel()[index] for column in columns)
    if not deg:
        lat, lon = np.degrees(lat), np.degrees(lon)
    check_elevations(elevation.min(), elevation.max(), "elevation")
    check_anomaly_units("anomaly", anomaly)
    return Stations(lat, lon, elevation, anomaly, index), columns[0].shape


def _stations_kernel(deg: bool) -> Kernel:
    return regional_core.StationsKernel(deg)
