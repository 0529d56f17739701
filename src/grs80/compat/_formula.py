"""Run one of our kernels so that it behaves as a formula of another library does."""

import functools
import math
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from grs80._dispatch import simd
from grs80._dispatch.arrays import NUMBERS, evaluate_arrays
from grs80._dispatch.call import Call, Kernel, Signature
from grs80._dispatch.simd import core
from grs80.compat._containers import DeclinedError, are_served, is_read_as_array, on_containers
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid, figure_of

if TYPE_CHECKING:
    from grs80.compat import _compat_core as compat_core
else:
    compat_core = simd.load("compat._compat_core")

# a, the name and value of a measure of shape, and GM and ω if gravity is wanted.
Definition = tuple[Any, ...]
# The library's own function of the same inputs, with the same results in a sequence.
Original = Callable[..., Sequence[Any]]

# A float times this is a NumPy scalar, in half the time that making one takes.
ONE = np.float64(1.0)
# The kernel's mark on a point that it leaves to the original: an infinite value, say, or a negative distance.
_LEFT = -sys.float_info.max
# The others take any number for a latitude. Our sines are right up to this one, in either unit.
_LARGEST_LATITUDE = 1e5
# Up to this many points, copying the inputs to one shape costs less than setting up an iterator.
_FEW = 4096
# Kernels of sines, sums and products alone, unless an option has them take or give azimuths.
_CARRY_NAN = frozenset(
    {"geodetic_to_ecef_rounded", "spherical_to_ecef_rounded", "local_to_ecef_rounded", "transverse_radius"}
    | {"geodetic_to_local_rounded", "ecef_to_local_rounded", "vector_to_local", "local_to_vector"}
    | {"aer_to_local_rounded"}
)


class Formula(NamedTuple):
    """A kernel and its convention: see _peer_driver.pxi."""

    kernel: str
    inputs: tuple[tuple[int, float, float], ...]
    results: tuple[tuple[int, float, int], ...]
    # For each result that is kept, the inputs that it depends on.
    uses: tuple[tuple[int, ...], ...]
    options: tuple[tuple[str, Any], ...] = ()
    # The input that only turns the first two results about the third, if there is one.
    turning: int | None = None
    fails_like_proj: bool = False
    carries_nan: bool = False


def numpy_formula(
    kernel: str, inputs: str, *results: str, factor: float = 1.0, turning: str = "", **options: Any
) -> Formula:
    """Each result is given as the inputs that the other library's formula reads for it, or as "" to leave it out.

    A result takes its shape, NaNs, mask and labels from those inputs alone: z does not depend on longitude. Their
    order is that in which the formula first reads them, which decides the order of xarray's dimensions.
    """
    names = inputs.split()
    uses = [tuple(map(names.index, result.split())) for result in results]
    return Formula(
        kernel,
        tuple((k, 1.0, _LARGEST_LATITUDE if name.startswith("lat") else math.inf) for k, name in enumerate(names)),
        tuple(
            (sum(map(bool, uses[:k])), factor, sum(1 << each for each in used)) if used else (-1, 1.0, -1)
            for k, used in enumerate(uses)
        ),
        tuple(filter(None, uses)),
        tuple(options.items()),
        names.index(turning) if turning else None,
        carries_nan=kernel in _CARRY_NAN and core.LocalForm.PYMAP3D_AER not in options.values(),
    )


@functools.lru_cache(maxsize=256)
def ellipsoid_from(definition: Definition) -> Ellipsoid:
    a, shape, value, *field = definition
    measure: dict[str, Any] = {shape: value}
    return LevelEllipsoid(a, gm=field[0], omega=field[1], **measure) if field else Ellipsoid(a, **measure)


def _kernel(formula: Formula, definition: Definition, deg: bool, own_rules: bool) -> Kernel:
    module = compat_core if formula.kernel in compat_core.NAMES else core
    ours = module.CoreKernel(formula.kernel, figure_of(ellipsoid_from(definition)), deg, **dict(formula.options))
    impossible = math.nan if own_rules else _LEFT
    return compat_core.ConventionKernel(
        ours, formula.inputs, formula.results, impossible, formula.fails_like_proj, formula.carries_nan
    )


class Evaluator:
    """A formula on one ellipsoid. A point's results never depend on the other points or on their container.

    Impossible points, and those alone, go to the original. Where there is none, `name` is given, and they get NaN and
    a DomainWarning under that name.
    """

    def __init__(self, formula: Formula, definition: Definition, deg: bool, name: str = "") -> None:
        self.formula, self.definition, self.deg, self.name = formula, definition, deg, name
        self.kernel = _kernel(formula, definition, deg, bool(name))
        self.quick = self.kernel.quick
        count, kept = len(formula.inputs), len(formula.uses)
        # The results that do not depend on every input, each with a bit for each input that it does.
        self.partial = [
            (k, sum(1 << each for each in used)) for k, used in enumerate(formula.uses) if len(used) < count
        ]
        names = tuple(f"argument {k + 1}" for k in range(count))
        signature = Signature(name, names, tuple("xyzt"[:kept]), ("",) * kept)
        self.call = Call(_kernel, (formula, definition, deg, bool(name)), deg, signature, strict=not name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self.formula, self.definition, self.deg, self.name)

    def __call__(self, inputs: tuple[Any, ...], original: Original | None) -> Sequence[Any] | None:
        """The results as NumPy's arithmetic would give them, or None to leave the whole call to the original."""
        return self.finish(self.quick(inputs), inputs, original)

    def finish(self, found: Any, inputs: tuple[Any, ...], original: Original | None) -> Sequence[Any] | None:
        """The same, for a caller that already has what `quick` gives."""
        if found is None:
            if not are_served(inputs) or (original and NUMBERS.issuperset(map(type, inputs))):
                return None
            try:
                return self.on_any(inputs, original)
            except DeclinedError:
                return None
        if type(found[0]) is float:
            return [ONE * value for value in found]
        arrays, bit = 0, 1
        for value in inputs:
            if type(value) is np.ndarray:
                arrays |= bit if value.ndim else 0
            elif type(value) is list or type(value) is tuple:
                if original and holds_none(value):
                    return None
                arrays |= bit
            bit *= 2
        for k, used in self.partial:
            if not arrays & used:
                if not found[k].size:
                    return self.on_any(inputs, original)
                found = (*found[:k], found[k].flat[0], *found[k + 1 :])
        return found  # type: ignore[no-any-return]

    def on_any(self, inputs: Sequence[Any], original: Original | None) -> list[Any]:
        if not all(map(is_read_as_array, inputs)):
            return on_containers(functools.partial(self.on_any, original=original), inputs, self.formula.uses)
        try:
            arrays = [np.asarray(value) for value in inputs]
            shape = np.broadcast(*arrays).shape
        except ValueError:
            raise DeclinedError from None
        if any(each.dtype.kind not in "fiub" for each in arrays):
            raise DeclinedError
        return self._on_arrays(arrays, shape, original)

    def _on_arrays(self, arrays: list[Any], shape: tuple[int, ...], original: Original | None) -> list[Any]:
        size, uses = math.prod(shape), self.formula.uses
        narrower = {k: np.broadcast(*[arrays[each] for each in uses[k]]).shape for k, _ in self.partial}
        turning = self.formula.turning
        if size > _FEW and turning is not None and max(arrays[turning].size, math.prod(narrower[2])) < size:
            return self._on_graticule(arrays, original)
        results = self.on_full_shape(arrays, shape, original)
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

    def on_full_shape(self, arrays: Sequence[Any], shape: tuple[int, ...], original: Original | None) -> list[Any]:
        """Every result in the shape that the arrays broadcast to."""
        few = math.prod(shape) <= _FEW
        alike = [_filled(each, shape) if few and each.ndim and each.shape != shape else each for each in arrays]
        if found := self.quick(tuple(alike)) or (few and self.quick(tuple([_filled(each, shape) for each in arrays]))):
            return list(found) if shape else [ONE * value for value in found]
        if original is None or not few:
            try:
                results = evaluate_arrays(self.call, arrays, None, None)
                return results if shape else [ONE * value for value in results]
            except ValueError:  # from the strict call, for impossible points
                if original is None:
                    raise
        columns = [_filled(each, shape).reshape(-1) for each in arrays]
        results = [np.empty(shape) for _ in self.formula.uses]
        flat = [result.reshape(-1) for result in results]
        if core.run(self.kernel, [*columns, *flat]):
            left = np.flatnonzero(flat[0] == _LEFT)
            for target, theirs in zip(flat, original(*[column[left] for column in columns]), strict=True):
                target[left] = theirs
        return [result[()] if not shape else result for result in results]


def _filled(values: Any, shape: tuple[int, ...]) -> Any:
    filled = np.empty(shape)
    filled[...] = values
    return filled


def holds_none(values: Sequence[Any]) -> bool:
    """Our engine reads None as a missing point, which the others refuse. A sum is the quickest way to find one."""
    if not values or type(values[0]) is not float:
        return None in values
    try:
        sum(values)
    except TypeError:
        return True
    return False


class Evaluators(dict[Any, Evaluator | None]):
    """Made as they are looked up. None stands for an ellipsoid beyond our range."""

    def __init__(self, make: Callable[[Any], Evaluator]) -> None:
        self.make = make

    def __missing__(self, key: Any) -> Evaluator | None:
        if len(self) >= 256:
            self.clear()
        try:
            evaluator = self.make(key)
        except (TypeError, ValueError):
            evaluator = None
        self[key] = evaluator
        return evaluator
