"""Stokes' kernel and its modifications, ready for the convolution."""

import math
from typing import Any, Literal, get_args

import numpy as np
from numpy.polynomial import legendre

from grs80._dispatch.arguments import Array
from grs80.regional._compiled import regional_core

KernelName = Literal["stokes", "wong-gore", "meissl", "heck-gruninger"]
KERNELS = get_args(KernelName)
# Those that lose their degrees from 2 up (Wong and Gore 1969), and those shifted to zero at the cap (Meissl 1971).
WITH_DEGREE, SHIFTED = ("wong-gore", "heck-gruninger"), ("meissl", "heck-gruninger")
# Pieces for each degree that keep the table's error at rounding.
_PIECES_PER_DEGREE = 16


def haversine(degrees: Any) -> Any:
    return np.sin(np.radians(degrees) / 2) ** 2


def _low_degrees(degree: int, reach: float) -> Array:
    """Σ (2n + 1)/(n - 1) P_n(cos ψ) from n = 2, out to `reach` degrees, in pieces of tan(ψ/4)."""
    if not degree:
        return np.empty((0, regional_core.TERMS))
    per_unit, n = _PIECES_PER_DEGREE * degree, np.arange(2, degree + 1)
    nodes = np.cos((np.arange(regional_core.TERMS) + 0.5) * np.pi / regional_core.TERMS) / 2
    centres = np.arange(int(per_unit * math.tan(math.radians(reach) / 4)) + 1) + 0.5
    psi = 4 * np.arctan((nodes[:, None] + centres) / per_unit)
    values = legendre.legval(np.cos(psi), np.r_[0, 0, (2 * n + 1) / (n - 1)])
    return np.ascontiguousarray(np.linalg.solve(np.vander(nodes, increasing=True), values).T)


class ModifiedKernel:
    """Angles are in degrees. `degree` is 0 for a kernel that has none."""

    def __init__(self, name: str, cap: float, degree: int) -> None:
        self.cap, self.degree = cap, degree
        # A node on the cap's rim is inside, however it rounds.
        rim, table = haversine(cap) * (1 + 1e-11), (_low_degrees(degree, cap), _PIECES_PER_DEGREE * degree)
        self.core = regional_core.IntegralKernel(rim, 0, *table)
        if name in SHIFTED:
            self.core = regional_core.IntegralKernel(rim, self._at(np.array([cap]), 0)[0], *table)

    def _at(self, psi: Array, window: float) -> Array:
        values = np.empty((1, psi.size))
        self.core.between(np.zeros(1), np.ones(1), haversine(psi), values, window)
        return values.ravel()

    def integral(self, radius: float, window: float) -> float:
        """Over a cap of the unit sphere, by Gauss's rule on panels that shrink towards the singularity."""
        edges = np.linspace(0, radius, 8 + math.ceil(self.degree * radius / 180))
        edges = np.r_[0, edges[1] * 0.5 ** np.arange(30, 0, -1), edges[1:]]
        nodes, weights = legendre.leggauss(16)
        halves = np.diff(edges)[:, None] / 2
        psi = (edges[:-1, None] + halves * (1 + nodes)).ravel()
        return (
            2
            * math.pi
            * math.fsum(self._at(psi, window) * np.sin(np.radians(psi)) * np.radians(halves * weights).ravel())
        )
