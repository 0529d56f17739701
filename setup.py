"""Build each module of kernels, `_*core.pyx`, once for each instruction set, and the other modules once.

On Windows, Clang's clang-cl compiles them if it is installed, since Microsoft's compiler has no vector types.
CC=clang-cl insists on it, and CC=cl declines it. A cross build names the target's Python and NumPy headers in CFLAGS,
which are searched before this machine's.

For testing: GRS80_CHECKED=1 turns on Cython's bounds checks, and GRS80_LEVELS=baseline,avx2 builds only those levels.
"""

import os
import platform
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import PlatformError

PACKAGE = Path("src/grs80")
# Slow kernels do better on longer blocks of points.
LONG_BLOCKS = {"geopotential._harmonic_core": 128, "regional._regional_core": 128}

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
ARITHMETIC_FLAGS = ["-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
WARNING_FLAGS = ["-Wno-uninitialized", "-Wno-unused-function"]
GNU_FLAGS = ["-O2", *ARITHMETIC_FLAGS, "-fno-wrapv", *WARNING_FLAGS, *([] if CHECKED else ["-g0"])]
# With these GCC takes half the time, and the kernels run about 4% slower.
QUICK_FLAGS = ["-O1", "-fstrict-aliasing"]
MSVC_FLAGS = ["/O2", "/fp:precise"]
LEVEL_FLAGS = {
    "baseline": [],
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"],
}
ARCHITECTURES = {"x86_64": "x86_64|amd64|x64", "aarch64": "aarch64|arm64", "i686": "i[3-6]86|x86|win32"}


def target_architecture() -> str:
    """A key of ARCHITECTURES for the machine built *for*, or "" for any other, or for several at once."""
    if targets := set(re.findall(r"-arch\s+(\S+)", os.environ.get("ARCHFLAGS", ""))):
        target = targets.pop() if len(targets) == 1 else ""
    else:
        # sysconfig honours _PYTHON_HOST_PLATFORM; Visual Studio's prompt sets the other.
        target = os.environ.get("VSCMD_ARG_TGT_ARCH") or sysconfig.get_platform()
    found = next((name for name, words in ARCHITECTURES.items() if re.search(f"({words})$", target)), "")
    # Linux names the kernel's architecture, also to a Python of 32 bits.
    if target.startswith("linux") and platform.architecture()[0] == "32bit":
        return "i686" if found in ("x86_64", "i686") else ""
    return found


def find_clang_cl(microsoft_compiler: str) -> str | None:
    """The clang-cl that CC names, or that is on the PATH, in this Visual Studio, or where LLVM's installer puts it."""
    wanted = os.environ.get("CC", "").strip('" ')
    if re.search(r"(^|[\\/])cl(\.exe)?$", wanted, re.IGNORECASE):
        return None
    host = "ARM64" if platform.machine() == "ARM64" else "x64"
    folders = [tools / "Llvm" / host for tools in Path(microsoft_compiler).parents if tools.name == "Tools"]
    folders.append(Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LLVM"))
    path = os.pathsep.join([os.environ.get("PATH", ""), *(str(folder / "bin") for folder in folders)])
    if "clang-cl" not in wanted:
        return shutil.which("clang-cl", path=path)
    if found := shutil.which(wanted, path=path):
        return found
    raise PlatformError(f"CC={wanted}, but that was not found. Install LLVM, or Visual Studio's C++ Clang tools")


def levels_for(compiler: str, architecture: str) -> list[str]:
    # GCC on Windows does not align the stack for AVX (its bug 54412).
    if architecture != "x86_64" or compiler in ("msvc", "mingw"):
        return ["baseline"]
    wanted = os.environ.get("GRS80_LEVELS")
    return [level for level in LEVEL_FLAGS if not wanted or level in wanted.split(",")]


def flags_for(compiler: str, architecture: str, level: str) -> list[str]:
    if compiler == "msvc":
        return MSVC_FLAGS
    # The x87 unit's extra digits would spoil the kernels' rounding.
    level_flags = ["-msse2", "-mfpmath=sse"] if architecture == "i686" else LEVEL_FLAGS[level]
    if compiler == "clang-cl":
        # setuptools passes /GL, which Clang has no use for.
        flags = [f"--target={architecture}-pc-windows-msvc", "/O2", *WARNING_FLAGS, "-Wno-unused-command-line-argument"]
        return flags + [f"/clang:{flag}" for flag in ARITHMETIC_FLAGS + level_flags]
    return GNU_FLAGS + ([] if compiler == "clang" else ["-fpeel-loops"]) + level_flags


def level_of(module: Extension) -> str:
    return module.name.partition("_core_")[2]


def extension(module: str, level: str = "") -> Extension:
    macros = [("Py_LIMITED_API", "0x030B0000")] if LIMITED_API else []
    macros += [("GRS80_BLOCK", str(LONG_BLOCKS[module]))] if module in LONG_BLOCKS else []
    return Extension(
        f"grs80.{module}_{level}" if level else f"grs80.{module}",
        [(PACKAGE / f"{module.replace('.', '/')}.pyx").as_posix()] if f"grs80.{module}" != CYTHON_SUPPORT else [],
        include_dirs=[(PACKAGE / "_kernels").as_posix()],
        define_macros=macros,
        py_limited_api=LIMITED_API,
    )


def write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def choose_compiler(self) -> str:
        """One of gcc, clang, mingw, clang-cl and msvc."""
        if self.compiler.compiler_type in ("mingw32", "cygwin"):
            return "mingw"
        if self.compiler.compiler_type != "msvc":
            version = subprocess.run([*self.compiler.compiler_so, "--version"], capture_output=True).stdout
            return "clang" if b"clang" in version else "gcc"
        if not self.compiler.initialized:
            self.compiler.initialize(self.plat_name)
        if clang_cl := find_clang_cl(self.compiler.cc):
            # The headers, the libraries and the linker are still Microsoft's.
            self.compiler.cc = clang_cl
            return "clang-cl"
        self.warn("without clang-cl the kernels work on one point at a time, and are several times slower")
        return "msvc"

    def configure_extensions(self) -> None:
        compiler, architecture = self.choose_compiler(), target_architecture()
        levels = ["", *levels_for(compiler, architecture)]
        self.extensions[:] = [module for module in self.extensions if level_of(module) in levels]
        for module in self.extensions:
            module.extra_compile_args = flags_for(compiler, architecture, level_of(module) or "baseline")
            seldom_run = module.name == CYTHON_SUPPORT or (level_of(module) == "baseline" and "avx2" in levels)
            if compiler == "gcc" and (seldom_run or CHECKED):
                module.extra_compile_args += QUICK_FLAGS

    def build_extensions(self) -> None:
        import numpy
        from Cython.Build import cythonize

        self.configure_extensions()
        generated = Path("build", "checked" if CHECKED else "cython")
        generated.mkdir(parents=True, exist_ok=True)
        for module in self.extensions:
            package, _, built_name = module.name.rpartition(".")
            name = Path(module.sources[0]).stem if module.sources else built_name
            (translated,) = cythonize(
                [Extension(f"{package}.{name}", module.sources or [str(generated / f"{name}.c")])],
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
        super().build_extensions()


def extensions() -> list[Extension]:
    """Those of every level. BuildKernels drops what the compiler or the target cannot have."""
    modules = [".".join(source.relative_to(PACKAGE).with_suffix("").parts) for source in sorted(PACKAGE.rglob("*.pyx"))]
    modules.append(CYTHON_SUPPORT.removeprefix("grs80."))
    return [extension(name, level) for name in modules for level in (LEVEL_FLAGS if name.endswith("_core") else [""])]


if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildKernels},
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED_API else {},
    )
