"""What the adapters of lazy inputs share."""

from typing import Any

from grs80._dispatch.call import Call


def deferred(call: Call, out: Any, library: str) -> Call:
    """The call as it is kept for later, perhaps to be pickled for another process."""
    if out is not None:
        raise TypeError(f"out cannot be used with {library} inputs, whose results are lazy")
    return call._replace(progress=False, watches=(), source=None)
