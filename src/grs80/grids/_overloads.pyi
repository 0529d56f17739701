# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, Protocol, overload

from grs80._dispatch.hints import Container, Floats, Number, Numbers

class Interpolate(Protocol):
    @overload
    def __call__(
        self, lat: Number, lon: Number, *, deg: bool = ..., out: None = ..., threads: int | None = ...
    ) -> float:
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`."""
    @overload
    def __call__(
        self, lat: Numbers, lon: Numbers, *, deg: bool = ..., out: Any = ..., threads: int | None = ...
    ) -> Floats:
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`."""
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
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`."""
