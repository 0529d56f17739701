"""What the Dask adapters share."""

from typing import Any

import dask
from dask.base import tokenize

from grs80._dispatch.adapters.deferred import deferred
from grs80._dispatch.call import Call


class OpaqueCall:
    """Hides a call's tuples from Dask, which would otherwise take them apart."""

    def __init__(self, call: Call) -> None:
        self.call = call

    def __dask_tokenize__(self) -> str:
        return str(tokenize(*self.call))


def shared_call(call: Call, out: Any) -> Any:
    """The call as one node of the graph, so that a grid or model is not copied into every task."""
    opaque = OpaqueCall(deferred(call, out, "Dask"))
    return dask.delayed(opaque, name=f"grs80-call-{tokenize(opaque)}", traverse=False)
