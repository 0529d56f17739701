"""Convert the heights in a table, a raster or a point cloud."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_flag
from grs80._files import FilePath, check_path, extension
from grs80.files.change import HeightChange, roles_asked
from grs80.files.meaning import HEIGHTS, OTHER_HEIGHT
from grs80.files.options import FOR_RASTERS, NAMES, Options, check_keywords
from grs80.files.rasters import head_of, is_raster
from grs80.files.report import OptionError, Report
from grs80.files.rows.jobs import NewColumns, add_columns
from grs80.files.rows.reading import TableReader
from grs80.files.tables.columns import Needs, first_result_place
from grs80.files.tables.opening import TableSource
from grs80.files.tables.output import Destination
from grs80.files.tables.writing import height_style
from grs80.geoid.heights import Geoid


def convert_heights(
    source: FilePath,
    destination: FilePath,
    *,
    to: str | None = None,
    geoid: Geoid | None = None,
    crs: Any = None,
    unit: str | None = None,
    progress: bool = False,
    from_geoid: Geoid | None = None,
    epoch: Any = None,
    **others: Any,
) -> Report:
    """Convert the heights in a table, a raster or a point cloud, as the command `grs80 heights` does.

    A table gets new columns: the geoid's height, and the height that it lacks. A raster or a cloud is written anew with
    the other kind of height, in the same unit. The file may be of any size, and is written whole or not at all.

    Parameters
    ----------
    source : str or path
        A table (text, Excel workbook, Parquet or a folder of it), a raster, or a LAS or LAZ file.
    destination : str or path
        The file to write, in the format that its name says.
    to : {"elevation", "h"}, optional
        The height to compute: above sea level, or above the ellipsoid. A table's columns usually tell.
    geoid : str, path, Grid or GeoidFit, optional
        As for `geoid_height`. The default is EGM96, unless the file states another height system: that is an error.
    crs : str or pyproj.CRS, optional
        The coordinate system, if the file states none or a wrong one. If its frame is not the geoid's, the heights go
        through the geoid's frame.
    unit : {"m", "ft", "usft"}, optional
        The heights' unit, if the file does not state it. A table's new columns are in this unit.
    progress : bool, default False
        Whether to show a progress bar, which needs tqdm.
    from_geoid : str, path, Grid or GeoidFit, optional
        The geoid that the file's elevations are above, to convert them to elevations above `geoid`.
    epoch : float, date or array_like, optional
        When the positions were measured, for a shift between frames that move. A table may have one for each row.
    **others
        The command's other options, with underscores, such as `columns`, `height_is`, `keep_going` and `dry_run`.

    Returns
    -------
    report
        As text, it says what was understood, with each assumption marked. `notes` and `warnings` are lists of its
        messages. The warnings are also given as Python's.

    Raises
    ------
    FormatError
        If the file cannot be read, or if what its numbers mean is not settled. The message names the keyword that
        settles it.

    References
    ----------
    Heiskanen and Moritz (1967), §5-2.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import grs80
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "gnss.csv").write_text("lat,lon,h\\n47.38,8.54,455.3\\n")
    >>> print(grs80.convert_heights(folder / "gnss.csv", folder / "levelled.csv"))
    read 1 row: lat "lat", lon "lon", h "h" (m, assumed), in WGS 84 (assumed); wrote elevation above EGM96 (m)
    >>> (folder / "levelled.csv").read_text().split()[1]
    '47.38,8.54,455.3,47.2218,408.0782'
    """
    check_keywords("convert_heights", others, NAMES)
    options = Options(to=to, geoid=geoid, crs=crs, unit=unit, from_geoid=from_geoid, epoch=epoch, **others)
    report = Report(progress=check_flag("progress", progress))
    convert(check_path("source", source), check_path("destination", destination), options, report)
    report.release()
    return report


def convert(source: TableSource, destination: Destination, options: Options, report: Report) -> None:
    options.check()
    path = check_path("source", source) if isinstance(source, str) else ""
    if path:
        # A missing file is told as such, before any option is found unfit for a table.
        os.stat(path)
    head = head_of(path)
    if head.startswith(b"LASF") or is_raster(path, head):
        if np.ndim(options.epoch):
            raise OptionError("only a table can have an `epoch` for each point")
        if head.startswith(b"LASF"):
            from grs80.files.clouds.converting import convert_cloud

            return convert_cloud(path, destination, options, report)
        from grs80.files.rasters.converting import convert_raster

        return convert_raster(path, destination, options, report)
    if isinstance(destination, str) and re.fullmatch(r"\.(tiff?|la[sz])", extension(destination)):
        raise OptionError(
            f"cannot write {destination}, since the input is not a GeoTIFF, LAS or LAZ file. Convert other "
            "rasters first, for example with gdal_translate; for a table, end the name in .csv, .tsv, .parquet or .xlsx"
        )
    options.refuse(FOR_RASTERS, "is for rasters, and this is a table")
    asked = roles_asked(options)
    needs = Needs(("lat", "lon"), (*HEIGHTS, "epoch"), expected_height=asked[0] if asked else "")
    return add_columns(source, destination, needs, lambda reader: _plan(reader, options, report), options, report)


def _plan(reader: TableReader, options: Options, report: Report) -> NewColumns:
    source, target = roles_asked(options) or _roles_in(reader, report)
    if source and source not in reader.columns:
        option = "`from_geoid`" if source == target else f"`to={target}`"
        raise OptionError(f"{option} needs a column of {source}: name it with `columns={source}=NAME`")
    change = HeightChange(reader.settle(unused=set(HEIGHTS) - {source}), target, options, report)
    style = height_style(options.unit)
    # Between two geoids, the height of either alone would not explain the result.
    names = [name for name in ("geoid_height" * (source != target or not source), target) if name]

    def compute(inputs: Mapping[str, Array]) -> list[Any]:
        separation, shift = change.terms(inputs["lat"], inputs["lon"], inputs.get("epoch"))
        results = {"geoid_height": separation} | ({target: inputs[source] + shift} if source else {})
        return [results[name] for name in names]

    unit, geoid = options.unit or "m", change.separation.geoid.name
    styles = {name: style._replace(geoid=geoid) if name == "elevation" else style for name in names}
    what = change.described(unit) if source else f"the height of {geoid} ({unit})"
    return NewColumns(styles, compute, what, change.frame_assumed)


def _roles_in(reader: TableReader, report: Report) -> tuple[str, str]:
    """The height to convert and the one to compute; both empty if the table has none."""
    found = {role: reader.columns[role] for role in HEIGHTS if role in reader.columns}
    if len(found) == 2:
        filled = [role for role, column in found.items() if not column.is_empty]
        own = [role for role, column in found.items() if column.place < first_result_place(reader.header)]
        if len(filled) != 1 and len(own) != 1:
            raise OptionError("the table has both h and elevation: say which to compute, with `to=elevation` or `to=h`")
        if len(filled) != 1:
            report.note(
                f"{found[own[0]].name!r} is converted again, since the table's other height was computed from it"
            )
        found = {role: found[role] for role in (filled if len(filled) == 1 else own)}
    return next(((role, OTHER_HEIGHT[role]) for role in found), ("", ""))
