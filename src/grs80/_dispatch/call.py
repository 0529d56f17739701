"""What the dispatcher is told about a call of a point function."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from grs80._engine import Kernel, Watch

__all__ = ["ANGLE", "Call", "Kernel", "Result", "Signature", "Values"]

# A number, or any array or container of numbers. Results come in the container that the inputs came in.
Values: TypeAlias = Any

# What a named tuple of results holds. Type checkers know defaults for type variables before Python does.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Result = TypeVar("Result", covariant=True, default=Any)
else:
    from typing import TypeVar

    Result = TypeVar("Result", covariant=True)

ANGLE = "angle"


class Signature(NamedTuple):
    name: str
    inputs: tuple[str, ...]
    results: tuple[str, ...]
    # One for each result: an SI unit as the CF conventions write it, or ANGLE.
    units: tuple[str, ...]
    # What holds the results: a named tuple, dict, or None for a single result.
    result_type: type | None = None


class Call(NamedTuple):
    """A point function with its options settled. Its kernel is `bind(*settings)`, which pickles for Dask."""

    bind: Callable[..., Kernel]
    settings: tuple[Any, ...]
    deg: bool = True
    # Filled in by `point_function`, unless the options change it.
    signature: Signature = Signature("", (), (), ())
    progress: bool = False
    # Impossible points raise ValueError in place of the warning.
    strict: bool = False
    # Given the call, the inputs as arrays, the mask and the threads, it may do the long work for all points together.
    # It then returns the kernel that finishes each point, and that kernel's further inputs.
    adapt: Callable[..., tuple[Kernel, list[Any]] | None] | None = None
    # Given the call and the inputs as arrays, it words what to add to a warning of impossible points.
    hint: Callable[..., str] | None = None
    # Given the same, when most stations are off their DEM, it words the mistake that explains that, or gives "".
    review: Callable[..., str] | None = None
    # The kernel serves later calls with the same options while these see no change, and while `source` lives.
    watches: tuple[Watch, ...] = ()
    source: object = None
