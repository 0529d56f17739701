"""The commands that compute a regional geoid."""

import os
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any, NamedTuple

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._files import extension
from grs80.cli import _options as shared
from grs80.cli._console import in_shell_words
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._files import file_options, open_table
from grs80.cli._gravity import add_dem, add_ground, add_reduction, check_has_elevations, dem_files, reduction_settings
from grs80.cli._models import add_model, model_named
from grs80.cli._regions import region_from
from grs80.files.meaning import HEIGHTS
from grs80.files.report import Report
from grs80.files.resolver.numbers import unit_of_anomalies
from grs80.files.rows.jobs import read_all
from grs80.files.tables.columns import Needs
from grs80.files.tables.output import TABLE_ENDINGS
from grs80.grids.formats import check_writable
from grs80.regional._nested_dems import as_dems
from grs80.regional._reduction import SEA_WATER, Reduction, ReductionSettings, read_around
from grs80.regional._stations import Stations, usable_stations
from grs80.regional._survey import Survey
from grs80.regional.uncertainty import uncertainty_of

_INTEGRATION = ("max_degree", "cap", "kernel", "degree")


def add_integration(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("Stokes' integral").add_argument
    kernels = ["heck-gruninger", "meissl", "wong-gore", "stokes"]
    add(
        "--kernel",
        choices=kernels,
        default=kernels[0],
        help=f"the modification of Stokes' kernel (default {kernels[0]})",
    )
    add("--cap", type=float, metavar="DEGREES", help="integrate this far from each node (default: to suit the model)")
    add(
        "--degree",
        type=int,
        metavar="N",
        help="remove the degrees up to this one from the kernel (default: to suit the cap)",
    )


def _add_output(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="GRID", help=f"the {shared.GRID_ENDINGS} file to write")
    text = "the quasigeoid, for normal heights (the default), or the geoid, for orthometric heights"
    add("--surface", choices=["quasigeoid", "geoid"], default="quasigeoid", help=text)


def add_stokes_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Compute a regional geoid from a grid of free-air anomalies, by Stokes' integral. A global model supplies the "
        "long wavelengths. Without a DEM the anomalies are taken to lie at sea level, which is wrong in mountains.",
        "anomalies.tif EGM2008.gfc --dem dem.tif -o geoid.tif",
    )
    parser.add_argument("anomalies", metavar="ANOMALY_GRID", help="a grid file of free-air anomalies")
    add_model(parser)
    add_dem(parser, "of the ground on which the anomalies lie")
    _add_output(parser)
    add_ground(parser)
    parser.add_argument("--unit", help="the anomalies' unit, mGal or m/s2, if their file does not state it")
    shared.add_grid_format(parser)
    add_integration(parser)
    shared.add_reporting(parser)


def stokes(options: Namespace, report: Report) -> None:
    check_writable(options.output)
    if not options.dem and (options.surface == "geoid" or options.dry_land):
        raise ValueError(f"{'--dry-land' if options.dry_land else '--surface geoid'} needs --dem")
    try:
        anomalies = grs80.read_grid(options.anomalies, format=options.grid_format)
    except grs80.FormatError as error:
        if extension(options.anomalies) not in TABLE_ENDINGS:
            raise
        raise ValueError(f"{in_shell_words(error)}. For scattered stations, use grs80 geoid") from None
    stated = anomalies.attrs.get("units")
    if (size := unit_of_anomalies(anomalies.values, stated, options.unit, options.anomalies)) != 1:
        anomalies = grs80.Grid(anomalies.values * size, anomalies.lat, anomalies.lon)
    unit = options.unit or stated or "m/s2, assumed"
    report.say(f"read {anomalies.lat.size:,} by {anomalies.lon.size:,} free-air anomalies ({unit})")
    settings = {name: getattr(options, name) for name in _INTEGRATION}
    field, ellipsoid = model_named(options), ellipsoid_named(options.ellipsoid)
    settings |= {"surface": options.surface, "density": options.density, "progress": report.shows_progress}
    settings["water_density"] = 0 if options.dry_land else SEA_WATER
    lat, lon = np.meshgrid(anomalies.lat[[0, -1]], anomalies.lon)
    dems = read_around(dem_files(options, report), lat.ravel(), lon.ravel(), 0, ellipsoid)
    report.release()
    if not options.dry_run:
        grs80.regional_geoid(anomalies, field, dem=dems or None, ellipsoid=ellipsoid, **settings).write(options.output)


def add_geoid_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Compute a regional geoid on the nodes of a DEM. The stations' free-air anomalies are checked, gridded with "
        "the help of the DEM, and go through Stokes' integral. A global model supplies the long wavelengths. Likely "
        "blunders are listed by their lines.",
        "stations.csv EGM2008.gfc --dem dem.tif -o geoid.tif",
        "stations.csv EGM2008.gfc --dem dem.tif --reject -o geoid.tif --uncertainty error.tif",
    )
    shared.add_input_table(
        parser, "a table of lat, lon, elevation, and observed gravity or free-air anomaly", "STATIONS"
    )
    add_model(parser)
    add_dem(parser, "with nodes about 1 to 2 km apart", required=True)
    add = parser.add_argument
    _add_output(parser)
    shared.add_region(parser, "the part of the DEM to use")
    add("--reject", action="store_true", help="leave out the stations that are listed as likely blunders")
    text = "grid through terrain corrections to this distance, as high mountains require (default: none)"
    add("--terrain-radius", type=shared.positive, default=0, metavar="METRES", help=text)
    text = "farther than this from every station, use the model's anomalies (default 20000)"
    add("--max-distance", type=float, default=20e3, metavar="METRES", help=text)
    add("--anomalies", metavar="GRID", help="also write the gridded free-air anomalies to this file")
    text = "also write the standard deviation, in metres, that the stations' spacing and noise leave in the result"
    add("--uncertainty", metavar="GRID", help=text)
    add_reduction(parser)
    text = "whether to add the atmospheric correction (default: to observed gravity, but not to a table's anomalies)"
    add("--atmosphere", action=BooleanOptionalAction, help=text)
    add_integration(parser)
    shared.add_geoid(parser, "the geoid with which to convert the stations' heights, if they are from GNSS")
    shared.add_reading(parser)


def geoid(options: Namespace, report: Report) -> None:
    outputs = [path for path in (options.output, options.anomalies, options.uncertainty) if path]
    for path in outputs:
        check_writable(path)
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise ValueError("-o, --anomalies and --uncertainty must name different files")
    reducing, field = reduction_settings(options), model_named(options)
    dems = _dems_of_survey(options, reducing.ellipsoid, report)
    stations, lines = _read_stations(options, reducing, report)
    report.release()
    of_ground: dict[str, Any] = {"density": options.density, "water_density": reducing.water_density}
    of_ground["ellipsoid"] = reducing.ellipsoid
    gridding = {"reject": options.reject, "radius": options.terrain_radius, "max_distance": options.max_distance}
    survey = Survey(stations, dems, **gridding, **of_ground, threads=None)
    _report_checks(survey, lines, report)
    if options.dry_run:
        return

    settings: dict[str, Any] = {name: getattr(options, name) for name in _INTEGRATION}
    settings["progress"] = report.shows_progress
    anomalies = survey.grid(report.shows_progress)
    surface = grs80.regional_geoid(anomalies, field, dem=dems[0], surface=options.surface, **of_ground, **settings)
    if options.uncertainty:
        uncertainty = uncertainty_of(survey, field, **settings)
        uncertainty.write(options.uncertainty)
        report.note(
            f"{options.uncertainty} has a median of {100 * np.nanmedian(uncertainty.values):.1f} cm. It leaves out the "
            "errors of the model and the DEM, those that stations share, and the lack of data beyond the edges"
        )
    if options.anomalies:
        anomalies.write(options.anomalies)
    surface.write(options.output)
    kind = {"quasigeoid": "normal", "geoid": "orthometric"}[options.surface]
    report.note(
        f"{options.output} is the {options.surface}, which goes with {kind} heights, from "
        f"{anomalies.attrs['stations']:,} stations. At {np.isnan(anomalies.values).mean():.0%} of its nodes no station "
        f"is within {options.max_distance:g} m, and the model's anomalies are used"
    )


def _dems_of_survey(options: Namespace, ellipsoid: grs80.Ellipsoid, report: Report) -> list[grs80.Grid]:
    """The DEM whose nodes the result has, and then the coarse one as far as the terrain corrections reach."""
    if options.coarse_dem and not options.terrain_radius:
        raise ValueError("--coarse-dem serves the terrain corrections, so it needs --terrain-radius")
    files, *coarser = dem_files(options, report)
    dem = files.read(region_from(options.region) if options.region else None)
    lat, lon = np.meshgrid(dem.lat[[0, -1]], dem.lon)
    dems = [dem, *read_around(coarser, lat.ravel(), lon.ravel(), options.terrain_radius, ellipsoid)]
    if as_dems(dems)[0] is not dem:
        raise ValueError("--coarse-dem has smaller cells than --dem, whose nodes the result is to have")
    return dems


class _Lines(NamedTuple):
    """Where each row of the table stands in its file, and whether that has "line"s or "row"s."""

    numbers: Array
    word: str


def _read_stations(options: Namespace, reducing: ReductionSettings, report: Report) -> tuple[Stations, _Lines]:
    needs = Needs(("lat", "lon"), (*HEIGHTS, "gravity", "free_air_anomaly"), reducing.ellipsoid.gamma_e)
    with open_table(options, needs, report) as reader:
        if not (is_observed := "gravity" in reader.columns) and "free_air_anomaly" not in reader.columns:
            raise ValueError(
                "the stations' gravity is needed: name its column with --columns gravity=NAME if it is observed "
                "gravity, or --columns free_air_anomaly=NAME"
            )
        check_has_elevations(options, reader.columns)
        unused = ["h"] * ("elevation" in reader.columns) + ["free_air_anomaly"] * is_observed
        reducing = reducing._replace(atmosphere=is_observed if options.atmosphere is None else options.atmosphere)
        reduction = Reduction(reducing, reader.settle(unused=set(unused)), file_options(options), report)
        table = read_all(reader)
        heights = reduction.heights(table)
        anomaly = reduction.free_air_anomaly(table, heights) if is_observed else table["free_air_anomaly"]
        if reducing.atmosphere and not is_observed:
            anomaly = anomaly + grs80.atmospheric_correction(heights["elevation"])
        reader.conclude()
        if not is_observed and options.atmosphere is None:
            report.note("the anomalies are used as given: if they lack the atmospheric correction, add `atmosphere`")
        lines = _Lines(table.line_numbers, reader.table.row_word)
    return usable_stations("geoid", table["lat"], table["lon"], heights["elevation"], anomaly, True)[0], lines


def _report_checks(survey: Survey, lines: _Lines, report: Report) -> None:
    for doubt in survey.doubts:
        report.warn(in_shell_words(doubt))
    stations, misfits, scores = survey.blunders
    if not scores.size:
        return
    tell = report.warn if survey.keeps_clear_blunders() else report.note
    tell(f"{survey.blunders_in_words()}. {'Left out' if survey.reject else '`reject` would leave out'}:")
    for k, number in enumerate(lines.numbers[stations.number]):
        tell(
            f"{lines.word} {number} (lat {stations.lat[k]:.5f}, lon {stations.lon[k]:.5f}) is "
            f"{misfits[k] / grs80.MGAL:+.1f} mGal off its neighbours, or {abs(scores[k]):.0f} standard deviations"
        )
