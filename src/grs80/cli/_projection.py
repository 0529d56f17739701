"""Coordinate systems, through pyproj: their horizontal coordinates as latitude and longitude, and their heights."""

import math
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80.cli._console import note
from grs80.cli._lengths import length_unit

# How far points may lie outside the area for which a system is meant, in degrees: UTM zones are often stretched.
_AREA_MARGIN = 4.0


def pyproj() -> Any:
    return require("pyproj", "crs", "a coordinate system")


def _unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


class CoordinateSystem:
    """A geographic or projected system, with or without heights. Nothing here changes the datum."""

    def __init__(self, definition: Any, origin: str) -> None:
        """`origin` is how a message refers to the definition."""
        try:
            crs = pyproj().CRS.from_user_input(definition)
            parts = _unbound(crs).sub_crs_list
            self.horizontal = (parts[0] if parts else crs).to_2d()
        except pyproj().exceptions.CRSError:
            raise ValueError(f"{origin} is no known coordinate system: give --crs a code such as EPSG:32632") from None
        plain = _unbound(self.horizontal)
        if not (plain.is_projected or plain.is_geographic):
            raise ValueError(f"{origin} ({crs.name}) is neither a projected nor a geographic coordinate system")
        self.name, self.is_projected = plain.name, plain.is_projected
        # For heights above the geoid.
        self.vertical = _unbound(parts[1]) if parts else None
        third = _unbound(crs).axis_info[2:]
        self.has_ellipsoidal_heights = bool(third) and not parts
        if third and third[0].direction == "down":
            raise ValueError(f"{origin} ({crs.name}) has depths, counted downward, and only heights can be converted")
        self.height_unit = length_unit(third[0].unit_conversion_factor) if third else ""
        if third and not self.height_unit:
            raise ValueError(f"{origin} ({crs.name}) has its heights in {third[0].unit_name}, which is not supported")
        # Metres, or radians, in the unit of the horizontal axes.
        self.unit_size = plain.axis_info[0].unit_conversion_factor
        self.unit = length_unit(self.unit_size) if self.is_projected else ""
        self.unit_name = plain.axis_info[0].unit_name
        self.x_is_north = any(axis.abbrev in ("X", "x") and axis.direction == "north" for axis in plain.axis_info)
        self.area = plain.area_of_use

        geographic = _unbound(plain.geodetic_crs)
        is_derived = self.is_projected or plain.is_derived
        geographic = _unbound(plain.source_crs) if plain.is_geographic and plain.is_derived else geographic
        try:
            self._inverse = is_derived and pyproj().Transformer.from_crs(plain, geographic, always_xy=True)
        except pyproj().exceptions.ProjError:
            raise ValueError(f"{origin} ({crs.name}) cannot be turned into latitude and longitude") from None
        # Some old systems count in gon, or from Paris.
        self._degrees = round(math.degrees(geographic.axis_info[0].unit_conversion_factor), 12)
        meridian = geographic.prime_meridian
        self._meridian = math.degrees(meridian.longitude * meridian.unit_conversion_factor)
        self._figure, self.datum = geographic.ellipsoid, geographic.datum.name

    @property
    def is_plain_degrees(self) -> bool:
        return not self._inverse and self._degrees == 1 and self._meridian == 0

    @property
    def is_rectangular_in_degrees(self) -> bool:
        """Whether latitude depends on y alone, and longitude on x."""
        return not self._inverse

    def ellipsoid(self) -> grs80.Ellipsoid:
        inverse_flattening = self._figure.inverse_flattening
        return grs80.Ellipsoid(self._figure.semi_major_metre, f=inverse_flattening and 1 / inverse_flattening)

    def note_local_datum(self) -> None:
        """Datums from before satellites have ellipsoids of their own, and lie hundreds of metres from today's."""
        if abs(self._figure.semi_major_metre - grs80.GRS80.a) > 5:
            note(
                f"latitude and longitude are on the system's own datum ({self.datum}), which may lie hundreds of "
                "metres from WGS 84; no datum shift is applied"
            )

    def note_other_datum_of(self, geoid: grs80.Grid) -> None:
        """A national geoid is tied to one datum: in America, NAD83's ellipsoid lies up to 2 m from that of WGS 84."""
        try:
            own = pyproj().CRS.from_user_input(geoid.attrs.get("horizontal_crs")).datum.name
        except pyproj().exceptions.CRSError:
            return
        own, given = (name.removesuffix(" ensemble") for name in (own, self.datum))
        if own not in (given, "World Geodetic System 1984"):
            note(
                f"the geoid is made for the datum {own}, and the coordinates are on {given}; no datum shift is applied"
            )

    def to_lat_lon(self, x: Array, y: Array) -> tuple[Array, Array]:
        """From the system's own units to degrees from Greenwich; NaN where the projection has no inverse."""
        if self._inverse:
            # pyproj takes an array of one point for a number.
            x, y = (np.array(each).reshape(np.shape(x)) for each in self._inverse.transform(*_as_points(x, y)))
            lost = ~(np.isfinite(x) & np.isfinite(y))
            x[lost] = y[lost] = np.nan
        return y * self._degrees, x * self._degrees + self._meridian

    def is_meant_for(self, lat: Array, lon: Array) -> Array:
        if self.area is None:
            return np.isfinite(lat)
        west, south, east, north = self.area.bounds
        span = east - west + 360 * (east < west) + 2 * _AREA_MARGIN
        inside: Array = (south - _AREA_MARGIN <= lat) & (lat <= north + _AREA_MARGIN)
        inside &= (lon - west + _AREA_MARGIN) % 360 <= span
        return inside


def _as_points(x: Array, y: Array) -> tuple[Any, Any]:
    return (x.item(), y.item()) if x.size == 1 else (x, y)


def stated_system(crs: str | None) -> CoordinateSystem | None:
    return None if crs is None else CoordinateSystem(crs, f"--crs {crs}")
