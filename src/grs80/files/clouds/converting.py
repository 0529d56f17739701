"""Convert the heights of a LAS or LAZ point cloud, some points at a time, through laspy."""

import contextlib
import copy
import logging
import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import ContentError, extension
from grs80.files.change import ChangeInPlace, destination_of
from grs80.files.clouds import records
from grs80.files.options import FOR_RASTERS, Options
from grs80.files.report import OptionError, Report
from grs80.files.words import LENGTHS

_BYTES_AT_A_TIME = 8 << 20
# In the header. LAS 1.4 R15, table 3.
_PLACE_OF_MINOR_VERSION = 25


def convert_cloud(source: str, destination: Any, options: Options, report: Report) -> None:
    options.refuse(FOR_RASTERS, "is for rasters, and this is a point cloud")
    path = destination_of(destination, options, "a point cloud", (".laz", ".las"))
    if path.lower().endswith(".copc.laz"):
        raise OptionError(f"cannot write {path}: the result is a plain LAZ file, so leave .copc out of its name")
    laspy = require("laspy", "lidar", "converting a point cloud")
    if compress := extension(path) == ".laz":
        require("lazrs", "lidar", "writing LAZ")
    opening = contextlib.nullcontext() if options.dry_run else write_atomically(path)
    # The input closes first, since Windows cannot replace an open file.
    with report.about(source), opening as output, open(source, "rb") as file:
        records.check_counts(file)
        with _reading():
            reader = laspy.open(file, closefd=False)
            header = copy.deepcopy(reader.header)
        _check_convertible(header)
        change = ChangeInPlace.of(records.statements(header), options, report, "point", "left out")
        records.declare(header, change.declaration(), report)
        if (step := header.scales[2] * LENGTHS[change.unit]) > 0.011:
            report.note(f"the file keeps heights in steps of {step:g} m, and the new ones are rounded to those")
        if output:
            _write(reader, header, change, _Watched(output), compress)
    change.conclude(header.point_count)


def _write(reader: Any, header: Any, change: ChangeInPlace, output: "_Watched", compress: bool) -> None:
    laspy = require("laspy", "lidar", "converting a point cloud")
    with output.explaining():
        # laspy does not write LAS 1.0, whose bytes lie as those of 1.1.
        if is_first_version := str(header.version) == "1.0":
            header.version = laspy.header.Version(1, 1)
        with (
            laspy.open(output, "w", header=header, do_compress=compress, closefd=False) as writer,
            change.report.progress(header.point_count, " points") as advance,
        ):
            for points in _chunks(reader):
                writer.write_points(_converted(points, change))
                change.report.release()
                advance(reader.points_read)
            if header.evlrs:
                writer.write_evlrs(header.evlrs)
        if is_first_version:
            output.seek(_PLACE_OF_MINOR_VERSION)
            output.write(b"\0")


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    """laspy raises whatever its parsers do, and logs what is reported here as an error."""
    logger = logging.getLogger("laspy")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except (ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in lazrs is no Exception.
        raise ContentError(f"it is damaged or cut short ({error or type(error).__name__})") from None
    finally:
        logger.setLevel(level)


def _check_convertible(header: Any) -> None:
    if header.are_points_compressed:
        require("lazrs", "lidar", "reading LAZ")
    if header.global_encoding.waveform_data_packets_internal:
        raise ContentError("it holds waveforms, which would be lost: move them to a file of their own first")
    if not (np.isfinite([*header.scales, *header.offsets]).all() and (header.scales > 0).all()):
        raise ContentError("it is damaged: its header has impossible scales or offsets")


def _chunks(reader: Any) -> Iterator[Any]:
    total, most = reader.header.point_count, max(_BYTES_AT_A_TIME // reader.header.point_format.size, 1)
    for start in range(0, total, most):
        with _reading():
            points = reader.read_points(most)
        if len(points) != min(most, total - start):
            raise ContentError(f"it is cut short: it has {start + len(points):,} of its {total:,} points")
        yield points


def _converted(points: Any, change: ChangeInPlace) -> Any:
    lat, lon = change.system.to_lat_lon(np.asarray(points.x), np.asarray(points.y))
    shifted = np.rint(points.Z + change.shifts(lat, lon, points.scales[2]))
    if (lost := np.isnan(shifted)).any():
        change.count_lost(lost, lat, lon)
        points, shifted = points[~lost], shifted[~lost]
    if (abs(shifted) > np.iinfo(np.int32).max).any():
        raise ContentError("the new heights do not fit the file's scale and offset: make its z scale coarser first")
    points.Z = shifted.astype(np.int32)
    return points


class _Watched:
    """A file that remembers why a write failed, since the compressor reports only that it did."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.failure: BaseException | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)

    def _call(self, method: Any, *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except BaseException as error:
            self.failure = self.failure or error
            raise

    def write(self, content: Any) -> Any:
        return self._call(self.file.write, content)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> Any:
        return self._call(self.file.seek, offset, whence)

    def flush(self) -> None:
        self._call(self.file.flush)

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.failure:
                raise self.failure from None
            if isinstance(error, (ContentError, OSError, MemoryError, ImportError, OptionError, Warning)):
                raise
            raise ContentError(f"its header cannot be written again ({error or type(error).__name__})") from None
