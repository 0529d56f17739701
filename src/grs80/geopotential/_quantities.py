"""What each quantity is made of. The formulas are in _kernels/harmonics/quantities.pxi."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

from grs80._dispatch import simd
from grs80._dispatch.call import ANGLE
from grs80._dispatch.options import check_choice

if TYPE_CHECKING:
    from grs80.geopotential import _harmonic_core as harmonic_core
else:
    harmonic_core = simd.load("geopotential._harmonic_core")

__all__ = ["CURVATURE", "GRADIENT", "QUANTITIES", "VALUE", "Quantity", "Scales", "check_quantities", "harmonic_core"]

Quantity = Literal[
    "gravitational_potential",
    "potential",
    "disturbing_potential",
    "gravitation",
    "gravity",
    "height_anomaly",
    "gravity_disturbance",
    "gravity_anomaly",
    "gravity_disturbance_sa",
    "gravity_anomaly_sa",
    "second_r_derivative",
    "deflection_north",
    "deflection_east",
    "geoid_height",
]

VALUE, RADIAL, CURVATURE, NORTH, EAST = (
    int(harmonic_core.Part[name]) for name in ("VALUE", "RADIAL", "CURVATURE", "NORTH", "EAST")
)
GRADIENT = (RADIAL, NORTH, EAST)


class Scales(NamedTuple):
    """Upper bounds over some points: GM/r, 1/r, 1/γ, |dγ/dh|, and the unit of angles in a radian."""

    potential: float
    per_r: float
    per_gamma: float
    gradient: float
    per_radian: float


class Recipe(NamedTuple):
    unit: str
    parts: tuple[int, ...]
    # The most it can change, over GM/r, when each of its parts changes by 1.
    sensitivity: Callable[[Scales], float]
    # What it needs of the ellipsoid: its "shape", its "rotation" too, or its whole normal "field".
    needs: str = "field"


# Each name, in capitals, is a Quantity of _kernels/harmonics/quantities.pxi.
QUANTITIES = {
    "gravitational_potential": Recipe("m2 s-2", (VALUE,), lambda _: 1, "shape"),
    "potential": Recipe("m2 s-2", (VALUE,), lambda _: 1, "rotation"),
    "disturbing_potential": Recipe("m2 s-2", (VALUE,), lambda _: 1),
    "gravitation": Recipe("m s-2", GRADIENT, lambda most: 2 * most.per_r, "shape"),
    "gravity": Recipe("m s-2", GRADIENT, lambda most: 2 * most.per_r, "rotation"),
    "height_anomaly": Recipe("m", (VALUE,), lambda most: most.per_gamma),
    "gravity_disturbance": Recipe("m s-2", GRADIENT, lambda most: 2 * most.per_r),
    "gravity_anomaly": Recipe(
        "m s-2", (VALUE, *GRADIENT), lambda most: 2 * most.per_r + most.gradient * most.per_gamma
    ),
    "gravity_disturbance_sa": Recipe("m s-2", (RADIAL,), lambda most: most.per_r),
    "gravity_anomaly_sa": Recipe("m s-2", (VALUE, RADIAL), lambda most: 3 * most.per_r),
    "second_r_derivative": Recipe("s-2", (CURVATURE,), lambda most: most.per_r**2),
    "deflection_north": Recipe(ANGLE, (NORTH,), lambda most: most.per_r * most.per_gamma * most.per_radian),
    "deflection_east": Recipe(ANGLE, (EAST,), lambda most: most.per_r * most.per_gamma * most.per_radian),
    "geoid_height": Recipe("m", (VALUE,), lambda most: most.per_gamma),
}


def check_quantities(quantity: Any) -> tuple[Quantity, ...]:
    if not isinstance(quantity, str) and not hasattr(quantity, "__iter__"):
        raise TypeError(f"quantity must be a name or a sequence of names, not {quantity!r}")
    names = [quantity] if isinstance(quantity, str) else list(quantity)
    if not names:
        raise ValueError("quantity is empty")
    checked = (cast(Quantity, str(check_choice("quantity", name, tuple(QUANTITIES)))) for name in names)
    return tuple(dict.fromkeys(checked))
