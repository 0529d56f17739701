"""The Earth's reference ellipsoid and its gravity field: exact, vectorised and fast."""

import importlib
from typing import TYPE_CHECKING, Any

from grs80 import constants
from grs80._build_info import build_info
from grs80._version import __version__
from grs80.catalog import (
    ELLIPSOIDS,
    GRS67,
    GRS80,
    GRS80_NGS2022,
    INTERNATIONAL_1924,
    WGS72,
    WGS84,
    WGS84_1987,
    get_ellipsoid,
)
from grs80.constants import MGAL
from grs80.coordinates import (
    ecef_to_enu,
    ecef_to_geodetic,
    enu_to_ecef,
    enu_to_geodetic,
    geodetic_to_ecef,
    geodetic_to_enu,
    geodetic_to_spherical,
    spherical_to_geodetic,
)
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.errors import DomainWarning, FormatError
from grs80.families import q0, q0_prime, solve_e2
from grs80.geometry import (
    gaussian_radius,
    geocentric_radius,
    meridian_arc,
    meridian_radius,
    normal_section_radius,
    parallel_arc,
    prime_vertical_radius,
)
from grs80.gravity import (
    normal_gravity,
    normal_gravity_ecef,
    normal_gravity_gradient,
    normal_gravity_vector,
    normal_potential,
)
from grs80.inertia import moments_of_inertia, precessing_angular_velocity
from grs80.reductions import (
    atmospheric_correction,
    bouguer_anomaly,
    bouguer_correction,
    convert_anomaly,
    free_air_anomaly,
    gravity_disturbance,
    gravity_formula,
)

if TYPE_CHECKING:
    from grs80 import compat as compat
    from grs80.geoid.fitting import fit_geoid
    from grs80.geoid.heights import ellipsoidal_height, geoid_height, orthometric_height
    from grs80.geoid.sources import egm96, read_grid
    from grs80.geopotential.model import GravityModel
    from grs80.geopotential.reading import read_model
    from grs80.grids.grid import Grid
    from grs80.regional.stokes import regional_geoid, stokes, stokes_function

__all__ = [
    "ELLIPSOIDS",
    "GRS67",
    "GRS80",
    "GRS80_NGS2022",
    "INTERNATIONAL_1924",
    "MGAL",
    "WGS72",
    "WGS84",
    "WGS84_1987",
    "DomainWarning",
    "Ellipsoid",
    "FormatError",
    "GravityModel",
    "Grid",
    "LevelEllipsoid",
    "__version__",
    "atmospheric_correction",
    "bouguer_anomaly",
    "bouguer_correction",
    "build_info",
    "constants",
    "convert_anomaly",
    "ecef_to_enu",
    "ecef_to_geodetic",
    "egm96",
    "ellipsoidal_height",
    "enu_to_ecef",
    "enu_to_geodetic",
    "fit_geoid",
    "free_air_anomaly",
    "gaussian_radius",
    "geocentric_radius",
    "geodetic_to_ecef",
    "geodetic_to_enu",
    "geodetic_to_spherical",
    "geoid_height",
    "get_ellipsoid",
    "gravity_disturbance",
    "gravity_formula",
    "meridian_arc",
    "meridian_radius",
    "moments_of_inertia",
    "normal_gravity",
    "normal_gravity_ecef",
    "normal_gravity_gradient",
    "normal_gravity_vector",
    "normal_potential",
    "normal_section_radius",
    "orthometric_height",
    "parallel_arc",
    "precessing_angular_velocity",
    "prime_vertical_radius",
    "q0",
    "q0_prime",
    "read_grid",
    "read_model",
    "regional_geoid",
    "solve_e2",
    "spherical_to_geodetic",
    "stokes",
    "stokes_function",
]

# Imported at first use, to keep `import grs80` quick.
_LAZY = {
    "Grid": "grids.grid",
    "egm96": "geoid.sources",
    "read_grid": "geoid.sources",
    "ellipsoidal_height": "geoid.heights",
    "geoid_height": "geoid.heights",
    "orthometric_height": "geoid.heights",
    "fit_geoid": "geoid.fitting",
    "fetch": "named.fetching",
    "find_geoids": "geoid.finding",
    "terrain_correction": "regional.terrain",
    "grid_anomalies": "regional.gridding",
    "GravityModel": "geopotential.model",
    "read_model": "geopotential.reading",
    "regional_geoid": "regional.stokes",
    "stokes": "regional.stokes",
    "stokes_function": "regional.stokes",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "compat":
            return importlib.import_module("grs80.compat")
        if name not in _LAZY:
            raise AttributeError(f"module 'grs80' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"grs80.{_LAZY[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "compat"]
