"""The compiler, flags and levels that setup.py chooses for each platform. Nothing is compiled."""

import importlib.util
import os
import platform
import sys
import sysconfig
from types import SimpleNamespace

import pytest
from support import ROOT

setuptools = pytest.importorskip("setuptools")
EVERY_LEVEL = ["baseline", "avx2", "avx512"]
CLANG_CL = "clang-cl.exe" if sys.platform == "win32" else "clang-cl"


@pytest.fixture
def choose(monkeypatch, tmp_path):
    """Gives the compiler that would run, and the flags of each level, for a platform, a compiler and an environment."""
    monkeypatch.chdir(ROOT)
    for name in ("CC", "ARCHFLAGS", "VSCMD_ARG_TGT_ARCH", "GRS80_LEVELS", "GRS80_CHECKED"):
        monkeypatch.delenv(name, raising=False)
    specification = importlib.util.spec_from_file_location("setup", ROOT / "setup.py")
    setup = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(setup)

    def run(target, compiler, bits="64bit", **environment):
        command = setup.BuildKernels(setuptools.Distribution())
        command.extensions = [setup.extension("_core", level) for level in setup.LEVEL_FLAGS]
        command.extensions.append(setup.extension("_engine"))
        command.warn = (warnings := []).append
        command.compiler = SimpleNamespace(
            compiler_type=compiler if compiler in ("msvc", "mingw32") else "unix",
            compiler_so=[sys.executable, "-c", f"print('{compiler} version 1')"],
            cc=str(tmp_path / "VC/Tools/MSVC/14.44/bin/HostX86/x64/cl.exe"),
            initialized=True,
        )
        with monkeypatch.context() as patch:
            patch.setattr(sysconfig, "get_platform", lambda: target)
            patch.setattr(platform, "architecture", lambda: (bits, ""))
            patch.setattr(platform, "machine", lambda: "ARM64" if target == "win-arm64" else "AMD64")
            if compiler == "msvc":
                environment = {"PATH": str(tmp_path / "path"), "PROGRAMFILES": str(tmp_path)} | environment
            for name, value in environment.items():
                patch.setenv(name, value)
            command.configure_extensions()
        *cores, engine = command.extensions
        flags = {module.name.removeprefix("grs80._core_"): module.extra_compile_args for module in cores}
        # The module that asks the processor what it has must run on any.
        assert set(engine.extra_compile_args) <= set(flags["baseline"])
        assert not [flag for each in flags.values() for flag in each if "fast" in flag or "native" in flag]
        return SimpleNamespace(program=command.compiler.cc, levels=list(flags), flags=flags, warnings=warnings)

    return run


@pytest.fixture
def install_clang_cl(tmp_path):
    def install(folder="path"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / CLANG_CL).touch(0o755)
        return tmp_path / folder / CLANG_CL

    return install


@pytest.mark.parametrize(
    ("target", "compiler", "settings", "levels"),
    [
        ("linux-x86_64", "gcc", {}, EVERY_LEVEL),
        ("linux-x86_64", "clang", {}, EVERY_LEVEL),
        ("linux-x86_64", "gcc", {"GRS80_LEVELS": "baseline,avx2"}, ["baseline", "avx2"]),
        ("linux-x86_64", "gcc", {"bits": "32bit"}, ["baseline"]),
        ("linux-aarch64", "gcc", {}, ["baseline"]),
        ("linux-ppc64le", "gcc", {}, ["baseline"]),
        ("freebsd-14.1-RELEASE-amd64", "clang", {}, EVERY_LEVEL),
        ("macosx-10.13-x86_64", "clang", {}, EVERY_LEVEL),
        ("macosx-11.0-arm64", "clang", {}, ["baseline"]),
        ("macosx-10.13-universal2", "clang", {}, ["baseline"]),
        ("macosx-10.13-universal2", "clang", {"ARCHFLAGS": "-arch x86_64"}, EVERY_LEVEL),
        ("macosx-10.13-x86_64", "clang", {"ARCHFLAGS": "-arch arm64"}, ["baseline"]),
        ("macosx-10.13-x86_64", "clang", {"ARCHFLAGS": "-arch arm64 -arch x86_64"}, ["baseline"]),
        ("win-amd64", "mingw32", {}, ["baseline"]),
    ],
)
def test_gcc_and_clang(choose, target, compiler, settings, levels):
    chosen = choose(target, compiler, **settings)
    assert chosen.levels == levels
    for level, flags in chosen.flags.items():
        assert "-ffp-contract=off" in flags
        assert ("-mfma" in flags, "-mavx512f" in flags) == (level != "baseline", level == "avx512")
        assert ("-fpeel-loops" in flags) == (compiler != "clang")
        # Only a level that has a faster one beside it may be optimised less.
        assert ("-O1" in flags) == (compiler == "gcc" and level == "baseline" and len(levels) > 1)
        assert ("-mfpmath=sse" in flags) == ("bits" in settings)


@pytest.mark.parametrize(
    ("target", "settings", "architecture", "levels"),
    [
        ("win-amd64", {}, "x86_64", EVERY_LEVEL),
        ("win-amd64", {"CC": "clang-cl"}, "x86_64", EVERY_LEVEL),
        ("win-arm64", {}, "aarch64", ["baseline"]),
        ("win-amd64", {"VSCMD_ARG_TGT_ARCH": "arm64"}, "aarch64", ["baseline"]),
        ("win32", {"bits": "32bit"}, "i686", ["baseline"]),
    ],
)
def test_windows_with_clang(choose, install_clang_cl, target, settings, architecture, levels):
    program = install_clang_cl()
    chosen = choose(target, "msvc", **settings)
    assert os.path.samefile(chosen.program, program)
    assert (chosen.levels, chosen.warnings) == (levels, [])
    for level, flags in chosen.flags.items():
        assert {f"--target={architecture}-pc-windows-msvc", "/O2", "/clang:-ffp-contract=off"} <= set(flags)
        assert ("/clang:-mfma" in flags, "/clang:-mavx512f" in flags) == (level != "baseline", level == "avx512")


@pytest.mark.parametrize(
    ("target", "folder"),
    [("win-amd64", "VC/Tools/Llvm/x64/bin"), ("win-arm64", "VC/Tools/Llvm/ARM64/bin"), ("win-amd64", "LLVM/bin")],
)
def test_clang_is_found_where_its_installers_put_it(choose, install_clang_cl, target, folder):
    program = install_clang_cl(folder)
    assert os.path.samefile(choose(target, "msvc").program, program)


@pytest.mark.parametrize("named", [None, "cl", r"C:\Visual Studio\CL.EXE"])
def test_microsofts_compiler_builds_one_level(choose, install_clang_cl, named):
    if named:
        install_clang_cl()
    chosen = choose("win-amd64", "msvc", **({"CC": named} if named else {}))
    assert os.path.basename(chosen.program) == "cl.exe"
    assert chosen.flags == {"baseline": ["/O2", "/fp:precise"]}
    assert "slower" in chosen.warnings[0]


def test_a_wheel_is_not_built_without_the_clang_that_was_asked_for(choose):
    with pytest.raises(setuptools.errors.PlatformError, match="CC=clang-cl, but that was not found"):
        choose("win-amd64", "msvc", CC="clang-cl")
