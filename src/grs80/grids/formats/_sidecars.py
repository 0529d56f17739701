"""The files beside a grid in which GDAL keeps what the grid's own format did not take."""

import os
import re
from typing import Any

from grs80._files import ContentError, extension, sidecars_of
from grs80.grids.formats.meaning import to_si

# The elements of GDAL's auxiliary file that change what the values mean, and those that change where or what they are.
_OF_VALUES = ("NoDataValue", "Scale", "Offset", "UnitType")
_OF_PLACE = ("SRS", "GeoTransform", "GCPList", "GeodataXform", "Description")
_LARGEST_SIDECAR = 16 << 20
TIFF_SIGNATURE = rb"II[*+]\0|MM\0[*+]"


def is_mask(sidecar: str) -> bool:
    return extension(sidecar) == ".msk"


def sidecars_that_matter(path: str, *, for_place: bool) -> list[str]:
    """Most hold only statistics, which QGIS leaves beside every file that it shows, and need no GDAL."""
    elements = _OF_VALUES + _OF_PLACE * for_place
    return [sidecar for sidecar in sidecars_of(path) if is_mask(sidecar) or _statements(sidecar, elements)]


def nodata_in_sidecar(path: str) -> list[float]:
    notes = [sidecar for sidecar in sidecars_of(path) if not is_mask(sidecar)]
    return [float(each.text or "nan") for sidecar in notes for each in _statements(sidecar, ("NoDataValue",))]


def _statements(sidecar: str, elements: tuple[str, ...]) -> list[Any]:
    from xml.etree import ElementTree

    name, size = os.path.basename(sidecar), os.path.getsize(sidecar)
    if size > _LARGEST_SIDECAR:
        raise ContentError(f"its sidecar {name} is past the limit of {_LARGEST_SIDECAR >> 20} MiB")
    with open(sidecar, "rb") as file:
        content = file.read().strip()
    if not content:
        return []
    # GDAL passes over a sidecar that it cannot parse, and reads none with entities or in UTF-16.
    try:
        if b"<!ENTITY" in content or b"\0" in content:
            raise ElementTree.ParseError("not as GDAL writes it")
        root = ElementTree.fromstring(content.decode("latin-1").removeprefix("\xef\xbb\xbf"))
    except ElementTree.ParseError as error:
        raise ContentError(f"its sidecar {name} is damaged ({error}): mend it or delete it") from None
    if any(item.get("key", "").upper() == "OVERVIEW_FILE" for item in root.iter("MDI")):
        raise ContentError(f"its sidecar {name} refers to a further file: delete its item OVERVIEW_FILE")
    return [element for tag in elements for element in root.iter(tag) if _is_statement(element)]


def _is_statement(element: Any) -> bool:
    return element.tag != "UnitType" or to_si((element.text or "m").strip()) != (1.0, "m")


def check_companions(path: str) -> None:
    """GDAL opens a mask or an overview as any format that it knows, and some of those point to the network."""
    for companion in (path + suffix for suffix in (".msk", ".MSK", ".ovr", ".OVR")):
        if os.path.isfile(companion):
            with open(companion, "rb") as file:
                if not re.match(TIFF_SIGNATURE, file.read(4)):
                    raise ContentError(f"{os.path.basename(companion)}, which lies beside it, is not a TIFF file")
