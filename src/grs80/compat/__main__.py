"""Run a Python program, unchanged, with pymap3d, Boule, pyerfa and pyproj accelerated."""

import argparse
import atexit
import builtins
import pkgutil
import runpy
import sys
from importlib.machinery import SourceFileLoader, SourcelessFileLoader
from pathlib import Path
from types import ModuleType

from grs80.compat import accelerate
from grs80.compat._workers import tell_new_workers_first


def _run_as_main(target: str, is_module: bool) -> None:
    # runpy's public functions take the program's module out of sys.modules when it returns, while its threads and
    # exit handlers may still have to pickle its classes.
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(__builtins__=builtins, __annotations__={})
    # What the interpreter itself calls for `python -m`, a folder or a zip file.
    run_module = vars(runpy)["_run_module_as_main"]
    path = str(Path(target).absolute())
    # `python -m` has put the working folder first, where `python script.py` has the script's own.
    first = slice(0 if sys.flags.safe_path else 1)
    if is_module:
        run_module(target)
    elif pkgutil.get_importer(path):
        sys.path[first] = [path]
        run_module("__main__", alter_argv=False)
    else:
        sys.path[first] = [] if sys.flags.safe_path else [str(Path(target).resolve().parent)]
        is_compiled = path.endswith(".pyc")
        loader = (SourcelessFileLoader if is_compiled else SourceFileLoader)("__main__", path)
        vars(main).update(__file__=path, __loader__=loader, __cached__=None)
        code = loader.get_code("__main__") if is_compiled else loader.source_to_code(loader.get_data(path), path)
        exec(code or "", vars(main))


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m grs80.compat", description=__doc__, allow_abbrev=False)
    parser.add_argument("--report", action="store_true", help="at the end, say what was served and what was left")
    parser.add_argument("-m", dest="module", action="store_true", help="the program is a module, as with python -m")
    parser.add_argument("program", nargs=argparse.REMAINDER, help="the script, and its arguments")
    options = parser.parse_args()
    if not options.program:
        parser.error("name the script to run")
    target = options.program[0]
    if not options.module and not Path(target).exists():
        parser.error(f"there is no file {target}")
    report = accelerate()
    if options.report:
        atexit.register(lambda: print(report, file=sys.stderr))
    tell_new_workers_first()
    sys.argv = options.program
    _run_as_main(target, options.module)


if __name__ == "__main__":
    _main()
