"""`grs80 gravity`: normal gravity, and the anomalies of a survey."""

import glob
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Mapping
from typing import Any

from grs80._dispatch.arguments import Array
from grs80._files import check_path
from grs80.catalog import as_level_ellipsoid
from grs80.cli import _options as shared
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._files import add_columns, file_options
from grs80.files.dem import DemFiles
from grs80.files.meaning import HEIGHTS
from grs80.files.options import Options
from grs80.files.report import Report
from grs80.files.rows.jobs import NewColumns
from grs80.files.rows.reading import TableReader
from grs80.files.tables.columns import Needs
from grs80.files.tables.writing import MILLIGALS, Style, height_style
from grs80.regional._reduction import Reduction, ReductionSettings
from grs80.regional.terrain import STANDARD_RADIUS

# Rows at a time with a DEM: nearly always the whole survey, so that a radius that is suggested fits all of it.
_LONG_BATCH = 500_000
_DEM_OPTIONS = ("unit", "geoid", "crs", "height_is", "band")


def add_ground(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--density", type=float, default=2670, metavar="N", help="the density of the rock in kg/m^3 (default 2670)")
    add("--dry-land", action="store_true", help="ground below sea level is dry, as by the Dead Sea, and not sea floor")


def add_reduction(parser: ArgumentParser) -> None:
    add_ground(parser)
    text = "a negative elevation is the depth of the water under a ship"
    parser.add_argument("--water-depth", action="store_true", help=text)


def reduction_settings(options: Namespace) -> ReductionSettings:
    ellipsoid = as_level_ellipsoid(ellipsoid_named(options.ellipsoid))
    return ReductionSettings(ellipsoid, options.density, options.atmosphere, options.water_depth, options.dry_land)


def add_dem(parser: ArgumentParser, purpose: str, *, required: bool = False) -> None:
    group = parser.add_argument_group("the terrain model")
    text = (
        f"a terrain model in any coordinate system, {purpose}. For one in tiles, give --dem for each, or a pattern in "
        'quotes such as "srtm/*.hgt"'
    )
    group.add_argument("--dem", action="append", metavar="GRID", required=required, help=text)
    _add_facts_of_dem(group, "--dem")
    text = "a coarser terrain model, for the ground beyond the first and in its holes"
    group = parser.add_argument_group("a coarser terrain model beyond it")
    group.add_argument("--coarse-dem", action="append", metavar="GRID", help=text)
    _add_facts_of_dem(group, "--coarse-dem")


def _add_facts_of_dem(group: Any, flag: str) -> None:
    add = group.add_argument
    add(f"{flag}-unit", type=str.lower, choices=shared.UNITS, help="the unit of its heights, if it does not state one")
    text = "its heights are above the ellipsoid, and this geoid gives their elevations"
    add(f"{flag}-geoid", metavar="GEOID", help=text)
    text = "its holes, and gaps between its tiles, are sea: read them as sea level"
    add(f"{flag}-sea", action="store_true", help=text)
    add(f"{flag}-crs", metavar="CODE", help="its coordinate system, if it declares none or a wrong one")
    add(f"{flag}-height-is", choices=HEIGHTS, help="which height it holds, if it declares the wrong one")
    add(f"{flag}-band", type=int, metavar="N", help="the band that holds the heights, if it has several")
    shared.add_grid_format(group, f"{flag}-format", "the DEM's")


def dem_files(options: Namespace, report: Report) -> list[DemFiles]:
    """Those of --dem and of --coarse-dem, as far as they are given."""
    if options.coarse_dem and not options.dem:
        raise ValueError("--coarse-dem is for the ground beyond --dem: give a single terrain model as --dem")
    return [_files_of(options, dem, report) for dem in ("dem", "coarse_dem") if getattr(options, dem)]


def _files_of(options: Namespace, dem: str, report: Report) -> DemFiles:
    names = [check_path(f"--{dem.replace('_', '-')}", name) for name in getattr(options, dem)]
    # Windows leaves patterns to the program.
    paths = [path for name in names for path in ([] if os.path.exists(name) else sorted(glob.glob(name))) or [name]]
    given = Options(**{name: getattr(options, f"{dem}_{name}") for name in _DEM_OPTIONS})
    flags = {name: f"`{dem}_{name}`" for name in _DEM_OPTIONS}
    sea, format = getattr(options, f"{dem}_sea"), getattr(options, f"{dem}_format")
    return DemFiles(paths, given, report, sea=sea, format=format, option_names=flags)


def check_has_elevations(options: Namespace, roles: Collection[str]) -> None:
    if "elevation" not in roles and not ("h" in roles and options.geoid):
        raise ValueError(
            "the stations' heights above sea level are needed: name their column with --columns elevation=NAME, "
            "or compute them from h with --geoid egm96"
        )


def add_gravity_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Add normal gravity in mGal to a table. If the table has observed gravity, also add the free-air and Bouguer "
        "anomalies, which need the elevation, and the gravity disturbance, which needs the height above the "
        "ellipsoid. With --geoid, either height is enough for all three.",
        "survey.txt --columns lat,lon,elevation,gravity",
        "gnss_survey.csv --geoid egm96",
        "survey.csv --dem dem.tif --radius 22000",
        "survey.csv --dem lidar.tif --coarse-dem etopo.nc",
        "--point 45",
    )
    shared.add_table(parser, "LAT or LAT,LON,H")
    add_reduction(parser)
    parser.add_argument("--atmosphere", action="store_true", help="add the atmospheric correction to the anomalies")
    add_dem(parser, "from which to compute the terrain correction and the complete Bouguer anomaly")
    text = f"how far from each station the terrain counts (default {STANDARD_RADIUS:g}); the DEM must reach that far"
    parser.add_argument("--radius", type=float, default=STANDARD_RADIUS, metavar="METRES", help=text)
    shared.add_epoch(shared.add_geoid(parser, "the geoid with which to compute the height that the table lacks"))


def _new_columns(options: Namespace, roles: Collection[str], report: Report) -> dict[str, Style]:
    given = [role for role in HEIGHTS if role in roles]
    if options.dem:
        check_has_elevations(options, roles)
    if not given and ("gravity" in roles or options.geoid):
        raise ValueError(
            "the stations' heights are needed: name their column with --columns elevation=NAME if they are above sea "
            "level, --columns h=NAME if they are above the ellipsoid, or --columns depth=NAME for the water's depth"
        )
    if options.water_depth and "elevation" not in given:
        report.note("--water-depth has no effect, since the table has no elevation column that could hold depths")
    known = HEIGHTS if options.geoid else given
    heights = ["geoid_height", *(role for role in HEIGHTS if role not in given)] if options.geoid else []
    names = ["normal_gravity"]
    if "gravity" in roles:
        names += ["gravity_disturbance"] * ("h" in known)
        names += ["free_air_anomaly", "bouguer_anomaly"] * ("elevation" in known)
    if options.dem:
        names += ["terrain_correction"] + ["complete_bouguer_anomaly"] * ("gravity" in roles)
    return dict.fromkeys(heights, height_style(options.unit)) | dict.fromkeys(names, MILLIGALS)


def gravity(options: Namespace, report: Report) -> None:
    if not 0 < options.radius <= STANDARD_RADIUS:
        raise ValueError(f"--radius must be in metres, and at most {STANDARD_RADIUS:g}, where the Bouguer cap ends")
    settings, dem = reduction_settings(options), dem_files(options, report)

    def plan(reader: TableReader) -> NewColumns:
        styles = _new_columns(options, reader.columns, report)
        uses_lon = options.geoid or dem or reader.columns.keys() >= set(HEIGHTS)
        reduction = Reduction(
            settings, reader.settle(unused=() if uses_lon else {"lon"}), file_options(options), report
        )

        def compute(inputs: Mapping[str, Array]) -> list[Any]:
            results = reduction.results(inputs, dem, options.radius)
            return [results[name] for name in styles]

        geoid = reduction.separation.geoid if reduction.separation else None
        what = f"{', '.join(styles)} on {settings.ellipsoid.name or 'that ellipsoid'}"
        what += f", through {geoid.name}" if geoid else "" if reader.meaning.heights else ", at h = 0 (assumed)"
        new = NewColumns(styles, compute, what, geoid.frame_name if geoid else "")
        return new._replace(batch_rows=_LONG_BATCH, is_slow=True) if dem else new

    required = ("lat", "lon") if options.geoid or dem else ("lat",)
    optional = (*HEIGHTS, "gravity", "epoch", *(["lon"] if options.water_depth and "lon" not in required else []))
    add_columns(options, Needs(required, optional, settings.ellipsoid.gamma_e), plan, report)
