"""The correctors of a few parameters: a bias, a plane, and a shift of datum."""

import math

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.simd import core
from grs80.geoid._corrector import FAR_LESS_CERTAIN, LEAST_DRIFT, LEAST_LIMIT, Corrector, ErrorModel, Solution
from grs80.geoid._network import EARTH_RADIUS, Network, network_of, unit_vectors
from grs80.geoid._statistics import LEAST_DEVIATION, covering_deviation, find_outliers, much_smaller, rms

PARAMETER_COUNTS = {"bias": 1, "plane": 3, "four-parameter": 4}
# Benchmarks whose pattern is thinner than this, relative to its length, cannot fix a tilt across it.
_THINNEST = 1e-3
# A single benchmark has no error figure, so only the drift can warn: at this many metres, which is after 50 km.
_LONE_LIMIT = 0.05


def fit_least_squares(surface: str, centre: tuple[float, float], lat: Array, lon: Array, misfit: Array) -> Solution:
    count, network = PARAMETER_COUNTS[surface], network_of(lat, lon)
    q, r = np.linalg.qr(_design(surface, centre, lat, lon))
    projection = q.T @ misfit
    residuals = misfit - q @ projection
    leverage, freedom = (q * q).sum(axis=1), misfit.size - count

    deviation, limit = 0.0, _LONE_LIMIT
    if freedom:
        # These surfaces cannot tell the benchmarks' noise from what the geoid misses, so all of it counts as error.
        scatter, standardized = (
            math.sqrt(residuals @ residuals / freedom),
            residuals / np.sqrt(abs(1 - leverage) + 1e-10),
        )
        deviation = max(covering_deviation(scatter, freedom, standardized), LEAST_DEVIATION)
        limit = max(FAR_LESS_CERTAIN * deviation * math.sqrt(1 + leverage.mean()), LEAST_LIMIT)
    drift = max(LEAST_DRIFT * EARTH_RADIUS, _unfitted_tilt(network, misfit) if surface == "bias" else 0)
    whitening = np.zeros((4, 4))
    whitening[:count, :count] = np.linalg.inv(r).T

    def column(i: int) -> Array:
        found: Array = (np.arange(misfit.size) == i) - q @ q[i]
        return found

    return Solution(
        np.linalg.solve(r, projection),
        residuals,
        _leave_one_out_rms(q, misfit) if freedom else math.nan,
        find_outliers(residuals, residuals, 1 - leverage, column, freedom),
        ErrorModel(network.frame, float(network.chords.max()), drift, limit, deviation**2, whitening),
    )


def _design(surface: str, centre: tuple[float, float], lat: Array, lon: Array) -> Array:
    """Each column is the kernel's own corrector with one parameter set to 1."""
    columns = np.empty((PARAMETER_COUNTS[surface], lat.size))
    for unit, column in zip(np.eye(len(columns)), columns, strict=True):
        core.run(Corrector(surface, centre, unit).kernel(None), (lat, lon, column))
    return columns.T


def _leave_one_out_rms(q: Array, misfit: Array) -> float:
    # Leaving a point out divides its residual by 1 - leverage (Allen's PRESS); at 0 the others cannot predict it.
    slack = 1 - (q * q).sum(axis=1)
    return rms((misfit - q @ (q.T @ misfit)) / slack) if slack.min() > 1e-10 else math.inf


def _unfitted_tilt(network: Network, misfit: Array) -> float:
    """A tilt that the benchmarks clearly show goes on beyond them. In metres for each unit of chord."""
    if misfit.size < 5 or network.chords.max() < 1e-9:
        return 0
    design = np.stack([np.ones(misfit.size), network.places.real, network.places.imag], axis=1)
    level, tilted = (_leave_one_out_rms(np.linalg.qr(design[:, :count])[0], misfit) for count in (1, 3))
    return math.sqrt(level**2 - tilted**2) / rms(network.chords) if much_smaller(tilted, level, misfit.size) else 0


def why_unfixable(surface: str, lat: Array, lon: Array) -> str:
    """Empty if the benchmarks' pattern can fix the surface."""
    if surface == "bias":
        return ""
    on_sphere = unit_vectors(lat, lon)
    length, width, depth = np.linalg.svd(on_sphere - on_sphere.mean(axis=0), compute_uv=False) / math.sqrt(lat.size)
    if surface == "collocation":
        return "the benchmarks lie on one point, which cannot fix a collocation: use 'bias'" if length < 1e-9 else ""
    # A line in latitude and longitude, such as a parallel, is curved on the sphere.
    phi, lam = np.radians(lat), np.radians(lon)
    flat = np.stack([phi, np.angle(np.exp(1j * (lam - lam[0]))) * np.cos(phi.mean())], axis=1)
    flat_width = np.linalg.svd(flat - flat.mean(axis=0), compute_uv=False)[1] / math.sqrt(lat.size)
    if length < 1e-9 or min(width, flat_width) < _THINNEST * length:
        return f"the benchmarks lie on one line or point, which cannot fix surface={surface!r}: use 'bias'"
    if surface == "four-parameter" and depth < max(_THINNEST * length**2, 1e-12):
        return "the benchmarks lie on one circle or too close together to fix surface='four-parameter': use 'plane'"
    return ""
