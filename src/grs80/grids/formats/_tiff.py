"""The pages and samples of a TIFF file, through tifffile, with none of the damage that it would read past."""

import contextlib
import contextvars
import logging
import math
import struct
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import ContentError, size_of
from grs80.grids.formats._common import check_node_count, read_nodes

_MOST_PAGES = 1000
_STRIP_TAGS, _TILE_TAGS = (273, 279), (324, 325)
_LERC = 34887
_WIDTH, _LENGTH = 256, 257
_MOST_TAGS, _MOST_TILES = 4096, 10**7

# tifffile logs what it finds odd. That is silenced within our own reading only, whatever other threads do.
_reading = contextvars.ContextVar("reading", default=False)
logging.getLogger("tifffile").addFilter(lambda _: not _reading.get())


@contextlib.contextmanager
def open_tiff(file: IO[bytes]) -> Iterator[Any]:
    tifffile = require("tifffile", "geotiff", "reading GeoTIFF")
    before = _reading.set(True)
    try:
        _check_first_page(file)
        with tifffile.TiffFile(file) as tiff:
            yield tiff
    except (ContentError, ImportError, MemoryError, Warning):
        raise
    except Exception as error:
        if "imagecodecs" in str(error):
            require("imagecodecs", "geotiff", "this GeoTIFF's compression")
        raise ContentError(f"not a TIFF file, or damaged or cut short ({error})") from None
    finally:
        _reading.reset(before)


def _check_first_page(file: IO[bytes]) -> None:
    """tifffile lists every tile as it opens a file, which for an absurd size takes gigabytes. TIFF 6.0, section 2."""
    head = file.read(4)
    file.seek(0)
    order, is_big = "<" if head[:2] == b"II" else ">", b"+" in head
    count, offset = (order + "Q",) * 2 if is_big else (order + "H", order + "I")
    size_of_count, word = struct.calcsize(count), struct.calcsize(offset)
    page, sides = _read_at(file, word, offset), {}
    for tag in range(min(_read_at(file, page, count), _MOST_TAGS)):
        start = page + size_of_count + tag * (4 + 2 * word)
        code, kind = _read_at(file, start, order + "H"), _read_at(file, start + 2, order + "H")
        if code in (_WIDTH, _LENGTH):
            sides[code] = _read_at(file, start + 4 + word, order + {3: "H", 4: "I"}.get(kind, offset[1]))
            check_node_count(sides.get(_LENGTH, 1), sides.get(_WIDTH, 1))
        elif code in _STRIP_TAGS + _TILE_TAGS and _read_at(file, start + 4, offset) > _MOST_TILES:
            raise ContentError(f"it is past the limit of {_MOST_TILES:,} strips or tiles (damaged?)")


def _read_at(file: IO[bytes], position: int, layout: str) -> int:
    # tifffile counts on finding the file where it left it.
    before = file.tell()
    file.seek(position)
    (number,) = struct.unpack(layout, file.read(struct.calcsize(layout)))
    file.seek(before)
    return int(number)


def whole_pages(file: IO[bytes], tiff: Any) -> Iterator[Any]:
    """Every page. tifffile drops a tag or a page that it cannot read, so the file's counts and links are checked."""
    layout, following, seen = tiff.tiff, 0, set()
    for number, page in enumerate(tiff.pages, 1):
        if number > _MOST_PAGES:
            raise ContentError(f"it has more than {_MOST_PAGES} grids")
        tags = _read_at(file, page.offset, layout.tagnoformat)
        if tags != len(page.tags) or page.offset in seen:
            raise ContentError(f"damaged or cut short (in the tags of page {number})")
        seen.add(page.offset)
        following = _read_at(file, page.offset + layout.tagnosize + tags * layout.tagsize, layout.offsetformat)
        yield page
    if following:
        raise ContentError(f"damaged or cut short (page {len(seen) + 1} is lost)")


def read_band(file: IO[bytes], page: Any, band: int, hole: float) -> Array:
    """The band as stored, where `hole` marks holes. If the file has holes of another kind, all become NaN."""
    if page.dtype.kind not in "fiu" or page.imagedepth != 1:
        raise ContentError(f"its samples are {page.dtype}, not a plane of real numbers")
    counts = {getattr(page.tags.get(code), "count", 0) for code in (_TILE_TAGS if page.is_tiled else _STRIP_TAGS)}
    extents, file_size = list(zip(page.dataoffsets, page.databytecounts, strict=True)), size_of(file)
    if counts != {math.prod(page.chunked)} or any(start + size > file_size for start, size in extents):
        raise ContentError("cut short: its header claims more data than the file holds")
    if page.compression == _LERC and page.shaped[-1] > 1:
        raise ContentError("its bands are interleaved under LERC: save one alone, with gdal_translate -b")
    is_sparse = not all(start and size for start, size in extents)
    if page.is_final and not is_sparse:
        position = file.tell()
        file.seek(page.dataoffsets[0])
        samples = read_nodes(file, page.parent.byteorder + page.dtype.char, page.shape, last=False)
        file.seek(position)
    elif is_sparse and page.is_contiguous:
        samples = np.zeros(page.shape, page.dtype)
    else:
        samples = page.asarray(maxworkers=1)
    planes: Array = samples.reshape(page.shaped)[:, 0]
    nodes = planes[band, :, :, 0] if planes.shape[0] > 1 else planes[0, :, :, band]
    if is_sparse or page.compression == _LERC:
        per_plane = len(extents) // planes.shape[0]
        own = extents[band * per_plane :][:per_plane] if planes.shape[0] > 1 else extents
        nodes = nodes.astype(np.result_type(nodes.dtype, np.float32))
        with np.errstate(over="ignore"):
            nodes[nodes == hole] = np.nan
        _mark_unstored(file, page, own, nodes)
    return nodes


def _mark_unstored(file: IO[bytes], page: Any, extents: list[tuple[int, int]], nodes: Array) -> None:
    """tifffile gives zeros for tiles that are left out, and for the nodes that LERC keeps in a mask of their own."""
    height, width = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)
    position = file.tell()
    for index, (start, size) in enumerate(extents):
        row, column = divmod(index, math.ceil(page.imagewidth / width))
        tile = nodes[row * height : (row + 1) * height, column * width : (column + 1) * width]
        if not (start and size):
            tile[:] = np.nan
        elif page.compression == _LERC:
            file.seek(start)
            codecs = require("imagecodecs", "geotiff", "this GeoTIFF's compression")
            _, valid = codecs.lerc_decode(file.read(size), masks=True)
            if valid is not None:
                tile[~valid.reshape(-1, width)[: tile.shape[0], : tile.shape[1]]] = np.nan
    file.seek(position)
