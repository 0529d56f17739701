"""Turn a PROJ pipeline into a chain of our kernels, one known step after another."""

import math
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import grs80.constants as constants
from grs80._dispatch.call import Kernel
from grs80._dispatch.simd import core
from grs80.compat._compiled import compat_core
from grs80.compat._patching import DeclinedError
from grs80.datums.pipeline import Step, read_ellipsoid, read_helmert, read_steps
from grs80.ellipsoid import Ellipsoid, figure_of

DEGREE = math.pi / 180
_UNITS = {
    "deg": DEGREE,
    "rad": 1.0,
    "grad": math.pi / 200,
    "m": 1.0,
    "km": 1e3,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 1e-3,
    "ft": constants.INTERNATIONAL_FOOT,
    "us-ft": constants.US_SURVEY_FOOT,
    "yd": 3 * constants.INTERNATIONAL_FOOT,
    "mi": constants.STATUTE_MILE,
    "kmi": constants.NAUTICAL_MILE,
}
_SHAPE = {"ellps", "R", "a", "b", "f", "rf", "es"}
# What the steps that compute take and give: "rad" for longitude, latitude and height, "m" for three lengths.
_SIDES = {
    "cart": ("rad", "m"),
    "geocent": ("rad", "m"),
    "vgridshift": ("rad", "rad"),
    "helmert": ("m", "m"),
    "topocentric": ("m", "m"),
}
# Takes nothing but longitude, latitude and height.
GEODETIC = Step("unitconvert", False, {"xy_in": "rad", "xy_out": "rad"})


class Form(NamedTuple):
    """How `transform` is called."""

    radians: bool
    has_z: bool = True
    has_time: bool = False
    inverse: bool = False

    @classmethod
    def numbered(cls, number: int) -> "Form":
        """See Switchboard.form_of in calls.pxi."""
        return cls(bool(number & 4), bool(number & 2), bool(number & 1), bool(number & 8))


class Coordinate(NamedTuple):
    """It is this row of the chain times the factor. So swapping axes and changing units takes no work."""

    row: int
    factor: float = 1.0


def steps_of(definition: str, inverse: bool) -> list[Step]:
    """Those that are run in this direction, in their order."""
    # A definition has lost the quotes around a path with spaces.
    definition = re.sub(
        r"grids=.*?(?= \w+=| (step|inv|omit_...)( |$)|$)", lambda path: path[0].replace(" ", "\0"), definition
    )
    head, step, rest = definition.partition(" step ")
    (whole,) = read_steps(head.replace("proj=pipeline", "proj=whole"))
    if whole.inverted or (step and whole.options.keys() - _SHAPE):
        raise DeclinedError("the whole pipeline is inverted, or has options other than an ellipsoid")
    steps = []
    for name, inverted, own in read_steps(f"proj=pipeline step {rest}") if step else [whole]:
        if name not in _FOLLOWERS:
            raise DeclinedError(f"grs80 has no step proj={name}")
        options = own if own.keys() & _SHAPE or not step else whole.options | own
        omitted = {"omit_fwd", "omit_inv"} & options.keys()
        if step and omitted and not any(options[key] for key in omitted):
            if ("omit_inv" if inverse else "omit_fwd") in omitted:
                continue
            options = {key: value for key, value in options.items() if key not in omitted}
        steps.append(Step(name, inverted, options))
    return backward(steps) if inverse else steps


def backward(steps: Sequence[Step]) -> list[Step]:
    return [step._replace(inverted=not step.inverted) for step in reversed(steps)]


def computes(steps: Sequence[Step]) -> bool:
    return any(step.name in _SIDES for step in steps)


def as_far_as_geodetic(steps: Sequence[Step]) -> list[Step]:
    """Steps that take what these take, and give about the point's longitude, latitude and height."""
    first = next(k for k, step in enumerate(steps) if step.name in _SIDES)
    leading = [step for step in steps[:first] if step.name in ("axisswap", "unitconvert")]
    if _sides(steps[first])[0] == "rad":
        return [*leading, GEODETIC]
    if _sides(steps[first])[1] == "rad":
        return [*leading, steps[first]]
    shapes = [{key: step.options[key] for key in _SHAPE & step.options.keys()} for step in steps if step.name == "cart"]
    local = [steps[first]] if steps[first].name == "topocentric" and steps[first].inverted else []
    return [*leading, *local, Step("cart", True, shapes[0] if shapes else {})]


def _sides(step: Step) -> tuple[str, str]:
    """As in _SIDES, or "deg", or "" where any unit will do."""
    units = [step.options.get(key, "") for key in ("xy_in", "xy_out")]
    left, right = _SIDES.get(step.name) or (unit if unit in ("deg", "rad") else "" for unit in units)
    return (right, left) if step.inverted else (left, right)


class ChainBuilder:
    """Follows the coordinates of a call through steps, and adds a link to the chain wherever there is work."""

    def __init__(self, form: Form, find_grid: Callable[[str], Any] | None = None) -> None:
        self.form, self.find_grid, self.width = form, find_grid, 2 + form.has_z + form.has_time
        self.chain = compat_core.ChainKernel(self.width)
        self.xyz = [Coordinate(0), Coordinate(1), Coordinate(2 if form.has_z else self.constant(0.0))]
        self.pushed: list[list[Coordinate]] = [[], [], []]
        self.side = ""
        # Our kernels work in the caller's unit of angle, so that no digit is lost to a change of it.
        self.angle, self.half_turn = (1.0, math.pi) if form.radians else (DEGREE, 180.0)

    def follow(self, steps: Sequence[Step]) -> "ChainBuilder":
        """pyproj itself rescales angles, if a pipeline takes or gives others than the caller's."""
        sides = [side for side in map(_sides, steps) if any(side)] or [("", "")]
        rescaled, factor = ("deg", 1 / DEGREE) if self.form.radians else ("rad", DEGREE)
        self.side = sides[0][0]
        self._scale(*[factor if self.side == rescaled else 1.0] * 2, 1.0)
        for step in steps:
            options = dict(step.options)
            _FOLLOWERS[step.name](self, step, options)
            if unknown := options.keys() - _SHAPE - {"no_defs"}:
                raise DeclinedError(f"grs80 does not know {', '.join(sorted(unknown))} in the step proj={step.name}")
            self.side = _sides(step)[1] if any(_sides(step)) else self.side
        if any(self.pushed):
            raise DeclinedError("a step proj=push has no proj=pop")
        self._scale(*[1 / factor if self.side == rescaled else 1.0] * 2, 1.0)
        return self

    def finish(self) -> "compat_core.ChainKernel":
        rows = [self.row(k) for k in range(2 + self.form.has_z)]
        return self.chain.finish(*rows, *[self.width - 1] * self.form.has_time)

    def arithmetic(self, name: str, rows: Sequence[int], *numbers: float) -> int:
        """See chain.pxi. Gives the result's row, if there is one."""
        return sum(self.chain.add(compat_core.ArithmeticKernel(name, *numbers), *rows))

    def constant(self, value: float) -> int:
        return self.arithmetic("constant", [], value)

    def row(self, k: int, unit: float = 1.0) -> int:
        """The row that holds coordinate k in this unit."""
        row, factor = self.xyz[k].row, self.xyz[k].factor / unit
        # Units that cancel do so only to rounding.
        factor = math.copysign(1, factor) if math.isclose(abs(factor), 1, rel_tol=2e-15) else factor
        if factor != 1:
            row = self.arithmetic("scale", [row], factor)
        self.xyz[k] = Coordinate(row, unit)
        return row

    def _scale(self, *factors: float) -> None:
        self.xyz = [Coordinate(row, own * factor) for (row, own), factor in zip(self.xyz, factors, strict=True)]

    def _on_lengths(self, kernel: Kernel, *further: int) -> tuple[int, ...]:
        return self.chain.add(kernel, *map(self.row, range(3)), *further)

    def _lat_lon(self, half_turns: float) -> tuple[int, int]:
        """PROJ has limits for both, and tolerances at them, so the points beyond are its own."""
        lat, lon = self.row(1, self.angle), self.row(0, self.angle)
        self.arithmetic("reject_beyond", [lat], self.half_turn / 2)
        self.arithmetic("reject_beyond", [lon], self.half_turn * half_turns)
        return lat, lon

    # Each of these follows one kind of step, and takes out of `options` what it has heeded.

    def noop(self, step: Step, options: dict[str, str]) -> None:
        pass

    def axisswap(self, step: Step, options: dict[str, str]) -> None:
        order = [int(axis) for axis in options.pop("order", "1").split(",")]
        order += range(len(order) + 1, 5)
        if order[3:] != [4] or sorted(map(abs, order)) != [1, 2, 3, 4]:
            raise DeclinedError("a step proj=axisswap moves the time")
        before = self.xyz.copy()
        for k, axis in enumerate(order[:3]):
            source, target = (k, abs(axis) - 1) if step.inverted else (abs(axis) - 1, k)
            self.xyz[target] = Coordinate(before[source].row, before[source].factor * math.copysign(1, axis))

    def unitconvert(self, step: Step, options: dict[str, str]) -> None:
        ends = ("out", "in") if step.inverted else ("in", "out")
        xy, z = (_unit(options, f"{axes}_{ends[0]}") / _unit(options, f"{axes}_{ends[1]}") for axes in ("xy", "z"))
        self._scale(xy, xy, z)

    def push_or_pop(self, step: Step, options: dict[str, str]) -> None:
        for k in [k for k in range(3) if options.pop(f"v_{k + 1}", None) is not None]:
            if (step.name == "push") != step.inverted:
                if k == 0 and self.side == "rad":
                    # PROJ would wrap a longitude on the way.
                    self._lat_lon(1)
                self.pushed[k].append(self.xyz[k])
            elif self.pushed[k]:
                self.xyz[k] = self.pushed[k].pop()

    def cart(self, step: Step, options: dict[str, str]) -> None:
        if options.get("towgs84") == "0,0,0":
            del options["towgs84"]
            options.pop("datum", None)
        unit = _unit(options, "units" if "units" in options else "to_meter")
        figure, deg = figure_of(_ellipsoid(options)), not self.form.radians
        if step.inverted:
            self._scale(unit, unit, unit)
            lat, lon, h = self._on_lengths(core.CoreKernel("ecef_to_geodetic", figure, deg))
            self.xyz = [Coordinate(lon, self.angle), Coordinate(lat, self.angle), Coordinate(h)]
        else:
            kernel = compat_core.CoreKernel("geodetic_to_ecef_rounded", figure, deg)
            self.xyz = [Coordinate(row, 1 / unit) for row in self.chain.add(kernel, *self._lat_lon(3.18), self.row(2))]

    def helmert(self, step: Step, options: dict[str, str]) -> None:
        # This refuses what it does not know. Without a time, PROJ takes the step's own epoch.
        helmert = read_helmert(step._replace(options={key: options.pop(key) for key in options.keys() - _SHAPE}))
        epoch = self.width - 1 if self.form.has_time else self.constant(helmert.epoch)
        self.xyz = list(map(Coordinate, self._on_lengths(compat_core.HelmertKernel(helmert), epoch)))

    def topocentric(self, step: Step, options: dict[str, str]) -> None:
        figure, is_cartesian = figure_of(_ellipsoid(options)), "X_0" in options
        keys = ("X_0", "Y_0", "Z_0") if is_cartesian else ("lat_0", "lon_0", "h_0")
        origin = tuple(float(options.pop(key, 0)) for key in keys)
        if is_cartesian:
            origin = run_on_points(core.CoreKernel("ecef_to_geodetic", figure, True), [origin])[0] or (math.nan,) * 3
        name = "local_to_ecef_rounded" if step.inverted else "ecef_to_local_rounded"
        kernel = compat_core.CoreKernel(name, figure, True)
        self.xyz = list(map(Coordinate, self._on_lengths(kernel, *map(self.constant, origin))))

    def vgridshift(self, step: Step, options: dict[str, str]) -> None:
        multiplier = float(options.pop("multiplier", -1))
        if not (self.find_grid and abs(multiplier) <= 1):
            # PROJ tells the holes of a GTX by their size after multiplying.
            raise DeclinedError("a step proj=vgridshift has a multiplier beyond 1")
        grid = self.find_grid(options.pop("grids").replace("\0", " "))
        lat, lon = self._lat_lon(3)
        lon = self.arithmetic("wrap_longitude", [lon], self.half_turn)
        for row, edges in (lat, grid.lat_edges), (lon, grid.lon_edges):
            if edges:
                self.arithmetic("count_edges", [row], *(each * DEGREE / self.angle for each in (grid.margin, *edges)))
        (value,) = self.chain.add(grid.kernel(not self.form.radians), lat, lon)
        z = self.arithmetic("add_multiple", [self.row(2), value], -multiplier if step.inverted else multiplier)
        self.xyz[0], self.xyz[2] = Coordinate(lon, self.angle), Coordinate(z)


_FOLLOWERS = {
    **dict.fromkeys(("noop", "longlat"), ChainBuilder.noop),
    "axisswap": ChainBuilder.axisswap,
    "unitconvert": ChainBuilder.unitconvert,
    **dict.fromkeys(("push", "pop"), ChainBuilder.push_or_pop),
    **dict.fromkeys(("cart", "geocent"), ChainBuilder.cart),
    "helmert": ChainBuilder.helmert,
    "topocentric": ChainBuilder.topocentric,
    "vgridshift": ChainBuilder.vgridshift,
}


def run_on_points(kernel: Kernel, points: Sequence[tuple[float, ...]]) -> list[Any]:
    """A tuple for each, or None where the kernel has no result."""
    return compat_core.transform_rows(kernel, list(points), False)[0]


def _unit(options: dict[str, str], key: str) -> float:
    name = options.pop(key, "1")
    if name not in _UNITS and not name[:1].isdigit():
        raise DeclinedError(f"grs80 does not know the unit {name}")
    return _UNITS.get(name) or float(name)


def _ellipsoid(options: dict[str, str]) -> Ellipsoid:
    shape = {key: options[key] for key in _SHAPE & options.keys()}
    return read_ellipsoid(shape or {"ellps": "GRS80"}, sys.modules["pyproj"].get_ellps_map())
