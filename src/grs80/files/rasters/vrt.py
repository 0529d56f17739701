"""A VRT may refer to anything that GDAL can open, the network included. This lets through only local rasters."""

import os
import re
from xml.etree import ElementTree

from grs80._files import ContentError
from grs80.files.rasters import head_of, is_raster, is_vrt

_LARGEST, _DEEPEST = 64 << 20, 8
_KINDS = ("", "vrtsourcedrasterband", "vrtwarpeddataset", "vrtwarpedrasterband")
_REFERENCE = re.compile(r"sourcefilename|sourcedataset|dempath")
# These name further files in ways of their own.
_REFUSED = re.compile(r"geoloctransformer|rpctransformer|openoptions|pixelfunction.*|arraysource|group")
_VARIABLE = re.compile(r'(?i)NETCDF:"?(.+?)"?:[\w/]+')
_NOT_LOCAL = re.compile(r"[/\\]vsi|[/\\]{2}|\w{2,}:|.*<", re.S)


def local_sources(path: str, checked: dict[str, list[str]] | None = None, depth: int = 0) -> list[str]:
    """The rasters that hold its cells, through any further VRTs."""
    checked = {} if checked is None else checked
    if depth > _DEEPEST or os.path.getsize(path) > _LARGEST:
        raise ContentError(f"it is a VRT beyond the limits of {_LARGEST >> 20} MiB and of {_DEEPEST} within each other")
    for source in _references(path):
        if source not in checked:
            head = head_of(source)
            if not is_raster(source, head):
                raise ContentError(f"it is a VRT that refers to {source}, which is no raster that can be read")
            checked[source] = local_sources(source, checked, depth + 1) if is_vrt(head) else [source]
    return list(dict.fromkeys(each for sources in checked.values() for each in sources))


def _references(path: str) -> list[str]:
    with open(path, "rb") as file:
        content = file.read()
    try:
        # GDAL's own parser knows no entities, and must see what this one sees.
        root = ElementTree.fromstring(content.replace(b"<!DOCTYPE", b"<!"))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ContentError(f"it is a VRT that is damaged ({error})") from None
    found = []
    for element in root.iter():
        # To GDAL, case does not count, and an attribute is as good as an element.
        attributes = {name.lower(): value for name, value in element.attrib.items()}
        for name, value in {element.tag.rpartition("}")[2].lower(): element.text or "", **attributes}.items():
            if _REFUSED.fullmatch(name) or (name == "subclass" and value.lower() not in _KINDS):
                raise ContentError(
                    f"it is a VRT that does more than join and warp rasters ({name}): "
                    "if you trust it, make a GeoTIFF of it with gdal_translate"
                )
            if _REFERENCE.fullmatch(name):
                is_relative = attributes.get("relativetovrt", "0").strip() not in ("", "0")
                found.append(_local_file(value, os.path.dirname(os.path.realpath(path)) * is_relative))
    return found


def _local_file(reference: str, folder: str) -> str:
    name = variable[1] if (variable := _VARIABLE.fullmatch(reference)) else reference
    if _NOT_LOCAL.match(name) or not os.path.isfile(path := os.path.join(folder, name)):
        raise ContentError(f"it is a VRT that refers to {reference[:200]}, which is not a file on this machine")
    return path
