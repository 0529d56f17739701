# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, overload

from grs80._dispatch.hints import Container, Floats, Number, Numbers
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential.model import EcefTensor

class Evaluate(Protocol):
    @overload
    def __call__(
        self,
        quantity: Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""
    @overload
    def __call__(
        self,
        quantity: Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""
    @overload
    def __call__(
        self,
        quantity: Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""
    @overload
    def __call__(
        self,
        quantity: Sequence[
            Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""
    @overload
    def __call__(
        self,
        quantity: Sequence[
            Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""
    @overload
    def __call__(
        self,
        quantity: Sequence[
            Literal[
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
        ],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly."""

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
        """The gravitational acceleration in the body-fixed frame, with no centrifugal part."""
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
        """The gravitational acceleration in the body-fixed frame, with no centrifugal part."""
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
        """The gravitational acceleration in the body-fixed frame, with no centrifugal part."""

class GradientTensor(Protocol):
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
    ) -> EcefTensor[float]:
        """The second derivatives of the gravitational potential in the body-fixed frame, with no centrifugal part."""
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
    ) -> EcefTensor[Floats]:
        """The second derivatives of the gravitational potential in the body-fixed frame, with no centrifugal part."""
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
    ) -> EcefTensor[Any]:
        """The second derivatives of the gravitational potential in the body-fixed frame, with no centrifugal part."""
