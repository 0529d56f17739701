"""Build each kernel module once per instruction set.

GRS80_CHECKED=1 turns on Cython's bounds checks.
"""

import os
import platform
import re
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("src/grs80")
VECTORISED_MODULES = ["_core", "_grid_core", "_harmonic_core", "_stokes_core"]
LONG_BLOCKS = {"_harmonic_core": 128, "_stokes_core": 128}
PLAIN_MODULES = ["_cells", "_cpu", "_text"]

CHECKED = os.environ.get("GRS80_CHECKED") == "1"
# Free-threaded Python has no stable ABI.
LIMITED_API = not sysconfig.get_config_var("Py_GIL_DISABLED")

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "freethreading_compatible": True,
}

# The kernels fuse a multiply and an add only where they ask for it, so a point's result does not depend on
# which lane or loop tail computed it.
GNU_FLAGS = ["-O3", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off", "-fno-wrapv"]
GNU_FLAGS += ["-Wno-uninitialized", "-Wno-unused-function"]
FLAGS = {
    "gnu": {"baseline": GNU_FLAGS, "avx2": [*GNU_FLAGS, "-mavx2", "-mfma"]},
    "msvc": {"baseline": ["/O2", "/fp:precise"], "avx2": ["/O2", "/fp:precise", "/arch:AVX2"]},
}


def targets_x86_64() -> bool:
    """Whether the machine built *for* is x86-64 and nothing else; cross builds announce theirs in the environment."""
    if architectures := re.findall(r"-arch\s+(\S+)", os.environ.get("ARCHFLAGS", "")):
        return set(architectures) == {"x86_64"}
    # sysconfig honours _PYTHON_HOST_PLATFORM; Visual Studio's prompt sets the other.
    target = os.environ.get("VSCMD_ARG_TGT_ARCH") or sysconfig.get_platform()
    if target.endswith("universal2"):
        return False
    return target.endswith(("x86_64", "amd64", "x64")) and platform.architecture()[0] == "64bit"


def extension(module: str, level: str) -> Extension:
    macros = [("Py_LIMITED_API", "0x030B0000")] if LIMITED_API else []
    macros += [("GRS80_BLOCK", str(LONG_BLOCKS[module]))] if module in LONG_BLOCKS else []
    return Extension(
        f"grs80.{module}" if level == "baseline" else f"grs80.{module}_{level}",
        [(PACKAGE / f"{module}.pyx").as_posix()],
        include_dirs=[(PACKAGE / "_kernels").as_posix()],
        define_macros=macros,
        py_limited_api=LIMITED_API,
    )


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        family = "msvc" if self.compiler.compiler_type == "msvc" else "gnu"
        generated = Path("build", "checked" if CHECKED else "cython", "grs80")
        generated.mkdir(parents=True, exist_ok=True)
        for module in self.extensions:
            level = "avx2" if module.name.endswith("_avx2") else "baseline"
            module.extra_compile_args = FLAGS[family][level]
            if family == "gnu" and not CHECKED:
                module.extra_compile_args = [*module.extra_compile_args, "-g0"]
            # Cython names a module after its file, so each level includes the source under a name of its own.
            wrapper = generated / f"{module.name.removeprefix('grs80.')}.pyx"
            text = f'include "{Path(module.sources[0]).resolve().as_posix()}"\n'
            if not wrapper.exists() or wrapper.read_text(encoding="utf-8") != text:
                wrapper.write_text(text, encoding="utf-8")
            (translated,) = cythonize([Extension(module.name, [str(wrapper)])], compiler_directives=DIRECTIVES)
            module.sources = translated.sources
            module.depends = [str(header) for header in PACKAGE.glob("_kernels/*.h")]
        super().build_extensions()


if __name__ == "__main__":
    levels = ["baseline", "avx2"] if targets_x86_64() else ["baseline"]
    setup(
        ext_modules=[extension(module, level) for module in VECTORISED_MODULES for level in levels]
        + [extension(module, "baseline") for module in PLAIN_MODULES],
        cmdclass={"build_ext": BuildKernels},
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED_API else {},
    )
