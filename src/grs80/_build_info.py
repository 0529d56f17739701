"""What is installed and in use."""

from typing import Any

from grs80._dispatch import simd
from grs80._dispatch.threads import default_threads
from grs80._version import __version__


def build_info() -> dict[str, Any]:
    """The `version`, the instruction set in use (`simd`), those in `simd_available`, and the default `threads`."""
    return {
        "version": __version__,
        "simd": simd.LEVEL,
        "simd_available": list(simd.AVAILABLE),
        "threads": default_threads(),
    }
