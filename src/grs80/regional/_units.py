"""Anomalies in mGal are the commonest mistake."""

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.simd import core
from grs80.constants import MGAL
from grs80.errors import with_advice

_ACCELERATION_UNITS = ("", "m s-2", "m/s2", "m/s²", "m/s^2", "m/s**2", "m s^-2", "m s**-2")


def check_anomaly_units(name: str, values: Array, units: object = "") -> None:
    if str(units) not in _ACCELERATION_UNITS:
        found = f"its units are {units!r}"
    elif (abs(values) > core.LARGEST_ANOMALY).any():
        if ((abs(values - 9.8) < 0.05) | np.isnan(values)).all():
            raise ValueError(f"{name} must be anomalies, but all are near 9.8 m/s²: is it observed gravity?")
        if 0 < np.nanmedian(abs(values)) < core.LARGEST_ANOMALY / 10:
            worst = values.flat[np.nanargmax(abs(values))] / MGAL
            error = ValueError(f"{name} holds {worst:.6g} mGal, which is no anomaly. If it marks missing data, ")
            raise with_advice(error, python="make it NaN", shell="leave it out")
        found = f"it reaches {np.nanmax(abs(values)):.6g}"
    else:
        return
    error = ValueError(f"{name} must be in m/s², but {found}")
    raise with_advice(error, python=" (multiply mGal by grs80.MGAL)", shell="")
