"""Ellipsoids, grids and models as values in Numba's code. Each leads to its table in cython_api.pyx."""

import hashlib
import pickle
import weakref
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.imputils import lower_constant
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

from grs80._entrances import preparing
from grs80.cython_api import ADDRESSES, Prepared, PreparedEllipsoid, PreparedGeoid, PreparedModel, address_of
from grs80.ellipsoid import Ellipsoid
from grs80.geoid.fitting import GeoidFit
from grs80.geopotential.model import GravityModel
from grs80.grids.formats.meaning import why_no_geoid
from grs80.grids.grid import Grid

POINTER = ir.IntType(8).as_pointer()
# A global is frozen into the compiled code, as Numba's arrays are. A larger one is only referred to, which keeps the
# function from being cached.
_LARGEST_FROZEN = 32 << 20
_prepared: dict[tuple[int, bool], Prepared] = {}
_referred_to: list[Prepared] = []


class Handle(types.Type):
    """`uses` says what it can stand for: "shape", "field", "grid", "geoid" or "model"."""

    def __init__(self, *uses: str) -> None:
        self.uses = uses
        super().__init__(f"grs80.{'_'.join(uses)}")


class NamedGeoid(str):
    """A geoid's name or path. The compiled code holds only that, and each process reads the geoid once."""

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


def _type_of(value: Any, _context: Any = None) -> Handle:
    if isinstance(value, Ellipsoid):
        return Handle("shape", "field") if hasattr(preparing.with_any_field(value), "gm") else Handle("shape")
    if isinstance(value, Grid):
        return Handle("grid") if why_no_geoid(value.attrs) else Handle("grid", "geoid")
    return Handle("model" if isinstance(value, GravityModel) else "geoid")


for _kind in (Ellipsoid, Grid, GeoidFit, NamedGeoid, GravityModel):
    typeof_impl.register(_kind)(_type_of)


def prepare(value: Any) -> Prepared:
    """Cached code names this function."""
    if isinstance(value, Grid):
        return Prepared(
            preparing.of_grid(value) + (preparing.of_geoid(value) if "geoid" in _type_of(value).uses else [])
        )
    if isinstance(value, Ellipsoid):
        return PreparedEllipsoid(value)
    if isinstance(value, GravityModel):
        return PreparedModel(value)
    return PreparedGeoid(str(value) if isinstance(value, str) else value)


def prepare_argument(value: Any, is_geoid: bool) -> tuple[Prepared, int]:
    key = id(value), is_geoid
    # A fit may have been changed since the last call.
    if isinstance(value, GeoidFit):
        prepared = prepare(value)
    elif (prepared := _prepared.get(key)) is None:  # type: ignore[assignment]
        prepared = _prepared[key] = prepare(value)
        weakref.finalize(value, _prepared.pop, key, None)
    return prepared, address_of(prepared)


@unbox(Handle)
def _unbox(kind: Handle, value: Any, c: Any) -> Any:
    function = c.pyapi.unserialize(c.pyapi.serialize_object(prepare_argument))
    is_geoid = c.pyapi.bool_from_bool(ir.IntType(1)("geoid" in kind.uses))
    pair = c.pyapi.call_function_objargs(function, (value, is_geoid))
    c.pyapi.decref(function)
    c.pyapi.decref(is_geoid)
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
        _referred_to.append(prepare(value))
        return context.add_dynamic_addr(builder, address_of(_referred_to[-1]), info="a large grid or model")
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
