"""GeoTIFF's keys, in which rasters and clouds state their systems. OGC GeoTIFF 1.1, §7; TIFF 6.0, §2."""

import re
import struct
from typing import IO, Any, NamedTuple

from grs80._extras import require
from grs80.files.meaning import Statements, Unread
from grs80.files.systems import crs_of, pyproj
from grs80.files.words import (
    ELLIPSOID,
    SEA_LEVEL,
    HeightSurface,
    height_systems_in,
    length_unit,
    length_unit_in,
    unit_named,
)

DIRECTORY, DOUBLES, TEXTS = 34735, 34736, 34737
MODEL, GEOGRAPHIC, PROJECTED, USER_DEFINED = 1024, 2048, 3072, 32767
VERTICAL, VERTICAL_CITATION, VERTICAL_DATUM, VERTICAL_UNIT = range(4096, 4100)
_CITATIONS, _ANGULAR_UNIT, _LINEAR_UNIT = (1026, 2049, 3073), 2054, 3076
# These add nothing to the code of a system: the kind of raster, and the ellipsoid once more.
_IDLE = (MODEL, 1025, *_CITATIONS, 2057, 2058, 2059)
_DEGREE = 9102
UNIT_CODES = {"m": 9001, "ft": 9002, "usft": 9003}
# GeoTIFF 1.0 had codes of its own for the vertical system: an ellipsoid, or a vertical datum.
_ELLIPSOID_CODES, _DATUM_CODES = range(5001, 5034), range(5100, 5200)


class GeoKeys(NamedTuple):
    """The contents of the three tags, little-endian."""

    directory: bytes = b""
    doubles: bytes = b""
    texts: bytes = b""

    @property
    def entries(self) -> list[tuple[int, ...]]:
        """Each is a key, the tag that has its value (0: none), a count, and the value or its place."""
        whole = self.directory[8 : max(len(self.directory) // 8 * 8, 8)]
        return [entry for entry in struct.iter_unpack("<4H", whole) if entry[0]]

    def code(self, key: int) -> int:
        """0 if there is none."""
        return next((value for each, tag, _, value in self.entries if (each, tag) == (key, 0)), 0)

    def text(self, key: int) -> str:
        found = (self.texts[at : at + count] for each, tag, count, at in self.entries if (each, tag) == (key, TEXTS))
        return next(found, b"").decode(errors="replace").strip("|\0 ")

    def speaks_of_heights(self, key: int) -> bool:
        return key >= VERTICAL or (key in _CITATIONS and bool(_surface_cited(self.text(key))))

    def plain_crs(self) -> Any:
        """The horizontal system, if the keys give it by a code and change nothing in it. That needs no GDAL."""
        key = PROJECTED if self.code(PROJECTED) or self.code(MODEL) == 1 else GEOGRAPHIC
        if not (crs := 0 < self.code(key) < USER_DEFINED and crs_of(self.code(key))) or not crs.geodetic_crs:
            return None
        same = {key: self.code(key), _ANGULAR_UNIT: _DEGREE, GEOGRAPHIC: self.code(GEOGRAPHIC)}
        same[_LINEAR_UNIT] = UNIT_CODES.get(length_unit(crs.axis_info[0].unit_conversion_factor), 0)
        others = [each for each, *_ in self.entries if each < VERTICAL and each not in _IDLE]
        return crs if all(self.code(each) == same.get(each) for each in others) else None

    def crs_by_gdal(self) -> str:
        """The horizontal system as WKT, or "". GDAL is given the keys in a TIFF of one cell."""
        rasterio = require("rasterio", "raster", "a coordinate system that is spelled out in GeoKeys")
        directory = directory_of([entry for entry in self.entries if entry[0] < VERTICAL])
        # Width, height, bits, colours, where the cell is and its size; then the cell's size and place, and the keys.
        tags = {
            tag: (3, struct.pack("<H", value))
            for tag, value in {256: 1, 257: 1, 258: 8, 262: 1, 273: 1, 279: 1}.items()
        }
        tags |= {33550: (12, struct.pack("<3d", 1, 1, 0)), 33922: (12, struct.pack("<6d", 0, 0, 0, 9, 9, 0))}
        tags |= {DIRECTORY: (3, directory), DOUBLES: (12, self.doubles[: len(self.doubles) // 8 * 8])}
        tags |= {TEXTS: (2, self.texts.rstrip(b"\0") + b"\0")}
        tags = {tag: each for tag, each in tags.items() if each[1]}
        listing, values = b"II*\0" + struct.pack("<IH", 8, len(tags)), b""
        for tag, (kind, content) in tags.items():
            where = content if len(content) <= 4 else struct.pack("<I", 14 + 12 * len(tags) + len(values))
            listing += struct.pack("<HHI4s", tag, kind, len(content) // {2: 1, 3: 2, 12: 8}[kind], where)
            values += content if len(content) > 4 else b""
        try:
            with rasterio.MemoryFile(listing + bytes(4) + values) as memory, memory.open(driver="GTiff") as tiff:
                return str(tiff.crs.to_wkt(version="WKT2_2019")) if tiff.crs else ""
        except (rasterio.errors.RasterioError, ValueError):
            return ""

    def state_heights(self, stated: Statements) -> None:
        """GDAL passes over the vertical keys that it cannot make a whole system of, so each goes to PROJ by itself."""
        code, datum, unit = (self.code(key) for key in (VERTICAL, VERTICAL_DATUM, VERTICAL_UNIT))
        citation, before = self.text(VERTICAL_CITATION), len(stated.surfaces)
        if has_unit := unit not in (0, USER_DEFINED):
            names = {each.code: each.name for each in pyproj().get_units_map("EPSG", "linear").values()}
            stated.add_unit(names.get(str(unit), f"the code {unit}"), f"its GeoKey {VERTICAL_UNIT}")
        elif cited := length_unit_in(citation):
            stated.add_unit(cited, f"its GeoKey {VERTICAL_CITATION}")
        if code in _ELLIPSOID_CODES:
            stated.add_surface(ELLIPSOID, f"its GeoKey {VERTICAL}")
        elif code in _DATUM_CODES:
            _state_datum(code, VERTICAL, stated)
        elif (crs := code not in (0, USER_DEFINED) and crs_of(code)) and crs.is_vertical and not crs.is_compound:
            # Files in feet often give the code of the system in metres, and feet by the key for the unit.
            is_overruled = bool(has_unit or length_unit_in(citation)) and crs.axis_info[0].unit_conversion_factor == 1
            stated.add_vertical_crs(crs, f"its GeoKey {VERTICAL}", with_unit=not is_overruled)
        elif crs and (crs.is_geographic or crs.is_geocentric):
            stated.add_surface(ELLIPSOID, f"its GeoKey {VERTICAL}")
        elif code not in (0, USER_DEFINED):
            stated.surfaces.append(Unread(stated.origin, f"its GeoKey {VERTICAL} has the unknown code {code}"))
        if datum not in (0, USER_DEFINED):
            _state_datum(datum, VERTICAL_DATUM, stated)
        if len(stated.surfaces) == before and not unit_named(citation):
            stated.add_surface(citation, f"its GeoKey {VERTICAL_CITATION}")
        for key in _CITATIONS if len(stated.surfaces) == before else ():
            stated.add_surface(_surface_cited(self.text(key)), f"its GeoKey {key}")
        for key in () if stated.units else filter(self.speaks_of_heights, _CITATIONS):
            for words in re.findall(r"(?i)heights? \(([^)]*)\)", self.text(key)):
                stated.add_unit(length_unit_in(words), f"its GeoKey {key}")


def _surface_cited(citation: str) -> str:
    """The words for it in a citation of the whole system, which may also name the datum's ellipsoid; or ""."""
    spelled: list[str] = re.findall(r"(?i)orthometric|ellipsoid(?:al)? height", citation)
    return next(iter(height_systems_in(citation) + spelled), "")


def _state_datum(code: int, key: int, stated: Statements) -> None:
    try:
        datum = pyproj().crs.Datum.from_epsg(code)
    except pyproj().exceptions.CRSError:
        stated.surfaces.append(Unread(stated.origin, f"its GeoKey {key} has the unknown code {code}"))
        return
    is_vertical = "Vertical" in datum.type_name or "ellipsoid" not in datum.to_json_dict()
    on_sea = SEA_LEVEL if datum.name == "Mean Sea Level" else HeightSurface("elevation", datum.name, datum.name)
    stated.add_surface(on_sea if is_vertical else ELLIPSOID, f"its GeoKey {key}")


def directory_of(entries: list[tuple[int, ...]]) -> bytes:
    return b"".join(struct.pack("<4H", *entry) for entry in [(1, 1, 0, len(entries)), *sorted(entries)])


def keys_of_tiff(file: IO[bytes]) -> GeoKeys:
    """Those of its first image, without the doubles. A file that is damaged is GDAL's to report."""
    head = file.read(16)
    order = "<" if head[:2] == b"II" else ">"
    # BigTIFF has longer counts and places.
    count, place, start = ("Q", "Q", 8) if b"+" in head[2:4] else ("H", "I", 4)
    entry, found = struct.Struct(f"{order}HH{place}{struct.calcsize(order + place)}s"), {}
    try:
        file.seek(struct.unpack_from(order + place, head, start)[0])
        (tags,) = struct.unpack(order + count, file.read(struct.calcsize(order + count)))
        for tag, _, length, value in entry.iter_unpack(file.read(min(tags, 4096) * entry.size)):
            size = min(length, 1 << 16) * (2 if tag == DIRECTORY else 1)
            if tag in (DIRECTORY, TEXTS) and size > len(value):
                file.seek(struct.unpack(order + place, value)[0])
                value = file.read(size)
            found[tag] = value[:size]
        numbers = [number for (number,) in struct.iter_unpack(f"{order}H", found.get(DIRECTORY, b""))]
    except (struct.error, OSError, OverflowError, ValueError):
        return GeoKeys()
    return GeoKeys(struct.pack(f"<{len(numbers)}H", *numbers), texts=found.get(TEXTS, b""))
