"""Blunders among gravity stations: those that their neighbours contradict."""

import math
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Values
from grs80._dispatch.functions import describe_shared_options
from grs80._dispatch.threads import check_threads, for_each_span, thread_count
from grs80.catalog import GRS80, as_ellipsoid
from grs80.constants import MGAL
from grs80.ellipsoid import Ellipsoid
from grs80.regional._dem import check_density
from grs80.regional._kriging import CHUNK, COST, NEIGHBOURS, Kriging, Weights, positions, without
from grs80.regional._mistakes import MEDIAN_TO_DEVIATION, plate_factor
from grs80.regional._stations import Stations, usable_stations

# A station whose score is beyond this is a blunder. Real misfits have long tails: about 1 in 100 is beyond 4.
BLUNDER_SCORE = 8.0
# A survey is warned of if a score is beyond this. Other neighbours can tip a sound station just over the first limit.
WARNING_SCORE = 10.0
# The stations whose misfits tell how rough the field is around one, and the fewest that can outvote one.
LOCAL_STATIONS, _FEWEST = 30, 6
# In metres. A station's own error is taken to be as large as the field's change over this distance.
_NUGGET = 900.0
# No misfit's standard deviation is taken to be smaller, however smooth the field.
_LEAST_DEVIATION = 0.5 * MGAL


@describe_shared_options
def screen_stations(
    lat: Values,
    lon: Values,
    elevation: Values,
    anomaly: Values,
    *,
    density: float = 2670.0,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    threads: int | None = None,
) -> Array:
    """Each gravity station's misfit to its neighbours, in standard deviations. Beyond ±8 it is a blunder.

    A station's Bouguer anomaly is predicted from the twelve nearest that are no blunders themselves. The standard
    deviation allows for how far away they are, and for how rough the field is there. It needs SciPy.

    Parameters
    ----------
    lat, lon : array_like
        The stations' positions, in degrees.
    elevation : array_like
        Their heights above sea level, in metres: 0 for a ship.
    anomaly : array_like
        Their free-air anomalies, in m/s². In high mountains add `terrain_correction`, or a summit passes for a blunder.
    density : float, default 2670
        Of the rock above sea level, in kg/m³.

    Returns
    -------
    ndarray
        In the shape of the inputs. It is positive where a station has more gravity than its neighbours predict. It is
        NaN for a station with a missing value, and for all if there are fewer than six.

    References
    ----------
    Cressie (1993), Statistics for Spatial Data, §2.6.4 and §3.2.

    Examples
    --------
    >>> import numpy as np
    >>> import grs80
    >>> from grs80 import MGAL
    >>> rng = np.random.default_rng(1)
    >>> lat, lon = rng.uniform(45, 46, 200), rng.uniform(7, 8, 200)
    >>> anomaly = (20 * np.sin(3 * lat) + rng.normal(0, 1, 200)) * MGAL
    >>> anomaly[17] += 30 * MGAL
    >>> np.flatnonzero(abs(grs80.screen_stations(lat, lon, 0, anomaly)) > 8)
    array([17])
    """
    plate, ellipsoid = plate_factor(check_density("density", density)), as_ellipsoid(ellipsoid)
    stations, shape = usable_stations("screen_stations", lat, lon, elevation, anomaly, deg)
    screening = screen(stations, stations.anomaly - plate * stations.elevation, ellipsoid, check_threads(threads))
    scores = np.full(shape, np.nan)
    scores.flat[stations.number] = screening.scores
    return scores


class Screening(NamedTuple):
    """For each station: its score, and what its Bouguer anomaly and its elevation are more than predicted."""

    scores: Array
    misfits: Array
    prominence: Array


def is_no_data_mark(values: Array) -> Array:
    """±999 and ±999.9, also after an atmospheric correction."""
    return np.asarray(abs(abs(values) - 999.45) < 1.5)


def screen(stations: Stations, bouguer: Array, ellipsoid: Ellipsoid, threads: int | None) -> Screening:
    # A row that stands twice in a file would vouch for itself.
    first, copy_of = _distinct(stations.lat, stations.lon, bouguer)
    # Marks vouch for each other too, where there are many.
    trusted = ~is_no_data_mark(stations.anomaly[first] / MGAL)
    if np.count_nonzero(trusted) < _FEWEST:
        return Screening(*np.full((3, bouguer.size), np.nan))
    points = positions(stations.lat[first], stations.lon[first], ellipsoid)
    network = _Network(points, bouguer[first], trusted, threads)
    network.drop_blunders()
    prominence = stations.elevation[first] - network.weights.predict(stations.elevation[first])
    return Screening(network.scores[copy_of], network.misfits[copy_of], prominence[copy_of])


def _distinct(lat: Array, lon: Array, values: Array) -> tuple[Array, Array]:
    """The numbers of the stations that differ, and for every station its place among those.

    They run along narrow bands of latitude, since neighbours that are near in memory too are found sooner.
    """
    bands = np.floor((lat - lat.min()) * (math.sqrt(lat.size) / 8 / (np.ptp(lat) or 1)))
    order = np.lexsort((values, lat, lon, bands))
    is_new = np.r_[True, np.diff([lat[order], lon[order], values[order]]).any(axis=0)]
    copy_of = np.empty_like(order)
    copy_of[order] = np.cumsum(is_new) - 1
    return order[is_new], copy_of


class _Network:
    """Stations, each predicted from the `trusted` among the others."""

    def __init__(self, points: Array, values: Array, trusted: Array, threads: int | None) -> None:
        self.points, self.values, self.trusted, self.threads = points, values, trusted, threads
        size = values.size
        self.weights = Weights(np.empty((size, NEIGHBOURS), np.int32), np.empty((size, NEIGHBOURS)), np.empty(size))
        # The trusted stations that tell how rough the field is around each.
        self.around = np.empty((size, LOCAL_STATIONS), np.int32)
        self._connect(np.arange(size))
        self.scores, self.misfits = self._scores_and_misfits()

    def drop_blunders(self) -> None:
        """A blunder makes its neighbours look wrong too. So only the worst among them goes, and they are tried anew."""
        while True:
            sizes = np.where(self.trusted, abs(self.scores), 0)
            suspects = np.flatnonzero(sizes > BLUNDER_SCORE)
            worst = suspects[sizes[suspects] >= sizes[self.weights.nearest[suspects]].max(axis=1)]
            if not worst.size or np.count_nonzero(self.trusted) - worst.size < 2:
                return
            self.trusted[worst] = False
            self._connect(np.flatnonzero(self.trusted & ~self.trusted[self.around].all(axis=1)))
            for kept, new in zip((self.scores, self.misfits), self._scores_and_misfits(), strict=True):
                kept[self.trusted] = new[self.trusted]

    def _connect(self, stations: Array) -> None:
        """Find these stations' neighbours. In a small network, the rows are filled up by repeating them."""
        members = np.flatnonzero(self.trusted)
        kriging = Kriging(self.points[members], _NUGGET)

        def work(span: slice) -> None:
            part = stations[span]
            own = np.where(self.trusted[part], np.searchsorted(members, part), -1)
            around = without(kriging.nearest(self.points[part], LOCAL_STATIONS + 1), own)
            nearest, weights, variance = kriging.weights(self.points[part], around[:, :NEIGHBOURS])
            self.around[part] = members[around].take(range(LOCAL_STATIONS), axis=1, mode="wrap")
            self.weights.nearest[part] = members[nearest].take(range(NEIGHBOURS), axis=1, mode="wrap")
            self.weights.weights[part] = np.pad(weights, ((0, 0), (0, NEIGHBOURS - weights.shape[1])))
            self.weights.variance[part] = variance

        for_each_span(work, stations.size, CHUNK, thread_count(self.threads, stations.size * COST))

    def _scores_and_misfits(self) -> tuple[Array, Array]:
        misfits, expected = self.values - self.weights.predict(self.values), np.sqrt(self.weights.variance)
        roughness = abs(misfits) / expected
        local = np.median(roughness.astype(np.float32)[self.around], axis=1, overwrite_input=True)
        deviations = MEDIAN_TO_DEVIATION * np.maximum(local, np.median(roughness[self.trusted])) * expected
        return misfits / np.maximum(deviations, _LEAST_DEVIATION), misfits
