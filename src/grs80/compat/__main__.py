"""Run a Python program, unchanged, with pymap3d, Boule, pyerfa and pyproj accelerated."""

import argparse
import runpy
import sys
from pathlib import Path

from grs80.compat import accelerate


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m grs80.compat", description=__doc__, allow_abbrev=False)
    parser.add_argument("--report", action="store_true", help="say on standard error what was accelerated")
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
        print(report, file=sys.stderr)
    sys.argv = options.program
    if options.module:
        runpy.run_module(target, run_name="__main__", alter_sys=True)
    else:
        sys.path.insert(0, str(Path(target).resolve().parent))
        runpy.run_path(target, run_name="__main__")


if __name__ == "__main__":
    _main()
