# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
import datetime
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, overload

from grs80 import compat as compat
from grs80 import constants as constants
from grs80 import stacked as stacked
from grs80._build_info import build_info as build_info
from grs80._dispatch.hints import Container, Floats, Number, Numbers
from grs80._version import __version__ as __version__
from grs80.catalog import CGCS2000 as CGCS2000
from grs80.catalog import ELLIPSOIDS as ELLIPSOIDS
from grs80.catalog import GRS67 as GRS67
from grs80.catalog import GRS80 as GRS80
from grs80.catalog import GRS80_NGS2022 as GRS80_NGS2022
from grs80.catalog import INTERNATIONAL_1924 as INTERNATIONAL_1924
from grs80.catalog import MARS as MARS
from grs80.catalog import MERCURY as MERCURY
from grs80.catalog import MOON as MOON
from grs80.catalog import PZ90_11 as PZ90_11
from grs80.catalog import VENUS as VENUS
from grs80.catalog import WGS72 as WGS72
from grs80.catalog import WGS84 as WGS84
from grs80.catalog import WGS84_1987 as WGS84_1987
from grs80.catalog import get_ellipsoid as get_ellipsoid
from grs80.constants import MGAL as MGAL
from grs80.coordinates import Ecef as Ecef
from grs80.coordinates import Ellipsoidal as Ellipsoidal
from grs80.coordinates import Enu as Enu
from grs80.coordinates import Geodetic as Geodetic
from grs80.coordinates import Spherical as Spherical
from grs80.ellipsoid import Ellipsoid as Ellipsoid
from grs80.ellipsoid import LevelEllipsoid as LevelEllipsoid
from grs80.errors import DomainWarning as DomainWarning
from grs80.errors import FormatError as FormatError
from grs80.files.dem import read_dem as read_dem
from grs80.files.heights import convert_heights as convert_heights
from grs80.files.rows.jobs import read_table as read_table
from grs80.frames.aer import Aer as Aer
from grs80.frames.ned import Ned as Ned
from grs80.geoid.finding import PublishedGeoid as PublishedGeoid
from grs80.geoid.finding import find_geoids as find_geoids
from grs80.geoid.fitting import GeoidFit as GeoidFit
from grs80.geoid.fitting import fit_geoid as fit_geoid
from grs80.geoid.sources import egm96 as egm96
from grs80.geoid.sources import read_grid as read_grid
from grs80.geopotential.model import EcefTensor as EcefTensor
from grs80.geopotential.model import GravityModel as GravityModel
from grs80.geopotential.reading import read_model as read_model
from grs80.gravity import GravityVector as GravityVector
from grs80.grids.grid import Grid as Grid
from grs80.inertia import MomentsOfInertia as MomentsOfInertia
from grs80.inertia import moments_of_inertia as moments_of_inertia
from grs80.named.fetching import fetch as fetch
from grs80.regional.gridding import grid_anomalies as grid_anomalies
from grs80.regional.screening import screen_stations as screen_stations
from grs80.regional.stokes import regional_geoid as regional_geoid
from grs80.regional.stokes import stokes as stokes
from grs80.regional.uncertainty import geoid_uncertainty as geoid_uncertainty

__all__ = [
    "CGCS2000",
    "ELLIPSOIDS",
    "GRS67",
    "GRS80",
    "GRS80_NGS2022",
    "INTERNATIONAL_1924",
    "MARS",
    "MERCURY",
    "MGAL",
    "MOON",
    "PZ90_11",
    "VENUS",
    "WGS72",
    "WGS84",
    "WGS84_1987",
    "Aer",
    "DomainWarning",
    "Ecef",
    "EcefTensor",
    "Ellipsoid",
    "Ellipsoidal",
    "Enu",
    "FormatError",
    "Geodetic",
    "GeoidFit",
    "GravityModel",
    "GravityVector",
    "Grid",
    "LevelEllipsoid",
    "MomentsOfInertia",
    "Ned",
    "PublishedGeoid",
    "Spherical",
    "__version__",
    "aer_to_ecef",
    "aer_to_geodetic",
    "atmospheric_correction",
    "bouguer_anomaly",
    "bouguer_correction",
    "build_info",
    "constants",
    "convert_anomaly",
    "convert_heights",
    "convert_latitude",
    "curvature_correction",
    "ecef_to_aer",
    "ecef_to_enu",
    "ecef_to_geodetic",
    "ecef_to_ned",
    "ecef_vector_to_enu",
    "egm96",
    "ellipsoidal_height",
    "ellipsoidal_to_geodetic",
    "enu_rotation",
    "enu_to_ecef",
    "enu_to_geodetic",
    "enu_vector_to_ecef",
    "fetch",
    "find_geoids",
    "fit_geoid",
    "free_air_anomaly",
    "gaussian_radius",
    "geocentric_radius",
    "geodetic_to_aer",
    "geodetic_to_ecef",
    "geodetic_to_ellipsoidal",
    "geodetic_to_enu",
    "geodetic_to_ned",
    "geodetic_to_spherical",
    "geoid_height",
    "geoid_uncertainty",
    "geopotential_height",
    "geopotential_to_elevation",
    "get_ellipsoid",
    "gravity_disturbance",
    "gravity_formula",
    "grid_anomalies",
    "meridian_arc",
    "meridian_radius",
    "moments_of_inertia",
    "ned_to_ecef",
    "ned_to_geodetic",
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
    "read_dem",
    "read_grid",
    "read_model",
    "read_table",
    "regional_geoid",
    "screen_stations",
    "shift_datum",
    "solve_e2",
    "spherical_to_geodetic",
    "stokes",
    "stokes_function",
    "terrain_correction",
]

@overload
def aer_to_ecef(
    azimuth: Number,
    elevation_angle: Number,
    distance: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Convert azimuth, elevation angle and distance from an origin to Earth-fixed coordinates."""

@overload
def aer_to_ecef(
    azimuth: Numbers,
    elevation_angle: Numbers,
    distance: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Convert azimuth, elevation angle and distance from an origin to Earth-fixed coordinates."""

@overload
def aer_to_ecef(
    azimuth: Numbers | Container,
    elevation_angle: Numbers | Container,
    distance: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Convert azimuth, elevation angle and distance from an origin to Earth-fixed coordinates."""

@overload
def aer_to_geodetic(
    azimuth: Number,
    elevation_angle: Number,
    distance: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert azimuth, elevation angle and distance from an origin to latitude, longitude and height."""

@overload
def aer_to_geodetic(
    azimuth: Numbers,
    elevation_angle: Numbers,
    distance: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert azimuth, elevation angle and distance from an origin to latitude, longitude and height."""

@overload
def aer_to_geodetic(
    azimuth: Numbers | Container,
    elevation_angle: Numbers | Container,
    distance: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert azimuth, elevation angle and distance from an origin to latitude, longitude and height."""

@overload
def atmospheric_correction(elevation: Number, *, out: None = ..., threads: int | None = ...) -> float:
    """What to add to observed gravity for the atmosphere above the station."""

@overload
def atmospheric_correction(elevation: Numbers, *, out: Any = ..., threads: int | None = ...) -> Floats:
    """What to add to observed gravity for the atmosphere above the station."""

@overload
def atmospheric_correction(elevation: Numbers | Container, *, out: Any = ..., threads: int | None = ...) -> Any:
    """What to add to observed gravity for the atmosphere above the station."""

@overload
def bouguer_anomaly(
    gravity: Number,
    lat: Number,
    elevation: Number,
    *,
    density: Number = ...,
    atmosphere: bool = ...,
    lon: Any = ...,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]] | None = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> float:
    """The simple Bouguer anomaly or, with `lon` and `dem`, the complete one."""

@overload
def bouguer_anomaly(
    gravity: Numbers,
    lat: Numbers,
    elevation: Numbers,
    *,
    density: Numbers = ...,
    atmosphere: bool = ...,
    lon: Any = ...,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]] | None = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> Floats:
    """The simple Bouguer anomaly or, with `lon` and `dem`, the complete one."""

@overload
def bouguer_anomaly(
    gravity: Numbers | Container,
    lat: Numbers | Container,
    elevation: Numbers | Container,
    *,
    density: Numbers | Container = ...,
    atmosphere: bool = ...,
    lon: Any = ...,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]] | None = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> Any:
    """The simple Bouguer anomaly or, with `lon` and `dem`, the complete one."""

@overload
def bouguer_correction(
    elevation: Number, *, density: Number = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The attraction 2πGρH of an infinite plate of rock between the station and sea level."""

@overload
def bouguer_correction(
    elevation: Numbers, *, density: Numbers = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The attraction 2πGρH of an infinite plate of rock between the station and sea level."""

@overload
def bouguer_correction(
    elevation: Numbers | Container, *, density: Numbers | Container = ..., out: Any = ..., threads: int | None = ...
) -> Any:
    """The attraction 2πGρH of an infinite plate of rock between the station and sea level."""

@overload
def convert_anomaly(
    anomaly: Number,
    lat: Number,
    source: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    target: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Refer a gravity anomaly to another gravity formula."""

@overload
def convert_anomaly(
    anomaly: Numbers,
    lat: Numbers,
    source: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    target: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Refer a gravity anomaly to another gravity formula."""

@overload
def convert_anomaly(
    anomaly: Numbers | Container,
    lat: Numbers | Container,
    source: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    target: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Refer a gravity anomaly to another gravity formula."""

@overload
def convert_latitude(
    lat: Number,
    source: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    target: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Convert one kind of latitude of a point on the ellipsoid to another."""

@overload
def convert_latitude(
    lat: Numbers,
    source: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    target: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Convert one kind of latitude of a point on the ellipsoid to another."""

@overload
def convert_latitude(
    lat: Numbers | Container,
    source: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    target: Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"],
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Convert one kind of latitude of a point on the ellipsoid to another."""

@overload
def curvature_correction(
    elevation: Number, *, density: Number = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The attraction of a spherical cap of rock under a station, less that of the Bouguer plate (Bullard's B)."""

@overload
def curvature_correction(
    elevation: Numbers, *, density: Numbers = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The attraction of a spherical cap of rock under a station, less that of the Bouguer plate (Bullard's B)."""

@overload
def curvature_correction(
    elevation: Numbers | Container, *, density: Numbers | Container = ..., out: Any = ..., threads: int | None = ...
) -> Any:
    """The attraction of a spherical cap of rock under a station, less that of the Bouguer plate (Bullard's B)."""

@overload
def ecef_to_aer(
    x: Number,
    y: Number,
    z: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Aer[float]:
    """Convert Earth-fixed coordinates to azimuth, elevation angle and distance from an origin."""

@overload
def ecef_to_aer(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Aer[Floats]:
    """Convert Earth-fixed coordinates to azimuth, elevation angle and distance from an origin."""

@overload
def ecef_to_aer(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Aer[Any]:
    """Convert Earth-fixed coordinates to azimuth, elevation angle and distance from an origin."""

@overload
def ecef_to_enu(
    x: Number,
    y: Number,
    z: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Enu[float]:
    """Convert Earth-fixed coordinates to east, north and up from an origin."""

@overload
def ecef_to_enu(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Floats]:
    """Convert Earth-fixed coordinates to east, north and up from an origin."""

@overload
def ecef_to_enu(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Any]:
    """Convert Earth-fixed coordinates to east, north and up from an origin."""

@overload
def ecef_to_geodetic(
    x: Number,
    y: Number,
    z: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert Earth-centred, Earth-fixed (ECEF) coordinates to latitude, longitude and height."""

@overload
def ecef_to_geodetic(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert Earth-centred, Earth-fixed (ECEF) coordinates to latitude, longitude and height."""

@overload
def ecef_to_geodetic(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert Earth-centred, Earth-fixed (ECEF) coordinates to latitude, longitude and height."""

@overload
def ecef_to_ned(
    x: Number,
    y: Number,
    z: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ned[float]:
    """Convert Earth-fixed coordinates to north, east and down from an origin."""

@overload
def ecef_to_ned(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ned[Floats]:
    """Convert Earth-fixed coordinates to north, east and down from an origin."""

@overload
def ecef_to_ned(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ned[Any]:
    """Convert Earth-fixed coordinates to north, east and down from an origin."""

@overload
def ecef_vector_to_enu(
    x: Number,
    y: Number,
    z: Number,
    lat: Number,
    lon: Number,
    *,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Enu[float]:
    """Turn an Earth-fixed vector, such as a velocity or a baseline, into east, north and up."""

@overload
def ecef_vector_to_enu(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    lat: Numbers,
    lon: Numbers,
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Floats]:
    """Turn an Earth-fixed vector, such as a velocity or a baseline, into east, north and up."""

@overload
def ecef_vector_to_enu(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    lat: Numbers | Container,
    lon: Numbers | Container,
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Any]:
    """Turn an Earth-fixed vector, such as a velocity or a baseline, into east, north and up."""

@overload
def ellipsoidal_height(
    lat: Number,
    lon: Number,
    elevation: Number,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Turn an elevation above the geoid into a height above the ellipsoid: h = H + N."""

@overload
def ellipsoidal_height(
    lat: Numbers,
    lon: Numbers,
    elevation: Numbers,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Turn an elevation above the geoid into a height above the ellipsoid: h = H + N."""

@overload
def ellipsoidal_height(
    lat: Numbers | Container,
    lon: Numbers | Container,
    elevation: Numbers | Container,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Turn an elevation above the geoid into a height above the ellipsoid: h = H + N."""

@overload
def ellipsoidal_to_geodetic(
    beta: Number,
    lon: Number,
    u: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert ellipsoidal-harmonic coordinates to geodetic ones."""

@overload
def ellipsoidal_to_geodetic(
    beta: Numbers,
    lon: Numbers,
    u: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert ellipsoidal-harmonic coordinates to geodetic ones."""

@overload
def ellipsoidal_to_geodetic(
    beta: Numbers | Container,
    lon: Numbers | Container,
    u: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert ellipsoidal-harmonic coordinates to geodetic ones."""

@overload
def enu_rotation(lat: Numbers, lon: Numbers, *, deg: bool = ..., out: Any = ..., threads: int | None = ...) -> Floats:
    """The matrix R that turns Earth-fixed vectors into east, north and up."""

@overload
def enu_rotation(
    lat: Numbers | Container, lon: Numbers | Container, *, deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Any:
    """The matrix R that turns Earth-fixed vectors into east, north and up."""

@overload
def enu_to_ecef(
    east: Number,
    north: Number,
    up: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Convert east, north and up from an origin to Earth-fixed coordinates."""

@overload
def enu_to_ecef(
    east: Numbers,
    north: Numbers,
    up: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Convert east, north and up from an origin to Earth-fixed coordinates."""

@overload
def enu_to_ecef(
    east: Numbers | Container,
    north: Numbers | Container,
    up: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Convert east, north and up from an origin to Earth-fixed coordinates."""

@overload
def enu_to_geodetic(
    east: Number,
    north: Number,
    up: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert east, north and up from an origin to latitude, longitude and height."""

@overload
def enu_to_geodetic(
    east: Numbers,
    north: Numbers,
    up: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert east, north and up from an origin to latitude, longitude and height."""

@overload
def enu_to_geodetic(
    east: Numbers | Container,
    north: Numbers | Container,
    up: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert east, north and up from an origin to latitude, longitude and height."""

@overload
def enu_vector_to_ecef(
    east: Number,
    north: Number,
    up: Number,
    lat: Number,
    lon: Number,
    *,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Turn a vector given as east, north and up into its Earth-fixed components."""

@overload
def enu_vector_to_ecef(
    east: Numbers,
    north: Numbers,
    up: Numbers,
    lat: Numbers,
    lon: Numbers,
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Turn a vector given as east, north and up into its Earth-fixed components."""

@overload
def enu_vector_to_ecef(
    east: Numbers | Container,
    north: Numbers | Container,
    up: Numbers | Container,
    lat: Numbers | Container,
    lon: Numbers | Container,
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Turn a vector given as east, north and up into its Earth-fixed components."""

@overload
def free_air_anomaly(
    gravity: Number,
    lat: Number,
    elevation: Number,
    *,
    atmosphere: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Observed gravity minus normal gravity at the station's height above the geoid."""

@overload
def free_air_anomaly(
    gravity: Numbers,
    lat: Numbers,
    elevation: Numbers,
    *,
    atmosphere: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Observed gravity minus normal gravity at the station's height above the geoid."""

@overload
def free_air_anomaly(
    gravity: Numbers | Container,
    lat: Numbers | Container,
    elevation: Numbers | Container,
    *,
    atmosphere: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Observed gravity minus normal gravity at the station's height above the geoid."""

@overload
def gaussian_radius(
    lat: Number, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The ellipsoid's mean radius of curvature over all azimuths, √(MN)."""

@overload
def gaussian_radius(
    lat: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The ellipsoid's mean radius of curvature over all azimuths, √(MN)."""

@overload
def gaussian_radius(
    lat: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The ellipsoid's mean radius of curvature over all azimuths, √(MN)."""

@overload
def geocentric_radius(
    lat: Number, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The distance from the centre to the ellipsoid."""

@overload
def geocentric_radius(
    lat: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The distance from the centre to the ellipsoid."""

@overload
def geocentric_radius(
    lat: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The distance from the centre to the ellipsoid."""

@overload
def geodetic_to_aer(
    lat: Number,
    lon: Number,
    h: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Aer[float]:
    """Convert latitude, longitude and height to azimuth, elevation angle and distance from an origin."""

@overload
def geodetic_to_aer(
    lat: Numbers,
    lon: Numbers,
    h: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Aer[Floats]:
    """Convert latitude, longitude and height to azimuth, elevation angle and distance from an origin."""

@overload
def geodetic_to_aer(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Aer[Any]:
    """Convert latitude, longitude and height to azimuth, elevation angle and distance from an origin."""

@overload
def geodetic_to_ecef(
    lat: Number,
    lon: Number,
    h: Number = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Convert latitude, longitude and height to Earth-centred, Earth-fixed (ECEF) coordinates."""

@overload
def geodetic_to_ecef(
    lat: Numbers,
    lon: Numbers,
    h: Numbers = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Convert latitude, longitude and height to Earth-centred, Earth-fixed (ECEF) coordinates."""

@overload
def geodetic_to_ecef(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Convert latitude, longitude and height to Earth-centred, Earth-fixed (ECEF) coordinates."""

@overload
def geodetic_to_ellipsoidal(
    lat: Number,
    lon: Number,
    h: Number = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ellipsoidal[float]:
    """Convert geodetic coordinates to ellipsoidal-harmonic ones, in which the normal field has a closed form."""

@overload
def geodetic_to_ellipsoidal(
    lat: Numbers,
    lon: Numbers,
    h: Numbers = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ellipsoidal[Floats]:
    """Convert geodetic coordinates to ellipsoidal-harmonic ones, in which the normal field has a closed form."""

@overload
def geodetic_to_ellipsoidal(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ellipsoidal[Any]:
    """Convert geodetic coordinates to ellipsoidal-harmonic ones, in which the normal field has a closed form."""

@overload
def geodetic_to_enu(
    lat: Number,
    lon: Number,
    h: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Enu[float]:
    """Convert latitude, longitude and height to east, north and up from an origin."""

@overload
def geodetic_to_enu(
    lat: Numbers,
    lon: Numbers,
    h: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Floats]:
    """Convert latitude, longitude and height to east, north and up from an origin."""

@overload
def geodetic_to_enu(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Enu[Any]:
    """Convert latitude, longitude and height to east, north and up from an origin."""

@overload
def geodetic_to_ned(
    lat: Number,
    lon: Number,
    h: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ned[float]:
    """Convert latitude, longitude and height to north, east and down from an origin."""

@overload
def geodetic_to_ned(
    lat: Numbers,
    lon: Numbers,
    h: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ned[Floats]:
    """Convert latitude, longitude and height to north, east and down from an origin."""

@overload
def geodetic_to_ned(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ned[Any]:
    """Convert latitude, longitude and height to north, east and down from an origin."""

@overload
def geodetic_to_spherical(
    lat: Number,
    lon: Number,
    h: Number = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Spherical[float]:
    """Convert geodetic coordinates to geocentric latitude, longitude and distance from the centre."""

@overload
def geodetic_to_spherical(
    lat: Numbers,
    lon: Numbers,
    h: Numbers = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Spherical[Floats]:
    """Convert geodetic coordinates to geocentric latitude, longitude and distance from the centre."""

@overload
def geodetic_to_spherical(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Spherical[Any]:
    """Convert geodetic coordinates to geocentric latitude, longitude and distance from the centre."""

@overload
def geoid_height(
    lat: Number,
    lon: Number,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """N, the height of the geoid above the ellipsoid."""

@overload
def geoid_height(
    lat: Numbers,
    lon: Numbers,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """N, the height of the geoid above the ellipsoid."""

@overload
def geoid_height(
    lat: Numbers | Container,
    lon: Numbers | Container,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """N, the height of the geoid above the ellipsoid."""

@overload
def geopotential_height(
    lat: Number,
    elevation: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Convert an elevation to the geopotential height that weather models and radiosondes use."""

@overload
def geopotential_height(
    lat: Numbers,
    elevation: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Convert an elevation to the geopotential height that weather models and radiosondes use."""

@overload
def geopotential_height(
    lat: Numbers | Container,
    elevation: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Convert an elevation to the geopotential height that weather models and radiosondes use."""

@overload
def geopotential_to_elevation(
    lat: Number,
    geopotential_height: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Convert a geopotential height to an elevation above sea level."""

@overload
def geopotential_to_elevation(
    lat: Numbers,
    geopotential_height: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Convert a geopotential height to an elevation above sea level."""

@overload
def geopotential_to_elevation(
    lat: Numbers | Container,
    geopotential_height: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Convert a geopotential height to an elevation above sea level."""

@overload
def gravity_disturbance(
    gravity: Number,
    lat: Number,
    h: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Observed gravity minus normal gravity at the same point. Use it where heights come from GNSS."""

@overload
def gravity_disturbance(
    gravity: Numbers,
    lat: Numbers,
    h: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Observed gravity minus normal gravity at the same point. Use it where heights come from GNSS."""

@overload
def gravity_disturbance(
    gravity: Numbers | Container,
    lat: Numbers | Container,
    h: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Observed gravity minus normal gravity at the same point. Use it where heights come from GNSS."""

@overload
def gravity_formula(
    lat: Number,
    formula: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Normal gravity on the ellipsoid by one of the standard formulas, to reproduce older work."""

@overload
def gravity_formula(
    lat: Numbers,
    formula: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Normal gravity on the ellipsoid by one of the standard formulas, to reproduce older work."""

@overload
def gravity_formula(
    lat: Numbers | Container,
    formula: Literal["1930", "1967", "1980", "1980-series", "1980-conventional"],
    *,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Normal gravity on the ellipsoid by one of the standard formulas, to reproduce older work."""

@overload
def meridian_arc(
    lat1: Number,
    lat2: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The distance along a meridian between two latitudes, however far apart."""

@overload
def meridian_arc(
    lat1: Numbers,
    lat2: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The distance along a meridian between two latitudes, however far apart."""

@overload
def meridian_arc(
    lat1: Numbers | Container,
    lat2: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The distance along a meridian between two latitudes, however far apart."""

@overload
def meridian_radius(
    lat: Number, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The ellipsoid's radius of curvature along the meridian, M."""

@overload
def meridian_radius(
    lat: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The ellipsoid's radius of curvature along the meridian, M."""

@overload
def meridian_radius(
    lat: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The ellipsoid's radius of curvature along the meridian, M."""

@overload
def ned_to_ecef(
    north: Number,
    east: Number,
    down: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Convert north, east and down from an origin to Earth-fixed coordinates."""

@overload
def ned_to_ecef(
    north: Numbers,
    east: Numbers,
    down: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Convert north, east and down from an origin to Earth-fixed coordinates."""

@overload
def ned_to_ecef(
    north: Numbers | Container,
    east: Numbers | Container,
    down: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Convert north, east and down from an origin to Earth-fixed coordinates."""

@overload
def ned_to_geodetic(
    north: Number,
    east: Number,
    down: Number,
    lat0: Number,
    lon0: Number,
    h0: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert north, east and down from an origin to latitude, longitude and height."""

@overload
def ned_to_geodetic(
    north: Numbers,
    east: Numbers,
    down: Numbers,
    lat0: Numbers,
    lon0: Numbers,
    h0: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert north, east and down from an origin to latitude, longitude and height."""

@overload
def ned_to_geodetic(
    north: Numbers | Container,
    east: Numbers | Container,
    down: Numbers | Container,
    lat0: Numbers | Container,
    lon0: Numbers | Container,
    h0: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert north, east and down from an origin to latitude, longitude and height."""

@overload
def normal_gravity(
    lat: Number,
    h: Number = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The magnitude of normal gravity, at any height."""

@overload
def normal_gravity(
    lat: Numbers,
    h: Numbers = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The magnitude of normal gravity, at any height."""

@overload
def normal_gravity(
    lat: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The magnitude of normal gravity, at any height."""

@overload
def normal_gravity_ecef(
    x: Number,
    y: Number,
    z: Number,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Ecef[float]:
    """Normal gravity as an Earth-fixed vector, at an Earth-fixed position."""

@overload
def normal_gravity_ecef(
    x: Numbers,
    y: Numbers,
    z: Numbers,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Floats]:
    """Normal gravity as an Earth-fixed vector, at an Earth-fixed position."""

@overload
def normal_gravity_ecef(
    x: Numbers | Container,
    y: Numbers | Container,
    z: Numbers | Container,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Ecef[Any]:
    """Normal gravity as an Earth-fixed vector, at an Earth-fixed position."""

@overload
def normal_gravity_gradient(
    lat: Number,
    h: Number = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The change of normal gravity with height: the free-air gradient, dγ/dh."""

@overload
def normal_gravity_gradient(
    lat: Numbers,
    h: Numbers = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The change of normal gravity with height: the free-air gradient, dγ/dh."""

@overload
def normal_gravity_gradient(
    lat: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The change of normal gravity with height: the free-air gradient, dγ/dh."""

@overload
def normal_gravity_vector(
    lat: Number,
    h: Number = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> GravityVector[float]:
    """Normal gravity as a vector in the local frame. It has no east component."""

@overload
def normal_gravity_vector(
    lat: Numbers,
    h: Numbers = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> GravityVector[Floats]:
    """Normal gravity as a vector in the local frame. It has no east component."""

@overload
def normal_gravity_vector(
    lat: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> GravityVector[Any]:
    """Normal gravity as a vector in the local frame. It has no east component."""

@overload
def normal_potential(
    lat: Number,
    h: Number = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The normal potential U. On the ellipsoid it is `ellipsoid.u0`."""

@overload
def normal_potential(
    lat: Numbers,
    h: Numbers = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The normal potential U. On the ellipsoid it is `ellipsoid.u0`."""

@overload
def normal_potential(
    lat: Numbers | Container,
    h: Numbers | Container = ...,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The normal potential U. On the ellipsoid it is `ellipsoid.u0`."""

@overload
def normal_section_radius(
    lat: Number,
    azimuth: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The ellipsoid's radius of curvature in any direction."""

@overload
def normal_section_radius(
    lat: Numbers,
    azimuth: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The ellipsoid's radius of curvature in any direction."""

@overload
def normal_section_radius(
    lat: Numbers | Container,
    azimuth: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The ellipsoid's radius of curvature in any direction."""

@overload
def orthometric_height(
    lat: Number,
    lon: Number,
    h: Number,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """Turn a GNSS height into an elevation above the geoid: H = h − N."""

@overload
def orthometric_height(
    lat: Numbers,
    lon: Numbers,
    h: Numbers,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """Turn a GNSS height into an elevation above the geoid: H = h − N."""

@overload
def orthometric_height(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container,
    *,
    geoid: Grid | GeoidFit | str | PathLike[str] = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """Turn a GNSS height into an elevation above the geoid: H = h − N."""

@overload
def parallel_arc(
    lat: Number,
    dlon: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> float:
    """The distance along a parallel over a difference of longitude."""

@overload
def parallel_arc(
    lat: Numbers,
    dlon: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """The distance along a parallel over a difference of longitude."""

@overload
def parallel_arc(
    lat: Numbers | Container,
    dlon: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The distance along a parallel over a difference of longitude."""

@overload
def precessing_angular_velocity(julian_date: Number, *, out: None = ..., threads: int | None = ...) -> float:
    """The Earth's angular velocity ω* in a frame that follows the precession."""

@overload
def precessing_angular_velocity(julian_date: Numbers, *, out: Any = ..., threads: int | None = ...) -> Floats:
    """The Earth's angular velocity ω* in a frame that follows the precession."""

@overload
def precessing_angular_velocity(julian_date: Numbers | Container, *, out: Any = ..., threads: int | None = ...) -> Any:
    """The Earth's angular velocity ω* in a frame that follows the precession."""

@overload
def prime_vertical_radius(
    lat: Number, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: None = ..., threads: int | None = ...
) -> float:
    """The ellipsoid's radius of curvature across the meridian, N."""

@overload
def prime_vertical_radius(
    lat: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """The ellipsoid's radius of curvature across the meridian, N."""

@overload
def prime_vertical_radius(
    lat: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The ellipsoid's radius of curvature across the meridian, N."""

@overload
def q0(e2: Number, *, out: None = ..., threads: int | None = ...) -> float:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form."""

@overload
def q0(e2: Numbers, *, out: Any = ..., threads: int | None = ...) -> Floats:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form."""

@overload
def q0(e2: Numbers | Container, *, out: Any = ..., threads: int | None = ...) -> Any:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form."""

@overload
def q0_prime(e2: Number, *, out: None = ..., threads: int | None = ...) -> float:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form."""

@overload
def q0_prime(e2: Numbers, *, out: Any = ..., threads: int | None = ...) -> Floats:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form."""

@overload
def q0_prime(e2: Numbers | Container, *, out: Any = ..., threads: int | None = ...) -> Any:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form."""

@overload
def shift_datum(
    lat: Number,
    lon: Number,
    h: Number,
    source: Any,
    target: Any,
    *,
    epoch: Number | datetime.date | str | None = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert latitude, longitude and height from one reference frame to another, such as ITRF2014 to NAD83(2011)."""

@overload
def shift_datum(
    lat: Numbers,
    lon: Numbers,
    h: Numbers,
    source: Any,
    target: Any,
    *,
    epoch: Numbers | datetime.date | str | None = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert latitude, longitude and height from one reference frame to another, such as ITRF2014 to NAD83(2011)."""

@overload
def shift_datum(
    lat: Numbers | Container,
    lon: Numbers | Container,
    h: Numbers | Container,
    source: Any,
    target: Any,
    *,
    epoch: Numbers | Container | datetime.date | str | None = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert latitude, longitude and height from one reference frame to another, such as ITRF2014 to NAD83(2011)."""

@overload
def solve_e2(a: Number, gm: Number, j2: Number, omega: Number, *, out: None = ..., threads: int | None = ...) -> float:
    """The first eccentricity squared of level ellipsoids, from their four defining constants."""

@overload
def solve_e2(
    a: Numbers, gm: Numbers, j2: Numbers, omega: Numbers, *, out: Any = ..., threads: int | None = ...
) -> Floats:
    """The first eccentricity squared of level ellipsoids, from their four defining constants."""

@overload
def solve_e2(
    a: Numbers | Container,
    gm: Numbers | Container,
    j2: Numbers | Container,
    omega: Numbers | Container,
    *,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """The first eccentricity squared of level ellipsoids, from their four defining constants."""

@overload
def spherical_to_geodetic(
    lat: Number,
    lon: Number,
    r: Number,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
) -> Geodetic[float]:
    """Convert geocentric latitude, longitude and distance from the centre to geodetic coordinates."""

@overload
def spherical_to_geodetic(
    lat: Numbers,
    lon: Numbers,
    r: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Floats]:
    """Convert geocentric latitude, longitude and distance from the centre to geodetic coordinates."""

@overload
def spherical_to_geodetic(
    lat: Numbers | Container,
    lon: Numbers | Container,
    r: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Geodetic[Any]:
    """Convert geocentric latitude, longitude and distance from the centre to geodetic coordinates."""

@overload
def stokes_function(psi: Number, *, deg: bool = ..., out: None = ..., threads: int | None = ...) -> float:
    """Stokes' function, which weights a gravity anomaly by its distance in the integral for the geoid."""

@overload
def stokes_function(psi: Numbers, *, deg: bool = ..., out: Any = ..., threads: int | None = ...) -> Floats:
    """Stokes' function, which weights a gravity anomaly by its distance in the integral for the geoid."""

@overload
def stokes_function(psi: Numbers | Container, *, deg: bool = ..., out: Any = ..., threads: int | None = ...) -> Any:
    """Stokes' function, which weights a gravity anomaly by its distance in the integral for the geoid."""

@overload
def terrain_correction(
    lat: Number,
    lon: Number,
    elevation: Number,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]],
    *,
    density: Number = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: None = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> float:
    """What to add to a Bouguer anomaly for the hills above a station and the valleys below it, on the curved Earth."""

@overload
def terrain_correction(
    lat: Numbers,
    lon: Numbers,
    elevation: Numbers,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]],
    *,
    density: Numbers = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> Floats:
    """What to add to a Bouguer anomaly for the hills above a station and the valleys below it, on the curved Earth."""

@overload
def terrain_correction(
    lat: Numbers | Container,
    lon: Numbers | Container,
    elevation: Numbers | Container,
    dem: Grid | str | PathLike[str] | Sequence[Grid | str | PathLike[str]],
    *,
    density: Numbers | Container = ...,
    radius: float = ...,
    water_density: float = ...,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
    progress: bool = ...,
) -> Any:
    """What to add to a Bouguer anomaly for the hills above a station and the valleys below it, on the curved Earth."""
