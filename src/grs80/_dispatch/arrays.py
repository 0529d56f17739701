"""Run a kernel over NumPy arrays, of any dtype and layout, a chunk at a time."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, as_real_array, broadcast_shape, check_out, is_masked, overlap
from grs80._dispatch.call import Call, Kernel
from grs80._dispatch.domain import report_unusual_points
from grs80._dispatch.simd import core
from grs80._dispatch.threads import Span, chunk_size, progress_bar, run_in_threads, thread_count
from grs80._engine import empty

# Points in each of NumPy's conversion buffers, and bytes in the buffers of all threads together.
BUFFER_POINTS = 16384
BUFFER_BYTES = 16 << 20

NUMBERS = frozenset({float, int, np.float64})
_FLOAT64 = np.dtype(np.float64)


def evaluate_arrays(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    """One result for each of the signature's: floats, arrays or masked arrays."""
    signature = call.signature
    kernel = call.bind(*call.settings)
    if out is None and not call.progress and not call.adapt and (few := kernel.quick(tuple(inputs))):
        return list(few)
    arrays, masks = zip(*map(as_real_array, signature.inputs, inputs), strict=True)
    shape = broadcast_shape(signature.inputs, arrays)
    targets = None if out is None else check_out(out, len(signature.results), shape)
    mask = _united_mask(masks, shape)
    given = arrays
    if call.adapt and (adapted := call.adapt(call, arrays, mask, threads)):
        kernel, arrays, call = adapted[0], (*arrays, *adapted[1]), call._replace(progress=False)

    results, tallies = _run(kernel, call, list(arrays), targets, mask, shape, threads)
    if targets is not None:
        results = [_with_mask(target, masks, mask) for target in targets]
    elif shape == ():
        results = [np.ma.masked if mask is not None else float(result) for result in results]
    else:
        results = [_with_mask(result, masks, mask) for result in results]
    if tallies:
        intact = not any(np.may_share_memory(array, target) for array in given for target in targets or ())
        report_unusual_points(call, tallies, math.prod(shape), given if intact else None)
    return results


def _united_mask(masks: Sequence[Array | None], shape: tuple[int, ...]) -> Array | None:
    """Where any input is masked, or None if that is nowhere."""
    united = None
    for mask in masks:
        if mask is None or not mask.any():
            continue
        if united is None:
            united = np.broadcast_to(mask, shape).copy()
        else:
            united |= mask
    return united


def _with_mask(result: Any, masks: Sequence[Array | None], mask: Array | None) -> Any:
    if is_masked(result):
        result.mask = False if mask is None else mask
    elif any(each is not None for each in masks):
        return np.ma.MaskedArray(result, np.ma.nomask if mask is None else mask.copy())
    return result


def _spoiled_by(target: Array, array: Array) -> bool:
    """Whether writing the target could change an input before it is read. Each point is read before it is written."""
    if not np.may_share_memory(array, target):
        return False
    same = array.ctypes.data == target.ctypes.data and (array.shape, array.strides) == (target.shape, target.strides)
    return not (same and array.itemsize <= target.itemsize) and overlap(array, target)


def _run(
    kernel: Kernel,
    call: Call,
    arrays: list[Array],
    targets: list[Array] | None,
    mask: Array | None,
    shape: tuple[int, ...],
    threads: int | None,
) -> tuple[list[Any], list[list[int]]]:
    result_count, size = len(call.signature.results), math.prod(shape)
    for position, array in enumerate(arrays):
        if (array.size == 1 and array.dtype != _FLOAT64) or any(_spoiled_by(target, array) for target in targets or ()):
            arrays[position] = array.astype(np.float64)
    # The results follow the inputs' order in memory, which NumPy works out where it is not simply C's.
    in_c_order = all(array.ndim < 2 or array.flags.c_contiguous for array in arrays)
    outputs = (
        map(np.asarray, targets) if targets else (empty(shape) if in_c_order else None for _ in range(result_count))
    )
    operands: list[Any] = [*arrays, *outputs]
    flags: list[Any] = [["readonly", "aligned"]] * len(arrays) + [["writeonly", "allocate", "aligned"]] * result_count
    dtypes: list[Any] = [_FLOAT64] * len(operands)
    if mask is not None:
        operands.append(mask.view(np.uint8))
        flags.append(["readonly"])
        dtypes.append(np.uint8)

    workers = thread_count(threads, size * kernel.cost)
    iterator = np.nditer(
        operands,
        ["external_loop", "buffered", "grow_inner", "ranged", "delay_bufalloc", "zerosize_ok"],
        flags,
        dtypes,
        casting="same_kind",
        buffersize=max(128, min(BUFFER_POINTS, BUFFER_BYTES // (8 * len(operands) * workers))),
    )
    results = list(iterator.operands[len(arrays) : len(arrays) + result_count])
    tallies = []

    def run_span(own: Any, span: Span) -> None:
        own.iterrange = span
        for chunk in own:
            if tally := core.run(kernel, chunk):
                tallies.append(tally)

    def work(spans: Iterator[Span]) -> None:
        with iterator.copy() as own:
            for span in spans:
                run_span(own, span)

    step = chunk_size(kernel.cost, size, workers)
    with iterator:
        if size > step or call.progress:
            with progress_bar(call.progress, size, " points") as advance:
                run_in_threads(work, size, step, workers, advance)
        elif size:
            run_span(iterator, (0, size))
    return results, tallies
