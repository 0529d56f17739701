"""Give results the container, labels and missing values that arithmetic on the inputs would give them.

These are the rules of a formula written with NumPy, and not those of our own functions in _dispatch/adapters.
"""

import array
import functools
import importlib
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# Gives all the results for some inputs, which may be containers again.
Compute = Callable[[Sequence[Any]], list[Any]]
# For each result, the inputs that it depends on.
Uses = Sequence[Sequence[int]]


class DeclinedError(Exception):
    """We cannot do this call faithfully, so the original must."""


class _Kinds(dict[type, int]):
    """For each type met so far: its place in _ADAPTERS, or _PLAIN, or _UNKNOWN."""

    def __missing__(self, kind: type) -> int:
        place = _UNKNOWN
        is_arrow = kind.__module__ == "pyarrow.lib" and hasattr(kind, "__array__")
        if kind in _READ_AS_ARRAYS or issubclass(kind, (float, int, np.number, np.bool_)) or is_arrow:
            place = _PLAIN
        for k, (library, names, _) in enumerate(_ADAPTERS):
            classes = tuple(getattr(sys.modules[library], name) for name in names if library in sys.modules)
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


def are_served(inputs: Sequence[Any]) -> bool:
    return _UNKNOWN not in map(_place_of, map(type, inputs))


def on_containers(compute: Compute, inputs: Sequence[Any], uses: Uses) -> list[Any]:
    """Takes off the outermost kind of container, of which there must be one."""
    places = [_place_of(type(value)) for value in inputs]
    if (outermost := min(places)) == _UNKNOWN:
        raise DeclinedError
    library, _, adapter = _ADAPTERS[outermost]
    return adapter(sys.modules[library], compute, inputs, uses, [place == outermost for place in places])


def _result_by_result(apply: Callable[..., Sequence[Any]]) -> Callable[..., list[Any]]:
    """For containers that align their inputs, or defer them: results that share their inputs are made together."""

    def adapter(module: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: list[bool]) -> list[Any]:
        results: dict[int, Any] = {}
        for used in dict.fromkeys(uses):
            wanted = [k for k, each in enumerate(uses) if each == used]
            some = functools.partial(_some_results, compute, len(inputs), used, wanted)
            given = [inputs[k] for k in used]
            found = apply(module, some, given, len(wanted)) if any(held[k] for k in used) else some(*given)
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
        raise DeclinedError
    try:
        applied = xr.apply_ufunc(
            some if count > 1 else functools.partial(_one_result, some, 0),
            *given,
            output_core_dims=[()] * count,
            dask="allowed",
            join=xr.get_options()["arithmetic_join"],
        )
    except ValueError:
        raise DeclinedError from None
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
            raise DeclinedError


@_result_by_result
def _dask_array(da: Any, some: Any, given: list[Any], count: int) -> Any:
    _check_lazy_inputs(given)
    return [da.core.elemwise(functools.partial(_one_result, some, k), *given, dtype=float) for k in range(count)]


@_result_by_result
def _dask_dataframe(dd: Any, some: Any, given: list[Any], count: int) -> Any:
    _check_lazy_inputs(given)
    columns = [value for value in given if isinstance(value, dd.Series)]
    if len({column.divisions for column in columns}) > 1 or sum(map(np.isscalar, given)) + len(columns) < len(given):
        raise DeclinedError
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
        raise DeclinedError
    union = functools.reduce(lambda first, second: first.align(second)[0], [given[k] for k in labelled])
    return some(*[value.reindex_like(union) if k in labelled else value for k, value in enumerate(given)])


def _pandas(pd: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: list[bool]) -> list[Any]:
    labelled = [value for value, is_held in zip(inputs, held, strict=True) if is_held]
    first = labelled[0]
    if any(type(value) is not type(first) for value in labelled):
        raise DeclinedError
    if not isinstance(first, pd.Index):
        for value in labelled[1:]:
            if not all(
                mine is theirs or mine.equals(theirs) for mine, theirs in zip(first.axes, value.axes, strict=True)
            ):
                return _unaligned_pandas(pd, compute, inputs, uses, held)
    extended = [
        is_held and value.ndim == 1 and _is_extended(value) for value, is_held in zip(inputs, held, strict=True)
    ]
    results = compute(
        [
            value.to_numpy(float, na_value=np.nan) if extended[k] else value.to_numpy() if held[k] else value
            for k, value in enumerate(inputs)
        ]
    )
    for k, used in enumerate(uses):
        if sources := [inputs[j] for j in used if held[j]]:
            if type(results[k]) is not np.ndarray or results[k].shape != first.shape:
                raise DeclinedError
            results[k] = _with_labels(pd, results[k], sources, [inputs[j].dtype for j in used if extended[j]])
    return results


def _is_extended(column: Any) -> bool:
    return not isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu"


def _with_labels(pd: Any, values: Any, sources: list[Any], extended: list[Any]) -> Any:
    first = sources[0]
    if first.ndim == 2:
        return pd.DataFrame(values, first.index, first.columns, copy=False)
    if any(isinstance(dtype, pd.ArrowDtype) for dtype in extended):
        values = pd.arrays.ArrowExtensionArray(importlib.import_module("pyarrow").array(values, from_pandas=True))
    elif extended:
        values = pd.arrays.FloatingArray(values, np.isnan(values))
    name = first.name if all(source.name == first.name for source in sources[1:]) else None
    if isinstance(first, pd.Index):
        return pd.Index(values, name=name, copy=False)
    return pd.Series(values, first.index, name=name, copy=False)


def _polars(pl: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: list[bool]) -> list[Any]:
    if not all(value.dtype.is_numeric() for value, is_held in zip(inputs, held, strict=True) if is_held):
        raise DeclinedError
    # Polars would fill the nulls of small integers in float32.
    plain = [
        (value.cast(pl.Float64) if value.null_count() else value).to_numpy() if is_held else value
        for value, is_held in zip(inputs, held, strict=True)
    ]
    results = compute(plain)
    for k, used in enumerate(uses):
        if sources := [inputs[j] for j in used if held[j]]:
            if type(results[k]) is not np.ndarray or results[k].ndim != 1:
                raise DeclinedError
            results[k] = pl.Series(sources[0].name, results[k])
            for source in sources:
                # A sum keeps the nulls of both, and this one keeps every value too.
                results[k] = (
                    results[k] + source.cast(pl.Boolean).cast(pl.UInt8) * 0 if source.null_count() else results[k]
                )
    return results


def _united_mask(masks: Sequence[Any], shape: tuple[int, ...]) -> Any:
    united = np.zeros(shape, bool)
    for mask in masks:
        united |= mask
    return united


def _without_hidden(values: Any, mask: Any) -> Any:
    # What lies under a mask may be an impossible point.
    return np.where(mask, np.nan, values) if values.dtype.kind in "fiub" and mask.any() else values


def _masked(ma: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: list[bool]) -> list[Any]:
    masks = {k: ma.getmask(value) for k, value in enumerate(inputs) if held[k]}
    results = compute([_without_hidden(value.data, masks[k]) if held[k] else value for k, value in enumerate(inputs)])
    for k, used in enumerate(uses):
        if any(held[j] for j in used):
            own = [masks[j] for j in used if held[j] and masks[j] is not ma.nomask]
            result = ma.MaskedArray(results[k], _united_mask(own, results[k].shape) if own else ma.nomask)
            results[k] = result if result.ndim else result[()]
    return results


def _astropy(masked: Any, compute: Compute, inputs: Sequence[Any], uses: Uses, held: list[bool]) -> list[Any]:
    if any(is_held and type(value.unmasked) is not np.ndarray for value, is_held in zip(inputs, held, strict=True)):
        raise DeclinedError
    results = compute([value.unmasked if held[k] else value for k, value in enumerate(inputs)])
    for k, used in enumerate(uses):
        if masks := [inputs[j].mask for j in used if held[j]]:
            results[k] = masked.Masked(results[k], _united_mask(masks, results[k].shape))
    return results


# Outermost first. A subclass may have arithmetic of its own, so only astropy's, which are made on the fly, are taken.
_ADAPTERS: tuple[tuple[str, tuple[str, ...], Callable[..., list[Any]]], ...] = (
    ("xarray", ("DataArray", "Variable"), _xarray),
    ("dask.dataframe", ("Series",), _dask_dataframe),
    ("dask.array", ("Array",), _dask_array),
    ("pandas", ("Series", "DataFrame", "Index"), _pandas),
    ("polars", ("Series",), _polars),
    ("astropy.utils.masked", ("Masked",), _astropy),
    ("numpy.ma", ("MaskedArray",), _masked),
)
