"""The Earth's reference ellipsoid and its gravity field: exact, vectorised and fast.

Latitude comes first, angles are in degrees, and everything else is in SI units. Good places to start:

    geodetic_to_ecef, ecef_to_geodetic, geodetic_to_enu     coordinates
    orthometric_height, find_geoids, fit_geoid              GNSS heights to heights above sea level
    convert_heights, read_table, read_dem                   the same in tables, rasters and point clouds
    normal_gravity, free_air_anomaly, bouguer_anomaly       gravity and surveys
    read_model, regional_geoid                              geopotential models, and a geoid from gravity
    compat.accelerate                                       speed for code written for other libraries
"""

import importlib

# A setting that cannot be used is refused now, not at the first call.
import grs80._dispatch.simd as _simd  # noqa: F401

# The one list of public names: by task, as the manual's reference shows them, and then by their modules, which are
# imported at first use. A module with no names is public itself. After a change, run tools/generate.py.
_TASKS = {
    "Ellipsoids": {
        "ellipsoid": "Ellipsoid LevelEllipsoid",
        "catalog": (
            "get_ellipsoid CGCS2000 ELLIPSOIDS GRS67 GRS80 GRS80_NGS2022 INTERNATIONAL_1924 MARS MERCURY MOON PZ90_11 "
            "VENUS WGS72 WGS84 WGS84_1987"
        ),
        "eccentricity": "solve_e2 q0 q0_prime",
    },
    "Coordinates": {
        "coordinates": (
            "geodetic_to_ecef ecef_to_geodetic geodetic_to_spherical spherical_to_geodetic geodetic_to_ellipsoidal "
            "ellipsoidal_to_geodetic"
        ),
        "latitudes": "convert_latitude",
        "datums.shifting": "shift_datum",
    },
    "Local frames": {
        "frames.enu": "geodetic_to_enu enu_to_geodetic ecef_to_enu enu_to_ecef",
        "frames.ned": "geodetic_to_ned ned_to_geodetic ecef_to_ned ned_to_ecef",
        "frames.aer": "geodetic_to_aer aer_to_geodetic ecef_to_aer aer_to_ecef",
        "frames.vectors": "ecef_vector_to_enu enu_vector_to_ecef enu_rotation",
    },
    "Arrays of triples": {"stacked": ""},
    "Radii and arcs": {
        "geometry": (
            "meridian_radius prime_vertical_radius gaussian_radius normal_section_radius geocentric_radius "
            "meridian_arc parallel_arc"
        ),
    },
    "Normal gravity": {
        "gravity": (
            "normal_gravity normal_gravity_vector normal_gravity_ecef normal_potential normal_gravity_gradient "
            "geopotential_height geopotential_to_elevation"
        ),
        "reductions": "gravity_formula",
        "inertia": "moments_of_inertia precessing_angular_velocity",
    },
    "Anomalies and terrain": {
        "reductions": "gravity_disturbance free_air_anomaly bouguer_correction atmospheric_correction convert_anomaly",
        "regional.terrain": "bouguer_anomaly curvature_correction terrain_correction",
    },
    "Heights and grids": {
        "geoid.heights": "geoid_height orthometric_height ellipsoidal_height",
        "geoid.sources": "egm96 read_grid",
        "grids.grid": "Grid",
        "geoid.fitting": "fit_geoid GeoidFit",
    },
    "Tables, rasters and point clouds": {
        "files.heights": "convert_heights",
        "files.rows.jobs": "read_table",
        "files.dem": "read_dem",
    },
    "Getting data": {
        "geoid.finding": "find_geoids PublishedGeoid",
        "named.fetching": "fetch",
    },
    "Geopotential models": {
        "geopotential.reading": "read_model",
        "geopotential.model": "GravityModel EcefTensor",
    },
    "A geoid from gravity": {
        "regional.gridding": "grid_anomalies",
        "regional.screening": "screen_stations",
        "regional.uncertainty": "geoid_uncertainty",
        "regional.stokes": "regional_geoid stokes stokes_function",
    },
    "Other libraries": {"compat": ""},
    "Results": {
        "coordinates": "Ecef Geodetic Spherical Ellipsoidal Enu",
        "frames.ned": "Ned",
        "frames.aer": "Aer",
        "gravity": "GravityVector",
        "inertia": "MomentsOfInertia",
    },
    "Errors and the build": {
        "errors": "DomainWarning FormatError",
        "_build_info": "build_info",
        "_version": "__version__",
    },
    "Constants": {"constants": "MGAL"},
}
_MODULE_OF = {name: module for task in _TASKS.values() for module, names in task.items() for name in names.split()}
# `families` lists no names, and stays for programs that use it.
_SUBMODULES = {module for task in _TASKS.values() for module in task if module.isalpha()} | {"families"}

__all__ = sorted(_MODULE_OF)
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
