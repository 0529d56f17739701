"""Horizontal coordinate systems, through pyproj: their coordinates as latitude and longitude."""

import math
import re
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid
from grs80.files.words import length_unit

# How far points may lie outside the area for which a system is meant, in degrees: UTM zones are often stretched.
_AREA_MARGIN = 4.0


def pyproj() -> Any:
    return require("pyproj", "crs", "a coordinate system")


def crs_of(definition: Any) -> Any:
    """None if PROJ cannot read it."""
    try:
        return pyproj().CRS.from_user_input(definition)
    except pyproj().exceptions.CRSError:
        return None


def unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def without_heights(crs: Any) -> Any:
    """Its first two axes. PROJ would leave the third in a name such as "UTM zone 16N (Ellipsoidal height)"."""
    definition = (flat := crs.to_2d()).to_json_dict()
    named = definition.get("source_crs", definition)
    name = re.sub(r"(?i) (\([^()]*|\+ .*)height.*", "", named["name"])
    if name == named["name"]:
        return flat
    named["name"] = name
    return pyproj().CRS.from_json_dict(definition)


class CoordinateSystem:
    """Latitude and longitude in degrees, on a datum that nobody has named. It needs no pyproj."""

    name = "latitude and longitude"
    is_projected = False
    # Whether latitude depends on y alone, and longitude on x.
    is_rectangular_in_degrees = True
    is_plain_degrees = True
    # Of a projected system's axes: the key in LENGTHS, and the size in metres.
    unit, unit_size = "", 1.0
    x_is_north = False
    zone: int | None = None
    # The geographic system under it, as a pyproj.CRS.
    frame: Any = None
    has_local_datum = False

    @property
    def crs(self) -> Any:
        return crs_of("EPSG:4326")

    @property
    def crs_in_degrees(self) -> Any:
        """Latitude and longitude from Greenwich, on the same datum."""
        return self.crs

    def ellipsoid(self) -> Ellipsoid:
        return GRS80

    def from_lat_lon(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        return lon, lat

    def to_lat_lon(self, x: Array, y: Array) -> tuple[Array, Array]:
        """From the system's own units to degrees from Greenwich; NaN where the projection has no inverse."""
        return y, x

    def is_meant_for(self, lat: Array, lon: Array) -> Array:
        return np.isfinite(lat)

    def __str__(self) -> str:
        return self.name


PLAIN_DEGREES = CoordinateSystem()


class DefinedSystem(CoordinateSystem):
    """A geographic or projected system that PROJ knows. Nothing here changes the datum."""

    def __init__(self, crs: Any) -> None:
        """`crs` has two axes. This raises ProjError if the projection has no inverse."""
        self._crs, plain = crs, unbound(crs)
        self.name, self.is_projected, self._area = plain.name, plain.is_projected, _area_of(plain)
        self.unit_size = plain.axis_info[0].unit_conversion_factor
        self.unit = length_unit(self.unit_size) if self.is_projected else ""
        self.x_is_north = any(axis.abbrev in ("X", "x") and axis.direction == "north" for axis in plain.axis_info)
        zone = re.search(r"\b(?:UTM|MGA|AMG|Gauss-Kruger) zone (\d+)", plain.name)
        self.zone = int(zone[1]) if zone else None

        is_rotated = plain.is_geographic and plain.is_derived
        self.frame = unbound(plain.source_crs if is_rotated else plain.geodetic_crs)
        self.is_rectangular_in_degrees = not (self.is_projected or is_rotated)
        if not self.is_rectangular_in_degrees:
            self._inverse = pyproj().Transformer.from_crs(plain, self.frame, always_xy=True)
        # Some old systems count in gon, or from Paris.
        self._degrees = round(math.degrees(self.frame.axis_info[0].unit_conversion_factor), 12)
        meridian = self.frame.prime_meridian
        self._meridian = math.degrees(meridian.longitude * meridian.unit_conversion_factor)
        self.is_plain_degrees = self.is_rectangular_in_degrees and self._degrees == 1 and self._meridian == 0
        self.has_local_datum = is_local_datum(self.frame)

    @property
    def crs(self) -> Any:
        return self._crs

    @property
    def crs_in_degrees(self) -> Any:
        # Between a system and a bare ellipsoid PROJ shifts nothing.
        figure = self.frame.ellipsoid
        return crs_of(f"+proj=longlat +a={figure.semi_major_metre} +b={figure.semi_minor_metre}")

    def from_lat_lon(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        x, y = (lon - self._meridian) / self._degrees, lat / self._degrees
        return (x, y) if self.is_rectangular_in_degrees else self._inverse.transform(x, y, direction="INVERSE")

    def ellipsoid(self) -> Ellipsoid:
        figure = self.frame.ellipsoid
        return Ellipsoid(figure.semi_major_metre, f=figure.inverse_flattening and 1 / figure.inverse_flattening)

    def to_lat_lon(self, x: Array, y: Array) -> tuple[Array, Array]:
        if not self.is_rectangular_in_degrees:
            # pyproj takes an array of one point for a number.
            points = (x.item(), y.item()) if x.size == 1 else (x, y)
            x, y = (np.array(each).reshape(np.shape(x)) for each in self._inverse.transform(*points))
            lost = ~(np.isfinite(x) & np.isfinite(y))
            x[lost] = y[lost] = np.nan
        return y * self._degrees, x * self._degrees + self._meridian

    def is_meant_for(self, lat: Array, lon: Array) -> Array:
        if self._area is None:
            return np.isfinite(lat)
        west, south, east, north = self._area.bounds
        span = east - west + 360 * (east < west) + 2 * _AREA_MARGIN
        inside: Array = (south - _AREA_MARGIN <= lat) & (lat <= north + _AREA_MARGIN)
        inside &= (lon - west + _AREA_MARGIN) % 360 <= span
        return inside


def on_frame(projected: CoordinateSystem, frame: Any) -> CoordinateSystem:
    """The same projection, of positions in another frame."""
    definition = unbound(projected.crs).to_json_dict()
    for key in ("id", "ids"):
        definition.pop(key, None)
    definition["name"] = f"{frame.name} / {projected.name.split(' / ')[-1]}"
    definition["base_crs"] = frame.to_json_dict()
    return DefinedSystem(pyproj().CRS.from_json_dict(definition))


def _area_of(crs: Any) -> Any:
    """The WKT in files seldom has the area of use, but may have the code under which PROJ knows it."""
    if crs.area_of_use or not crs.is_projected:
        return crs.area_of_use
    code = crs.to_json_dict().get("id") or dict(
        zip(("authority", "code"), crs.to_authority("EPSG", 90) or (), strict=False)
    )
    registered = crs_of(f"{code['authority']}:{code['code']}") if code else None
    return registered and registered.area_of_use


def is_local_datum(frame: Any) -> bool:
    """Datums from before satellites have ellipsoids of their own, and lie hundreds of metres from today's."""
    return bool(abs(frame.ellipsoid.semi_major_metre - GRS80.a) > 5)


def has_same_datum(first: Any, second: Any) -> bool:
    """The WKT in most files knows no ensembles, and calls one a datum."""
    return bool(first.datum.name.removesuffix(" ensemble") == second.datum.name.removesuffix(" ensemble"))


def datum_name(vertical: Any) -> str:
    definition = vertical.to_json_dict()
    return str((definition.get("datum") or definition.get("datum_ensemble") or {}).get("name", ""))
