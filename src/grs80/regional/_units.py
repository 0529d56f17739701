"""Anomalies in mGal are the commonest mistake."""

import numpy as np

from grs80._dispatch.arguments import Array

_ACCELERATION_UNITS = ("", "m s-2", "m/s2", "m/s²", "m/s^2", "m/s**2", "m s^-2", "m s**-2")
# 5000 mGal, in m/s²: five times any anomaly on the Earth.
_LARGEST_ANOMALY = 0.05


def check_anomaly_units(name: str, values: Array, units: object = "") -> None:
    advice = f"{name} must be in m/s² (multiply mGal by grs80.MGAL)"
    if str(units) not in _ACCELERATION_UNITS:
        raise ValueError(f"{advice}, but its units are {units!r}")
    if (abs(values) > _LARGEST_ANOMALY).any():
        raise ValueError(f"{advice}, but it reaches {np.nanmax(abs(values)):.6g}")
