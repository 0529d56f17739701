"""The commands that convert positions and heights."""

from argparse import Namespace
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80.cli._console import note, noting_once
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._geoids import geoid_height
from grs80.cli._projection import stated_system
from grs80.cli.surfaces import converter_for
from grs80.cli.tables.adding_columns import NewColumns, add_columns
from grs80.cli.tables.columns import Needs, first_result_place
from grs80.cli.tables.headers import HEIGHTS
from grs80.cli.tables.reading import TableReader
from grs80.cli.tables.writing import DEGREES, METRES, height_style

Inputs = Mapping[str, Array]
POSITION = Needs(("lat", "lon"), HEIGHTS)


def needs_of_h(options: Namespace) -> Needs:
    return POSITION._replace(wants_h=not options.geoid)


def height_above_ellipsoid(options: Namespace, reader: TableReader) -> Callable[[Inputs], Any]:
    if options.geoid:
        if "elevation" not in reader.columns:
            raise ValueError(
                "--geoid converts elevations above sea level, and the table has none: "
                "leave out --geoid, or name their column with --columns elevation=NAME"
            )
        geoid = geoid_height(options)
        return lambda inputs: inputs["elevation"] + geoid(inputs["lat"], inputs["lon"])
    if "elevation" in reader.columns and "h" not in reader.columns:
        raise ValueError(
            "the table has elevations above sea level, but this needs heights above the ellipsoid: convert them "
            "with --geoid egm96, or if they are above the ellipsoid after all, say so with --columns h=NAME"
        )
    return lambda inputs: inputs.get("h", 0.0)


def ecef(options: Namespace) -> None:
    given = ellipsoid_named(options.ellipsoid)

    def plan(reader: TableReader) -> NewColumns:
        ellipsoid = reader.system.ellipsoid() if reader.system and not options.ellipsoid else given
        h = height_above_ellipsoid(options, reader)
        return NewColumns(
            dict.fromkeys("xyz", METRES),
            lambda inputs: grs80.geodetic_to_ecef(inputs["lat"], inputs["lon"], h(inputs), ellipsoid=ellipsoid),
            {"h" if options.geoid else "elevation"},
        )

    add_columns(options, needs_of_h(options), plan)


def geodetic(options: Namespace) -> None:
    if system := stated_system(options.crs):
        if not system.is_projected:
            raise ValueError(f"--crs {options.crs} is not projected; for geocentric x, y, z, leave out --crs")
        # Latitude and longitude are added to every projected table.
        add_columns(options, Needs(("lat", "lon")), lambda _: NewColumns({}, lambda _: []))
        return
    ellipsoid, warn = ellipsoid_named(options.ellipsoid), noting_once()

    def compute(inputs: Inputs) -> Any:
        position = grs80.ecef_to_geodetic(inputs["x"], inputs["y"], inputs["z"], ellipsoid=ellipsoid)
        warn(
            position.h < -0.005 * ellipsoid.a,
            "some points lie deep inside the ellipsoid: if x, y, z are projected, name their system with --crs; "
            "if they are in kilometres, add --columns 'x[km],y[km],z[km]'",
        )
        warn(
            _look_projected(inputs["x"], inputs["y"], inputs["z"], position.h),
            "x, y, z are read as geocentric, but they look like a projected easting, northing and height: "
            "if they are, name their system with --crs",
        )
        return position

    styles = {"lat": DEGREES, "lon": DEGREES, "h": height_style(options.unit)}
    add_columns(options, Needs(("x", "y", "z")), lambda _: NewColumns(styles, compute))


def _look_projected(x: Array, y: Array, z: Array, h: Array) -> bool:
    """As geocentric coordinates, such points are all within 9 km of the equator, and in space or the Indian Ocean."""
    x, y, z, h = np.compress(np.isfinite(h), [x, y, z, h], axis=1)
    like_a_map = (np.minimum(x, y) > 1e4) & (np.minimum(x, y) < 1e7) & (z > -500) & (z < 9000)
    return bool(h.size and (like_a_map & (h > -3.2e4) & ((abs(h) > 1e4) | (x < 9e5))).all())


def heights(options: Namespace) -> None:
    if convert := converter_for(options):
        convert(options)
        return
    geoid, style = geoid_height(options), height_style(options.unit)

    def plan(reader: TableReader) -> NewColumns:
        source = _height_to_convert(reader, options.to)
        target, sign = ("elevation", -1) if source == "h" else ("h", 1)

        def compute(inputs: Inputs) -> list[Any]:
            separation = geoid(inputs["lat"], inputs["lon"])
            return [separation, inputs[source] + sign * separation] if source else [separation]

        names = ["geoid_height", target] if source else ["geoid_height"]
        return NewColumns(dict.fromkeys(names, style), compute, set(HEIGHTS) - {source})

    add_columns(options, POSITION, plan)


def _height_to_convert(reader: TableReader, target: str | None) -> str:
    """Its role, or "" if the table has no height."""
    found = {role: reader.columns[role] for role in HEIGHTS if role in reader.columns}
    if target:
        (source,) = set(HEIGHTS) - {target}
        if source not in found:
            raise ValueError(f"--to {target} needs a column of {source}: name it with --columns {source}=NAME")
        return source
    if len(found) < 2:
        return next(iter(found), "")
    if len(filled := [role for role, column in found.items() if not column.is_empty]) == 1:
        return filled[0]
    if len(own := [role for role, each in found.items() if each.place < first_result_place(reader.header)]) == 1:
        note(f"{found[own[0]].name!r} is converted again, since the table's other height was computed from it")
        return own[0]
    raise ValueError("the table has both h and elevation: say which to compute, with --to elevation or --to h")
