"""Ellipsoids, grids and models as values in Numba's code. Each leads to its table in cython_api.pyx.

Cached code outlives an upgrade, and names `Handle`, `NamedGeoid` and two functions of this module, which must stay.
"""

import hashlib
import pickle
import weakref
from typing import Any, NamedTuple

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.imputils import lower_constant
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

from grs80._engine import Watch
from grs80._entrances import preparing
from grs80.cython_api import ADDRESSES, Prepared, PreparedEllipsoid, PreparedGeoid, PreparedModel, address_of
from grs80.ellipsoid import Ellipsoid
from grs80.geoid.fitting import GeoidFit
from grs80.geoid.sources import as_geoid_grid
from grs80.geopotential.model import GravityModel
from grs80.grids.formats.meaning import why_no_geoid
from grs80.grids.grid import Grid

POINTER = ir.IntType(8).as_pointer()
# A global is frozen into the compiled code, as Numba's arrays are. A larger one is only referred to, which keeps the
# function from being cached.
_LARGEST_FROZEN = 32 << 20
# What compiled code passes for max_degree=None.
ALL_DEGREES = 1 << 62
_arguments: dict[tuple[int, bool], "_Argument"] = {}
# By their pickle or their identity. Compiled code holds the address of the table for good, so these are never freed.
_constants: dict[bytes | int, tuple[Any, Prepared]] = {}
# By the address of their table.
_models: weakref.WeakValueDictionary[int, GravityModel] = weakref.WeakValueDictionary()


class _Argument(NamedTuple):
    prepared: Prepared
    table: int
    watches: tuple[Watch, ...]


class Handle(types.Type):
    """`uses` says what it can stand for: "shape", "field", "grid", "geoid" or "model"."""

    def __init__(self, *uses: str) -> None:
        self.uses = uses
        super().__init__(f"grs80.{'_'.join(uses)}")


class NamedGeoid(str):
    """A geoid's name or path. The compiled code holds only that, and finds the file when it first runs."""

    __slots__ = ()


@register_model(Handle)
class _HandleModel(models.StructModel):
    """The owner keeps the table alive for as long as a generator or an object holds it. A constant's needs none."""

    def __init__(self, manager: Any, kind: Handle) -> None:
        super().__init__(manager, kind, [("owner", types.MemInfoPointer(types.voidptr)), ("table", types.voidptr)])


def table_of(builder: Any, handle: Any) -> Any:
    return builder.extract_value(handle, 1)


for _name, _address in ADDRESSES.items():
    binding.add_symbol(_name, _address)


_SHAPE, _FIELD, _MODEL = Handle("shape"), Handle("shape", "field"), Handle("model")
_GRID, _GEOID_GRID, _GEOID = Handle("grid"), Handle("grid", "geoid"), Handle("geoid")


def _type_of_shape(ellipsoid: Ellipsoid) -> Handle:
    if "_numba_type" not in (known := vars(ellipsoid)):
        known["_numba_type"] = _FIELD if hasattr(preparing.with_any_field(ellipsoid), "gm") else _SHAPE
    return known["_numba_type"]  # type: ignore[no-any-return]


def _type_of_grid(grid: Grid) -> Handle:
    return _GRID if why_no_geoid(grid.attrs) else _GEOID_GRID


# Numba looks for this attribute at each call. Without it, finding an argument's type takes many microseconds.
for _kind, _type in {
    Ellipsoid: property(_type_of_shape),
    Grid: property(_type_of_grid),
    GeoidFit: _GEOID,
    GravityModel: _MODEL,
}.items():
    _kind._numba_type_ = _type  # type: ignore[attr-defined]
# Numba would take this one for text.
typeof_impl.register(NamedGeoid)(lambda _name, _context: _GEOID)


def prepare(value: Any) -> Prepared:
    """Cached code names this function."""
    if isinstance(value, Grid):
        is_geoid = _type_of_grid(value) is _GEOID_GRID
        return Prepared(preparing.of_grid(value) + (preparing.of_geoid(value) if is_geoid else []))
    if isinstance(value, Ellipsoid):
        return PreparedEllipsoid(value)
    if isinstance(value, GravityModel):
        prepared = PreparedModel(value)
        _models[address_of(prepared)] = value
        return prepared
    return PreparedGeoid(str(value) if isinstance(value, str) else value)


def prepare_argument(value: Any, is_geoid: bool) -> tuple[Any, int]:
    """What must stay alive while the code runs, and the table's address. Cached code names this function."""
    key = id(value), is_geoid
    known = _arguments.get(key)
    if known is None:
        weakref.finalize(value, _arguments.pop, key, None)
    if known is None or (known.watches and not all(watch.sees_no_change() for watch in known.watches)):
        # Only a fit can be changed between calls.
        watches = preparing.watches_of_geoid(value) if isinstance(value, GeoidFit) else ()
        known = _arguments[key] = _Argument(prepared := prepare(value), address_of(prepared), watches)
    return (value, known), known.table


def prepare_constant(pickled: bytes) -> Prepared:
    """Compiled code asks once, when it first runs. A name stands for the file that it leads to at that time."""
    if pickled in _constants:
        return _constants[pickled][1]
    _, value = pickle.loads(pickled)
    if isinstance(value, NamedGeoid):
        return _for_good(as_geoid_grid(str(value)))
    return _constants.setdefault(pickled, (value, prepare(value)))[1]


def _for_good(value: Any) -> Prepared:
    return (_constants.get(id(value)) or _constants.setdefault(id(value), (value, prepare(value))))[1]


def truncated(table: int, place: int, min_degree: int, max_degree: int) -> list[preparing.Variant]:
    """The kernel of one function of the model with that table. There is none for degrees that the model lacks."""
    try:
        return preparing.of_model(_models[table], min_degree, None if max_degree == ALL_DEGREES else max_degree, place)
    except ValueError:
        return []


@unbox(Handle)
def _unbox(kind: Handle, value: Any, c: Any) -> Any:
    pair = call_symbol(c.builder, "grs80_open_argument", POINTER, value, cgutils.int32_t(int("geoid" in kind.uses)))
    handle = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    failed = cgutils.is_null(c.builder, pair)
    with c.builder.if_then(c.builder.not_(failed), likely=True):
        handle.table = c.pyapi.long_as_voidptr(c.pyapi.tuple_getitem(pair, 1))
        handle.owner = c.pyapi.nrt_meminfo_new_from_pyobject(handle.table, pair)
        c.pyapi.decref(pair)
    return NativeValue(handle._getvalue(), is_error=failed)


@lower_constant(Handle)
def _constant(context: Any, builder: Any, _kind: Handle, value: Any) -> Any:
    return cgutils.pack_struct(builder, [POINTER(None), _constant_table(context, builder, value)])


def _constant_table(context: Any, builder: Any, value: Any) -> Any:
    """An address means nothing to cached code in another process, so the code holds a pickle, and opens it once."""
    pickled = pickle.dumps((prepare, value))
    if len(pickled) > _LARGEST_FROZEN:
        prepared = _constants.setdefault(hashlib.sha1(pickled).digest(), (value, prepare(value)))[1]
        return context.add_dynamic_addr(builder, address_of(prepared), info="a large grid or model")
    table = cgutils.add_global_variable(builder.module, POINTER, "grs80.table")
    table.linkage, table.initializer = "internal", POINTER(None)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load_atomic(table, "acquire", 8))):
        content = context.insert_const_bytes(builder.module, pickled, name=f"grs80.{hashlib.sha1(pickled).hexdigest()}")
        size = cgutils.intp_t(len(pickled))
        builder.store_atomic(
            call_symbol(builder, "grs80_table_of_constant", POINTER, content, size), table, "release", 8
        )
    return builder.load_atomic(table, "acquire", 8)


def call_symbol(builder: Any, name: str, returned: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(returned, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)
