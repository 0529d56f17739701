# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, Protocol, overload

from grs80._dispatch.hints import Container, Floats, Number, Numbers

class Uncertainty(Protocol):
    @overload
    def __call__(
        self, lat: Number, lon: Number, *, deg: bool = ..., out: None = ..., threads: int | None = ...
    ) -> float:
        """One standard deviation of the fitted N. About 95% of errors are within 1.96 of it."""
    @overload
    def __call__(
        self, lat: Numbers, lon: Numbers, *, deg: bool = ..., out: Any = ..., threads: int | None = ...
    ) -> Floats:
        """One standard deviation of the fitted N. About 95% of errors are within 1.96 of it."""
    @overload
    def __call__(
        self,
        lat: Numbers | Container,
        lon: Numbers | Container,
        *,
        deg: bool = ...,
        out: Any = ...,
        threads: int | None = ...,
    ) -> Any:
        """One standard deviation of the fitted N. About 95% of errors are within 1.96 of it."""
