"""The commands that compute a regional geoid."""

from argparse import Namespace

import grs80
from grs80._files import extension
from grs80.cli._console import wanting_progress
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._models import model_named
from grs80.cli.tables.headers import UNITS, unit_named
from grs80.cli.tables.output import TABLE_ENDINGS
from grs80.grids.formats import check_writable


def stokes(options: Namespace) -> None:
    check_writable(options.output)
    try:
        anomalies = grs80.read_grid(options.anomalies, format=options.grid_format)
    except grs80.FormatError as error:
        if extension(options.anomalies) not in TABLE_ENDINGS:
            raise
        problem = getattr(error, "shell_message", error)
        raise ValueError(f"{problem}. For scattered stations, use grs80 geoid") from None
    stated = anomalies.attrs.get("units")
    if options.unit:
        if (unit := unit_named(options.unit)) not in UNITS["gravity"]:
            raise ValueError(f"--unit must be a unit of gravity, such as mGal or m/s2, not {options.unit!r}")
        if stated:
            raise ValueError(f"{options.anomalies} states its own unit: leave out --unit")
        if unit != "m/s2" and not (abs(anomalies.values) > 0.01).any():
            raise ValueError(f"{options.anomalies} is too small for {options.unit}: if in m/s^2, leave out --unit")
        anomalies = grs80.Grid(anomalies.values * UNITS["gravity"][unit], anomalies.lat, anomalies.lon)
    elif not stated and (abs(anomalies.values) > 0.01).any():
        raise ValueError(f"{options.anomalies} states no unit, and is too large for m/s^2: if in mGal, add --unit mGal")
    settings = {name: getattr(options, name) for name in ("max_degree", "cap", "kernel", "degree")}
    with wanting_progress() as progress:
        field, ellipsoid = model_named(options), ellipsoid_named(options.ellipsoid)
        geoid = grs80.regional_geoid(anomalies, field, ellipsoid=ellipsoid, progress=progress, **settings)
    geoid.write(options.output)
