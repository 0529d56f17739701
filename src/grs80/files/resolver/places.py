"""Whether positions lie where their coordinate system is meant for."""

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.files.meaning import Statements, TableColumn
from grs80.files.report import Report
from grs80.files.systems import CoordinateSystem
from grs80.files.tables.batch import Batch
from grs80.files.tables.headers import projected_axis, zone_in


def middle_of(stated: Statements, system: CoordinateSystem) -> tuple[float, float] | None:
    if stated.extent is None:
        return None
    lat, lon = (float(angle[0]) for angle in system.to_lat_lon(*stated.extent))
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 720 else None


def check_area(system: CoordinateSystem, lat: Array, lon: Array, report: Report) -> None:
    if ((abs(lat) <= 90) & ~system.is_meant_for(lat, lon)).any():
        in_unit = f", and are the coordinates in its unit ({system.unit or 'degrees'})" * system.is_projected
        report.warn(
            f"some points lie outside the area for which {system} is meant: is that right (see `crs`){in_unit}?"
        )


def check_order_of_axes(
    system: CoordinateSystem, east: TableColumn, north: TableColumn, x: Array, y: Array, lat: Array, lon: Array
) -> None:
    """`x` and `y` are from these two columns, and give `lat` and `lon`."""
    is_known, fits = np.isfinite(x + y), system.is_meant_for(lat, lon).any()
    is_doubtful = system.x_is_north and not east.is_named and projected_axis(east.name) == (2, "easting")
    if not is_known.any() or (fits and not is_doubtful):
        return
    if not system.is_meant_for(*system.to_lat_lon(y, x))[is_known].all():
        return
    swap = f"`columns=easting={north.place + 1},northing={east.place + 1}`"
    if not fits:
        raise ContentError(f"its points lie in the area of {system} only with their axes swapped: add {swap}")
    raise ContentError(
        f"{system} calls its northing X, but most programs write the easting so. If {east.name!r} is the "
        f"northing, add {swap}; if it is the easting, `columns=easting={east.place + 1}`"
    )


def rows_of_other_zones(system: CoordinateSystem, batch: Batch, column: TableColumn) -> dict[int, str]:
    """Each with what is wrong with its cell in the column of zones."""
    zones, others = batch.numbers(column.place, ".")
    for row in others:
        zones[row] = zone_in(batch.rows[row][column.place])
    advice = "convert each zone by itself, or if that column means something else, add `columns=zone=-`"
    rows = np.flatnonzero(np.isfinite(zones) & (abs(zones) != system.zone)).tolist()
    return dict.fromkeys(rows, f"is not the zone of {system}: {advice}")


def report_unlikely_ecef(x: Array, y: Array, z: Array, h: Array, radius: float, report: Report) -> None:
    """`h` is what they give as geocentric coordinates, on an ellipsoid of this equatorial radius."""
    if (h < -0.005 * radius).any():
        report.warn(
            "some points lie deep inside the ellipsoid: if x, y, z are projected, name their system with `crs`; "
            "if they are in kilometres, add `columns=x[km],y[km],z[km]`"
        )
    # A map's coordinates all land within 9 km of the equator, and in space or the Indian Ocean.
    x, y, z, h = np.compress(np.isfinite(h), [x, y, z, h], axis=1)
    like_a_map = (np.minimum(x, y) > 1e4) & (np.minimum(x, y) < 1e7) & (z > -500) & (z < 9000)
    if h.size and (like_a_map & (h > -3.2e4) & ((abs(h) > 1e4) | (x < 9e5))).all():
        report.warn(
            "x, y, z are read as geocentric, but they look like a projected easting, northing and height: "
            "if they are, name their system with `crs`"
        )
