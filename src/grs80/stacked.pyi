# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

from grs80._dispatch.hints import Container, Floats, Numbers
from grs80.ellipsoid import Ellipsoid

__all__ = [
    "aer_to_ecef",
    "aer_to_geodetic",
    "ecef_to_aer",
    "ecef_to_enu",
    "ecef_to_geodetic",
    "ecef_to_ned",
    "ellipsoidal_to_geodetic",
    "enu_to_ecef",
    "enu_to_geodetic",
    "geodetic_to_aer",
    "geodetic_to_ecef",
    "geodetic_to_ellipsoidal",
    "geodetic_to_enu",
    "geodetic_to_ned",
    "geodetic_to_spherical",
    "ned_to_ecef",
    "ned_to_geodetic",
    "normal_gravity_ecef",
    "spherical_to_geodetic",
]

@overload
def aer_to_ecef(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.aer_to_ecef` on arrays of triples."""

@overload
def aer_to_ecef(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.aer_to_ecef` on arrays of triples."""

@overload
def aer_to_geodetic(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.aer_to_geodetic` on arrays of triples."""

@overload
def aer_to_geodetic(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.aer_to_geodetic` on arrays of triples."""

@overload
def ecef_to_aer(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.ecef_to_aer` on arrays of triples."""

@overload
def ecef_to_aer(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ecef_to_aer` on arrays of triples."""

@overload
def ecef_to_enu(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.ecef_to_enu` on arrays of triples."""

@overload
def ecef_to_enu(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ecef_to_enu` on arrays of triples."""

@overload
def ecef_to_geodetic(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.ecef_to_geodetic` on arrays of triples."""

@overload
def ecef_to_geodetic(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ecef_to_geodetic` on arrays of triples."""

@overload
def ecef_to_ned(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.ecef_to_ned` on arrays of triples."""

@overload
def ecef_to_ned(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ecef_to_ned` on arrays of triples."""

@overload
def ellipsoidal_to_geodetic(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.ellipsoidal_to_geodetic` on arrays of triples."""

@overload
def ellipsoidal_to_geodetic(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ellipsoidal_to_geodetic` on arrays of triples."""

@overload
def enu_to_ecef(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.enu_to_ecef` on arrays of triples."""

@overload
def enu_to_ecef(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.enu_to_ecef` on arrays of triples."""

@overload
def enu_to_geodetic(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.enu_to_geodetic` on arrays of triples."""

@overload
def enu_to_geodetic(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.enu_to_geodetic` on arrays of triples."""

@overload
def geodetic_to_aer(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.geodetic_to_aer` on arrays of triples."""

@overload
def geodetic_to_aer(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_aer` on arrays of triples."""

@overload
def geodetic_to_ecef(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.geodetic_to_ecef` on arrays of triples."""

@overload
def geodetic_to_ecef(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_ecef` on arrays of triples."""

@overload
def geodetic_to_ellipsoidal(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.geodetic_to_ellipsoidal` on arrays of triples."""

@overload
def geodetic_to_ellipsoidal(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_ellipsoidal` on arrays of triples."""

@overload
def geodetic_to_enu(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.geodetic_to_enu` on arrays of triples."""

@overload
def geodetic_to_enu(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_enu` on arrays of triples."""

@overload
def geodetic_to_ned(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.geodetic_to_ned` on arrays of triples."""

@overload
def geodetic_to_ned(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_ned` on arrays of triples."""

@overload
def geodetic_to_spherical(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.geodetic_to_spherical` on arrays of triples."""

@overload
def geodetic_to_spherical(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.geodetic_to_spherical` on arrays of triples."""

@overload
def ned_to_ecef(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.ned_to_ecef` on arrays of triples."""

@overload
def ned_to_ecef(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ned_to_ecef` on arrays of triples."""

@overload
def ned_to_geodetic(
    points: Numbers,
    origin: Numbers,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.ned_to_geodetic` on arrays of triples."""

@overload
def ned_to_geodetic(
    points: Numbers | Container,
    origin: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.ned_to_geodetic` on arrays of triples."""

@overload
def normal_gravity_ecef(
    points: Numbers,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Floats:
    """`grs80.normal_gravity_ecef` on arrays of triples."""

@overload
def normal_gravity_ecef(
    points: Numbers | Container,
    *,
    centrifugal: bool = ...,
    ellipsoid: Ellipsoid | str = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.normal_gravity_ecef` on arrays of triples."""

@overload
def spherical_to_geodetic(
    points: Numbers, *, ellipsoid: Ellipsoid | str = ..., deg: bool = ..., out: Any = ..., threads: int | None = ...
) -> Floats:
    """`grs80.spherical_to_geodetic` on arrays of triples."""

@overload
def spherical_to_geodetic(
    points: Numbers | Container,
    *,
    ellipsoid: Ellipsoid | str = ...,
    deg: bool = ...,
    out: Any = ...,
    threads: int | None = ...,
) -> Any:
    """`grs80.spherical_to_geodetic` on arrays of triples."""
