"""From gravity anomalies at scattered stations to a grid of them, by way of a DEM."""

from grs80._dispatch.call import Values
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid
from grs80.grids.grid import Grid
from grs80.regional._nested_dems import Dems
from grs80.regional._stations import usable_stations
from grs80.regional._survey import Survey


def grid_anomalies(
    lat: Values,
    lon: Values,
    elevation: Values,
    anomaly: Values,
    dem: Dems,
    *,
    reject: bool = False,
    radius: float = 0,
    max_distance: float = 20e3,
    density: float = 2670.0,
    water_density: float = 1030.0,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """Free-air anomalies on the nodes of a DEM, from those at scattered stations. It needs SciPy.

    Free-air anomalies follow every hill, and stations lie mostly in valleys. So the attraction of the Bouguer plate is
    taken off at each station, the smooth rest is interpolated by kriging, and the plate is put back at each node.

    It warns of blunders, and of mistakes that the stations share, such as heights in feet or above the ellipsoid.

    Parameters
    ----------
    lat, lon : array_like
        The stations' positions, in degrees. Stations beyond the DEM's edge count too. Those that share a cell of the
        DEM are averaged, and those with a missing value (NaN or masked) are left out. So are impossible ones, with a
        `DomainWarning`.
    elevation : array_like
        Their heights above sea level, in metres: 0 for a ship.
    anomaly : array_like
        Their free-air anomalies, in m/s².
    dem : Grid, path or list of them
        Elevations in metres, on latitude and longitude. The result has the nodes of the finest in a list, and the
        others supply the terrain beyond it.
    reject : bool
        Whether to leave out the blunders, which are the stations that `screen_stations` scores beyond ±8.
    radius : float
        If it is not 0, the terrain correction to this distance, in metres, is added at the stations and taken off at
        the nodes, as high mountains require. Ground that the DEM lacks counts as level, and stations beyond its edge
        are left out.
    max_distance : float
        A node farther than this from every station becomes a hole, in metres.
    density : float
        Of the rock above sea level, in kg/m³.
    water_density : float
        0 declares that ground below sea level is dry land. With any other value it is sea floor, and the anomalies
        there are those at sea level.
    ellipsoid : Ellipsoid or str
        The one on which distances are measured.
    deg : bool
        False if `lat` and `lon` are in radians.
    threads : int, optional
        The most threads to use. The result does not depend on it.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Grid
        Free-air anomalies on the ground, in m/s², with holes far from stations and where the DEM has them.
        `attrs["stations"]` counts the stations that were used, and with `reject`, `attrs["rejected"]` the blunders.

    References
    ----------
    Heiskanen and Moritz (1967), Physical Geodesy, §7-10. Cressie (1993), Statistics for Spatial Data, §3.2.

    Examples
    --------
    Two stations in a plain, and between them a hill of 100 m on which nobody measured:

    >>> import grs80
    >>> from grs80 import MGAL
    >>> dem = grs80.Grid([[0, 100, 0], [0, 0, 0]], lat=[45, 45.01], lon=[7, 7.01, 7.02])
    >>> anomalies = grs80.grid_anomalies([45, 45], [7, 7.02], 0, 20 * MGAL, dem)
    >>> (anomalies.values[0] / MGAL).round(1)
    array([20. , 31.2, 20. ])
    """
    stations, _ = usable_stations("grid_anomalies", lat, lon, elevation, anomaly, deg)
    survey = Survey(
        stations,
        dem,
        reject=reject,
        radius=radius,
        max_distance=max_distance,
        density=density,
        water_density=water_density,
        ellipsoid=ellipsoid,
        threads=threads,
    )
    anomalies = survey.grid(progress)
    survey.warn("grid_anomalies")
    return anomalies
