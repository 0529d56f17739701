import faulthandler
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import grs80

pytest_plugins = ["cli_support"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# .ci/run sets this: there, whatever a test would skip for must be present.
STRICT = os.environ.get("GRS80_TEST_STRICT") == "1"
# The one excuse: a downloaded folder of data lacks the files that cannot be had by address.
NO_ADDRESS = "it has no address"
# No test comes near this, even under an emulator. One that does has hung, and ends the run with a traceback.
LONGEST_TEST_SECONDS = 1200
STDERR = pytest.StashKey[int]()
# The tests of readers, other libraries, statistics, the command and the documents. All others get the mark "kernels".
AROUND_THE_KERNELS = (
    "cli/",
    "compat/",
    "files/",
    "named/",
    "geoid/test_uncertainty",
    "geopotential/test_reading",
    "regional/test_uncertainty",
    *(f"grids/test_{name}" for name in ("formats", "geotiff", "holes", "lists", "netcdf")),
    *(
        f"test_{name}"
        for name in ("building", "containers", "dask", "docstrings", "getting_data", "manual", "packed", "types")
    ),
)


def pytest_configure(config):
    config.addinivalue_line("markers", "kernels: tests of the compiled code, to repeat for each level and compiler")
    config.stash[STDERR] = os.dup(sys.__stderr__.fileno())
    # Under nohup or `&`, Ctrl-C is ignored, and would be in every process that a test starts and then interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_unconfigure(config):
    os.close(config.stash[STDERR])


def _is_around_the_kernels(path):
    return path.as_posix().removeprefix(f"{Path(__file__).parent.as_posix()}/").startswith(AROUND_THE_KERNELS)


def pytest_ignore_collect(collection_path, config):
    # Under an emulator, merely importing those tests' libraries takes minutes.
    return True if config.option.markexpr == "kernels" and _is_around_the_kernels(collection_path) else None


def pytest_itemcollected(item):
    if not _is_around_the_kernels(item.path):
        item.add_marker("kernels")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    faulthandler.dump_traceback_later(LONGEST_TEST_SECONDS, exit=True, file=item.config.stash[STDERR])
    try:
        return (yield)
    finally:
        faulthandler.cancel_dump_traceback_later()


def pytest_report_header():
    return f"grs80 {grs80.build_info()} from {Path(grs80.__file__).parent}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    if STRICT and report.skipped and NO_ADDRESS not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped under GRS80_TEST_STRICT: {report.longrepr}"
    return report


def _was_left_out(folder, name):
    """tools/get_test_data.py lists what it has put in its folder."""
    listing = folder / "downloaded.txt"
    return listing.exists() and name not in listing.read_text().split()


@pytest.fixture(scope="session")
def data():
    """Gives the path of a public data file, by its path under GRS80_TEST_DATA."""

    def find(name):
        folder = os.environ.get("GRS80_TEST_DATA")
        if not folder or not Path(folder, name).exists():
            excuse = f" ({NO_ADDRESS})" if folder and _was_left_out(Path(folder), name) else ""
            pytest.skip(f"needs {name} in the folder that GRS80_TEST_DATA names{excuse}")
        return Path(folder, name).resolve()

    return find


@pytest.fixture
def rng():
    return np.random.default_rng(1980)
