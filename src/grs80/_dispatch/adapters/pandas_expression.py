"""Inputs from pandas.col give expressions, which `assign` and `loc` work out on their table."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from grs80._dispatch.adapters.deferred import deferred
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


class _Result:
    """One result of a call, from its columns."""

    def __init__(self, call: Call, threads: int | None, position: int) -> None:
        self.call, self.threads, self.position = call, threads, position

    def __call__(self, _first: Any, *inputs: Any) -> Any:
        return route(self.call, inputs, None, self.threads)[self.position]

    def __repr__(self) -> str:
        signature = self.call.signature
        return signature.name + (f".{signature.results[self.position]}" if len(signature.results) > 1 else "")


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    call = deferred(call, out, "pandas.col")
    first = next(value for value in inputs if isinstance(value, pd.api.typing.Expression))
    # pandas works out the expressions among a method's arguments.
    return [first.pipe(_Result(call, threads, k), *inputs) for k in range(len(call.signature.results))]
