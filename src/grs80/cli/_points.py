"""The commands that add columns to a table."""

import math
import os
from argparse import Namespace
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80.catalog import as_level_ellipsoid
from grs80.cli._console import note
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli.tables.extending import Job, Needs, extend_table
from grs80.cli.tables.writing import DEGREES, METRES, MILLIGALS
from grs80.geoid.sources import as_geoid_grid

Inputs = Mapping[str, Array]
_SEA_WATER = 1030
_LARGE_ANOMALY = 700 * grs80.MGAL
POSITION = Needs(("lat", "lon"), ("h", "elevation"))


def _once() -> Callable[[Any, str], None]:
    """A function that gives each warning once, when any of its conditions holds."""
    given = set()

    def warn(conditions: Any, message: str) -> None:
        if message not in given and np.any(conditions):
            given.add(message)
            note(message, "warning")

    return warn


def _geoid(options: Namespace) -> Callable[[Array, Array], Any]:
    """N as a function of lat and lon, above the ellipsoid that was asked for, or else the grid's own."""
    if (options.geoid or "egm96").lower() == "egm96":
        grid = grs80.egm96(options.method or "spline")
    elif not os.path.exists(os.path.expanduser(options.geoid)):
        raise ValueError(f"--geoid {options.geoid}: there is no such file, and only egm96 is built in")
    else:
        grid = as_geoid_grid(grs80.read_grid(options.geoid, method=options.method or "bilinear", nodata=options.nodata))
    wanted = own = ellipsoid_named(options.ellipsoid)
    if options.ellipsoid:
        try:
            own = grs80.get_ellipsoid(str(grid.attrs.get("ellipsoid")))
        except ValueError:
            note(f"{options.geoid} does not name its ellipsoid, so its heights are taken to be above {wanted.name}")
    if math.hypot(own.a - wanted.a, own.b - wanted.b) < 1e-3:
        return grid.interpolate

    note(f"h and the geoid are above {wanted.name or 'that ellipsoid'} at the Earth's centre: this is no datum shift")

    def above_wanted(lat: Array, lon: Array) -> Any:
        lat, lon, h = grs80.ecef_to_geodetic(*grs80.geodetic_to_ecef(lat, lon, ellipsoid=wanted), ellipsoid=own)
        return grid.interpolate(lat, lon) - h

    return above_wanted


def height_above_ellipsoid(options: Namespace, roles: set[str]) -> Callable[[Inputs], Any]:
    if options.geoid:
        if "elevation" not in roles:
            raise ValueError("--geoid turns elevations into h, and the table has no elevation column: see --columns")
        geoid = _geoid(options)
        return lambda inputs: inputs["elevation"] + geoid(inputs["lat"], inputs["lon"])
    if "elevation" in roles and "h" not in roles:
        raise ValueError(
            "the table has elevations above the geoid, but this needs h above the ellipsoid: "
            "convert them with --geoid egm96, or if they are h, say so with --columns h=NAME"
        )
    return lambda inputs: inputs.get("h", 0.0)


def ecef(options: Namespace) -> None:
    ellipsoid = ellipsoid_named(options.ellipsoid)

    def plan(roles: set[str]) -> Job:
        h = height_above_ellipsoid(options, roles)
        return Job(
            dict.fromkeys("xyz", METRES),
            lambda inputs: grs80.geodetic_to_ecef(inputs["lat"], inputs["lon"], h(inputs), ellipsoid=ellipsoid),
            {"h" if options.geoid else "elevation"},
        )

    extend_table(options, POSITION, plan)


def geodetic(options: Namespace) -> None:
    ellipsoid, warn = ellipsoid_named(options.ellipsoid), _once()

    def compute(inputs: Inputs) -> Any:
        position = grs80.ecef_to_geodetic(inputs["x"], inputs["y"], inputs["z"], ellipsoid=ellipsoid)
        deep = position.h < -0.005 * ellipsoid.a
        warn(deep, "some points lie deep inside the ellipsoid: are x, y, z projected, or in kilometres?")
        return position

    extend_table(options, Needs(("x", "y", "z")), lambda _: Job({"lat": DEGREES, "lon": DEGREES, "h": METRES}, compute))


def gravity(options: Namespace) -> None:
    ellipsoid = as_level_ellipsoid(ellipsoid_named(options.ellipsoid))
    if not 100 <= options.density <= 25000:
        raise ValueError(f"--density must be in kg/m^3, such as 2670, not {options.density:g}")
    reduction: dict[str, Any] = {"ellipsoid": ellipsoid, "atmosphere": options.atmosphere}
    warn = _once()

    def compute(inputs: Inputs) -> list[Any]:
        lat, observed, h, elevation = map(inputs.get, ("lat", "gravity", "h", "elevation"))
        depth = np.maximum(-elevation, 0) if options.water_depth and elevation is not None else 0
        elevation = None if elevation is None else elevation + depth
        height = next((each for each in (h, elevation) if each is not None), 0)
        results = [grs80.normal_gravity(lat, height, ellipsoid=ellipsoid)]
        if observed is not None and h is not None:
            results.append(grs80.gravity_disturbance(observed, lat, h, ellipsoid=ellipsoid))
        if observed is not None and elevation is not None:
            results.append(grs80.free_air_anomaly(observed, lat, elevation, **reduction))
            results.append(grs80.bouguer_anomaly(observed, lat, elevation, density=options.density, **reduction))
            results[-1] += grs80.bouguer_correction(depth, density=max(options.density - _SEA_WATER, 0))
            warn(elevation < -100, "some elevations are far below sea level: if they are depths, add --water-depth")
        if observed is not None:
            warn(abs(results[1]) > _LARGE_ANOMALY, "some anomalies exceed 700 mGal: are the columns and units right?")
        return results

    def plan(roles: set[str]) -> Job:
        names = ["normal_gravity"]
        if "gravity" in roles:
            if not roles & {"h", "elevation"}:
                raise ValueError("observed gravity needs its height: name that column with --columns elevation=NAME")
            names += ["gravity_disturbance"] * ("h" in roles)
            names += ["free_air_anomaly", "bouguer_anomaly"] * ("elevation" in roles)
        return Job(dict.fromkeys(names, MILLIGALS), compute)

    extend_table(options, Needs(("lat",), ("h", "elevation", "gravity"), ellipsoid.gamma_e), plan)


def heights(options: Namespace) -> None:
    geoid = _geoid(options)

    def compute(inputs: Inputs) -> list[Any]:
        separation = geoid(inputs["lat"], inputs["lon"])
        signs = [(inputs[role], sign) for role, sign in (("h", -1), ("elevation", 1)) if role in inputs]
        return [separation, *(np.add(height, sign * separation) for height, sign in signs)]

    def plan(roles: set[str]) -> Job:
        if roles >= {"h", "elevation"}:
            raise ValueError(
                "the table has both h and elevation: pick one, with --columns lat,lon,h or --columns lat,lon,elevation"
            )
        names = ["geoid_height"] + ["elevation"] * ("h" in roles) + ["h"] * ("elevation" in roles)
        return Job(dict.fromkeys(names, METRES), compute)

    extend_table(options, POSITION, plan)
