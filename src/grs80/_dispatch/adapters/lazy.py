"""What the two Dask adapters share."""

from typing import Any

import dask
from dask.base import tokenize

from grs80._dispatch.call import Call


class OpaqueCall:
    """Hides a call's tuples from Dask, which would otherwise take them apart."""

    def __init__(self, call: Call) -> None:
        self.call = call._replace(progress=False, watches=(), source=None)

    def __dask_tokenize__(self) -> str:
        return str(tokenize(*self.call))


def shared_call(call: Call, out: Any) -> Any:
    """The call as one node of the graph, so that a grid or model is not copied into every task."""
    if out is not None:
        raise TypeError("out cannot be used with Dask inputs, whose results are lazy")
    opaque = OpaqueCall(call)
    return dask.delayed(opaque, name=f"grs80-call-{tokenize(opaque)}", traverse=False)
