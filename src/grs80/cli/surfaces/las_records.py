"""The records in which a LAS file declares its coordinate system: GeoTIFF keys, WKT, or both."""

import struct
from typing import IO, Any

from grs80._extras import require
from grs80._files import ContentError, size_of
from grs80.cli._console import note
from grs80.cli._lengths import LENGTHS
from grs80.cli._projection import pyproj
from grs80.cli.surfaces.conversion import ELLIPSOID, Conversion

# Each record's user and number. libLAS keeps a copy of the WKT.
_KEYS, _WKT, _WKT_COPY = ("LASF_Projection", 34735), ("LASF_Projection", 2112), ("liblas", 2112)
_SURFACE_NOTE = ("grs80", 1)
# GeoTIFF 1.0, §6.2 and §6.3.
_MODEL, _GEOGRAPHIC, _PROJECTED, _VERTICAL, _VERTICAL_UNIT = 1024, 2048, 3072, 4096, 4099
_VERTICAL_KEYS, _ELLIPSOID_CODES, _USER_DEFINED = range(4096, 4100), range(5001, 5034), 32767
_UNIT_CODES = {"m": 9001, "ft": 9002, "usft": 9003}


def check_counts(file: IO[bytes]) -> None:
    """laspy would read as many records as a damaged header claims. LAS 1.4 R15, table 3."""
    head, size = file.read(247).ljust(247, b"\0"), size_of(file)
    file.seek(0)
    start_of_points, records = struct.unpack_from("<II", head, 96)
    extended = struct.unpack_from("<I", head, 243)[0] if head[25] >= 4 else 0
    if start_of_points > size or 54 * records + 60 * extended > size:
        raise ContentError("it is damaged or cut short: its header lists more than the file holds")


def _records(header: Any, *kinds: tuple[str, int]) -> list[Any]:
    return [record for record in [*header.vlrs, *(header.evlrs or [])] if (record.user_id, record.record_id) in kinds]


def _text(record: Any) -> str:
    return str(record.record_data_bytes().decode("utf-8", "replace").strip("\0 \r\n"))


def _key_entries(record: Any) -> list[tuple[int, ...]]:
    """Each is a key, where its value is (0: here), a count, and the value. The first entry is a heading."""
    content = record.record_data_bytes()
    return list(struct.iter_unpack("<4H", content[: len(content) // 8 * 8]))


def _crs(definition: Any) -> Any:
    try:
        return pyproj().CRS.from_user_input(definition)
    except pyproj().exceptions.CRSError:
        return None


def declarations(header: Any) -> tuple[Any, str, str]:
    """The coordinate system or None, and what the file says elsewhere of its heights' surface and unit."""
    entries = [entry for record in _records(header, _KEYS) for entry in _key_entries(record)[1:]]
    keys = {key: value for key, where, _, value in entries if where == 0}
    by_text = next(filter(None, (_crs(_text(record)) for record in _records(header, _WKT, _WKT_COPY))), None)
    by_code = _crs(keys.get(_PROJECTED if _PROJECTED in keys or keys.get(_MODEL) == 1 else _GEOGRAPHIC))
    crs = by_text or by_code
    surface = "".join(map(_text, _records(header, _SURFACE_NOTE)))
    unit = next((unit for unit, code in _UNIT_CODES.items() if keys.get(_VERTICAL_UNIT) == code), "")
    code = keys.get(_VERTICAL, 0)
    if crs and len(crs.axis_info) == 2 and code not in (0, _USER_DEFINED):
        vertical = None if code in _ELLIPSOID_CODES else _crs(code)
        if vertical and vertical.is_vertical:
            crs = pyproj().crs.CompoundCRS(crs.name, [crs, _in_unit(vertical, unit)])
        else:
            # GeoTIFF 1.0's own codes for vertical datums run from 5101.
            surface = f"sea level (vertical system {code})" if 5100 < code < 5200 else ELLIPSOID
    return crs, surface, unit


def _in_unit(vertical: Any, unit: str) -> Any:
    """Files in feet often give the code of the system in metres, and feet by the key for the unit."""
    if not unit:
        return vertical
    size = LENGTHS[unit]
    definition = vertical.to_json_dict()
    definition.pop("id", None)
    definition["coordinate_system"]["axis"][0]["unit"] = {"type": "LinearUnit", "name": unit, "conversion_factor": size}
    return pyproj().CRS.from_json_dict(definition)


def declare(header: Any, conversion: Conversion) -> None:
    """Make every record true of the converted heights."""
    laspy = require("laspy", "lidar", "converting a point cloud")
    system, restated = conversion.system, bool(conversion.options.crs)
    is_declared = bool(_records(header, _KEYS, _WKT))
    if not is_declared:
        # LAS has had WKT since version 1.4, but readers of the earlier ones take it too.
        header.vlrs.append(laspy.VLR(*_WKT, "OGC coordinate system WKT"))
        header.global_encoding.wkt = header.version.minor >= 4
    new_contents = {_KEYS: lambda record: _new_keys(_key_entries(record), conversion)}
    if conversion.vertical or system.height_unit or restated:
        crs = conversion.new_system()
        new_contents |= dict.fromkeys((_WKT, _WKT_COPY), lambda _: _as_wkt(crs).encode() + b"\0")
    if any(record.user_id == "copc" for record in header.vlrs):
        note("the COPC index would not fit the new heights, so the result is a plain LAZ file", "warning")
    for records in (header.vlrs, header.evlrs or []):
        records[:] = [
            each for each in records if each.user_id != "copc" and (each.user_id, each.record_id) != _SURFACE_NOTE
        ]
        for place, record in enumerate(records):
            if (kind := (record.user_id, record.record_id)) in new_contents:
                records[place] = laspy.VLR(*kind, record.description, new_contents[kind](record))
    if conversion.surface:
        header.vlrs.append(laspy.VLR(*_SURFACE_NOTE, "Heights are above", conversion.surface.encode()))


def _as_wkt(crs: Any) -> str:
    """LAS asks for the first version of WKT, which cannot express every system."""
    try:
        return str(crs.to_wkt("WKT1_GDAL") or crs.to_wkt())
    except pyproj().exceptions.CRSError:
        return str(crs.to_wkt())


def _new_keys(entries: list[tuple[int, ...]], conversion: Conversion) -> bytes:
    kept = [entry for entry in entries[1:] if entry[0] and entry[0] not in _VERTICAL_KEYS]
    values = {
        _VERTICAL_UNIT: _UNIT_CODES.get(conversion.unit),
        _VERTICAL: conversion.vertical and conversion.vertical.to_epsg(),
    }
    if conversion.options.crs and (code := conversion.system.horizontal.to_epsg()) and code < _USER_DEFINED:
        projected = conversion.system.is_projected
        kept, values = [], values | {_MODEL: 1 if projected else 2, _PROJECTED if projected else _GEOGRAPHIC: code}
    kept = sorted(kept + [(key, 0, 1, value) for key, value in values.items() if value])
    return b"".join(struct.pack("<4H", *entry) for entry in [(1, 1, 0, len(kept)), *kept])
