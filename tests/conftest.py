import os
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


def pytest_report_header():
    return f"grs80 {grs80.build_info()} from {Path(grs80.__file__).parent}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    if STRICT and report.skipped:
        report.outcome, report.longrepr = "failed", f"skipped under GRS80_TEST_STRICT: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    """Gives the path of a public data file, by its path under GRS80_TEST_DATA."""

    def find(name):
        folder = os.environ.get("GRS80_TEST_DATA")
        if not folder or not Path(folder, name).exists():
            pytest.skip(f"needs {name} in the folder that GRS80_TEST_DATA names")
        return Path(folder, name).resolve()

    return find


@pytest.fixture
def rng():
    return np.random.default_rng(1980)
