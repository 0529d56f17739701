"""Give results the container, labels and missing values that arithmetic on the inputs would give them.

These are the rules of a formula written with NumPy, and not those of our own functions in _dispatch/adapters.
"""

import array
import functools
import importlib
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from grs80.compat._patching import DeclinedError

# Gives all the results for some inputs, which may be containers again.
Compute = Callable[[Sequence[Any]], list[Any]]
# For each result, the inputs that it depends on.
Uses = Sequence[Sequence[int]]
# The inputs that are in the container at hand, by their places.
Held = dict[int, Any]
Adapter = Callable[[Any, Compute, Sequence[Any], Uses, Held], list[Any]]
_MISMATCH = "the containers' kinds, labels or types of number do not go together"


class _Kinds(dict[type, int]):
    """For each type met so far: its place in _ADAPTERS, or _PLAIN, or _UNKNOWN."""

    def __missing__(self, kind: type) -> int:
        place = _UNKNOWN
        is_arrow = kind.__module__ == "pyarrow.lib" and hasattr(kind, "__array__")
        if kind in _READ_AS_ARRAYS or issubclass(kind, (float, int, np.number, np.bool_)) or is_arrow:
            place = _PLAIN
        for k, (library, names, _) in enumerate(_ADAPTERS):
            classes = tuple(found for name in names if (found := getattr(sys.modules.get(library), name, None)))
            if kind in classes or (library.startswith("astropy") and issubclass(kind, classes)):
                place = k
        self[kind] = place
        return place


_READ_AS_ARRAYS = (np.ndarray, np.memmap, list, tuple, range, array.array)
_UNKNOWN, _PLAIN = -1, 100
_place_of = _Kinds().__getitem__


def is_read_as_array(value: Any) -> bool:
    """Whether NumPy's functions give plain arrays or scalars for it."""
    return _place_of(type(value)) == _PLAIN


def is_served(value: Any) -> bool:
    return _place_of(type(value)) != _UNKNOWN


def on_containers(compute: Compute, inputs: Sequence[Any], uses: Uses) -> list[Any]:
    """Takes off the outermost kind of container, of which there must be one."""
    places = [_place_of(type(value)) for value in inputs]
    if _UNKNOWN in places:
        raise DeclinedError(f"an input is a {type(inputs[places.index(_UNKNOWN)]).__name__}")
    library, _, adapter = _ADAPTERS[outermost := min(places)]
    held = {k: inputs[k] for k, place in enumerate(places) if place == outermost}
    return adapter(sys.modules[library], compute, inputs, uses, held)


def _unwrapping(unwrap: Callable[[Any, Any], Any], wrap: Callable[[Any, Any, list[Any]], Any]) -> Adapter:
    """For containers that hold an array: each result is wrapped like those of its inputs that were."""

    def adapter(module: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: Held) -> list[Any]:
        results = compute([unwrap(module, value) if k in held else value for k, value in enumerate(inputs)])
        for k, used in enumerate(uses):
            if sources := [held[j] for j in used if j in held]:
                results[k] = wrap(module, results[k], sources)
        return results

    return adapter


def _result_by_result(apply: Callable[..., Sequence[Any]]) -> Adapter:
    """For containers that align their inputs, or defer them: results that share their inputs are made together."""

    def adapter(module: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: Held) -> list[Any]:
        results: dict[int, Any] = {}
        for used in dict.fromkeys(uses):
            wanted = [k for k, each in enumerate(uses) if each == used]
            some = functools.partial(_some_results, compute, len(inputs), used, wanted)
            given = [inputs[k] for k in used]
            found = apply(module, some, given, len(wanted)) if held.keys() & used else some(*given)
            results.update(zip(wanted, found, strict=True))
        return [results[k] for k in range(len(uses))]

    return adapter


def _some_results(compute: Compute, count: int, used: Sequence[int], wanted: Sequence[int], *given: Any) -> Any:
    values = dict(zip(used, given, strict=True))
    results = compute([values.get(k, 0.0) for k in range(count)])
    return tuple(results[k] for k in wanted)


def _one_result(some: Callable[..., Sequence[Any]], k: int, *given: Any) -> Any:
    return some(*given)[k]


@_result_by_result
def _xarray(xr: Any, some: Any, given: list[Any], count: int) -> Any:
    if any(type(value).__module__.startswith(("pandas", "polars")) for value in given):
        raise DeclinedError(_MISMATCH)
    try:
        applied = xr.apply_ufunc(
            some if count > 1 else functools.partial(_one_result, some, 0),
            *given,
            output_core_dims=[()] * count,
            dask="allowed",
            join=xr.get_options()["arithmetic_join"],
        )
    except ValueError:
        raise DeclinedError(_MISMATCH) from None
    results = applied if count > 1 else [applied]
    names = [value.name for value in given if isinstance(value, xr.DataArray)]
    for result in results if len(set(names)) > 1 else ():
        result.name = None
    return results


def _check_lazy_inputs(given: Sequence[Any]) -> None:
    # Once a task runs it is too late to decline.
    for value in given:
        sample = getattr(value, "_meta", value)
        if not isinstance(sample, (float, int)) and (
            getattr(getattr(sample, "dtype", None), "kind", "O") not in "fiub"
            or not type(sample).__module__.startswith(("numpy", "pandas"))
        ):
            raise DeclinedError(_MISMATCH)


@_result_by_result
def _dask_array(da: Any, some: Any, given: list[Any], count: int) -> Any:
    _check_lazy_inputs(given)
    return [da.core.elemwise(functools.partial(_one_result, some, k), *given, dtype=float) for k in range(count)]


@_result_by_result
def _dask_dataframe(dd: Any, some: Any, given: list[Any], count: int) -> Any:
    _check_lazy_inputs(given)
    columns = [value for value in given if isinstance(value, dd.Series)]
    if len({column.divisions for column in columns}) > 1 or sum(map(np.isscalar, given)) + len(columns) < len(given):
        raise DeclinedError(_MISMATCH)
    samples = some(*[getattr(value, "_meta", value) for value in given])
    # Dask takes its partitions from the first argument, so a column goes first.
    return [
        dd.map_partitions(functools.partial(_of_partitions, some, k), columns[0], *given, meta=samples[k])
        for k in range(count)
    ]


def _of_partitions(some: Any, k: int, _first: Any, *given: Any) -> Any:
    return some(*given)[k]


@_result_by_result
def _unaligned_pandas(pd: Any, some: Any, given: list[Any], _count: int) -> Any:
    labelled = [k for k, value in enumerate(given) if isinstance(value, (pd.Series, pd.DataFrame))]
    if not all(axis.is_unique for k in labelled for axis in given[k].axes):
        raise DeclinedError(_MISMATCH)
    union = functools.reduce(lambda first, second: first.align(second)[0], [given[k] for k in labelled])
    return some(*[value.reindex_like(union) if k in labelled else value for k, value in enumerate(given)])


def _pandas(pd: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: Held) -> list[Any]:
    first, *others = held.values()
    if any(type(value) is not type(first) for value in others):
        raise DeclinedError(_MISMATCH)
    for value in () if isinstance(first, pd.Index) else others:
        if not all(mine is theirs or mine.equals(theirs) for mine, theirs in zip(first.axes, value.axes, strict=True)):
            return _unaligned_pandas(pd, compute, inputs, uses, held)
    return _aligned_pandas(pd, compute, inputs, uses, held)


def _is_extended(values: Any) -> bool:
    return values.ndim == 1 and not isinstance(dtype := values.dtype, np.dtype) and dtype.kind in "fiu"


def _from_pandas(_pd: Any, values: Any) -> Any:
    return values.to_numpy(float, na_value=np.nan) if _is_extended(values) else values.to_numpy()


def _to_pandas(pd: Any, values: Any, sources: list[Any]) -> Any:
    first = sources[0]
    if type(values) is not np.ndarray or values.shape != first.shape:
        raise DeclinedError(_MISMATCH)
    if first.ndim == 2:
        return pd.DataFrame(values, first.index, first.columns, copy=False)
    extended = [source.dtype for source in sources if _is_extended(source)]
    if any(isinstance(dtype, pd.ArrowDtype) for dtype in extended):
        values = pd.arrays.ArrowExtensionArray(importlib.import_module("pyarrow").array(values, from_pandas=True))
    elif extended:
        values = pd.arrays.FloatingArray(values, np.isnan(values))
    name = first.name if all(source.name == first.name for source in sources[1:]) else None
    if isinstance(first, pd.Index):
        return pd.Index(values, name=name, copy=False)
    return pd.Series(values, first.index, name=name, copy=False)


_aligned_pandas = _unwrapping(_from_pandas, _to_pandas)


def _from_polars(pl: Any, values: Any) -> Any:
    if not values.dtype.is_numeric():
        raise DeclinedError(_MISMATCH)
    # Polars would fill the nulls of small integers in float32.
    return (values.cast(pl.Float64) if values.null_count() else values).to_numpy()


def _to_polars(pl: Any, values: Any, sources: list[Any]) -> Any:
    if type(values) is not np.ndarray or values.ndim != 1:
        raise DeclinedError(_MISMATCH)
    # A sum keeps the nulls of both, and this one keeps every value too.
    nulls = [source.cast(pl.Boolean).cast(pl.UInt8) * 0 for source in sources if source.null_count()]
    return sum(nulls, pl.Series(sources[0].name, values))


def _united(masks: Sequence[Any], shape: tuple[int, ...]) -> Any:
    return functools.reduce(operator.ior, masks, np.zeros(shape, bool))


def _from_masked(ma: Any, values: Any) -> Any:
    # What lies under a mask may be an impossible point.
    mask = ma.getmask(values)
    return np.where(mask, np.nan, values.data) if values.dtype.kind in "fiub" and mask.any() else values.data


def _to_masked(ma: Any, values: Any, sources: list[Any]) -> Any:
    masks = [mask for mask in map(ma.getmask, sources) if mask is not ma.nomask]
    result = ma.MaskedArray(values, _united(masks, values.shape) if masks else ma.nomask)
    return result if result.ndim else result[()]


def _from_astropy(_masked: Any, values: Any) -> Any:
    if type(values.unmasked) is not np.ndarray:
        raise DeclinedError(_MISMATCH)
    return values.unmasked


def _to_astropy(masked: Any, values: Any, sources: list[Any]) -> Any:
    return masked.Masked(values, _united([source.mask for source in sources], values.shape))


# Outermost first. A subclass may have arithmetic of its own, so only astropy's, which are made on the fly, are taken.
_ADAPTERS: tuple[tuple[str, tuple[str, ...], Adapter], ...] = (
    ("xarray", ("DataArray", "Variable"), _xarray),
    ("dask.dataframe", ("Series",), _dask_dataframe),
    ("dask.array", ("Array",), _dask_array),
    ("pandas", ("Series", "DataFrame", "Index"), _pandas),
    ("polars", ("Series",), _unwrapping(_from_polars, _to_polars)),
    ("astropy.utils.masked", ("Masked",), _unwrapping(_from_astropy, _to_astropy)),
    ("numpy.ma", ("MaskedArray",), _unwrapping(_from_masked, _to_masked)),
)
