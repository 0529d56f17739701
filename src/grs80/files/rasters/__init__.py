"""Rasters, through rasterio, which is imported only by the modules below."""

import os
import re

# The formats that hold their own cells, and VRT, whose references are checked. Others may refer to the network.
DRIVERS = ["GTiff", "HFA", "AAIGrid", "EHdr", "ENVI", "SRTMHGT", "DTED", "GSAG", "GSBG", "GS7BG", "netCDF", "VRT"]
NETCDF_HEAD = re.compile(rb"CDF[\1\2\5]|\x89HDF")
_HEAD = re.compile(rb"II[*+]\0|MM\0[*+]|EHFA_HEADER|(?i:\s*ncols\s+\d+\s+nrows)|DSAA\s|DS[BR]B|UHL1|VOL1|HDR1")
# These have no header, and so could be anything: not the XML that describes a web service, though.
_ENDINGS, _XML = (".hgt", ".bil", ".flt"), re.compile(rb"<\?xml|<[A-Za-z_]{7}")


def head_of(path: str) -> bytes:
    """The bytes by which GDAL tells a file's format. A pipe gives none, since it cannot be read twice."""
    if not os.path.isfile(path):
        return b""
    with open(path, "rb") as file:
        return file.read(1024)


def is_vrt(head: bytes) -> bool:
    return b"<VRTDataset" in head


def is_raster(path: str, head: bytes) -> bool:
    is_bare = bool(head) and path.lower().endswith(_ENDINGS) and not _XML.search(head)
    return bool(_HEAD.match(head) or NETCDF_HEAD.match(head) or is_vrt(head) or is_bare)
