"""Plant a seeded sample of cosmic-ray's faults in a copy of the Python, and print those that no test notices.

    pip install cosmic-ray coverage
    python tools/check_mutants.py src/grs80/grids tests/grids --count 40 --seed 1

It needs Linux and an editable install. A fault may send a download to another address, so all runs in a network
namespace that has only loopback. Each fault meets only the quick tests that run its line, in a forked process.
"""

import argparse
import contextlib
import importlib
import os
import random
import resource
import shutil
import signal
import socket
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import coverage
import parso
import pytest
from cosmic_ray.ast import ast_nodes
from cosmic_ray.operators.provider import OperatorProvider

ROOT = Path(__file__).resolve().parent.parent
SLOW_TO_IMPORT = "numpy scipy.linalg scipy.spatial mpmath hypothesis.strategies pandas xarray pyproj rasterio"
# These need arguments, or put `is`, `|` or `<<` between numbers, which any test notices.
UNUSED_OPERATORS = ("Variable", "_Is", "_Bit", "Shift", "_Pow", "_Mod", "ExceptionReplacer")
MOST_BYTES = 12 << 30

TestsByLine = dict[int, list[str]]


class Mutant(NamedTuple):
    path: str
    line: int
    source: str


class LineRecorder:
    """A plugin that notes which lines each test runs, and how long it takes."""

    def __init__(self) -> None:
        self.coverage = coverage.Coverage(data_file=".coverage", config_file=False, include="src/grs80/*")
        self.coverage.start()
        self.passed: list[str] = []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self) -> Any:
        self.seconds = time.process_time()
        try:
            return (yield)
        finally:
            self.seconds = time.process_time() - self.seconds

    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self.coverage.switch_context(item.nodeid)
        # A point function that remembers its kernel runs no Python.
        for module in [module for name, module in sys.modules.items() if name.startswith("grs80")]:
            for function in filter(sys.modules["grs80._dispatch.functions"].is_point_function, vars(module).values()):
                entry = vars(function)["_dispatcher"].entry
                entry.replace_remembered(entry.remembered, ())

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and report.passed:
            self.passed.append(f"{self.seconds} {report.nodeid}\n")

    def pytest_sessionfinish(self) -> None:
        self.coverage.stop()
        self.coverage.save()
        Path("passed.txt").write_text("".join(self.passed))


def run_tests(arguments: list[str], seconds: int, make_plugins: Callable[[], list[Any]] = list) -> int:
    """Pytest's exit status, which is negative after a crash or when the time is up."""
    if not (child := os.fork()):
        try:
            os.setsid()
            signal.alarm(5 * seconds)
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
            log = os.open("pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
            os.dup2(log, 1)
            os.dup2(log, 2)
            plugins = make_plugins()
            importlib.import_module("grs80._dispatch.functions")
            status = pytest.main(["-q", "--tb=line", "--assert=plain", "--basetemp=temporary", *arguments], plugins)
            sys.stdout.flush()
            os._exit(status)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)
    return status


def is_in_annotation(node: Any) -> bool:
    while parent := node.parent:
        before = node.get_previous_sibling()
        if before == "->" or (before == ":" and parent.type in ("tfpdef", "annassign")):
            return True
        node = parent
    return False


def sample_mutants(paths: list[str], count: int, seed: int) -> Iterator[Mutant]:
    """Each place is as likely as any other, however many operators apply to it."""
    provider, chance = OperatorProvider(), random.Random(seed)
    operators = [provider[name]() for name in provider if not any(word in name for word in UNUSED_OPERATORS)]
    nodes = [
        (path, number, node)
        for path in paths
        for number, node in enumerate(ast_nodes(parso.parse(Path(path).read_text())))
    ]
    chance.shuffle(nodes)
    for path, number, node in nodes:
        choices = [(each, *place) for each in operators for place in enumerate(each.mutation_positions(node))]
        if not choices or is_in_annotation(node):
            continue
        operator, index, ((line, _), _) = chance.choice(choices)
        tree = parso.parse(Path(path).read_text())
        fresh = list(ast_nodes(tree))[number]
        siblings = fresh.parent.children
        place = next(k for k, each in enumerate(siblings) if each is fresh)
        siblings[place : place + 1] = filter(None, [operator.mutate(fresh, index)])
        try:
            compile(tree.get_code(), path, "exec")
        except SyntaxError:
            continue
        yield Mutant(path, line, tree.get_code())
        if not (count := count - 1):
            return


def read_record() -> tuple[dict[str, float], Callable[[str], TestsByLine]]:
    """The seconds of each test that passed, and the tests that run each line of each file."""
    lines = Path("passed.txt").read_text().splitlines()
    seconds = {test: float(taken) for taken, _, test in (line.partition(" ") for line in lines)}
    data = coverage.CoverageData(".coverage")
    data.read()
    return seconds, lambda path: defaultdict(list, data.contexts_by_lineno(os.path.abspath(path)))


def tests_for(mutant: Mutant, tests_by_line: TestsByLine) -> set[str]:
    """A line outside the functions' bodies runs only on import, so every test of its file may bear on it."""
    node = parso.parse(Path(mutant.path).read_text()).get_leaf_for_position((mutant.line + 1, 0), True)
    node = node if node.start_pos[0] <= mutant.line else node.get_previous_leaf()
    while node.parent and node.parent.type not in ("suite", "file_input"):
        node = node.parent
    if node.search_ancestor("funcdef"):
        return set(tests_by_line[mutant.line] or tests_by_line[node.start_pos[0]])
    return {test for tests in tests_by_line.values() for test in tests}


def is_noticed(mutant: Mutant, tests: list[str], seconds: int) -> bool:
    original = Path(mutant.path).read_text()
    compiled = Path(importlib.util.cache_from_source(mutant.path))
    try:
        Path(mutant.path).write_text(mutant.source)
        compiled.unlink(missing_ok=True)
        return run_tests(["-x", *tests], seconds) != 0
    finally:
        Path(mutant.path).write_text(original)
        compiled.unlink(missing_ok=True)


def cut_off_the_network() -> None:
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        script = 'ip link set lo up && exec "$@"'
        os.execvp("unshare", ["unshare", "-rn", "sh", "-c", script, "sh", sys.executable, *sys.argv])


def enter(copy: str) -> None:
    os.chdir(copy)
    os.environ.update(PYTHONPATH=f"{copy}/src", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    sys.path.insert(0, f"{copy}/src")
    for name in SLOW_TO_IMPORT.split():
        importlib.import_module(name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", type=Path, help="a module or a package, under src/")
    parser.add_argument("tests", nargs="+", help="the tests that should notice")
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1980)
    parser.add_argument("--slowest", type=float, default=2.0, help="leave out tests that take more seconds")
    options = parser.parse_args()
    cut_off_the_network()
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("src", "tests", "tools", "docs"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        shutil.copy(ROOT / "pyproject.toml", copy)
        enter(copy)
        if run_tests(options.tests, 3600, lambda: [LineRecorder()]):
            sys.exit(f"The tests fail without any fault:\n{Path('pytest.log').read_text()}")
        seconds, tests_by_line = read_record()
        quick = {test for test in seconds if seconds[test] <= options.slowest}
        paths = sorted(map(str, options.source.rglob("*.py"))) or [str(options.source)]
        outcomes = Counter()
        for mutant in sample_mutants(paths, options.count, options.seed):
            tests = sorted(tests_for(mutant, tests_by_line(mutant.path)) & quick, key=seconds.get)
            limit = 10 + 3 * round(sum(map(seconds.get, tests)))
            outcome = "not run" if not tests else "noticed" if is_noticed(mutant, tests, limit) else "unnoticed"
            outcomes[outcome] += 1
            if outcome != "noticed":
                print(f"{outcome}: {mutant.path}:{mutant.line}: {mutant.source.splitlines()[mutant.line - 1].strip()}")
                sys.stdout.flush()
    print(dict(outcomes))


if __name__ == "__main__":
    main()
