"""Arrow arrays are read in place. The results are NumPy arrays, with NaN for nulls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from grs80._dispatch.arguments import is_masked
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def unwrap(name: str, value: Any) -> Any:
    """A NumPy array, masked if there are nulls."""
    if isinstance(value, pa.Scalar):
        return unwrap(name, pa.repeat(value, 1))[0]
    if isinstance(value, pa.ChunkedArray):
        value = value.chunk(0) if value.num_chunks == 1 else value.combine_chunks()
    if pa.types.is_decimal(value.type) or pa.types.is_boolean(value.type) or pa.types.is_null(value.type):
        value = value.cast(pa.float64())
    if not (pa.types.is_floating(value.type) or pa.types.is_integer(value.type)):
        raise TypeError(f"{name} must be real numbers, not {value.type}")
    if not value.null_count:
        return value.to_numpy()
    validity, data = value.buffers()
    end = value.offset + len(value)
    kind = "f" if pa.types.is_floating(value.type) else "i" if pa.types.is_signed_integer(value.type) else "u"
    nulls = np.unpackbits(~np.frombuffer(validity, np.uint8), count=end, bitorder="little").view(bool)
    values = np.frombuffer(data, f"{kind}{value.type.bit_width // 8}", end)
    return np.ma.MaskedArray(values[value.offset :], nulls[value.offset :])


def wrap(values: Any, mask: Any) -> Any:
    values = np.ascontiguousarray(values)
    validity = pa.py_buffer(~np.packbits(mask, bitorder="little")) if mask.any() else None
    return pa.Array.from_buffers(pa.float64(), len(values), [validity, pa.py_buffer(values)])


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    plain = [
        unwrap(name, value) if isinstance(value, (pa.Array, pa.ChunkedArray, pa.Scalar)) else value
        for name, value in zip(call.signature.inputs, inputs, strict=True)
    ]
    results = route(call, plain, out, threads)
    if any(map(is_masked, inputs)):
        return results
    return [np.nan if result is np.ma.masked else result.data if is_masked(result) else result for result in results]
