"""The permanent tide in a model's C̄20 (IERS Conventions 2010 §6.2.2)."""

from grs80.catalog import GRS80
from grs80.geopotential._kernel_setup import is_same_body
from grs80.geopotential.coefficients import TIDE_SYSTEMS, Coefficients

# The tide's own share of C̄20, A0 H0. The Earth's yielding adds the Love number k times it.
_PERMANENT_TIDE = 4.4228e-8 * -0.31460


def in_tide_system(model: Coefficients, tide_system: str, k: float) -> Coefficients:
    if model.tide_system is None:
        raise ValueError("the model's own tide system is unknown: state it, as tide_system= to GravityModel")
    if model.max_degree < 2 or not is_same_body(model, GRS80):
        raise ValueError("the permanent tide is known here for the Earth only, and needs degree 2")
    shares = dict(zip(TIDE_SYSTEMS, (0, k, 1 + k), strict=True))
    c = model.c.copy(order="F")
    c[2, 0] += (shares[tide_system] - shares[model.tide_system]) * _PERMANENT_TIDE
    return model._replace(c=c, tide_system=tide_system)
