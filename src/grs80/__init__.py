"""The Earth's reference ellipsoid and its gravity field: exact, vectorised and fast.

Latitude comes first, angles are in degrees, and everything else is in SI units. Good places to start:

    geodetic_to_ecef, ecef_to_geodetic, geodetic_to_enu     coordinates
    orthometric_height, find_geoids, fit_geoid              GNSS heights to heights above sea level
    normal_gravity, free_air_anomaly, bouguer_anomaly       gravity and surveys
    read_model, regional_geoid                              geopotential models, and a geoid from gravity
    compat.accelerate                                       speed for code written for other libraries
"""

import importlib

# A setting that cannot be used is refused now, not at the first call.
import grs80._dispatch.simd as _simd  # noqa: F401

# The public names by their modules, which are imported at first use. tools/write_stubs.py tells type checkers of them.
_NAMES = {
    "_build_info": "build_info",
    "_version": "__version__",
    "catalog": (
        "CGCS2000 ELLIPSOIDS GRS67 GRS80 GRS80_NGS2022 INTERNATIONAL_1924 MARS MERCURY MOON PZ90_11 VENUS "
        "WGS72 WGS84 WGS84_1987 get_ellipsoid"
    ),
    "constants": "MGAL",
    "coordinates": (
        "Ecef Ellipsoidal Enu Geodetic Spherical geodetic_to_ecef ecef_to_geodetic geodetic_to_spherical "
        "spherical_to_geodetic geodetic_to_ellipsoidal ellipsoidal_to_geodetic"
    ),
    "datums.shifting": "shift_datum",
    "ellipsoid": "Ellipsoid LevelEllipsoid",
    "errors": "DomainWarning FormatError",
    "families": "q0 q0_prime solve_e2",
    "frames.aer": "Aer geodetic_to_aer aer_to_geodetic ecef_to_aer aer_to_ecef",
    "frames.enu": "geodetic_to_enu enu_to_geodetic ecef_to_enu enu_to_ecef",
    "frames.ned": "Ned geodetic_to_ned ned_to_geodetic ecef_to_ned ned_to_ecef",
    "frames.vectors": "ecef_vector_to_enu enu_vector_to_ecef enu_rotation",
    "geoid.finding": "PublishedGeoid find_geoids",
    "geoid.fitting": "GeoidFit fit_geoid",
    "geoid.heights": "ellipsoidal_height geoid_height orthometric_height",
    "geoid.sources": "egm96 read_grid",
    "geometry": (
        "gaussian_radius geocentric_radius meridian_arc meridian_radius normal_section_radius parallel_arc "
        "prime_vertical_radius"
    ),
    "geopotential.model": "EcefTensor GravityModel",
    "geopotential.reading": "read_model",
    "gravity": (
        "GravityVector geopotential_height geopotential_to_elevation normal_gravity normal_gravity_ecef "
        "normal_gravity_gradient normal_gravity_vector normal_potential"
    ),
    "grids.grid": "Grid",
    "inertia": "MomentsOfInertia moments_of_inertia precessing_angular_velocity",
    "latitudes": "convert_latitude",
    "named.fetching": "fetch",
    "reductions": (
        "atmospheric_correction bouguer_correction convert_anomaly free_air_anomaly gravity_disturbance gravity_formula"
    ),
    "regional.gridding": "grid_anomalies",
    "regional.terrain": "bouguer_anomaly curvature_correction terrain_correction",
    "regional.stokes": "regional_geoid stokes stokes_function",
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names.split()}
_SUBMODULES = ("compat", "stacked", *(module for module in _NAMES if module.isalpha()))

__all__ = sorted(name for names in _NAMES.values() for name in names.split())
__all__ += ["constants"]


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return importlib.import_module(f"grs80.{name}")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'grs80' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"grs80.{_MODULE_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "compat", "stacked"]
