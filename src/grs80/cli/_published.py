"""`grs80 fetch` and `grs80 geoids`: published geoids and models by name."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from grs80.cli._console import note
from grs80.cli._options import describe
from grs80.files.report import Report

if TYPE_CHECKING:
    from grs80.geoid.finding import PublishedGeoid

_HEADINGS = ("name", "area", "horizontal datum", "height system", "code", "size", "licence", "on this machine")


def add_fetch_options(parser: ArgumentParser) -> None:
    describe(
        parser,
        "Download a published geoid or gravity model, so that the other commands can use it by its name. This is the "
        "only command that uses the network.",
        "EGM2008",
    )
    parser.add_argument(
        "names",
        nargs="+",
        metavar="NAME",
        help="a geoid that 'grs80 geoids' lists, such as EGM2008, or its EPSG code or file name; or a model, such as "
        "EIGEN-6C4 or EGM2008.gfc. Files go to the folder that GRS80_DATA names, by default your cache",
    )


def fetch(options: Namespace, _report: Report) -> None:
    """Print the path of each file, once it is there."""
    from grs80.named.fetching import download, file_to_fetch, intact_copy
    from grs80.named.published import matches

    # Every name is checked before the first download.
    for entry in [file_to_fetch(name) for name in options.names]:
        if path := intact_copy(entry):
            note(f"{entry.file} is on this machine already, and its checksum is right")
        else:
            note(f"fetching {entry.file} ({entry.terms})")
            path = download(entry)
        if entry.kind == "geoid" and (models := matches(entry.name, "model")):
            note(f"this is the geoid grid; for the geopotential model, fetch {models[0].file}")
        print(path)


def _point(text: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"give latitude and longitude in decimal degrees, as 47.4,8.5, not {text!r}") from None
    return lat, lon


def add_geoids_options(parser: ArgumentParser) -> None:
    describe(parser, "", "--point 47.4,8.5")
    parser.add_argument(
        "--point", type=_point, metavar="LAT,LON", help="list only the grids that cover this place, in decimal degrees"
    )


def geoids(options: Namespace, _report: Report) -> None:
    from grs80.geoid.finding import find_geoids

    found = find_geoids(*options.point or ())
    rows = [_HEADINGS, *map(_cells, found)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    note("'grs80 fetch NAME' downloads a grid. If your coordinates are in another frame, name that with --crs")
    if any(geoid.chart_datum for geoid in found):
        note("a chart datum is a level for depths at sea, such as the lowest tide, and not a geoid")


def _cells(geoid: "PublishedGeoid") -> tuple[str, ...]:
    from grs80.geoid.sources import BUILT_IN
    from grs80.named.published import readable_size

    return (
        geoid.name + " (withdrawn)" * geoid.withdrawn,
        geoid.area,
        geoid.horizontal_datum,
        geoid.vertical_datum + " (chart datum)" * geoid.chart_datum,
        geoid.vertical_crs or "-",
        readable_size(geoid.size),
        geoid.licence,
        "built in" if geoid.name == BUILT_IN else str(geoid.path or "no"),
    )
