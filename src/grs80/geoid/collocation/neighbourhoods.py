"""Divide the plane into districts, each with the few hundred benchmarks that bear most on it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array

# Up to this many benchmarks are one district, so that nothing is approximated.
_MOST_UNDIVIDED = 300
# Otherwise a district holds up to this many, and its neighbourhood this many with them.
_DISTRICT_SIZE, _NEIGHBOURHOOD_SIZE = 50, 220


class Division(NamedTuple):
    """A k-d tree. Its ends, which are districts, are None."""

    is_eastward: bool
    boundary: float
    below: "Division | None"
    above: "Division | None"


class District(NamedTuple):
    # The indices of the places within it.
    inside: Array
    # Its south-west and north-east corners, which may be infinite.
    low: complex
    high: complex


def divide(places: Array, most: int) -> Division | None:
    """Into districts of about equal numbers of places, up to `most`. Places that coincide stay together."""
    parts = math.ceil(places.size / most)
    is_eastward = bool(np.ptp(places.real) > np.ptp(places.imag))
    along = places.real if is_eastward else places.imag
    if parts == 1 or not np.ptp(along):
        return None
    boundary = max(np.quantile(along, parts // 2 / parts), np.nextafter(along.min(), math.inf))
    below = along < boundary
    return Division(is_eastward, float(boundary), divide(places[below], most), divide(places[~below], most))


def districts(division: Division | None, places: Array, within: District | None = None) -> Iterator[District]:
    """All of them, always in the same order."""
    inside, low, high = within or District(
        np.arange(places.size), complex(-math.inf, -math.inf), complex(math.inf, math.inf)
    )
    if division is None:
        yield District(inside, low, high)
        return
    boundary = division.boundary
    if division.is_eastward:
        below, end, start = places.real[inside] < boundary, complex(boundary, high.imag), complex(boundary, low.imag)
    else:
        below, end, start = places.imag[inside] < boundary, complex(high.real, boundary), complex(low.real, boundary)
    yield from districts(division.below, places, District(inside[below], low, end))
    yield from districts(division.above, places, District(inside[~below], start, high))


class Thinning(NamedTuple):
    """Lay ever finer meshes over the benchmarks, and let one benchmark in each cell stand for the others."""

    # The size of the coarsest mesh in which each stands for a cell.
    reach: Array
    # The benchmark that stands for it in the mesh before that one. The very first stands for itself.
    deputy: Array


def thinning_of(places: Array) -> Thinning:
    size = 1.001 * max(np.ptp(places.real), np.ptp(places.imag))
    shifted = places - complex(places.real.min(), places.imag.min())
    reach, deputy = np.full(places.size, size / 2**30), np.zeros(places.size, np.intp)
    # Stepping by the golden ratio shuffles the benchmarks, which may come sorted, alike on every machine.
    order = np.argsort(np.arange(places.size) * 0.6180339887 % 1)
    unchosen = np.ones(places.size, bool)
    for level in range(30):
        step = size / 2**level
        cells = (shifted.real // step).astype(np.int64) << 30 | (shifted.imag // step).astype(np.int64)
        _, first, cell = np.unique(cells[order], return_index=True, return_inverse=True)
        chosen = order[first][unchosen[order[first]]]
        reach[chosen], unchosen[chosen] = step, False
        deputy[order[unchosen[order]]] = order[first][cell[unchosen[order]]]
        if not unchosen.any():
            break
    reach[0] = math.inf
    return Thinning(reach, deputy)


class Neighbourhood(NamedTuple):
    # The indices of its benchmarks, of which the district's own come first.
    members: Array
    own: int
    # How many benchmarks of the whole network each stands for.
    counts: Array


def neighbourhoods_of(places: Array, thinning: Thinning) -> tuple[Division | None, list[Neighbourhood]]:
    """Near benchmarks screen distant ones, so ever fewer are taken with distance (Schäfer, Katzfuss, Owhadi 2021)."""
    if places.size <= _MOST_UNDIVIDED:
        return None, [Neighbourhood(np.arange(places.size), places.size, np.ones(places.size))]
    division, found = divide(places, _DISTRICT_SIZE), []
    for inside, low, high in districts(division, places):
        east, north = np.clip(places.real, low.real, high.real), np.clip(places.imag, low.imag, high.imag)
        remoteness = abs(places - (east + 1j * north)) / thinning.reach
        remoteness[inside] = math.inf
        wanted = _NEIGHBOURHOOD_SIZE - _DISTRICT_SIZE
        others = np.argpartition(remoteness, wanted)[:wanted]
        members = np.r_[inside, others[np.isfinite(remoteness[others])]]
        standing_in = thinning.deputy.copy()
        standing_in[members] = members
        while not np.array_equal(further := standing_in[standing_in], standing_in):
            standing_in = further
        found.append(Neighbourhood(members, inside.size, np.bincount(standing_in, minlength=places.size)[members]))
    return division, found
