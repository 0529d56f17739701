# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, overload

from grs80._dispatch.hints import Container, Floats, Number, Numbers
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid

class Evaluate(Protocol):
    @overload
    def __call__(
        self,
        quantity: str,
        lat: Number,
        lon: Number,
        h: Number = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: None = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> float:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""
    @overload
    def __call__(
        self,
        quantity: str,
        lat: Numbers,
        lon: Numbers,
        h: Numbers = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> Floats:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""
    @overload
    def __call__(
        self,
        quantity: str,
        lat: Numbers | Container,
        lon: Numbers | Container,
        h: Numbers | Container = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> Any:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""
    @overload
    def __call__(
        self,
        quantity: Sequence[str],
        lat: Number,
        lon: Number,
        h: Number = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: None = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> dict[str, float]:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""
    @overload
    def __call__(
        self,
        quantity: Sequence[str],
        lat: Numbers,
        lon: Numbers,
        h: Numbers = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> dict[str, Floats]:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""
    @overload
    def __call__(
        self,
        quantity: Sequence[str],
        lat: Numbers | Container,
        lon: Numbers | Container,
        h: Numbers | Container = ...,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        tolerance: float | Mapping[str, float] | None = ...,
        ellipsoid: Ellipsoid | str = ...,
        deg: bool = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> dict[str, Any]:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass."""

class Acceleration(Protocol):
    @overload
    def __call__(
        self,
        x: Number,
        y: Number,
        z: Number,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        out: None = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> Ecef[float]:
        """The gravitational acceleration in the body-fixed frame, in m/s², with no centrifugal part."""
    @overload
    def __call__(
        self,
        x: Numbers,
        y: Numbers,
        z: Numbers,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> Ecef[Floats]:
        """The gravitational acceleration in the body-fixed frame, in m/s², with no centrifugal part."""
    @overload
    def __call__(
        self,
        x: Numbers | Container,
        y: Numbers | Container,
        z: Numbers | Container,
        *,
        min_degree: int = ...,
        max_degree: int | None = ...,
        out: Any = ...,
        threads: int | None = ...,
        progress: bool = ...,
    ) -> Ecef[Any]:
        """The gravitational acceleration in the body-fixed frame, in m/s², with no centrifugal part."""
