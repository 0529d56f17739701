"""Run a page's examples in order, as a reader who pastes them would: python run_page.py PAGE

This imports neither grs80 nor NumPy, and the examples start with no names defined.
"""

import ast
import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

PROGRAMS = {"python": [], "grs80": ["-m", "grs80"], "cythonize": ["-m", "Cython.Build.Cythonize"]}


def blocks_of(page):
    return re.findall(r"^```(python|pycon|console|cython)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def check_session(session):
    for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.M):
        program, *arguments = shlex.split(command)
        done = subprocess.run([sys.executable, *PROGRAMS[program], *arguments], capture_output=True, timeout=300)
        printed, errors = (text.decode(errors="replace").replace("\r\n", "\n") for text in (done.stdout, done.stderr))
        assert done.returncode == 0 and (program == "cythonize" or "warning" not in errors), errors
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed[:900]


def check_can_be_typed(code):
    """Python's prompt wants an empty line after an indented block."""
    lines = code.splitlines()
    for statement in ast.parse(code).body:
        following = lines[statement.end_lineno : statement.end_lineno + 1]
        assert not (hasattr(statement, "body") and any(following)), following


def run(page):
    names = {"__name__": "page"}
    for kind, text in blocks_of(page):
        if kind == "console":
            check_session(text)
        elif kind == "cython":
            Path(re.match(r"# (\S+)", text)[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            check_can_be_typed(text)
            exec(compile(text, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, out=sys.stderr.write, clear_globs=False).failed == 0
            names = test.globs


if __name__ == "__main__":
    sys.path[0] = ""
    run(Path(sys.argv[1]))
