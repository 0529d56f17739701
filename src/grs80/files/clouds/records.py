"""The records in which a LAS file declares its coordinate system: GeoTIFF keys, WKT, or both."""

import re
import struct
from typing import IO, Any

from grs80._extras import require
from grs80._files import ContentError, size_of
from grs80.files import geokeys
from grs80.files.geokeys import GeoKeys
from grs80.files.meaning import Declaration, Fact, Statements, Unread
from grs80.files.report import Report
from grs80.files.systems import crs_of, pyproj, unbound

# Each record's user and number. libLAS keeps a copy of the WKT.
_KEYS, _DOUBLES, _TEXTS = (("LASF_Projection", tag) for tag in (geokeys.DIRECTORY, geokeys.DOUBLES, geokeys.TEXTS))
_WKT, _WKT_COPY, _EXTRA_DIMENSIONS = ("LASF_Projection", 2112), ("liblas", 2112), ("LASF_Spec", 4)
# Ours, for what no registered system can say.
_SURFACE_REMARK, _UNIT_REMARK = ("grs80", 1), ("grs80", 2)
_VERTICAL_WKT = re.compile(r"\bVERT_?CS\[")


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


def _keys(header: Any) -> GeoKeys:
    return GeoKeys(
        *(
            b"".join(each.record_data_bytes() for each in _records(header, kind)[:1])
            for kind in (_KEYS, _DOUBLES, _TEXTS)
        )
    )


def statements(header: Any) -> Statements:
    stated, keys = Statements(), _keys(header)
    stated.set_extent(*([header.mins[axis], header.maxs[axis]] for axis in (0, 1)))
    for text in dict.fromkeys(filter(None, map(_text, _records(header, _WKT) or _records(header, _WKT_COPY)))):
        _state_wkt(text, stated)
    has_system = any(isinstance(each, Fact) for each in stated.systems)
    # Beside WKT, keys that spell a system out are a translation of it, and not worth loading GDAL for.
    if keys.entries and (crs := keys.plain_crs() or (not has_system and keys.crs_by_gdal())):
        stated.systems = stated.systems if has_system else []
        stated.add_crs(crs, "its GeoKeys")
    keys.state_heights(stated)
    for text in map(_text, _records(header, _SURFACE_REMARK)):
        stated.add_surface(text, "its grs80 record")
    for text in map(_text, _records(header, _UNIT_REMARK)):
        stated.add_unit(text, "its grs80 record")
    return stated


def _state_wkt(text: str, stated: Statements) -> None:
    """Some programs put the vertical system inside the horizontal one, where PROJ passes over it."""
    crs, start = crs_of(text), _VERTICAL_WKT.search(text)
    if not start or (crs and len(unbound(crs).axis_info) > 2):
        stated.add_crs(text, "its WKT")
        return
    depth, end = 0, len(text)
    for bracket in re.finditer(r"[][]", text[start.start() :]):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            end = start.start() + bracket.end()
            break
    stated.add_crs(crs or text[: start.start()].rstrip(", ") + text[end:], "its WKT")
    part = text[start.start() : end]
    if (vertical := crs_of(part) or crs_of(part.replace("VERTCS", "VERT_CS"))) and vertical.is_vertical:
        stated.add_vertical_crs(unbound(vertical), "its WKT")
    else:
        stated.surfaces.append(Unread(stated.origin, f"its WKT has a vertical part that cannot be read, {part[:60]}"))
        stated.units.append(Unread(stated.origin, "its WKT has a vertical part that cannot be read"))


def declare(header: Any, declared: Declaration, report: Report) -> None:
    """Make every record true of the converted heights."""
    laspy, keys = require("laspy", "lidar", "converting a point cloud"), _keys(header)
    has_keys = bool(_records(header, _KEYS))
    code = declared.system.crs.to_epsg() if declared.is_restated else None
    # Without a code, a system that the user has given can only be written as WKT.
    keys_fit = has_keys and not (declared.is_restated and not (code and code < geokeys.USER_DEFINED))
    if not (keys_fit or _records(header, _WKT)):
        # LAS has had WKT since version 1.4, but readers of the earlier ones take it too.
        header.vlrs.append(laspy.VLR(*_WKT, "OGC coordinate system WKT"))
        header.global_encoding.wkt = header.version.minor >= 4
    contents = {_KEYS: _new_keys(keys, declared, code)} if keys_fit else {}
    old_wkt = " ".join(map(_text, _records(header, _WKT, _WKT_COPY)))
    if declared.vertical or declared.is_restated or re.search(r"VERT|COMP|CS\[\w+,3\]", old_wkt):
        contents |= dict.fromkeys((_WKT, _WKT_COPY), _as_wkt(declared.crs).encode() + b"\0")
    # As bytes, so that laspy does not work out their ranges anew, which it gets wrong.
    for record in _records(header, _EXTRA_DIMENSIONS):
        contents[_EXTRA_DIMENSIONS] = record.record_data_bytes()
    if any(record.user_id == "copc" for record in header.vlrs):
        report.warn("the COPC index would not fit the new heights, so the result is a plain LAZ file")
    dropped = (_SURFACE_REMARK, _UNIT_REMARK, *(() if keys_fit else (_KEYS, _DOUBLES, _TEXTS)))
    for records in (header.vlrs, header.evlrs or []):
        records[:] = [
            each for each in records if each.user_id != "copc" and (each.user_id, each.record_id) not in dropped
        ]
        for place, record in enumerate(records):
            if (kind := (record.user_id, record.record_id)) in contents:
                records[place] = laspy.VLR(*kind, record.description, contents[kind])
    if declared.remark:
        header.vlrs.append(laspy.VLR(*_SURFACE_REMARK, "Heights are above", declared.remark.encode()))
        header.vlrs.append(laspy.VLR(*_UNIT_REMARK, "Heights are in", declared.unit.encode()))


def _as_wkt(crs: Any) -> str:
    """LAS asks for the first version of WKT, which cannot express every system."""
    try:
        return str(crs.to_wkt("WKT1_GDAL") or crs.to_wkt())
    except pyproj().exceptions.CRSError:
        return str(crs.to_wkt())


def _new_keys(keys: GeoKeys, declared: Declaration, horizontal_code: int | None) -> bytes:
    kept = [entry for entry in keys.entries if not keys.speaks_of_heights(entry[0])]
    values = {
        geokeys.VERTICAL_UNIT: geokeys.UNIT_CODES.get(declared.unit),
        geokeys.VERTICAL: declared.vertical and declared.vertical.to_epsg(),
    }
    if horizontal_code:
        model, key = (1, geokeys.PROJECTED) if declared.system.is_projected else (2, geokeys.GEOGRAPHIC)
        kept, values = [], values | {geokeys.MODEL: model, key: horizontal_code}
    return geokeys.directory_of(kept + [(key, 0, 1, value) for key, value in values.items() if value])
