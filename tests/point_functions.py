"""Every point function, with ordinary inputs for it. The tests of the common rules run over all of these."""

import importlib.util
from functools import partial

import numpy as np
from model_files import GM, RADIUS, kaula

import grs80

_RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 360),
    "h": (-400, 9000),
    "xyz": (-7e6, 7e6),
    "above": (-90, 90),
    "psi": (1, 180),
    "r": (1e3, 3e7),
    "g": (9.7, 9.9),
    "e2": (0, 0.99),
    "a": (6e6, 7e6),
    "gm": (3e14, 5e14),
    "j2": (0, 0.01),
    "omega": (0, 1e-4),
}

_TABLE = {
    "geodetic_to_ecef": "lat lon h",
    "ecef_to_geodetic": "xyz xyz xyz",
    "geodetic_to_spherical": "lat lon h",
    "spherical_to_geodetic": "lat lon r",
    "ecef_to_enu": "xyz xyz xyz lat lon h",
    "enu_to_ecef": "xyz xyz xyz lat lon h",
    "geodetic_to_enu": "lat lon h lat lon h",
    "enu_to_geodetic": "xyz xyz xyz lat lon h",
    "geodetic_to_ned": "lat lon h lat lon h",
    "ned_to_geodetic": "xyz xyz xyz lat lon h",
    "ecef_to_ned": "xyz xyz xyz lat lon h",
    "ned_to_ecef": "xyz xyz xyz lat lon h",
    "geodetic_to_aer": "lat lon h lat lon h",
    "aer_to_geodetic": "lon above r lat lon h",
    "ecef_to_aer": "xyz xyz xyz lat lon h",
    "aer_to_ecef": "lon above r lat lon h",
    "ecef_vector_to_enu": "h h h lat lon",
    "enu_vector_to_ecef": "h h h lat lon",
    "geodetic_to_ellipsoidal": "lat lon h",
    "ellipsoidal_to_geodetic": "lat lon r",
    "geopotential_height": "lat h",
    "geopotential_to_elevation": "lat h",
    "meridian_radius": "lat",
    "prime_vertical_radius": "lat",
    "gaussian_radius": "lat",
    "geocentric_radius": "lat",
    "normal_section_radius": "lat lon",
    "meridian_arc": "lat lat",
    "parallel_arc": "lat lon",
    "normal_gravity": "lat h",
    "normal_gravity_vector": "lat h",
    "normal_gravity_ecef": "xyz xyz xyz",
    "normal_potential": "lat h",
    "normal_gravity_gradient": "lat h",
    "atmospheric_correction": "h",
    "gravity_disturbance": "g lat h",
    "free_air_anomaly": "g lat h",
    "bouguer_correction": "h",
    "bouguer_anomaly": "g lat h",
    "precessing_angular_velocity": "r",
    "geoid_height": "lat lon",
    "orthometric_height": "lat lon h",
    "ellipsoidal_height": "lat lon h",
    "curvature_correction": "h",
    "stokes_function": "psi",
    "solve_e2": "a gm j2 omega",
    "q0": "e2",
    "q0_prime": "e2",
}


class PointFunction:
    def __init__(self, name, function, kinds, ranges=None, is_slow=False):
        """`ranges` narrows those of its kinds. A slow one takes tens of microseconds a point."""
        self.name, self.function, self.kinds = name, function, kinds.split()
        self.ranges, self.is_slow = _RANGES | (ranges or {}), is_slow

    def __call__(self, *inputs, **options):
        return self.function(*inputs, **options)

    def inputs(self, shape):
        rng = np.random.default_rng(84)
        return [rng.uniform(*self.ranges[kind], shape) for kind in self.kinds]


_MODEL = grs80.GravityModel(*kaula(9), gm=GM, radius=RADIUS)

_FIT = grs80.fit_geoid([90, -90, 0, 0, 0, 0], [0, 0, 0, 90, 180, 270], geoid_height=np.arange(6), surface="collocation")

# Stations on a bumpy terrace, with mountains and sea around it.
_AXIS = np.linspace(-0.5, 0.5, 251)
_OUTWARD = np.maximum(np.maximum(abs(_AXIS[:, None]), abs(_AXIS)) - 0.06, 0)
_RELIEF = 300 + 4 * np.sin(900 * _AXIS[:, None] * _AXIS) + 6000 * _OUTWARD * np.sin(31 * _AXIS[:, None] + 23 * _AXIS)
_TERRAIN = partial(grs80.terrain_correction, dem=grs80.Grid(_RELIEF.round(1), _AXIS, _AXIS), radius=4e4)
_TERRACE = {"lat": (-0.05, 0.05), "lon": (-0.05, 0.05), "h": (295, 305)}

ALL = [
    *(PointFunction(name, getattr(grs80, name), kinds) for name, kinds in _TABLE.items()),
    PointFunction("gravity_formula", partial(grs80.gravity_formula, formula="1930"), "lat"),
    PointFunction("convert_anomaly", partial(grs80.convert_anomaly, source="1967", target="1980"), "omega lat"),
    PointFunction("convert_latitude", partial(grs80.convert_latitude, source="authalic", target="conformal"), "lat"),
    *(PointFunction(method, grs80.egm96(method).interpolate, "lat lon") for method in ("bilinear", "cubic")),
    PointFunction("uncertainty", _FIT.uncertainty, "lat lon"),
    PointFunction("terrain_correction", _TERRAIN, "lat lon h", _TERRACE, is_slow=True),
    PointFunction("gravity_anomaly", partial(_MODEL.evaluate, "gravity_anomaly"), "lat lon h"),
    PointFunction("acceleration", _MODEL.acceleration, "xyz xyz xyz"),
    PointFunction("gradient_tensor", _MODEL.gradient_tensor, "xyz xyz xyz"),
]
if importlib.util.find_spec("pyproj"):
    _SHIFT = partial(grs80.shift_datum, source="ITRF93", target="ITRF2020", epoch=2024.5)
    ALL.append(PointFunction("ITRF93_to_ITRF2020", _SHIFT, "lat lon h"))
