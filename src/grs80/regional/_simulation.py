"""Random fields that stand for what gridding a survey gets wrong."""

import math
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span, thread_count
from grs80._extras import require
from grs80.regional._kriging import CHUNK, COST, NEIGHBOURS, Kriging, Weights, without
from grs80.regional._survey import CellMeans, Survey
from grs80.regional.screening import LOCAL_STATIONS

# Fewer cells with stations do not tell how rough the field is.
_FEWEST_CELLS = NEIGHBOURS + 1
# In metres: the fields reach this far beyond the grid, for the stations there, but no farther than half its size.
_MARGIN = 50e3
# The trials that show how well simulated stations predict each other.
_CALIBRATIONS = 20
# The variogram is taken from each station to so many neighbours, in so many classes of distance. Its power stays below
# 2, which is a plane's.
_CLOSE_NEIGHBOURS, _DISTANCE_CLASSES, _SMOOTHEST = 4, 6, 1.8


class GriddingErrors:
    """The error of the gridded anomalies at the survey's nodes, in each of any number of trials.

    A trial samples a random field at the stations, adds noise, grids that, and takes the field off. Each node's error
    is then scaled by how much worse the real stations around it predict each other than the simulated ones do.

    In a hole the model is trusted. The error there is the field without the model's wavelengths, scaled to what the
    model lacks at the stations around. `modelled` holds the model's anomalies at the nodes.
    """

    def __init__(self, survey: Survey, modelled: Array, max_degree: int) -> None:
        self.fft, self.survey = require("scipy.fft", "gridding", "geoid_uncertainty"), survey
        self.covered = survey.covered_nodes()
        self._lay_out()
        cells = self._cells_in_fields()
        kriging = Kriging(cells.points, survey.nugget)
        left_out = self._weights(kriging, cells.points, np.arange(cells.rows.size))
        self.gridding = self._weights(kriging, survey.node_positions(self.covered), None)

        self.noise, power = _fit_variogram(cells.bouguer, kriging, left_out.nearest[:, :_CLOSE_NEIGHBOURS])
        self._choose_spectrum(power, max_degree)
        simulated = np.zeros(cells.rows.size)
        for trial in range(_CALIBRATIONS):
            samples = self._samples(*self._spectrum(trial))[1]
            simulated += (samples - left_out.predict(samples)) ** 2 / _CALIBRATIONS
        real = (cells.bouguer - left_out.predict(cells.bouguer)) ** 2
        rows, columns = (np.clip(at, 0, size - 1) for at, size in zip(cells[:2], modelled.shape, strict=True))
        lacking = (cells.anomaly - modelled[rows, columns]) ** 2
        real, simulated, lacking = self._local_means(kriging, real, simulated, lacking)
        self.scale_between, self.scale_in_holes = np.sqrt(real / simulated).flat[self.covered], np.sqrt(lacking)

    def of_trial(self, trial: int) -> Array:
        spectrum, rng = self._spectrum(trial)
        field, samples = self._samples(spectrum, rng)
        if self.covered.size < self.scale_in_holes.size:
            errors = -self.fft.idctn(spectrum * self.beyond_model, norm="ortho")[self.nodes] * self.scale_in_holes
        else:
            errors = np.empty(self.scale_in_holes.shape)
        gridded = self.gridding.predict(samples)
        errors.flat[self.covered] = (gridded - field[self.nodes].flat[self.covered]) * self.scale_between
        return errors  # type: ignore[no-any-return]

    def _lay_out(self) -> None:
        """The fields' nodes, which are the survey's and a margin, and their wavenumbers in the cosine transform."""
        raster, radius = self.survey.raster, self.survey.ellipsoid.mean_radius
        steps = radius * np.radians(raster.steps) * [1, np.cos(np.radians(raster.lat)).mean()]
        self.margins, nodes, axes = [], [], []
        for size, step in zip(raster.stored.shape, steps, strict=True):
            margin = min(math.ceil(_MARGIN / step), size // 2)
            length = self.fft.next_fast_len(size + 2 * margin, real=True)
            self.margins.append(margin)
            nodes.append(slice(margin, margin + size))
            axes.append(np.pi * np.arange(length) / (length * step))
        self.nodes = tuple(nodes)
        self.wavenumbers, self.cell_area = np.hypot(axes[0][:, None], axes[1]), steps.prod()

    def _choose_spectrum(self, power: float, max_degree: int) -> None:
        """Amplitudes as k^-(1 + power/2) give a variogram of that power. For 1, this factor makes it the distance."""
        k = self.wavenumbers
        self.amplitudes = math.sqrt(2 * math.pi / self.cell_area) * np.where(k > 0, k, np.inf) ** -(1 + power / 2)
        # What is left of a field beyond the model's degree, with a variance of 1. A coarse grid keeps its finest waves.
        beyond = k >= min(max_degree / self.survey.ellipsoid.mean_radius, max(k[0, -1], k[-1, 0]))
        self.beyond_model = beyond / np.sqrt(np.mean((self.amplitudes * beyond) ** 2))

    def _cells_in_fields(self) -> CellMeans:
        cells, raster = self.survey.cell_means(), self.survey.raster
        # Columns are counted eastward, so those west of the grid are nearly a full turn.
        turn = round(360 / raster.steps[1])
        west = cells.columns >= max(turn - self.margins[1], raster.lon.size)
        cells = cells._replace(columns=np.where(west, cells.columns - turn, cells.columns))
        rows, columns = cells.rows + self.margins[0], cells.columns + self.margins[1]
        inside = (rows >= 0) & (rows < self.wavenumbers.shape[0]) & (columns < self.wavenumbers.shape[1])
        if (count := np.count_nonzero(inside)) < _FEWEST_CELLS:
            raise ValueError(f"an error map needs stations in at least {_FEWEST_CELLS} cells of the DEM, not {count}")
        self.sampled = rows[inside], columns[inside]
        return CellMeans(*(column[inside] for column in cells))

    def _spectrum(self, trial: int) -> tuple[Array, np.random.Generator]:
        rng = np.random.default_rng(trial)
        return rng.standard_normal(self.amplitudes.shape) * self.amplitudes, rng

    def _samples(self, spectrum: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The field, and what the stations observe of it."""
        field = self.fft.idctn(spectrum, norm="ortho")
        return field, field[self.sampled] + rng.normal(0, math.sqrt(self.noise), self.sampled[0].size)

    def _weights(self, kriging: Kriging, places: Array, own: Array | None) -> Weights:
        """`own` numbers a point for each place, which is left out there."""
        size = len(places)
        found = Weights(np.empty((size, NEIGHBOURS), np.int32), np.empty((size, NEIGHBOURS)), np.empty(size))

        def work(span: slice) -> None:
            nearest = kriging.nearest(places[span], NEIGHBOURS + (own is not None))
            weights = kriging.weights(places[span], nearest if own is None else without(nearest, own[span]))
            for whole, part in zip(found, weights, strict=True):
                whole[span] = part

        for_each_span(work, size, CHUNK, thread_count(self.survey.threads, size * COST))
        return found

    def _local_means(self, kriging: Kriging, *values: Array) -> Array:
        """Of each of these values of the stations, over those nearest to each node."""
        table, size = np.array(values), self.survey.ground.size
        means = np.empty((len(values), size))

        def work(span: slice) -> None:
            places = self.survey.node_positions(np.arange(span.start, span.stop))
            means[:, span] = table[:, kriging.nearest(places, LOCAL_STATIONS)].mean(axis=-1)

        for_each_span(work, size, CHUNK, thread_count(self.survey.threads, size * COST))
        return means.reshape(-1, *self.survey.ground.shape)


class _Variogram(NamedTuple):
    """Of the stations' values, in any unit: noise + distance**power."""

    noise: float
    power: float


def _fit_variogram(values: Array, kriging: Kriging, nearest: Array) -> _Variogram:
    """From the differences between close neighbours.

    A straight line through them that meets the axis above zero shows noise. One that meets it below zero shows a field
    that is smoother than the kriging assumes.
    """
    distances = kriging.distances(kriging.points, nearest).ravel()
    squares = ((values[nearest] - values[:, None]) ** 2).ravel()
    classes = np.array_split(np.argsort(distances), _DISTANCE_CLASSES)
    lags, variogram = (np.array([np.median(each[pairs]) for pairs in classes]) for each in (distances, squares))
    if not variogram.min() > 0:
        return _Variogram(0.0, 1.0)
    slope = _slope(lags, variogram)
    if (at_origin := variogram.mean() - slope * lags.mean()) > 0:
        # Where the field's rise is lost in the noise, it is taken for a tenth of that.
        return _Variogram(at_origin / max(slope, 0.1 * at_origin / lags.mean()), 1.0)
    return _Variogram(0.0, float(np.clip(_slope(np.log(lags), np.log(variogram)), 1, _SMOOTHEST)))


def _slope(x: Array, y: Array) -> float:
    return float(np.mean((x - x.mean()) * y) / max(x.var(), 1e-12))
