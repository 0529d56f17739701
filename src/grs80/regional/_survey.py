"""A survey on its DEM: reduced to Bouguer anomalies, checked, and ready to be gridded."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.options import check_flag, check_number
from grs80._dispatch.threads import Span, check_threads, for_each_span, progress_bar, run_in_threads, thread_count
from grs80.catalog import as_ellipsoid
from grs80.constants import MGAL
from grs80.ellipsoid import Ellipsoid
from grs80.errors import with_advice
from grs80.grids.grid import Grid, grid_holding, rasters_of
from grs80.grids.raster import Raster
from grs80.regional import _mistakes
from grs80.regional._dem import check_density, ground_of
from grs80.regional._kriging import CHUNK, COST, Kriging, positions, search_tree
from grs80.regional._nested_dems import Dems, as_dems, extent_of, is_within
from grs80.regional._stations import Stations
from grs80.regional._terrain_calls import corrections_within_dems
from grs80.regional.screening import BLUNDER_SCORE, WARNING_SCORE, is_no_data_mark, screen


class Blunders(NamedTuple):
    """The worst first. `misfits` are in m/s², and `scores` in standard deviations."""

    stations: Stations
    misfits: Array
    scores: Array


class CellMeans(NamedTuple):
    """One value for each cell that has stations. Rows and columns go on beyond the DEM's edges."""

    rows: Array
    columns: Array
    points: Array
    anomaly: Array
    bouguer: Array


class Survey:
    """The options are those of `grid_anomalies`. `doubts` are the warnings of mistakes that all stations share."""

    def __init__(
        self,
        stations: Stations,
        dem: Dems,
        *,
        reject: bool,
        radius: float,
        max_distance: float,
        density: float,
        water_density: float,
        ellipsoid: Ellipsoid | str,
        threads: int | None,
    ) -> None:
        self.reject, self.radius = check_flag("reject", reject), check_number("radius", radius)
        if self.radius < 0:
            raise ValueError(f"radius must be in metres, or 0 for no terrain correction, not {self.radius:g}")
        self.max_distance = check_number("max_distance", max_distance, positive=True, finite=False)
        self.density = check_density("density", density)
        self.water_density = check_density("water_density", water_density)
        self.ellipsoid, self.threads, self.dems = as_ellipsoid(ellipsoid), check_threads(threads), as_dems(dem)
        self.raster = rasters_of(self.dems[0])[0]
        self.ground = ground_of(self.raster.values, self.water_density)
        # A cell's mean is not to be met exactly: it is as uncertain as a value taken half a cell away.
        self.nugget = self.ellipsoid.mean_radius * math.radians(self.raster.steps[0]) / 2

        if self.radius:
            stations = stations.only(is_within(self.dems[-1], stations.lat, stations.lon))
            if not stations.lat.size:
                raise self._no_stations_error()
        bouguer = stations.anomaly - self._attraction(stations.lat, stations.lon, stations.elevation, self.threads)
        scores, misfits, prominence = screen(stations, bouguer, self.ellipsoid, self.threads)
        is_blunder = abs(scores) > BLUNDER_SCORE
        worst = np.flatnonzero(is_blunder)[np.argsort(-abs(misfits[is_blunder]), kind="stable")]
        self.blunders = Blunders(stations.only(worst), misfits[worst], scores[worst])
        kept = ~(is_blunder & self.reject)
        self.stations, self.bouguer = stations.only(kept), bouguer[kept]
        self.doubts = list(self._find_doubts(misfits[~is_blunder], prominence[~is_blunder]))

    def _attraction(self, lat: Array, lon: Array, elevation: Array, threads: int | None) -> Array:
        """Of the terrain: the Bouguer plate, less the terrain correction if there is a radius."""
        plate = _mistakes.plate_factor(self.density) * elevation
        if not self.radius:
            return plate
        options = self.radius, self.density, self.water_density, self.ellipsoid, threads
        return plate - corrections_within_dems(lat, lon, elevation, self.dems, *options)

    def _find_doubts(self, misfits: Array, prominence: Array) -> Iterator[Warning]:
        lat, lon, elevation = self.stations[:3]
        if self.water_density and (depths := _mistakes.depths_as_elevations(lat, lon, elevation, self.dems)):
            yield with_advice(
                UserWarning(depths),
                python=" Give 0 for a ship, or water_density=0 for dry land below sea level",
                shell=" Add --water-depth for ships, or --dry-land for land below sea level",
            )
        free_air = misfits + _mistakes.plate_factor(self.density) * prominence
        mistake = _mistakes.mistake_in_heights(lat, lon, elevation, self.dems, self.water_density)
        if mistake := mistake or _mistakes.anomalies_without_relief(free_air, prominence, self.density):
            yield UserWarning(mistake)

    def warn(self, function: str) -> None:
        for doubt in self.doubts:
            warn_caller(f"{function}: {doubt}", UserWarning)
        if self.keeps_clear_blunders():
            worst = self.blunders.stations
            warn_caller(
                f"{function}: {self.blunders_in_words()}. The worst is {self.blunders.misfits[0] / MGAL:+.0f} mGal "
                f"off, at index {worst.number[0]} (lat {worst.lat[0]:g}, lon {worst.lon[0]:g}). screen_stations finds "
                "them all, and reject=True leaves them out",
                UserWarning,
            )

    def keeps_clear_blunders(self) -> bool:
        return not self.reject and bool((abs(self.blunders.scores) > WARNING_SCORE).any())

    def blunders_in_words(self) -> str:
        stations = self.blunders.stations
        count = stations.lat.size
        words = "1 station is a likely blunder" if count == 1 else f"{count:,} stations are likely blunders"
        words += ", which the neighbours contradict"
        if marks := np.count_nonzero(is_no_data_mark(stations.anomaly / MGAL) | (stations.elevation == -999)):
            words += f" ({marks:,} with a value such as -999: does that mark missing data?)"
        return words

    def cell_means(self) -> CellMeans:
        lat_step, lon_step = self.raster.steps
        rows = np.floor((self.stations.lat - self.raster.lat[0]) / lat_step + 0.5)
        columns = np.floor((self.stations.lon - self.raster.lon[0] + lon_step / 2) % 360 / lon_step)
        cells, cell_of = np.unique(rows + 1j * columns, return_inverse=True)
        values = *positions(*self.stations[:2], self.ellipsoid).T, self.stations.anomaly, self.bouguer
        means = np.stack([np.bincount(cell_of, each) for each in values], axis=-1) / np.bincount(cell_of)[:, None]
        return CellMeans(cells.real.astype(int), cells.imag.astype(int), means[:, :3], means[:, 3], means[:, 4])

    def node_positions(self, nodes: Array) -> Array:
        """Of the nodes with these numbers, which count along the rows."""
        return positions(*self._lat_and_lon(nodes), self.ellipsoid)

    def _lat_and_lon(self, nodes: Array) -> tuple[Array, Array]:
        rows, columns = np.divmod(nodes, self.raster.lon.size)
        return self.raster.lat[rows], self.raster.lon[columns]

    def covered_nodes(self) -> Array:
        """The numbers of those that have an elevation, and a station within `max_distance`."""
        tree = search_tree(positions(*self.stations[:2], self.ellipsoid), balanced_tree=False)
        nodes = np.flatnonzero(~np.isnan(self.ground))
        near = np.empty(nodes.size, bool)

        def work(span: slice) -> None:
            places = self.node_positions(nodes[span])
            near[span] = np.isfinite(tree.query(places, distance_upper_bound=self.max_distance)[0])

        for_each_span(work, nodes.size, 8 * CHUNK, thread_count(self.threads, nodes.size * COST / 8))
        if not near.any():
            raise self._no_stations_error()
        return nodes[near]

    def _no_stations_error(self) -> ValueError:
        return ValueError(
            f"no station lies within {self.max_distance:g} m of a node of the DEM that has a value (latitude and "
            f"longitude swapped?). The DEM covers {extent_of(self.dems[0])}"
        )

    def grid(self, progress: bool) -> Grid:
        """Free-air anomalies on the ground, at the nodes of the finest DEM."""
        covered, cells = self.covered_nodes(), self.cell_means()
        kriging, values = Kriging(cells.points, self.nugget), np.full(self.ground.size, np.nan)

        def work(spans: Iterator[Span]) -> None:
            for start, stop in spans:
                nodes = covered[start:stop]
                terrain = self._attraction(*self._lat_and_lon(nodes), self.ground.flat[nodes], 1)
                values[nodes] = kriging.interpolate(cells.bouguer, self.node_positions(nodes)) + terrain

        with progress_bar(check_flag("progress", progress), covered.size, " nodes") as advance:
            run_in_threads(work, covered.size, CHUNK, thread_count(self.threads, covered.size * COST), advance)
        attrs = {"quantity": "free_air_anomaly", "units": "m s-2", **self.attrs()}
        return grid_holding(Raster(values.reshape(self.ground.shape), self.raster.lat, self.raster.lon), attrs)

    def attrs(self) -> dict[str, Any]:
        attrs = {"stations": self.stations.lat.size, "density": self.density}
        if self.reject:
            attrs["rejected"] = self.blunders.scores.size
        if self.radius:
            attrs["radius"] = self.radius
        return attrs
