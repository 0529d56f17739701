"""Serve pyproj's Transformer. Nothing here imports NumPy, since pyproj does not."""

# Of pyproj's private names, this needs _copytobuffer, _convertback and _transformer_maker.
# ruff: noqa: SLF001

import contextlib
import functools
import itertools
import operator
import os
import sys
from array import array
from collections.abc import Iterator, Sequence
from types import FunctionType
from typing import Any

from grs80._dispatch.threads import for_each_span_by_cost
from grs80._engine import THREADS_PAY_FROM, empty
from grs80.compat._compiled import compat_core
from grs80.compat._patching import LEFT_POINTS, Replacement, own_function, tallies, unaccelerated
from grs80.compat._proj.choice import own_transform
from grs80.compat._proj.pipeline import Form
from grs80.compat._proj.route import Route

VERSIONS = ("3.7", "3.8")

# itransform reads this many points ahead.
_BATCH = 64
_FIRST = {count: operator.itemgetter(*range(count)) for count in (2, 3, 4)}
_methods: dict[str, FunctionType] = {}
_routes: dict[Any, Route] = {}


class Server(compat_core.Switchboard):
    """It belongs to one transformer, but does not hold it, so that it is freed at once."""

    def __init__(self, route: Route) -> None:
        pyproj = sys.modules["pyproj"]
        super().__init__(route.kernels, pyproj.enums.TransformDirection, bool(route.maker))
        self.route, self.may_change = route, bool(route.waits)
        self.to_buffer, self.from_buffer = pyproj.utils._copytobuffer, pyproj.utils._convertback

    def make_kernel(self, transformer: Any, form: int) -> Any:
        kernel = self.route.kernel(transformer, Form.numbered(form))
        self.may_change = bool(self.route.waits)
        return kernel

    def on_containers(self, transformer: Any, kernel: Any, form: int, arguments: tuple[Any, ...]) -> Any:
        xx, yy, zz, tt, radians, _, direction, inplace = arguments
        if self.may_change:
            self.route.note_points(len(xx) if isinstance(xx, Sequence) else getattr(xx, "size", 0))
            kernel, _ = self.kernel_for(transformer, direction, radians, zz is not None, tt is not None)
        if type(kernel) is str:
            return kernel
        given: tuple[Any, ...] = (xx, yy) if zz is None else (xx, yy, zz)
        given += () if tt is None else (tt,)
        results, kind = None, type(xx)
        if type(yy) is kind is type(given[-1]) and (zz is None or type(zz) is kind):
            if kind is list or kind is tuple:
                results = compat_core.transform_sequences(kernel, given)
            # pyproj broadcasts nothing.
            elif kind is _ndarray() and not inplace and xx.ndim == yy.ndim == given[-1].ndim == given[-2].ndim:
                results = kernel.quick(given)
        elif _ndarray() and all(type(each) in (float, int) or not getattr(each, "ndim", 1) for each in given):
            results = kernel.quick(given)
        if results is None:
            return self._on_buffers(transformer, kernel, form, given, arguments)
        if self.remembers:
            self._remember_last(form, given)
        return results

    def _remember_last(self, form: int, columns: Sequence[Any]) -> None:
        with contextlib.suppress(IndexError):
            self.remember(form, [each.item(-1) if hasattr(each, "item") else each[-1] for each in columns])

    def _on_buffers(self, transformer: Any, kernel: Any, form: int, given: Any, arguments: tuple[Any, ...]) -> Any:
        inplace, ndarray = arguments[7], _ndarray()
        sources, targets, kinds = [], [], []
        try:
            for value in given:
                if type(value) is not ndarray and hasattr(value, "__array__") and not hasattr(value, "hardmask"):
                    value = value.__array__()
                # An array that PROJ could read as it is needs no copy.
                is_plain = type(value) is ndarray and value.ndim and value.dtype == float and value.flags.c_contiguous
                buffer, kind = (value, None) if is_plain else self.to_buffer(value, inplace)
                sources.append(buffer)
                targets.append(empty(value.shape) if is_plain and not inplace else buffer)
                kinds.append(kind)
            buffers = compat_core.Buffers(sources, targets)
        except (TypeError, ValueError, OverflowError, BufferError):
            return "the coordinates are not equally many numbers"
        if self.remembers:
            self._remember_last(form, sources)
        if count := _run(kernel, buffers):
            tallies[_methods["transform"]][LEFT_POINTS].count += count
            columns = [array("d", bytes(8 * count)) for _ in given]
            buffers.exchange_left(columns)
            own_transform(transformer, Form.numbered(form), columns, errcheck=arguments[5], inplace=True)
            buffers.exchange_left(columns)
        return tuple(map(self.from_buffer, kinds, targets) if any(kinds) else targets)

    def on_rows(self, transformer: Any, points: Any, options: tuple[Any, ...]) -> Any:
        """The options are those of itransform."""
        _, time_3rd, radians, _, direction = options
        kernel, form = self.kernel_for(transformer, direction, radians, True, False)
        if type(kernel) is str:
            return kernel
        # Setting up batches would take longer than one point does.
        only = points[0] if type(points) is list and len(points) == 1 else None
        if type(only) is tuple and len(only) == 3 and not time_3rd:
            return self._on_batch(transformer, kernel, form, options, points)
        rest = iter(points)
        if (first := next(rest, rest)) is rest:
            return unaccelerated(_methods["itransform"])(transformer, (), *options)
        if (width := len(first)) != 3 or time_3rd:
            kernel, form = self.kernel_for(transformer, direction, radians, width > 3, width > 2)
        if type(kernel) is str or width not in _FIRST or (time_3rd and width != 3):
            return unaccelerated(_methods["itransform"])(transformer, itertools.chain([first], rest), *options)
        # A point is read at once, since the caller may use one list for all of them.
        batch, rows = [tuple(first)], map(_FIRST[width], rest)
        batch += itertools.islice(rows, _BATCH - 1)
        results = self._on_batch(transformer, kernel, form, options, batch)
        if len(batch) < _BATCH:
            return results
        batches = iter(lambda: list(itertools.islice(rows, _BATCH)), [])
        later = map(functools.partial(self._on_batch, transformer, kernel, form, options), batches)
        return itertools.chain(results, itertools.chain.from_iterable(later))

    def _on_batch(self, transformer: Any, kernel: Any, form: int, options: tuple[Any, ...], batch: Any) -> list[Any]:
        results, left = compat_core.transform_rows(kernel, batch, options[0])
        if left:
            tallies[_methods["itransform"]][LEFT_POINTS].count += len(left)
            theirs = unaccelerated(_methods["itransform"])(transformer, [batch[k] for k in left], *options)
            for k, row in zip(left, theirs, strict=True):
                results[k] = row
        if self.remembers:
            x, y, *others = batch[-1]
            self.remember(form, [y, x, *others] if options[0] else [x, y, *others])
        return results


def _ndarray() -> Any:
    return getattr(sys.modules.get("numpy"), "ndarray", None)


def _run(kernel: Any, buffers: Any) -> int:
    """Returns how many points are left."""
    size, cost, left = buffers.size, kernel.cost, []
    if size * cost < THREADS_PAY_FROM:
        return int(buffers.run(kernel, 0, size))
    for_each_span_by_cost(lambda span: left.append(buffers.run(kernel, span.start, span.stop)), size, cost, None)
    return sum(left)


def _repeat_latest_point(transformer: Any) -> str:
    """PROJ tells of the operation that it last used itself. Where it has no choice, any point will do."""
    if (server := transformer._grs80_server) and not server.route.obstacle:
        form, point = server.latest_point() if server.remembers else (0, (0.0, 0.0))
        if form >= 0:
            own_transform(transformer, Form.numbered(form), point)
    return ""


def _route_of(transformer: Any) -> Route:
    """Programs make one transformer over and over, and finding its kernels takes longer than that."""
    definition, maker = transformer.definition, transformer._transformer_maker
    maker = maker if hasattr(maker, "crs_from") else None
    chooses = maker is not None and "proj=" not in definition
    key = definition, maker, (chooses or "grids=" in definition) and _setting()
    if (route := _routes.get(key)) is None or route.is_outdated():
        if len(_routes) >= 64:
            _routes.clear()
        route = _routes[key] = Route(definition, maker if chooses else None)
    return route


def _setting() -> Any:
    """It changes when PROJ may find other grids than before."""
    pyproj = sys.modules["pyproj"]
    folders = [*pyproj.datadir.get_data_dir().split(os.pathsep), pyproj.datadir.get_user_data_dir(), "."]
    found = [(status.st_ino, status.st_mtime_ns) for status in map(os.stat, filter(os.path.isdir, folders))]
    return *folders, *found, pyproj.network.is_network_enabled()


def _new_server(transformer: Any) -> Server:
    server = transformer._grs80_server = Server(_route_of(transformer))
    transformer._grs80_transform = server.as_function()
    if server.route.obstacle:
        transformer._grs80_bypass = tallies[_methods["transform"]][server.route.obstacle]
    return server


def _first_transform(transformer: Any, *arguments: Any) -> Any:
    _new_server(transformer)
    return transformer._grs80_transform(transformer, *arguments)


def replacements(pyproj: Any) -> Iterator[Replacement]:
    _methods.update(
        {
            name: own_function(pyproj.Transformer, name)
            for name in ("transform", "itransform", "get_last_used_operation")
        }
    )
    # A transformer gets its own at its first call.
    pyproj.Transformer._grs80_server = pyproj.Transformer._grs80_transform = pyproj.Transformer._grs80_bypass = None
    options = "radians, errcheck, direction"
    call = f"(self._grs80_transform or {{}})(self, xx, yy, zz, tt, {options}, inplace)"
    yield Replacement(_methods["transform"], _first_transform, call, bypass="self._grs80_bypass")
    call = f"(self._grs80_server or {{}}(self)).on_rows(self, points, (switch, time_3rd, {options}))"
    yield Replacement(_methods["itransform"], _new_server, call)
    yield Replacement(_methods["get_last_used_operation"], _repeat_latest_point, "{}(self)")
