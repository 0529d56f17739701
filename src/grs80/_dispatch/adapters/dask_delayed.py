"""Inputs from dask.delayed give delayed results. One task computes them all."""

from collections.abc import Sequence
from typing import Any

import dask

from grs80._dispatch.adapters.lazy import OpaqueCall, shared_call
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def _results(opaque: OpaqueCall, threads: int, *inputs: Any) -> list[Any]:
    return route(opaque.call, inputs, None, threads)


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    task = dask.delayed(_results, nout=len(call.signature.results))
    return list(task(shared_call(call, out), threads or 1, *inputs))
