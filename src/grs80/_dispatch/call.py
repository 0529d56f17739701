"""What the dispatcher is told about a point function."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

# A number, or any array or container of numbers. Results come in the container that the inputs came in.
Values = Any

ANGLE = "angle"


class Kernel(Protocol):
    @property
    def cost(self) -> float: ...
    def point(self, inputs: tuple[Any, ...]) -> tuple[float, ...] | None: ...
    def run(self, operands: Sequence[Any]) -> list[int] | None: ...


class Signature(NamedTuple):
    name: str
    inputs: tuple[str, ...]
    results: tuple[str, ...]
    # One for each result: an SI unit as the CF conventions write it, or ANGLE.
    units: tuple[str, ...]


class Call(NamedTuple):
    """A point function with its options settled. It pickles, so Dask can send it; `bind(*settings)` is its kernel."""

    signature: Signature
    bind: Callable[..., Kernel]
    settings: tuple[Any, ...]
    deg: bool = True
    progress: bool = False
    # Impossible points raise ValueError in place of the warning.
    strict: bool = False
    # Given the call, the inputs as arrays, the mask and the threads, it may do the long work for all points together.
    # It then returns the kernel that finishes each point, and that kernel's further inputs.
    adapt: Callable[..., tuple[Kernel, list[Any]] | None] | None = None
