"""The points of a GeoParquet file as columns. OGC GeoParquet 1.1; for WKB, OGC Simple Features 1.2.1, §8.2."""

import json
import math
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.files.meaning import HEIGHTS, Fact, Statements
from grs80.files.systems import DefinedSystem
from grs80.files.tables.headers import SOME_HEIGHT, read_heading

# WKB's codes for a point, by whether it has a z: those of ISO with and without a measure, and those of PostGIS.
_HAS_Z = {1: False, 1001: True, 2001: False, 3001: True, 0x8000_0001: True, 0x4000_0001: False, 0xC000_0001: True}
_NO_POINTS = "its geometry holds more than single points: make points of it first, for example with ogr2ogr"


class Points:
    """Called with a batch of rows, it gives the coordinates that the table has in no column."""

    def __init__(self, column: str, axes: tuple[str, ...], has_z: bool, stated_of_z: Statements) -> None:
        self.column, self.axes, self.has_z, self.stated_of_z = column, axes, has_z, stated_of_z

    @classmethod
    def of(cls, schema: Any, first_batch: Callable[[], Any], stated: Statements) -> "Points | None":
        """None for a file without points. What it states of its positions is added to `stated`."""
        try:
            description = json.loads((schema.metadata or {})[b"geo"])
            name = description["primary_column"]
            geometry = dict(description["columns"][name])
            schema.field(name)
        except (KeyError, TypeError, ValueError):
            return None
        roles = {read_heading(each).role for each in schema.names}
        has_angles = {"lat", "lon"} <= roles
        has_axes = {"easting", "northing"} <= {read_heading(each, True).role for each in schema.names}
        try:
            has_z = bool(np.isfinite(_coordinates(first_batch().column(name))[2]).any())
        except ContentError:
            if has_angles or has_axes:
                return None
            raise
        has_z &= "z" in schema.names or roles.isdisjoint((*HEIGHTS, SOME_HEIGHT))
        of_z = Statements()
        # Without the key it is longitude and latitude in WGS 84, and with a null it is unknown.
        if crs := geometry.get("crs", "OGC:CRS84"):
            of_z.add_crs(crs, "its geometry's coordinate system")
        system = next((each for each in of_z.systems if isinstance(each, Fact)), None)
        if has_axes and system and system.value.is_projected:
            stated.systems.append(system)
            return cls(name, (), has_z, of_z)
        if has_angles:
            stated.systems += [system._replace(value=DefinedSystem(system.value.frame.to_2d()))] if system else []
            return cls(name, (), has_z, of_z)
        if has_axes:
            return None
        stated.systems += of_z.systems
        axes = ("x", "y") if not system else ("easting", "northing") if system.value.is_projected else ("lon", "lat")
        return cls(name, axes, has_z, of_z)

    def __call__(self, columns: Any) -> dict[str, Array]:
        x, y, z = _coordinates(columns.column(self.column))
        return dict(zip(self.axes, (x, y), strict=False)) | ({"z": z} if self.has_z else {})


def _coordinates(column: Any) -> Array:
    """x, y and z, with NaN for what is missing."""
    column = getattr(column, "storage", column)
    if names := [column.type.field(k).name for k in range(column.type.num_fields)]:
        if names[:2] != ["x", "y"]:
            raise ContentError(_NO_POINTS)
        axes = dict(zip(names, column.flatten(), strict=True))
        return np.array(
            [axes[name].to_numpy(zero_copy_only=False) if name in axes else [math.nan] * len(column) for name in "xyz"]
        )
    return np.array([_point(cell) for cell in column.to_pylist()]).reshape(-1, 3).T


def _point(wkb: Any) -> tuple[float, ...]:
    if wkb is None:
        return (math.nan,) * 3
    try:
        order = "<" if wkb[0] else ">"
        has_z = _HAS_Z[struct.unpack_from(f"{order}I", wkb, 1)[0]]
        return (*struct.unpack_from(f"{order}{2 + has_z}d", wkb, 5), math.nan)[:3]
    except (LookupError, TypeError, struct.error):
        raise ContentError(_NO_POINTS) from None
