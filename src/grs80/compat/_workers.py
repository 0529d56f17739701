"""Have worker processes start with the same libraries accelerated as their parent.

A forked worker inherits that. A spawned one, and one from a fork server, is told through what is pickled for it. The
workers of concurrent.futures, joblib and a local Dask cluster are all made by multiprocessing.
"""

import multiprocessing
import sys
from collections.abc import Callable
from typing import Any


class CallInWorker:
    """Unpickling it calls the function."""

    def __init__(self, function: Callable[..., object], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _call, (self.function, *self.arguments)


def _call(function: Callable[..., object], *arguments: Any) -> CallInWorker:
    function(*arguments)
    # For the worker's own workers.
    return CallInWorker(function, *arguments)


def _settings() -> Any:
    # multiprocessing copies these into every new Process.
    return vars(multiprocessing.current_process())["_config"]


def tell_new_workers(call: CallInWorker | None) -> None:
    """The call is made after a worker has imported the main module, and before it begins its work."""
    if call:
        _settings()["grs80"] = call
    else:
        _settings().pop("grs80", None)
    # joblib keeps its workers from one Parallel to the next, unless its record of their options has changed.
    if executor := sys.modules.get("joblib.executor"):
        vars(executor)["_executor_args"] = {}


def tell_new_workers_first() -> None:
    """Have the call also made before a worker imports the main module, which may compute as it is imported."""
    from multiprocessing import spawn

    usual = spawn.get_preparation_data

    def get_preparation_data(name: str) -> dict[str, Any]:
        return {**usual(name), "grs80": (CallInWorker(tell_new_workers_first), _settings().get("grs80"))}

    spawn.get_preparation_data = get_preparation_data
    if "forkserver" in multiprocessing.get_all_start_methods():
        # Otherwise the server imports the main module, before it is told anything.
        multiprocessing.set_forkserver_preload([])
