"""The commands that convert positions and heights."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from typing import Any

import grs80
from grs80._dispatch.arguments import Array
from grs80.cli import _options as shared
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._files import add_columns, destination_of, file_options, source_of
from grs80.files.heights import convert
from grs80.files.report import Report
from grs80.files.resolver.places import report_unlikely_ecef
from grs80.files.rows.jobs import EllipsoidalHeights, NewColumns
from grs80.files.rows.reading import TableReader
from grs80.files.tables.columns import Needs
from grs80.files.tables.writing import DEGREES, METRES, height_style


def add_heights_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Convert between heights above the ellipsoid (h, which GNSS gives) and heights above sea level (elevation). "
        "A table gets two new columns: the geoid's height, and whichever of the two heights it lacks. A terrain model "
        "or a point cloud is written anew with the other kind of height.",
        "stations.csv",
        "stations.xlsx --geoid national.tif -o levelled.xlsx",
        "ppp.csv --crs ITRF2014 --epoch 2024-07-02 --geoid GEOID18",
        "dem.tif --to elevation -o dem_above_sea.tif",
        "copernicus.tif --from-geoid EGM2008 --geoid GEOID18 -o navd88.tif",
        "cloud.laz --to h -o cloud_above_ellipsoid.laz",
    )
    shared.add_table(parser, "LAT,LON or LAT,LON,H", "a raster such as a GeoTIFF, a point cloud (LAS or LAZ), ")
    group = shared.add_geoid(parser, "the geoid to use", has_default=True)
    text = "the geoid that the file's elevations are above now, to convert them to elevations above --geoid"
    group.add_argument("--from-geoid", metavar="GEOID", help=text)
    shared.add_epoch(group, "; for a table with a date in each row, use --columns epoch=NAME")
    text = "the height to compute: above sea level (elevation), or above the ellipsoid (h)"
    parser.add_argument("--to", choices=["elevation", "h"], help=text)
    add = parser.add_argument_group(
        "rasters and point clouds",
        "These need --to, and -o to name a .tif, .las or .laz file. They also take\n"
        "--crs, --unit, --height-is and --keep-going.",
    ).add_argument
    add("--band", type=int, metavar="N", help="the band that holds the heights, if a raster has several")
    add("--round", action="store_true", help="keep a raster's whole numbers, rounding the new heights to them")


def heights(options: Namespace, report: Report) -> None:
    convert(source_of(options), destination_of(options.output), file_options(options), report)


def add_ecef_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Add Earth-centred, Earth-fixed x, y, z in metres to a table of latitude, longitude and height above the "
        "ellipsoid. Without a height, the points lie on the ellipsoid.",
        "stations.csv",
        "--point -33.95,18.47,40",
    )
    shared.add_table(parser, "LAT,LON or LAT,LON,H")
    shared.add_epoch(shared.add_geoid(parser, "the geoid that the table's elevations are measured from"))


def ecef(options: Namespace, report: Report) -> None:
    given = file_options(options)

    def plan(reader: TableReader) -> NewColumns:
        ellipsoid, h = given.ellipsoid or reader.system.ellipsoid(), EllipsoidalHeights(reader, given, report)
        return NewColumns(
            dict.fromkeys("xyz", METRES),
            lambda inputs: grs80.geodetic_to_ecef(inputs["lat"], inputs["lon"], h(inputs), ellipsoid=ellipsoid),
            f"x, y, z (m) on {ellipsoid.name or 'its ellipsoid'}{h.remark}",
            h.frame,
        )

    add_columns(options, EllipsoidalHeights.needs(given), plan, report)


def add_geodetic_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Add latitude, longitude and height above the ellipsoid to a table of Earth-centred, Earth-fixed x, y, z. "
        "With --crs, add latitude and longitude to a table of eastings and northings.",
        "--point 4e6,1e6,4.85e6",
        "utm.csv --crs EPSG:32632",
    )
    shared.add_table(parser, "X,Y,Z")


def geodetic(options: Namespace, report: Report) -> None:
    ellipsoid = ellipsoid_named(options.ellipsoid)

    def compute(inputs: Mapping[str, Array]) -> Any:
        xyz = inputs["x"], inputs["y"], inputs["z"]
        position = grs80.ecef_to_geodetic(*xyz, ellipsoid=ellipsoid)
        report_unlikely_ecef(*xyz, position.h, ellipsoid.a, report)
        return position

    def plan(reader: TableReader) -> NewColumns:
        if options.crs and not reader.system.is_projected:
            raise ValueError(f"--crs {options.crs} is not projected; for geocentric x, y, z, leave out --crs")
        reader.settle()
        # Latitude and longitude are added to every projected table.
        styles = {"lat": DEGREES, "lon": DEGREES, "h": height_style(options.unit)}
        return NewColumns({}, lambda _: []) if options.crs else NewColumns(styles, compute)

    add_columns(options, Needs(("lat", "lon") if options.crs else ("x", "y", "z")), plan, report)
