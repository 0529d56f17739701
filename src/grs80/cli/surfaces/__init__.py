"""`grs80 heights` on terrain models and point clouds.

`conversion` decides what the heights are and what they will be. `raster` and `cloud` carry that out, each through its
own library, which is imported only then.
"""

import os
import re
import stat
from argparse import Namespace
from collections.abc import Callable

from grs80._files import check_path, extension

_RASTER_HEAD = re.compile(
    rb"II[*+]\0|MM\0[*+]|EHFA_HEADER|(?i:\s*ncols\s+\d+\s+nrows)|DSAA\s|DS[BR]B|UHL1|\s*<VRTDataset"
)
_RASTER_ENDINGS = (".hgt", ".bil", ".flt")


def converter_for(options: Namespace) -> Callable[[Namespace], None] | None:
    """None for a table."""
    head, path = b"", check_path("TABLE", options.table or "-")
    # A pipe cannot be read twice.
    if path != "-" and not options.point and stat.S_ISREG(os.stat(path).st_mode):
        with open(path, "rb") as file:
            head = file.read(200)
    if head.startswith(b"LASF"):
        from grs80.cli.surfaces.cloud import convert_cloud

        return convert_cloud
    if _RASTER_HEAD.match(head) or (head and path.lower().endswith(_RASTER_ENDINGS)):
        from grs80.cli.surfaces.raster import convert_raster

        return convert_raster
    if extension(options.output or "") in (".tif", ".tiff", ".las", ".laz"):
        raise ValueError(
            f"cannot write {options.output}, since the input is not a GeoTIFF, LAS or LAZ file. Convert other "
            "rasters first, for example with gdal_translate; for a table, end the name in .csv, .tsv, .parquet or .xlsx"
        )
    if options.band is not None or options.round:
        raise ValueError("--band and --round are for rasters, and this is a table")
    return None
