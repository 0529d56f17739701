"""Random fields that stand for what gridding a survey gets wrong."""

import math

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
        self._lay_out(max_degree)
        cells = self._cells_in_fields()
        kriging = Kriging(cells.points, survey.nugget)
        left_out = self._weights(kriging, cells.points, np.arange(cells.rows.size))
        self.gridding = self._weights(kriging, survey.node_positions(self.covered), None)

        self.noise = _noise_distance(cells.bouguer, kriging, left_out.nearest)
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
            errors = self.fft.idctn(spectrum * self.beyond_model, norm="ortho")[self.nodes] * self.scale_in_holes
        else:
            errors = np.empty(self.scale_in_holes.shape)
        gridded = self.gridding.predict(samples)
        errors.flat[self.covered] = (gridded - field[self.nodes].flat[self.covered]) * self.scale_between
        return errors  # type: ignore[no-any-return]

    def _lay_out(self, max_degree: int) -> None:
        """The fields' nodes, which are the survey's and a margin, and their spectrum in the cosine transform."""
        raster, radius = self.survey.raster, self.survey.ellipsoid.mean_radius
        steps = radius * np.radians(raster.steps) * [1, np.cos(np.radians(raster.lat)).mean()]
        self.margins, self.nodes, axes = [], (), []
        for size, step in zip(raster.stored.shape, steps, strict=True):
            margin = min(math.ceil(_MARGIN / step), size // 2)
            length = self.fft.next_fast_len(size + 2 * margin, real=True)
            self.margins.append(margin)
            self.nodes += (slice(margin, margin + size),)
            axes.append(np.pi * np.arange(length) / (length * step))
        wavenumbers = np.hypot(axes[0][:, None], axes[1])
        wavenumbers[0, 0] = np.inf
        # Amplitudes that fall as k^-1.5 have the variogram of the kriging. With this factor it is the distance itself.
        self.amplitudes = np.sqrt(2 * np.pi / steps.prod()) * wavenumbers**-1.5
        # What is left of a field beyond the model's degree, with a variance of 1. A coarse grid keeps its finest waves.
        beyond = wavenumbers >= min(max_degree / radius, max(axes[0][-1], axes[1][-1]))
        self.beyond_model = beyond / np.sqrt(np.mean((self.amplitudes * beyond) ** 2))

    def _cells_in_fields(self) -> CellMeans:
        cells, raster = self.survey.cell_means(), self.survey.raster
        # Columns are counted eastward, so those west of the grid are nearly a full turn.
        turn = round(360 / raster.steps[1])
        west = cells.columns >= max(turn - self.margins[1], raster.lon.size)
        cells = cells._replace(columns=np.where(west, cells.columns - turn, cells.columns))
        rows, columns = cells.rows + self.margins[0], cells.columns + self.margins[1]
        inside = (rows >= 0) & (rows < self.amplitudes.shape[0]) & (columns < self.amplitudes.shape[1])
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


def _noise_distance(values: Array, kriging: Kriging, nearest: Array) -> float:
    """The distance over which the field changes by as much as the stations' noise, in metres.

    The variogram of noise is level, and that of the field rises with the distance. So this is where a straight line
    through the differences between neighbours reaches zero, behind the origin.
    """
    distances = kriging.distances(kriging.points, nearest).ravel()
    squares = ((values[nearest] - values[:, None]) ** 2).ravel()
    classes = np.array_split(np.argsort(distances), NEIGHBOURS)
    lags, variogram = (np.array([np.median(each[pairs]) for pairs in classes]) for each in (distances, squares))
    slope = np.mean((lags - lags.mean()) * variogram) / max(lags.var(), 1e-12)
    at_origin = variogram.mean() - slope * lags.mean()
    # Where the field's rise is lost in the noise, it is taken for a tenth of that.
    return float(at_origin / max(slope, 0.1 * at_origin / lags.mean())) if at_origin > 0 else 0.0
