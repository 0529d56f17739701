"""Calls of the kernels in _core.pyx. Their options are the Settings of _kernels/ellipsoid/settings.pxi."""

from typing import Any

from grs80._dispatch.call import Call, Kernel
from grs80._dispatch.options import check_flag
from grs80._dispatch.simd import with_narrow_twin
from grs80.catalog import GRS80, as_ellipsoid, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid, figure_of


def core_kernel(name: str, ellipsoid: Ellipsoid, deg: bool, options: dict[str, Any]) -> Kernel:
    return with_narrow_twin("_core", lambda core: core.CoreKernel(name, figure_of(ellipsoid), deg, **options))


def on_shape(kernel: str, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, **options: Any) -> Call:
    """The call of a kernel that needs no more of the ellipsoid than its shape."""
    return Call(core_kernel, (kernel, as_ellipsoid(ellipsoid), deg, options), deg)


def on_field(kernel: str, ellipsoid: Ellipsoid | str, deg: bool = True, **flags: bool) -> Call:
    """The call of a kernel that needs the ellipsoid's gravity field."""
    checked = {name: check_flag(name, flag) for name, flag in flags.items()}
    return on_shape(kernel, as_level_ellipsoid(ellipsoid), deg, **checked)
