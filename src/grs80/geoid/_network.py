"""Where a fit's benchmarks lie: on the unit sphere, and on a plane that touches it at their centre."""

import math
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.catalog import GRS80

# Turns chords of the unit sphere into metres.
EARTH_RADIUS = GRS80.mean_radius


class Network(NamedTuple):
    # Rows of unit vectors: east, north and up at the benchmarks' centre.
    frame: Array
    # Each benchmark as east + i north in the stereographic projection, which knows no poles and no antimeridian.
    places: Array
    # Each benchmark's chord from the centre.
    chords: Array


def unit_vectors(lat: Array, lon: Array) -> Array:
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=1)


def network_of(lat: Array, lon: Array) -> Network:
    on_sphere = unit_vectors(lat, lon)
    x, y, z = on_sphere.mean(axis=0)
    phi, lam = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    frame = _frame_at(phi, lam)
    # The projection has no place for the centre's antipode, so the centre steps aside from a benchmark there.
    while (on_sphere @ frame[2]).min() < -1 + 1e-9:
        frame = _frame_at(phi := phi + 1e-3, lam)
    east, north, up = frame @ on_sphere.T
    return Network(frame, (east + 1j * north) / (1 + up), np.linalg.norm(on_sphere - frame[2], axis=1))


def _frame_at(phi: float, lam: float) -> Array:
    east = [-math.sin(lam), math.cos(lam), 0]
    north = [-math.sin(phi) * math.cos(lam), -math.sin(phi) * math.sin(lam), math.cos(phi)]
    return np.array([east, north, [math.cos(phi) * math.cos(lam), math.cos(phi) * math.sin(lam), math.sin(phi)]])


def chord_scale(places: Array) -> Array:
    """The chord for each unit of a short distance on the plane."""
    scale: Array = 2 / (1 + abs(places) ** 2)
    return scale
