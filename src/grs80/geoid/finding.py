"""Which published geoids there are for a place."""

import math
from pathlib import Path
from typing import NamedTuple

from grs80._dispatch.options import check_number
from grs80.named.folders import first_present, folders
from grs80.named.height_systems import system_at
from grs80.named.published import HeightSystem, PublishedFile, is_within, matches, published_files, width_of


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
        The name and EPSG code of the frame that latitude, longitude and `h` must be in: see `shift_datum`.
    vertical_datum : str
        The name of the height system that the grid leads to. Where islands have their own, it is that of the place.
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
    withdrawn : bool
        Whether the publisher has withdrawn the grid. It is an attribute, and not one of the tuple's items.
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

    @property
    def withdrawn(self) -> bool:
        return any(geoid.is_withdrawn for geoid in matches(self.file, "geoid"))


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
        datums after the geoids. Those that are `withdrawn` come last.

    References
    ----------
    The index of PROJ-data, December 2025: https://cdn.proj.org

    Examples
    --------
    >>> import grs80
    >>> [(geoid.name, geoid.horizontal_datum) for geoid in grs80.find_geoids(-26.2, 28.0)]
    [('SAGEOID2010', 'ITRF2005'), ('EGM2008', 'WGS 84'), ('EGM96', 'WGS 84')]
    """
    found = sorted(published_files("geoid"), key=lambda geoid: geoid.is_withdrawn)
    if lat is not None or lon is not None:
        if lat is None or lon is None:
            raise TypeError("give both lat and lon, or neither")
        lat, lon = check_number("lat", lat), check_number("lon", lon)
        if abs(lat) > 90:
            raise ValueError(f"lat must be within ±90°, not {lat:g} (swapped with lon?)")
        found = sorted((geoid for geoid in found if is_within(geoid.bounds, lat, lon)), key=_most_local)
    searched = folders("geoid")
    return [_record(geoid, _system(geoid, lat, lon), first_present(geoid.files, searched)) for geoid in found]


def _most_local(geoid: PublishedFile) -> tuple[bool, bool, float]:
    south, north, _, _ = map(math.radians, geoid.bounds)
    return geoid.is_withdrawn, geoid.is_chart_datum, width_of(geoid.bounds) * (math.sin(north) - math.sin(south))


def _system(geoid: PublishedFile, lat: float | None, lon: float | None) -> HeightSystem:
    systems = geoid.height_systems
    return (None if lat is None or lon is None else system_at(systems, lat, lon)) or systems[0]


def _record(geoid: PublishedFile, system: HeightSystem, path: str | None) -> PublishedGeoid:
    row = geoid.row
    return PublishedGeoid(
        geoid.name,
        geoid.file,
        row["area"],
        geoid.bounds,
        system.frame_name,
        system.frame,
        system.name,
        system.code or None,
        geoid.is_chart_datum,
        int(row["size"]),
        row["licence"],
        row["publisher"],
        Path(path) if path else None,
    )
