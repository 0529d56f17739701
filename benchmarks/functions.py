"""Frames, latitudes and stacked arrays on 10⁶ points, beside pymap3d and Boule: python benchmarks/functions.py"""

from functools import partial
from typing import Any

from harness import best_times, describe_machine, table

# isort: split
import boule
import numpy as np
import pymap3d

import grs80

ORIGIN = 48.0, 11.0, 500.0
geodetic = tuple(np.random.default_rng(1980).uniform([-89, -180, 0], [89, 180, 9000], (1_000_000, 3)).T.copy())
ecef = grs80.geodetic_to_ecef(*geodetic)


def ours(name: str, *inputs: Any) -> Any:
    return partial(getattr(grs80, name), *inputs, threads=1)


def pairs() -> dict[str, tuple[Any, Any]]:
    found = {}
    for frame in ("enu", "ned", "aer"):
        local = ours(f"geodetic_to_{frame}", *geodetic, *ORIGIN)()
        for other, points in (("geodetic", geodetic), ("ecef", ecef)):
            for source, target, given in ((other, frame, points), (frame, other, local)):
                theirs = partial(getattr(pymap3d, f"{source}2{target}"), *given, *ORIGIN)
                found[f"{source}_to_{target}"] = ours(f"{source}_to_{target}", *given, *ORIGIN), theirs
    for name, theirs in (("ecef_vector_to_enu", pymap3d.ecef2enuv), ("enu_vector_to_ecef", pymap3d.enu2uvw)):
        found[name] = ours(name, *ecef, *ORIGIN[:2]), partial(theirs, *ecef, *ORIGIN[:2])
        found[f"{name}, each at its own place"] = (
            ours(name, *ecef, *geodetic[:2]),
            partial(theirs, *ecef, *geodetic[:2]),
        )
    lat, lon, h = geodetic
    beta, _, u = grs80.geodetic_to_ellipsoidal(*geodetic)
    found["geodetic_to_ellipsoidal"] = (
        ours("geodetic_to_ellipsoidal", *geodetic),
        partial(boule.GRS80.geodetic_to_ellipsoidal_harmonic, (lon, lat, h)),
    )
    found["ellipsoidal_to_geodetic"] = (
        ours("ellipsoidal_to_geodetic", beta, lon, u),
        partial(boule.GRS80.ellipsoidal_harmonic_to_geodetic, (lon, beta, u)),
    )
    for kind in ("geocentric", "parametric", "rectifying", "authalic", "conformal"):
        for source, target in (("geodetic", kind), (kind, "geodetic")):
            theirs = partial(getattr(pymap3d, f"{source}2{target}"), lat, *[0.0] * (kind == "geocentric"))
            found[f"latitude, {source} to {target}"] = ours("convert_latitude", lat, source, target), theirs
    return found


def stacked_over_columns() -> None:
    rows = []
    for name, columns, origin in (
        ("geodetic_to_ecef", geodetic, ()),
        ("ecef_to_geodetic", ecef, ()),
        ("ecef_to_enu", ecef, ORIGIN),
        ("geodetic_to_enu", geodetic, ORIGIN),
    ):
        stacked = partial(getattr(grs80.stacked, name), np.stack(columns, axis=1), *[origin] * bool(origin), threads=1)
        times = best_times({"stacked": stacked, "columns": ours(name, *columns, *origin)})
        rows.append([name, f"{times['stacked'] / times['columns']:.2f}"])
    table(["grs80.stacked", "times the time of separate columns"], rows)


if __name__ == "__main__":
    describe_machine()
    rows = []
    for title, (mine, theirs) in pairs().items():
        times = best_times({"grs80": mine, "peer": theirs}, 4)
        rows.append([title, f"{times['grs80'] * 1e3:.1f}", f"{times['peer'] / times['grs80']:.1f}"])
    table(["", "ns a point", "times faster"], rows)
    stacked_over_columns()
