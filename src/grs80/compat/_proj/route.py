"""Make the kernel that does a transformer's work, and try it against PROJ before any point is trusted to it."""

import contextlib
import math
import sys
from typing import Any

from grs80._files import FileIdentity, identity_of
from grs80.compat._compiled import compat_core
from grs80.compat._patching import DeclinedError
from grs80.compat._proj import grids
from grs80.compat._proj.choice import MARGIN, Choice, Place, find_choice, inputs_at, locators, own_transform
from grs80.compat._proj.pipeline import (
    DEGREE,
    ChainBuilder,
    Form,
    as_far_as_geodetic,
    computes,
    run_on_points,
    steps_of,
)

_TRIAL_PLACES = [(-121.3, 38.7), (17.9, -61.2)]
_TRIAL_EPOCH = 2031.7
# Well above PROJ's own error near the ground, in metres.
_TOLERANCE = 3e-7
_NO_KERNEL = 255
_UNSURE = "grs80 could not find out which operation PROJ uses where"
_NO_WORK = "PROJ has nothing to compute"
# A word that is not understood, a file that cannot be read, or an error of PROJ's, which is a RuntimeError.
_OBSTACLES = (DeclinedError, ValueError, LookupError, ArithmeticError, OSError, ImportError, RuntimeError)


class Route:
    """The kernels of the transformers that were made alike. It holds none of those."""

    def __init__(self, definition: str, maker: Any) -> None:
        """`maker` has the arguments of from_crs if PROJ chooses among operations."""
        self.definition, self.maker = definition, maker
        # One for each form of call: see Switchboard in calls.pxi.
        self.kernels: list[Any] = [None] * 16
        self.choices: dict[bool, Choice] = {}
        self.files: set[FileIdentity] = set()
        # The points that have come in arrays, and why a grid has not been read yet, if it may be later.
        self.points, self.has_numpy, self.waits = 0, "numpy" in sys.modules, ""
        # Why no form of call can be served, if that is plain at a glance.
        self.obstacle = ""
        try:
            if maker:
                locators(maker)
            elif not any(computes(steps_of(definition, inverse)) for inverse in (False, True)):
                self.obstacle = _NO_WORK
        except _OBSTACLES as error:
            self.obstacle = str(error)

    def is_outdated(self) -> bool:
        try:
            return any(identity_of(file.path) != file for file in self.files.copy())
        except OSError:
            return True

    def note_points(self, count: int) -> None:
        """Forget the kernels once a grid that had to wait can be read: see grids.py."""
        before = self.has_numpy, self.points >= grids.MANY_POINTS
        self.has_numpy, self.points = "numpy" in sys.modules, self.points + count
        if self.waits and before != (self.has_numpy, self.points >= grids.MANY_POINTS):
            self.kernels[:], self.choices, self.waits = [None] * len(self.kernels), {}, ""

    def kernel(self, transformer: Any, form: Form) -> Any:
        """Or the reason why there is none."""
        if self.obstacle:
            return self.obstacle
        try:
            if (self.maker or "grids=" in self.definition) and transformer.is_network_enabled:
                raise DeclinedError("PROJ may fetch grids from the network")
            places, inverse = list(_TRIAL_PLACES), form.inverse
            if self.maker:
                choice = self.choices.get(inverse) or find_choice(transformer, self.maker, inverse, self._grid_places)
                self.choices[inverse], locator = choice, choice.locator
                kernel = self._choosing(choice, form, places)
            else:
                steps = steps_of(self.definition, inverse)
                kernel = self._chain(steps, form, places)
                if not computes(steps):
                    raise DeclinedError(_NO_WORK)
                locator = as_far_as_geodetic(steps)
            places += [(lon - math.copysign(360, lon), lat) for lon, lat in places]
            self._try(kernel, transformer, form, locator, places)
        except _OBSTACLES as error:
            return str(error)
        return kernel

    def _chain(self, steps: Any, form: Form, places: list[Place]) -> Any:
        def find_grid(names: str) -> grids.ShiftGrid:
            try:
                files = grids.find_files(names, self.points)
            except DeclinedError as reason:
                self.waits = str(reason)
                raise
            self.files.update(files)
            grid = grids.read_grid(files)
            places.extend(grid.places)
            return grid

        return ChainBuilder(form, find_grid).follow(steps).finish()

    def _grid_places(self, definition: str) -> list[Place]:
        places: list[Place] = []
        with contextlib.suppress(*_OBSTACLES):
            self._chain(steps_of(definition, False), Form(False), places)
        return places

    def _choosing(self, choice: Choice, form: Form, places: list[Place]) -> Any:
        chains, obstacles, has_work = {}, [_NO_WORK if any(choice.cells) else _UNSURE], False
        for definition in filter(None, dict.fromkeys(choice.cells)):
            try:
                steps = steps_of(definition, form.inverse)
                chains[definition] = self._chain(steps, form, places)
                has_work |= computes(steps)
            except _OBSTACLES as error:
                obstacles.append(str(error))
        if not has_work:
            raise DeclinedError(self.waits or obstacles[-1])
        places += choice.places
        if not choice.lat_edges:
            return chains.popitem()[1]
        builder = ChainBuilder(form).follow(choice.locator)
        degree = DEGREE if form.radians else 1.0
        row = builder.arithmetic("count_edges", [builder.row(1, degree)], MARGIN, *choice.lat_edges)
        column = builder.arithmetic("count_edges", [builder.row(0, degree)], MARGIN, *choice.lon_edges)
        numbers = {definition: min(k, _NO_KERNEL) for k, definition in enumerate(chains)}
        cells = bytes(numbers.get(cell or "", _NO_KERNEL) for cell in choice.cells)
        kernel = compat_core.AlternativesKernel(tuple(chains.values()), cells, len(choice.lon_edges) + 1)
        return builder.chain.finish(*builder.chain.add(kernel, row, column, *range(builder.width)))

    def _try(self, kernel: Any, transformer: Any, form: Form, locator: Any, places: Any) -> None:
        """This catches what a definition does not show, such as force_over, and a grid that PROJ reads otherwise."""

        def ours(nudge: float) -> Any:
            inputs = filter(None, inputs_at(locator, places, form.radians, nudge))
            points = [(*point[: 2 + form.has_z], *[_TRIAL_EPOCH] * form.has_time) for point in inputs]
            return zip(points, run_on_points(kernel, points), strict=True)

        # How far the results move with the points gives the tolerance in their own units, whatever those are.
        pairs = zip(ours(0.0), ours(_TOLERANCE), strict=True)
        served = [(point, found, moved) for (point, found), (_, moved) in pairs if found and moved]
        slack = [
            max((abs(each[1][k] - each[2][k]) for each in served), default=0) + 1e-13 for k in range(2 + form.has_z)
        ]
        if not served or not all(
            math.isclose(mine, other, rel_tol=1e-13, abs_tol=tolerance)
            for point, found, _ in served
            for mine, other, tolerance in zip(found, own_transform(transformer, form, point), slack, strict=False)
        ):
            raise DeclinedError("grs80 did not match PROJ on trial points")
        if self.maker or not all(map(math.isnan, own_transform(transformer, form, (*served[0][0][:-1], math.nan)))):
            kernel.reject_missing()
