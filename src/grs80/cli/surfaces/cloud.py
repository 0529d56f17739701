"""Convert the heights of a LAS or LAZ point cloud, some points at a time, through laspy."""

import contextlib
import copy
import logging
import os
from argparse import Namespace
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import ContentError, check_path, extension, naming
from grs80.cli._console import holding_notes, note, progress
from grs80.cli._lengths import LENGTHS
from grs80.cli.surfaces import las_records
from grs80.cli.surfaces.conversion import Conversion, output_path

_BYTES_AT_A_TIME = 8 << 20
_FATE = "left out"


def convert_cloud(options: Namespace) -> None:
    path = output_path(options, "a point cloud", (".laz", ".las"))
    if path.lower().endswith(".copc.laz"):
        raise ValueError(f"cannot write {path}: the result is a plain LAZ file, so leave .copc out of its name")
    laspy = require("laspy", "lidar", "converting a point cloud")
    if compress := extension(path) == ".laz":
        require("lazrs", "lidar", "writing LAZ")
    # The input closes first, since Windows cannot replace an open file.
    with (
        naming(options.table),
        write_atomically(path) as output,
        open(check_path("TABLE", options.table), "rb") as file,
    ):
        with holding_notes():
            las_records.check_counts(file)
            with _reading():
                reader = laspy.open(file, closefd=False)
                header = copy.deepcopy(reader.header)
            _check_convertible(header)
            conversion = Conversion(options, *las_records.declarations(header))
            las_records.declare(header, conversion)
            if (step := header.scales[2] * LENGTHS[conversion.unit]) > 0.011:
                note(f"the file keeps heights in steps of {step:g} m, and the new ones are rounded to those")
        watched = _Watched(output)
        with (
            watched.explaining(),
            laspy.open(watched, "w", header=header, do_compress=compress, closefd=False) as writer,
        ):
            with progress(header.point_count, " points") as report:
                for points in _chunks(reader):
                    writer.write_points(_converted(points, conversion))
                    report(reader.points_read)
            if header.evlrs:
                writer.write_evlrs(header.evlrs)
    conversion.conclude("point", _FATE)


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


def _converted(points: Any, conversion: Conversion) -> Any:
    lat, lon = conversion.system.to_lat_lon(np.asarray(points.x), np.asarray(points.y))
    shifted = np.rint(points.Z + conversion.shifts(lat, lon, points.scales[2]))
    if (lost := np.isnan(shifted)).any():
        conversion.count_lost(lost, lambda: (lat, lon), "point", _FATE)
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
            if isinstance(error, (ContentError, OSError, MemoryError)):
                raise
            raise ContentError(f"its header cannot be written again ({error or type(error).__name__})") from None
