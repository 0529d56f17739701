"""astropy's Masked arrays keep their mask."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import as_real_array, is_astropy_masked
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    plain = [
        np.ma.MaskedArray(as_real_array(name, value)[0], value.mask) if is_astropy_masked(value) else value
        for name, value in zip(call.signature.inputs, inputs, strict=True)
    ]
    masked = sys.modules["astropy.utils.masked"].Masked
    return [
        masked(np.nan, True) if result is np.ma.masked else masked(np.ma.getdata(result), np.ma.getmaskarray(result))
        for result in route(call, plain, out, threads)
    ]
