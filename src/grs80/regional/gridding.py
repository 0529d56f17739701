"""From gravity anomalies at scattered stations to a grid of them, by way of a DEM."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array, check_flag, check_number
from grs80._dispatch.call import ANGLE, Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._dispatch.threads import Span, check_threads, progress_bar, run_in_threads, thread_count
from grs80._extras import require
from grs80._files import FilePath
from grs80.catalog import GRS80, as_ellipsoid
from grs80.constants import G
from grs80.coordinates import geodetic_to_ecef
from grs80.ellipsoid import Ellipsoid
from grs80.grids.grid import Grid, grid_holding, rasters_of
from grs80.grids.raster import Raster
from grs80.regional._compiled import regional_core
from grs80.regional._dem import as_dem, check_density, check_elevations, ground_of
from grs80.regional._units import check_anomaly_units

# Left out in turn, South Africa's 14,559 stations are predicted to 3.98 mGal by 8 neighbours, 3.95 by 12, 3.92 by 16.
_NEIGHBOURS = 12
# Nodes that a thread takes at a time, and about the nanoseconds for each.
_CHUNK, _COST = 2048, 8000


def grid_anomalies(
    lat: Values,
    lon: Values,
    elevation: Values,
    anomaly: Values,
    dem: Grid | FilePath,
    *,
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
    dem : Grid or path
        Elevations in metres, on latitude and longitude.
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
        `attrs["stations"]` counts the stations that had all their values.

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
    spatial = require("scipy.spatial", "gridding", "grid_anomalies")
    max_distance = check_number("max_distance", max_distance, positive=True, finite=False)
    density, water_density = check_density("density", density), check_density("water_density", water_density)
    ellipsoid, threads, progress = as_ellipsoid(ellipsoid), check_threads(threads), check_flag("progress", progress)
    lat, lon, elevation, anomaly = _usable_stations(lat, lon, elevation, anomaly, check_flag("deg", deg))
    raster, plate = rasters_of(as_dem(dem))[0], 2 * math.pi * G * density

    def positions(lat: Array, lon: Array) -> Array:
        return np.stack(geodetic_to_ecef(lat, lon, ellipsoid=ellipsoid, threads=1), axis=-1)

    stations, cells = positions(lat, lon), _cell_of_each(raster, lat, lon)
    sums = np.stack([np.bincount(cells, each) for each in (*stations.T, anomaly - plate * elevation)], axis=-1)
    means = sums / np.bincount(cells)[:, None]
    # A cell's mean is not to be met exactly: it is as uncertain as a value taken half a cell away.
    nugget = ellipsoid.mean_radius * math.radians(raster.steps[0]) / 2
    bouguer = _Kriging(spatial.KDTree(means[:, :3]), means[:, 3], nugget)
    every_station = spatial.KDTree(stations, balanced_tree=False)
    values = np.array(ground_of(raster.values, water_density), order="C").reshape(-1)

    def work(spans: Iterator[Span]) -> None:
        for start, stop in spans:
            rows, columns = np.divmod(np.arange(start, stop), raster.lon.size)
            nodes, part = positions(raster.lat[rows], raster.lon[columns]), values[start:stop]
            near = np.isfinite(every_station.query(nodes, distance_upper_bound=max_distance)[0])
            part[~near] = np.nan
            if near.any():
                part[near] = bouguer.at(nodes[near]) + plate * part[near]

    with progress_bar(progress, values.size, " nodes") as advance:
        run_in_threads(work, values.size, _CHUNK, thread_count(threads, values.size * _COST), advance)
    if np.isnan(values).all():
        raise ValueError(
            f"no station lies within {max_distance:g} m of a node of the DEM that has a value (latitude and longitude "
            f"swapped?). The DEM covers lat {raster.lat[0]:g} to {raster.lat[-1]:g} and lon {raster.lon[0]:g} to "
            f"{raster.lon[-1]:g}"
        )
    attrs = {"quantity": "free_air_anomaly", "units": "m s-2", "stations": lat.size, "density": density}
    return grid_holding(Raster(values.reshape(raster.stored.shape), raster.lat, raster.lon), attrs)


def _usable_stations(lat: Values, lon: Values, elevation: Values, anomaly: Values, deg: bool) -> Array:
    """The four as rows, paired as in any point function, without the missing or impossible. Angles are in degrees."""
    names = ("lat", "lon", "elevation", "anomaly")
    call = Call(_stations_kernel, (deg,), deg, Signature("grid_anomalies", names, names, (ANGLE, ANGLE, "m", "m s-2")))
    columns = evaluate(call, (lat, lon, elevation, anomaly), None, 1)
    table = np.stack([as_float_array(name, column).ravel() for name, column in zip(names, columns, strict=True)])
    table = table[:, ~np.isnan(table[0])]
    if not table.size:
        raise ValueError("no station has a possible position, an elevation and an anomaly")
    if not deg:
        table[:2] = np.degrees(table[:2])
    check_elevations(table[2].min(), table[2].max(), "elevation")
    check_anomaly_units("anomaly", table[3])
    return table


def _stations_kernel(deg: bool) -> Kernel:
    return regional_core.StationsKernel(deg)


def _cell_of_each(raster: Raster, lat: Array, lon: Array) -> Array:
    """A number from 0 up, shared by the stations in one cell of the lattice, which goes on beyond its edges."""
    lat_step, lon_step = raster.steps
    rows = np.floor((lat - raster.lat[0]) / lat_step + 0.5)
    columns = np.floor((lon - raster.lon[0] + lon_step / 2) % 360 / lon_step)
    return np.unique(rows + 1j * columns, return_inverse=True)[1]


class _Kriging:
    """Ordinary kriging from the nearest points (Cressie 1993 §3.2), with a variogram that is the distance itself.

    That variogram has no length to choose, so it suits a survey of any spacing. It discounts clusters, such as stations
    along a road, and does not overshoot in gaps. SciPy's RBFInterpolator gives the same, but solves for one
    neighbourhood at a time in Python.
    """

    def __init__(self, tree: Any, values: Array, nugget: float) -> None:
        self.tree, self.values, self.nugget = tree, values, nugget
        self.count = min(_NEIGHBOURS, values.size)

    def at(self, nodes: Array) -> Array:
        nearest = np.sort(self.tree.query(nodes, range(1, self.count + 1))[1])
        # On a fine DEM, runs of nodes have the same neighbours, and share one solution.
        starts_run = np.r_[True, (nearest[1:] != nearest[:-1]).any(axis=1)]
        solutions = self._solve(nearest[starts_run])[np.cumsum(starts_run) - 1]
        offsets = self.tree.data[nearest] - nodes[:, None]
        distances = np.sqrt(np.einsum("ijk,ijk->ij", offsets, offsets))
        return np.einsum("ij,ij->i", solutions[:, :-1], distances) + solutions[:, -1]  # type: ignore[no-any-return]

    def _solve(self, nearest: Array) -> Array:
        """For each set of neighbours, a factor for the distance to each, and last a constant."""
        points = np.moveaxis(self.tree.data[nearest], -1, 0)
        system = np.ones((len(nearest), self.count + 1, self.count + 1))
        system[:, :-1, :-1] = np.sqrt(sum((axis[:, :, None] - axis[:, None]) ** 2 for axis in points))
        system[:, :-1, :-1] -= self.nugget * np.eye(self.count)
        system[:, -1, -1] = 0
        return np.linalg.solve(system, np.pad(self.values[nearest], ((0, 0), (0, 1)))[..., None])[..., 0]
