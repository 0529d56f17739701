"""Read a PROJ pipeline as a list of steps, and the steps' ellipsoids and Helmert parameters. No pyproj is needed."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from grs80.ellipsoid import Ellipsoid

_ARC_SECOND = math.pi / 648000
_PER_MILLION = 1e-6
_PARAMETERS = ("x", "y", "z", "rx", "ry", "rz", "s")
_PIVOT = ("px", "py", "pz")
# PROJ adds an ellipsoid to a step that stands alone, where it has no effect.
_OPTIONS = {
    "helmert": {*_PARAMETERS, *(f"d{name}" for name in _PARAMETERS), "t_epoch", "convention", "ellps"},
    "molobadekas": {*_PARAMETERS, *_PIVOT, "convention", "ellps"},
}
_ROTATION_SIGNS = {"position_vector": 1, "coordinate_frame": -1}
# PROJ's name for each way to give an ellipsoid's shape, and ours.
_SHAPES = {"rf": "inverse_flattening", "b": "b", "f": "f", "es": "e2"}


class UnknownStepError(ValueError):
    """A pipeline has a word that is not understood, and that might change the result."""


class Step(NamedTuple):
    """`+inv +proj=cart +ellps=GRS80` is Step("cart", True, {"ellps": "GRS80"}). A bare flag has the value ""."""

    name: str
    inverted: bool
    options: dict[str, str]


class HelmertParameters(NamedTuple):
    """In metres, and in radians by the position vector convention. The scale is its difference from 1."""

    translation: tuple[float, ...]
    rotation: tuple[float, ...]
    scale: float


class Helmert(NamedTuple):
    """One step as _kernels/datums/helmert.pxi takes it."""

    at_epoch: HelmertParameters
    per_year: HelmertParameters
    epoch: float
    inverted: bool
    pivot: tuple[float, ...] = (0.0, 0.0, 0.0)

    @property
    def has_rates(self) -> bool:
        return any((*self.per_year.translation, *self.per_year.rotation, self.per_year.scale))


def read_steps(definition: str) -> list[Step]:
    """The steps of a pipeline, or the one step of a plain definition."""
    groups: list[dict[str, str]] = [{}]
    for word in definition.split():
        key, _, value = word.lstrip("+").partition("=")
        if key == "step":
            groups.append({})
        elif key in groups[-1]:
            raise UnknownStepError(f"a step has {key} twice")
        else:
            groups[-1][key] = value
    if groups[0] == {"proj": "pipeline"}:
        del groups[0]
    elif len(groups) > 1 or groups[0].get("proj") == "pipeline":
        raise UnknownStepError("options before the first step apply to all of them")
    if not all("proj" in options for options in groups):
        raise UnknownStepError("a step has no name")
    return [Step(options.pop("proj"), options.pop("inv", None) is not None, options) for options in groups]


def read_ellipsoid(options: Mapping[str, Any], named: Mapping[str, Mapping[str, Any]]) -> Ellipsoid:
    """From the options of a step that has no others. `named` is `pyproj.get_ellps_map()`."""
    if set(options) == {"ellps"} and options["ellps"] in named:
        options = {key: value for key, value in named[options["ellps"]].items() if key != "description"}
    if set(options) == {"R"}:
        options = {"a": options["R"], "f": 0}
    for key, shape in _SHAPES.items():
        if set(options) == {"a", key}:
            given: dict[str, Any] = {shape: _number(options, key)}
            try:
                return Ellipsoid(_number(options, "a"), **given)
            except ValueError as error:
                raise UnknownStepError(str(error)) from None
    raise UnknownStepError(f"no ellipsoid is given by {', '.join(options) or 'nothing'}")


def read_helmert(step: Step) -> Helmert:
    """From a step "helmert", or "molobadekas", which turns and scales about a point other than the centre."""
    options = step.options
    if unknown := options.keys() - _OPTIONS[step.name]:
        raise UnknownStepError(f"a Helmert step has {', '.join(sorted(unknown))}")
    pivot = tuple(_number(options, name) for name in _PIVOT)
    return Helmert(
        _parameters(options, ""), _parameters(options, "d"), _number(options, "t_epoch"), step.inverted, pivot
    )


def _number(options: Mapping[str, Any], key: str) -> float:
    try:
        if math.isfinite(number := float(options.get(key, 0))):
            return number
    except ValueError:
        pass
    raise UnknownStepError(f"{key}={options[key]} is not a plain number")


def _parameters(options: Mapping[str, str], prefix: str) -> HelmertParameters:
    *translation, rx, ry, rz, scale = (_number(options, prefix + name) for name in _PARAMETERS)
    sign = _ROTATION_SIGNS.get(options.get("convention", ""), 0)
    if not sign and any((rx, ry, rz)):
        raise UnknownStepError("a Helmert step has rotations and no convention for them")
    rotation = tuple(sign * _ARC_SECOND * angle for angle in (rx, ry, rz))
    return HelmertParameters(tuple(translation), rotation, scale * _PER_MILLION)
