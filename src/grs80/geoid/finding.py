"""Which published geoids there are for a place."""

import math
from pathlib import Path
from typing import NamedTuple

from grs80._dispatch.arguments import check_number
from grs80.named.catalogue import Entry, entries
from grs80.named.folders import first_present, folders


class PublishedGeoid(NamedTuple):
    """A grid that can be used by name, as `find_geoids` lists it.

    Attributes
    ----------
    name : str
        What to give to `geoid=`, `read_grid` and `fetch`.
    file : str
        PROJ's name for the file.
    area : str
        The area of use, in words.
    bounds : tuple of float
        South, north, west and east, in degrees. West is above east where the area crosses the antimeridian.
    horizontal_datum, horizontal_crs : str
        The name and EPSG code of the system that latitude, longitude and `h` must be in. grs80 shifts no datums.
    vertical_datum : str
        The name of the height system that the grid leads to.
    vertical_crs : str or None
        Its EPSG code, if it has one.
    chart_datum : bool
        Whether the surface is a datum for depths at sea, such as the lowest astronomical tide, and not a geoid.
    size : int
        Of the download, in bytes.
    licence, publisher : str
        The terms, and whom to credit.
    path : pathlib.Path or None
        The file, if it is on this machine. EGM96 is built in, and needs none.
    """

    name: str
    file: str
    area: str
    bounds: tuple[float, float, float, float]
    horizontal_datum: str
    horizontal_crs: str
    vertical_datum: str
    vertical_crs: str | None
    chart_datum: bool
    size: int
    licence: str
    publisher: str
    path: Path | None


def find_geoids(lat: float | None = None, lon: float | None = None) -> list[PublishedGeoid]:
    """List the published geoids that can be used by name: all of them, or those that cover a place.

    Nothing is downloaded. A grid is listed if its bounding rectangle holds the place, so near a border a neighbour's
    grids appear too: go by `area`, and by the height system that you need.

    Parameters
    ----------
    lat, lon : float, optional
        The place, in degrees.

    Returns
    -------
    list of PublishedGeoid
        Named tuples with `name`, `file`, `area`, `bounds`, `horizontal_datum`, `horizontal_crs`, `vertical_datum`,
        `vertical_crs`, `chart_datum`, `size` (bytes), `licence`, `publisher` and `path`, which is None for a file that
        is not on this machine. They are sorted by country. For a place, the most local come first and chart
        datums last.

    References
    ----------
    The index of PROJ-data, December 2025: https://cdn.proj.org

    Examples
    --------
    >>> import grs80
    >>> [(geoid.name, geoid.horizontal_datum) for geoid in grs80.find_geoids(-26.2, 28.0)]
    [('SAGEOID2010', 'ITRF2005'), ('EGM2008', 'WGS 84'), ('EGM96', 'WGS 84')]
    """
    found = list(entries("geoid"))
    if lat is not None or lon is not None:
        if lat is None or lon is None:
            raise TypeError("give both lat and lon, or neither")
        lat, lon = check_number("lat", lat), check_number("lon", lon)
        if abs(lat) > 90:
            raise ValueError(f"lat must be within ±90°, not {lat:g} (swapped with lon?)")
        found = sorted((entry for entry in found if _covers(entry, lat, lon)), key=_most_local)
    searched = folders("geoid")
    return [_record(entry, first_present(entry.files, searched)) for entry in found]


def _bounds(entry: Entry) -> tuple[float, float, float, float]:
    south, north, west, east = (float(entry.row[side]) for side in ("south", "north", "west", "east"))
    return south, north, west, east


def _width(west: float, east: float) -> float:
    return east - west + 360 * (east < west)


def _covers(entry: Entry, lat: float, lon: float) -> bool:
    south, north, west, east = _bounds(entry)
    return south <= lat <= north and (lon - west) % 360 <= _width(west, east)


def _most_local(entry: Entry) -> tuple[bool, float]:
    south, north, west, east = _bounds(entry)
    return entry.is_chart_datum, _width(west, east) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))


def _record(entry: Entry, path: str | None) -> PublishedGeoid:
    row = entry.row
    return PublishedGeoid(
        entry.name,
        entry.file,
        row["area"],
        _bounds(entry),
        row["horizontal_datum"],
        row["horizontal_crs"],
        row["vertical_datum"],
        row["vertical_crs"] or None,
        entry.is_chart_datum,
        int(row["size"]),
        row["licence"],
        row["publisher"],
        Path(path) if path else None,
    )
