"""Build each module of kernels, `src/grs80/_*core.pyx`, once for each instruction set, and the other modules once.

For testing: GRS80_CHECKED=1 turns on Cython's bounds checks, and GRS80_LEVELS=baseline,avx2 builds only those levels.
"""

import os
import platform
import re
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("src/grs80")
# Slow kernels do better on longer blocks of points.
LONG_BLOCKS = {"_harmonic_core": 128, "_stokes_core": 128, "_regional_core": 128}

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
# Cython's own support for memoryviews, built once and not into every module.
CYTHON_SUPPORT = "grs80._cython_support"

# The kernels fuse a multiply and an add only where they ask for it, so that a point's bits are the same on every path.
GNU_FLAGS = ["-O2", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off", "-fno-wrapv", "-fpeel-loops"]
GNU_FLAGS += ["-Wno-uninitialized", "-Wno-unused-function", *([] if CHECKED else ["-g0"])]
MSVC_FLAGS = ["/O2", "/fp:precise"]
LEVEL_FLAGS = {
    "baseline": [],
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"],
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


def extension(module: str, level: str = "") -> Extension:
    macros = [("Py_LIMITED_API", "0x030B0000")] if LIMITED_API else []
    macros += [("GRS80_BLOCK", str(LONG_BLOCKS[module]))] if module in LONG_BLOCKS else []
    return Extension(
        f"grs80.{module}_{level}" if level else f"grs80.{module}",
        [(PACKAGE / f"{module}.pyx").as_posix()] if f"grs80.{module}" != CYTHON_SUPPORT else [],
        include_dirs=[(PACKAGE / "_kernels").as_posix()],
        define_macros=macros,
        extra_compile_args=list(LEVEL_FLAGS.get(level, [])),
        py_limited_api=LIMITED_API,
    )


def write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self) -> None:
        import numpy
        from Cython.Build import cythonize

        generated = Path("build", "checked" if CHECKED else "cython")
        generated.mkdir(parents=True, exist_ok=True)
        for module in self.extensions:
            built_name = module.name.removeprefix("grs80.")
            name = Path(module.sources[0]).stem if module.sources else built_name
            (translated,) = cythonize(
                [Extension(f"grs80.{name}", module.sources or [str(generated / f"{name}.c")])],
                build_dir=str(generated),
                compiler_directives=DIRECTIVES,
                include_path=["src"],
                shared_utility_qualified_name=CYTHON_SUPPORT,
            )
            module.sources = translated.sources
            module.depends = [*translated.sources, *map(str, PACKAGE.glob("_kernels/**/*.h"))]
            if built_name != name:
                # Every level compiles the same C, under a name of its own.
                source = Path(os.path.relpath(translated.sources[0], generated)).as_posix()
                module.sources = [str(generated / f"{built_name}.c")]
                write_if_changed(
                    Path(module.sources[0]), f'#define PyInit_{name} PyInit_{built_name}\n#include "{source}"\n'
                )
            module.include_dirs.append(numpy.get_include())
            is_msvc = self.compiler.compiler_type == "msvc"
            module.extra_compile_args = MSVC_FLAGS if is_msvc else GNU_FLAGS + module.extra_compile_args
        super().build_extensions()


def extensions() -> list[Extension]:
    levels = list(LEVEL_FLAGS) if targets_x86_64() else ["baseline"]
    levels = [level for level in levels if level in os.environ.get("GRS80_LEVELS", level)]
    modules = [source.stem for source in sorted(PACKAGE.glob("*.pyx"))] + [CYTHON_SUPPORT.removeprefix("grs80.")]
    return [extension(module, level) for module in modules for level in (levels if module.endswith("_core") else [""])]


if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildKernels},
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED_API else {},
    )
