"""Have worker processes start accelerated as their parent is.

A forked worker inherits that. A spawned one, and one from a fork server, is told through what is pickled for it. The
workers of concurrent.futures, joblib and a local Dask cluster are all made by multiprocessing.
"""

import sys
from collections.abc import Callable
from typing import Any

from grs80.compat._importing import when_imported

_orders: dict[str, "_CallInWorker"] = {}


class _CallInWorker:
    """Unpickling it calls the function."""

    def __init__(self, function: Callable[[], object]) -> None:
        self.function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return _call, (self.function,)


def _call(function: Callable[[], object]) -> _CallInWorker:
    function()
    # For the worker's own workers.
    return _CallInWorker(function)


def tell_new_workers(function: Callable[[], object] | None) -> None:
    """It is called after a worker has imported the main module, and before it begins its work."""
    _orders.clear()
    _orders.update({"grs80": _CallInWorker(function)} if function else {})
    when_imported("multiprocessing", _leave_orders)
    # joblib keeps its workers from one Parallel to the next, unless its record of their options has changed.
    if executor := sys.modules.get("joblib.executor"):
        vars(executor)["_executor_args"] = {}


def _leave_orders(multiprocessing: Any) -> None:
    # These are copied into every new Process.
    settings = vars(multiprocessing.current_process())["_config"]
    settings.pop("grs80", None)
    settings.update(_orders)


def tell_new_workers_first() -> None:
    """Have it also called before a worker imports the main module, which may compute as it is imported."""
    when_imported("multiprocessing.spawn", _send_orders_first)
    # Otherwise the server imports the main module, before it is told anything.
    when_imported("multiprocessing.forkserver", lambda server: server.set_forkserver_preload([]))


def _send_orders_first(spawn: Any) -> None:
    usual, again = spawn.get_preparation_data, _CallInWorker(tell_new_workers_first)
    spawn.get_preparation_data = lambda name: {**usual(name), "grs80_first": again, **_orders}
