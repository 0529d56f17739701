"""One small module for each grid format, with `read(file) -> (rasters, attrs)`."""

import importlib
from collections.abc import Mapping, Sequence
from typing import Any

from grs80._atomic import write_atomically
from grs80._files import ContentError, extension, is_zip, naming, open_unpacked
from grs80.grids.raster import Raster

_BY_EXTENSION = {
    ".gtx": "_gtx",
    ".tif": "_geotiff",
    ".tiff": "_geotiff",
    ".pgm": "_pgm",
    ".bin": "_ngs",
    ".byn": "_byn",
    ".isg": "_isg",
    ".gsb": "_ntv2",
    ".gri": "_gravsoft",
    ".grd": "_gravsoft",
    ".gdf": "_gdf",
}
# For a file whose name does not tell.
_BY_FIRST_BYTES: dict[tuple[bytes, ...], str] = {
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "_geotiff",
    (b"P5\n",): "_pgm",
    (b"NUM_OREC",): "_ntv2",
}
_UNSUPPORTED: dict[tuple[bytes, ...], str] = {
    (b"CDF\1", b"CDF\2", b"\x89HDF"): "netCDF: open it with xarray and use Grid.from_xarray"
}


def _format_of(path: str, head: bytes) -> str:
    for marks, advice in _UNSUPPORTED.items():
        if head.startswith(marks):
            raise ContentError(f"this is {advice}")
    if extension(path) in _BY_EXTENSION:
        return _BY_EXTENSION[extension(path)]
    for marks, module in _BY_FIRST_BYTES.items():
        if head.startswith(marks):
            return module
    if b"ISG format" in head:
        return "_isg"
    raise ContentError(f"not a known grid format; the name must end in one of {' '.join(_BY_EXTENSION)}")


def read_rasters(path: str) -> tuple[list[Raster], dict[str, Any]]:
    with naming(path), open_unpacked(path) as file:
        if is_zip(file):
            raise ContentError("this is a zip archive: unpack it first")
        head = file.read(8192)
        file.seek(0)
        if not head:
            raise ContentError("the file is empty")
        rasters, attrs = importlib.import_module(f"{__name__}.{_format_of(path, head)}").read(file)
        return rasters, attrs


def check_writable(path: str) -> str:
    module = _BY_EXTENSION.get(extension(path), "")
    if module not in ("_gtx", "_geotiff") or path.lower().endswith(".gz"):
        raise ValueError(f"cannot write {path}: the name must end in .tif, .tiff or .gtx")
    return module


def write_grid(path: str, rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    module = importlib.import_module(f"{__name__}.{check_writable(path)}")
    with write_atomically(path) as file:
        module.write(file, rasters, attrs)
