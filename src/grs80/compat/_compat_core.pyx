"""The kernels that only grs80.compat needs: our formulas by other libraries' conventions."""

from grs80._core cimport gravity_at_latitudes, meridian_gravity, to_latitude_height, to_meridian_plane

include "../_kernels/engine/driver.pxi"
include "../_kernels/ellipsoid/settings.pxi"
include "../_kernels/ellipsoid/registry.pxi"
include "../_kernels/coordinates/ecef_blocks.pxi"
include "../_kernels/coordinates/local_frames.pxi"
include "../_kernels/datums/helmert.pxi"
include "_numbers.pxi"
include "_peer_formulas.pxi"
include "_peer_driver.pxi"
include "_proj/chain.pxi"
include "_proj/calls.pxi"

NAMES = frozenset(REGISTRY)
