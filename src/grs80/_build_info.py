"""What is installed and in use."""

from typing import Any

from grs80._dispatch import simd
from grs80._dispatch.threads import default_threads
from grs80._version import __version__


def build_info() -> dict[str, Any]:
    """The version of grs80, and the instruction set and number of threads that it uses on this machine.

    Returns
    -------
    dict
        `version` is the package's version. `simd` is the instruction set in use: "baseline", "avx2" or "avx512".
        `simd_available` lists those that both this build and this processor have, the fastest last; the environment
        variable `GRS80_SIMD` chooses among them at import. `threads` is the most threads that a call uses by default.

    Examples
    --------
    >>> import grs80
    >>> info = grs80.build_info()
    >>> sorted(info)
    ['simd', 'simd_available', 'threads', 'version']
    >>> info["simd"] in info["simd_available"]
    True
    """
    return {
        "version": __version__,
        "simd": simd.LEVEL,
        "simd_available": list(simd.AVAILABLE),
        "threads": default_threads(),
    }
