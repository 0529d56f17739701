"""Ordinary kriging from the nearest points (Cressie 1993 §3.2), with a variogram that is the distance itself.

That variogram has no length to choose, so it suits a survey of any spacing. It discounts clusters, such as stations
along a road, and does not overshoot in gaps. SciPy's RBFInterpolator gives the same, but solves for one neighbourhood
at a time in Python.
"""

from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80.coordinates import geodetic_to_ecef
from grs80.ellipsoid import Ellipsoid
from grs80.regional._compiled import regional_core

# Left out in turn, South Africa's 14,559 stations are predicted to 3.98 mGal by 8 neighbours, 3.95 by 12, 3.92 by 16.
NEIGHBOURS = 12
# Places that a thread takes at a time, and about the nanoseconds for each.
CHUNK, COST = 2048, 8000


def positions(lat: Array, lon: Array, ellipsoid: Ellipsoid) -> Array:
    return np.stack(geodetic_to_ecef(lat, lon, ellipsoid=ellipsoid, threads=1), axis=-1)


def search_tree(points: Array, **options: Any) -> Any:
    return require("scipy.spatial", "gridding", "interpolating between stations").KDTree(points, **options)


def without(nearest: Array, own: Array) -> Array:
    """Each row of neighbours without the point that `own` numbers, or else without its last."""
    # Among points at one position, a point need not be its own first neighbour.
    order = np.argsort(nearest == own[:, None], axis=1, kind="stable")
    return np.take_along_axis(nearest, order[:, :-1], axis=1)


class Weights(NamedTuple):
    """For each place: the numbers of its nearest points, their weights, and the variance of what they predict.

    The variance is that of a new observation there, in the unit of the variogram, which is the metre.
    """

    nearest: Array
    weights: Array
    variance: Array

    def predict(self, values: Array) -> Array:
        return np.einsum("ij,ij->i", self.weights, values[self.nearest])  # type: ignore[no-any-return]


class Kriging:
    """`nugget` is the distance, in metres, over which the field changes by as much as a point's own error."""

    def __init__(self, points: Array, nugget: float) -> None:
        self.points, self.tree, self.nugget = np.ascontiguousarray(points), search_tree(points), nugget

    def interpolate(self, values: Array, places: Array) -> Array:
        """What `weights` predicts, by the dual equations. Runs of nodes with the same neighbours share a solution."""
        nearest = np.sort(self.nearest(places, NEIGHBOURS))
        starts_run = np.r_[True, (nearest[1:] != nearest[:-1]).any(axis=1)]
        distinct = nearest[starts_run]
        factors = self._solve(distinct, values[distinct])[np.cumsum(starts_run) - 1]
        distances = self.distances(places, nearest)
        return np.einsum("ij,ij->i", factors[:, :-1], distances) + factors[:, -1]  # type: ignore[no-any-return]

    def weights(self, places: Array, nearest: Array) -> Weights:
        found = Weights(np.ascontiguousarray(nearest, np.intc), np.empty(nearest.shape), np.empty(len(places)))
        regional_core.kriging_weights(self.points, np.ascontiguousarray(places), found.nearest, self.nugget, *found[1:])
        return found

    def nearest(self, places: Array, count: int) -> Array:
        """The numbers of so many points, or of all, from the nearest on."""
        return self.tree.query(places, range(1, min(count, len(self.points)) + 1))[1]  # type: ignore[no-any-return]

    def distances(self, places: Array, nearest: Array) -> Array:
        offsets = self.points[nearest] - places[:, None]
        return np.sqrt(np.einsum("ijk,ijk->ij", offsets, offsets))  # type: ignore[no-any-return]

    def _solve(self, nearest: Array, values: Array) -> Array:
        """For each set of neighbours, a factor for the distance to each, and last a constant."""
        points, count = np.moveaxis(self.points[nearest], -1, 0), nearest.shape[1]
        system = np.ones((len(nearest), count + 1, count + 1))
        system[:, :-1, :-1] = np.sqrt(sum((axis[:, :, None] - axis[:, None]) ** 2 for axis in points))
        system[:, :-1, :-1] -= self.nugget * np.eye(count)
        system[:, -1, -1] = 0
        return np.linalg.solve(system, np.pad(values, ((0, 0), (0, 1)))[..., None])[..., 0]
