"""A worker process gives the answer that its parent gives. At the centre, pymap3d has latitude 0 and grs80 has 90."""

import multiprocessing
import textwrap

import pytest
from support import run_python

pytest.importorskip("pymap3d")

# The other three libraries would only make each worker slow to start.
HEAD = """
import sys
sys.modules.update(boule=None, erfa=None, pyproj=None)
import concurrent.futures, multiprocessing
from pymap3d import ecef2geodetic
import grs80.compat

def latitude(_=None):
    return int(ecef2geodetic(0, 0, 0)[0])

AT_IMPORT = latitude()

def both(_=None):
    return AT_IMPORT, latitude()

def in_a_worker(function, method="spawn"):
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        return pool.submit(function).result(120)

def in_a_grandchild():
    return in_a_worker(both)

if __name__ == "__main__":
"""


def printed(body, tmp_path, *launcher):
    script = tmp_path / "program.py"
    script.write_text(HEAD + textwrap.indent(textwrap.dedent(body), "    "))
    return run_python(*launcher, script, cwd=tmp_path).stdout.splitlines()


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing(method, tmp_path):
    body = f"""
        with grs80.compat.accelerate():
            with multiprocessing.get_context({method!r}).Pool(1) as pool:
                mapped = pool.starmap_async(ecef2geodetic, [(0, 0, 0)]).get(120)
                print(mapped[0][0], pool.apply_async(both).get(120), both())
        print(in_a_worker(both, {method!r}))
    """
    assert printed(body, tmp_path) == ["90.0 (0, 90) (0, 90)", "(0, 0)"]


def test_under_the_launcher(tmp_path):
    body = """
        print({both(), in_a_worker(in_a_grandchild)})
        others = set(multiprocessing.get_all_start_methods()) - {"spawn"}
        print({both(), *(in_a_worker(both, method) for method in others)})
    """
    assert printed(body, tmp_path, "-m", "grs80.compat") == ["{(90, 90)}"] * 2


def test_joblib_which_keeps_its_workers(tmp_path):
    pytest.importorskip("joblib")
    body = """
        from joblib import Parallel, delayed
        for change in (grs80.compat.restore, grs80.compat.accelerate, grs80.compat.restore):
            change()
            print(*set(Parallel(2, timeout=120)(delayed(latitude)() for _ in range(4))))
    """
    assert printed(body, tmp_path) == ["0", "90", "0"]


def test_dask_clusters(tmp_path):
    """The first stands for a remote cluster, whose workers are not this program's."""
    pytest.importorskip("distributed")
    body = """
        from distributed import Client
        options = dict(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        with Client(**options) as client:
            print(client.submit(latitude, pure=False).result(120))
            client.register_worker_callbacks(grs80.compat.accelerate)
            print(client.submit(latitude, pure=False).result(120))
        grs80.compat.accelerate()
        with Client(**options) as client:
            print(client.submit(latitude).result(120))
    """
    assert printed(body, tmp_path) == ["0", "90", "90"]
