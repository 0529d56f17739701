"""Run one of our kernels so that it behaves as a formula of another library does."""

import functools
import itertools
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arrays import NUMBERS, evaluate_arrays
from grs80._dispatch.call import Call, Signature
from grs80._dispatch.simd import core, load, with_narrow_twin
from grs80.compat._compiled import compat_core
from grs80.compat._containers import is_read_as_array, on_containers
from grs80.compat._patching import DeclinedError
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid, figure_of

# a, the name and value of a measure of shape, and GM and ω if gravity is wanted.
Definition = tuple[Any, ...]
# The library's own function of the same inputs. It gives every result of the kernel, or the only one bare.
Original = Callable[..., Any]

# A float times this is a NumPy scalar, in half the time that making one takes.
ONE = np.float64(1.0)
UNKNOWN_ELLIPSOID = "the ellipsoid is not a single one that grs80 can compute on"
# The kernel's mark on a point that it leaves to the original: an infinite value, say, or a negative distance.
_LEFT = -sys.float_info.max
# The others take any number for a latitude. Our sines are right up to this one, in either unit.
_LARGEST_LATITUDE = 1e5
# Up to this many points, copying the inputs to one shape costs less than setting up an iterator.
_FEW = 4096
_NOT_NUMBERS = "the inputs are not real numbers whose shapes broadcast"
# Kernels of sines, sums and products alone, unless an option has them take or give azimuths.
_CARRY_NAN = frozenset(
    {"geodetic_to_ecef_rounded", "spherical_to_ecef_rounded", "local_to_ecef_rounded", "transverse_radius"}
    | {"geodetic_to_local_rounded", "ecef_to_local_rounded", "vector_to_local", "local_to_vector"}
    | {"aer_to_local_rounded"}
)


class Formula(NamedTuple):
    """A kernel and its convention: see _peer_driver.pxi."""

    kernel: str
    limits: tuple[float, ...]
    # For each of the kernel's results, the inputs that it depends on. It is left out if there are none.
    uses: tuple[tuple[int, ...], ...]
    factor: float
    options: tuple[tuple[str, Any], ...]
    # The input that only turns the first two results about the third, if there is one.
    turning: int | None


def numpy_formula(
    kernel: str, inputs: str, *results: str, factor: float = 1.0, turning: str = "", **options: Any
) -> Formula:
    """Each result is given as the inputs that the other library's formula reads for it, or as "" to leave it out.

    A result takes its shape, NaNs, mask and labels from those inputs alone: z does not depend on longitude. Their
    order is that in which the formula first reads them, which decides the order of xarray's dimensions.
    """
    names = inputs.split()
    limits = tuple(_LARGEST_LATITUDE if name.startswith("lat") else math.inf for name in names)
    uses = tuple(tuple(map(names.index, result.split())) for result in results)
    return Formula(kernel, limits, uses, factor, tuple(options.items()), names.index(turning) if turning else None)


@functools.lru_cache(maxsize=256)
def _ellipsoid_from(definition: Definition) -> Ellipsoid:
    a, shape, value, *field = definition
    measure: dict[str, Any] = {shape: value}
    return LevelEllipsoid(a, gm=field[0], omega=field[1], **measure) if field else Ellipsoid(a, **measure)


def _kernel(formula: Formula, definition: Definition, deg: bool, own_rules: bool) -> Any:
    options, figure = dict(formula.options), figure_of(_ellipsoid_from(definition))
    carries_nan = formula.kernel in _CARRY_NAN and core.LocalForm.PYMAP3D_AER not in options.values()
    uses, impossible = [sum(1 << k for k in used) for used in formula.uses], math.nan if own_rules else _LEFT

    def from_module(module: Any) -> Any:
        ours = module.CoreKernel(formula.kernel, figure, deg, **options)
        same_level = load("compat._compat_core", module.__name__.rpartition("_")[2])
        return same_level.ConventionKernel(ours, formula.limits, uses, formula.factor, impossible, carries_nan)

    # The kernels of _peer_formulas.pxi cimport the core's loops, so they can have no twin. The convention calls none.
    return from_module(compat_core) if formula.kernel in compat_core.NAMES else with_narrow_twin("_core", from_module)


class Evaluator:
    """A formula on one ellipsoid. A point's results never depend on the other points or on their container.

    Impossible points, and those alone, go to the original. Where there is none, `name` is given, and they get NaN and
    a DomainWarning under that name. Callers try `on_plain` first, which runs no Python.
    """

    def __init__(self, formula: Formula, definition: Definition, deg: bool, name: str = "") -> None:
        self.formula, self.definition, self.deg, self.name = formula, definition, deg, name
        self.kernel = _kernel(formula, definition, deg, bool(name))
        self.quick, self.on_plain = self.kernel.quick, self.kernel.on_plain
        self.uses = uses = tuple(filter(None, formula.uses))
        # The results that do not depend on every input.
        self.partial = [k for k, used in enumerate(uses) if len(used) < len(formula.limits)]
        names = tuple(f"argument {k + 1}" for k in range(len(formula.limits)))
        signature = Signature(name, names, tuple("xyz"[: len(uses)]), ("",) * len(uses))
        self.call = Call(_kernel, (formula, definition, deg, bool(name)), deg, signature, strict=not name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self.formula, self.definition, self.deg, self.name)

    def on_inputs(self, inputs: Sequence[Any], original: Original | None) -> list[Any]:
        """The results as NumPy's arithmetic would give them."""
        if original and NUMBERS.issuperset(map(type, inputs)):
            raise DeclinedError("the point is impossible")
        return self.on_any(inputs, original)

    def on_any(self, inputs: Sequence[Any], original: Original | None) -> list[Any]:
        if not all(map(is_read_as_array, inputs)):
            return on_containers(functools.partial(self.on_any, original=original), inputs, self.uses)
        try:
            arrays = [np.asarray(value) for value in inputs]
        except ValueError:
            raise DeclinedError(_NOT_NUMBERS) from None
        if any(each.dtype.kind not in "fiub" for each in arrays):
            raise DeclinedError(_NOT_NUMBERS)
        if found := self.on_plain(tuple([each if each.ndim else each[()] for each in arrays])):
            return list(found)
        return self._on_arrays(arrays, original)

    def _on_arrays(self, arrays: list[Any], original: Original | None) -> list[Any]:
        try:
            shape = np.broadcast(*arrays).shape
        except ValueError:
            raise DeclinedError(_NOT_NUMBERS) from None
        size, uses = math.prod(shape), self.uses
        narrower = {k: np.broadcast(*[arrays[each] for each in uses[k]]).shape for k in self.partial}
        turning = self.formula.turning
        if size > _FEW and turning is not None and max(arrays[turning].size, math.prod(narrower[2])) < size:
            return self._on_graticule(arrays, original)
        results = self._on_full_shape(arrays, shape, original)
        for k, own in narrower.items():
            if own != shape and size:
                first = (*[0] * (len(shape) - len(own)), *map(slice, own))
                results[k] = results[k][first].copy()
            elif own != shape:
                results[k] = self.on_any([arrays[j] if j in uses[k] else 0.0 for j in range(len(arrays))], original)[k]
        return results

    def _on_graticule(self, arrays: list[Any], original: Original | None) -> list[Any]:
        """Latitudes along one axis and longitudes along another. Like the original, take each sine only once."""
        turning = self.formula.turning
        in_meridian = tuple([0.0 if k == turning else each for k, each in enumerate(arrays)])
        across, along, z = self.quick(in_meridian) or self.on_any(in_meridian, original)
        # On the equator, at a distance of 1 from the axis.
        third = 1.0 - self.definition[0] if self.formula.kernel.startswith("geodetic") else 1.0
        on_circle = (arrays[0], 0.0, third) if turning == 0 else (0.0, arrays[1], third)
        unit = self.quick(on_circle) or self.on_any(on_circle, original)
        distance = across + along
        return [distance * unit[0], distance * unit[1], ONE * z if type(z) is float else z]

    def _on_full_shape(self, arrays: Sequence[Any], shape: tuple[int, ...], original: Original | None) -> list[Any]:
        """Every result in the shape that the arrays broadcast to."""
        few = math.prod(shape) <= _FEW
        if few and (found := self.quick(tuple([_filled(each, shape) for each in arrays]))):
            return list(found) if shape else [ONE * value for value in found]
        if original is None or not few:
            try:
                results = evaluate_arrays(self.call, arrays, None, None)
                return results if shape else [ONE * value for value in results]
            except ValueError:  # from the strict call, for impossible points
                if original is None:
                    raise
        columns = [_filled(each, shape).reshape(-1) for each in arrays]
        results = [np.empty(shape) for _ in self.uses]
        flat = [result.reshape(-1) for result in results]
        if core.run(self.kernel, [*columns, *flat]):
            left = np.flatnonzero(flat[0] == _LEFT)
            theirs = original(*[column[left] for column in columns])
            kept = itertools.compress(theirs, self.formula.uses) if len(self.formula.uses) > 1 else [theirs]
            for target, values in zip(flat, kept, strict=True):
                target[left] = values
        return [result[()] if not shape else result for result in results]


def _filled(values: Any, shape: tuple[int, ...]) -> Any:
    filled = np.empty(shape)
    filled[...] = values
    return filled


class Evaluators(dict[tuple[Any, ...], Evaluator]):
    """Those of a formula, made as they are looked up by `deg`, a, the measure of shape, and GM and ω for gravity."""

    def __init__(self, formula: Formula, shape: str = "f", name: str = "") -> None:
        self.formula, self.shape, self.name = formula, shape, name

    def __missing__(self, key: tuple[Any, ...]) -> Evaluator:
        if len(self) >= 256:
            self.clear()
        deg, a, value, *field = key
        try:
            shape = ("e2", value * value) if self.shape == "e" else (self.shape, value)
            self[key] = evaluator = Evaluator(self.formula, (a, *shape, *field), bool(deg), self.name)
        except (TypeError, ValueError) as error:
            raise DeclinedError(UNKNOWN_ELLIPSOID) from error
        return evaluator
