"""What the grid readers share. Every size is checked against the file before anything is allocated."""

import io
import math
import mmap
import re
import struct
import sys
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from grs80 import _text
from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80._files import ContentError, check_last_number, decode, line_at, plain_text, size_of
from grs80.grids.raster import Coding, Raster

Content = tuple[list[Raster], dict[str, Any]]
# Values as a function of latitude and longitude.
Reference = Callable[[Array, Array], Array]

# Smaller files are read, which leaves them free to be changed. On Windows all are: there a mapped file can be neither
# replaced nor deleted for as long as any grid, cache or traceback holds it.
MAPPED_FROM = math.inf if sys.platform == "win32" else 8 << 20
# What the command has in place of `format=`.
FORMAT_OPTIONS = "--geoid-format, --dem-format or --grid-format"
# The whole Earth at 15″, as GEBCO has it, is 3.7 thousand million nodes, and EGM2008 at 1′ is a list of 7 GB.
MOST_NODES, MOST_NODES_A_SIDE, LONGEST_TEXT = 10**10, 10**7, 8 << 30
# As Fortran and C print it.
NUMBER = rb"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
# No real value comes near. The largest float32 marks holes however it was rounded, and so does Surfer's 1.7e38.
_LARGEST_VALUE = 1e30
_USUAL_HOLES = (-9999, -32767, -32768, -99999, -999999, -(2**31), 9999, 32767)
# GDAL takes a value this close to the nodata value, relatively, for a hole.
_NODATA_ROUNDING = 4 * float(np.finfo(np.float32).eps)


class NotInDegrees(ContentError):
    """A grid that can be read once it has been reprojected."""

    def __init__(self, message: str, *, names_its_system: bool = False) -> None:
        super().__init__(message)
        self.names_its_system = names_its_system


def check_node_count(rows: int, columns: int) -> None:
    if rows * columns > MOST_NODES or max(rows, columns) > MOST_NODES_A_SIDE:
        raise ContentError(
            f"its header gives {rows:,} rows and {columns:,} columns, which is past the limit of {MOST_NODES:,} nodes "
            f"and {MOST_NODES_A_SIDE:,} a side (damaged, or the wrong format?). If it is so large, cut out your region"
        )


def read_text(file: IO[bytes]) -> bytes:
    if size_of(file) > LONGEST_TEXT:
        raise ContentError(f"it is past the limit of {LONGEST_TEXT >> 30} GiB for a grid in text. Cut out your region")
    return plain_text(file.read())


def read_header(file: IO[bytes], size: int, kind: str) -> bytes:
    header = file.read(size)
    if len(header) < size:
        raise ContentError(f"cut short within its {kind} header")
    return header


def read_nodes(file: IO[bytes], dtype: Any, shape: tuple[int, ...], *, last: bool = True) -> Array:
    """The array at the file's position. If it is the `last` thing in the file, nothing may follow it."""
    start, count = file.tell(), math.prod(shape)
    needed, available = count * np.dtype(dtype).itemsize, size_of(file) - start
    if min(shape) < 1:
        raise ContentError(f"the header gives {shape[0]} rows and {shape[1]} columns (wrong format?)")
    check_node_count(shape[0], shape[1])
    if needed > available or (last and needed < available):
        cause = "cut short, or the wrong format" if needed > available else "the wrong format?"
        raise ContentError(
            f"{shape[0]} rows and {shape[1]} columns take {needed} bytes, but it has {available} ({cause})"
        )
    file.seek(start + needed)
    buffer: Any
    if isinstance(file, io.BytesIO):
        buffer = file.getvalue()
    elif needed >= MAPPED_FROM:
        buffer = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    else:
        file.seek(start)
        buffer, start = file.read(needed), 0
    return np.frombuffer(buffer, dtype, count, start).reshape(shape)


def raster_from_corner(stored: Array, first: tuple[float, float], steps: tuple[float, float], coding: Coding) -> Raster:
    """`first` is the latitude and longitude of stored[0, 0]; a step is negative where the axis falls."""
    if not all(abs(number) < 1e12 for number in (*first, *steps)):
        raise ContentError("the header's limits and steps are not those of a grid (wrong format?)")
    lat, lon = (start + step * np.arange(size) for start, step, size in zip(first, steps, stored.shape, strict=True))
    return raster_on(stored, lat, lon, coding, steps)


def raster_on(stored: Array, lat: Array, lon: Array, coding: Coding, steps: tuple[float, float] = (1, 1)) -> Raster:
    """`steps` are those along an axis that has only one node."""
    if not (math.isfinite(coding.offset) and 1e-30 < abs(coding.scale) < 1e30):
        raise ContentError(f"the scale {coding.scale} and offset {coding.offset} are impossible")
    try:
        return Raster(stored, lat, lon, coding, steps)
    except ValueError as error:
        if 1e3 < (farthest := max(abs(lat).max(), abs(lon).max())) < 1e8:
            raise NotInDegrees(f"its coordinates reach {farthest:.0f}, and are not degrees (projected?)") from None
        raise ContentError(f"not a latitude-longitude grid: {error}") from None


def holes_of(stored: Array, nodata: float | None) -> tuple[Array, Coding]:
    """The nodes and how their holes are marked, for a format that may declare a nodata value. Some may become NaN."""
    if nodata is None:
        return stored, Coding(_undeclared_hole(stored), _LARGEST_VALUE)
    if stored.dtype.kind == "f" and abs(nodata) < _LARGEST_VALUE:
        nodata = float(stored.dtype.type(nodata))
        # A small whole number loses nothing in print or in float32.
        if nodata % 1 or abs(nodata) > 1e6:
            with np.errstate(over="ignore", invalid="ignore"):
                stored = np.where(abs(stored - nodata) <= _NODATA_ROUNDING * abs(nodata), np.nan, stored)
    return stored, Coding(nodata, _LARGEST_VALUE)


def _undeclared_hole(stored: Array) -> float:
    """A usual mark for holes, if it is the highest or lowest value and no other comes within a tenth of it."""
    for extreme in (np.fmin, np.fmax):
        with np.errstate(invalid="ignore"):
            mark = float(extreme.reduce(stored, axis=None))
            if mark not in _USUAL_HOLES:
                continue
            is_mark = stored == mark
            if float(extreme.reduce(stored, axis=None, where=~is_mark, initial=0)) / mark < 0.9:
                count = np.count_nonzero(is_mark)
                message = f"the grid declares no nodata value, but {count:,} of its nodes hold {mark:.0f}"
                warn_caller(f"{message}, which is far from all others. They are taken for holes", UserWarning)
                return mark
    return math.nan


def from_south_west(stored: Array, header: bytes, order: str, coding: Coding) -> Content:
    """The layout that GTX and NGS files share."""
    south, west, lat_step, lon_step = struct.unpack_from(order + "4d", header)
    if not (lat_step > 0 and lon_step > 0):
        raise ContentError("the header's steps are not positive (wrong format?)")
    return [raster_from_corner(stored, (south, west), (lat_step, lon_step), coding)], {}


def repeated_columns(raster: Raster) -> int:
    """How many columns at the end to leave unwritten.

    PROJ takes a global grid's width for its period, and so misplaces western longitudes in one from 0° to 360°.
    """
    count = raster.lon.size - raster.period if raster.period and raster.lon[-1] > 180 + raster.steps[1] / 2 else 0
    same = count and np.allclose(raster.values[:, -count:], raster.values[:, :count], 1e-12, 0, equal_nan=True)
    return count if same else 0


def read_numbers(
    text: bytes, start: int, count: int, *, last: bool = True, hole: float | None = None
) -> tuple[Array, int]:
    """Exactly `count` numbers, and the position after them. The mark of a `hole` may be shorter than the others."""
    values = np.empty(min(count, (len(text) - start) // 2 + 1))
    found, end = _text.scan_numbers(text, start, values)
    if end < len(text) and found < count:
        word = decode(text[end : end + 30].split(None, 1)[0] if text[end : end + 30].strip() else text[end : end + 1])
        raise ContentError(f"line {line_at(text, end)}: {word!r} is not a number")
    if found < count:
        raise ContentError(f"line {line_at(text, end - 1)}: cut short after {found} of {count} numbers")
    if last and end < len(text):
        raise ContentError(
            f"line {line_at(text, end)}: more follows than the {count} numbers that the header announces"
        )
    if last and abs(values[-1]) != abs(hole or math.nan):
        check_last_number(text, line_at(text, end))
    return values, end


def split_head(text: bytes, kind: str) -> tuple[str, int]:
    """The keywords of an ISG or ICGEM header, and where the data starts."""
    end = re.search(rb"(?im)^[ \t]*end_of_head.*$", text)
    if not end:
        raise ContentError(f"there is no end_of_head line: cut short, or not an {kind} file")
    return re.split(r"(?im)^[ \t]*begin_of_head.*$", decode(text[: end.start()]))[-1], end.end()


def tidy_angle(degrees: float) -> float:
    """Text rounds a limit such as 121°40′ to 121.666667."""
    whole_seconds = round(degrees * 3600, 0) / 3600
    return whole_seconds if abs(whole_seconds - degrees) < 6e-7 else degrees
