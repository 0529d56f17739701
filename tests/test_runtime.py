"""Threads, processes, signals, instruction sets and what gets imported."""

import os
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import assert_same_bits, run_code

import grs80
from grs80._dispatch import threads


def test_many_callers_at_once(rng):
    lat = rng.uniform(-90, 90, 300_000)
    expected = grs80.geodetic_to_ecef(lat, lat, lat, threads=1)
    with ThreadPoolExecutor(8) as pool:
        for result in pool.map(lambda _: grs80.geodetic_to_ecef(lat, lat, lat, threads=2), range(16)):
            assert_same_bits(result, expected)


def test_the_gil_is_released():
    # The interpreter never switches threads by itself here, so the watcher can run only if a loop lets go.
    run_code("""
        import sys, threading, time, numpy as np
        from grs80._core_calls import GRS80, core_kernel
        from grs80._dispatch.simd import core
        sys.setswitchinterval(1000)
        e2, out = np.full(1_000_000, 0.7), np.zeros(1_000_000)
        worker = threading.Thread(target=core.run, args=(core_kernel("q0", GRS80, True, {}), (e2, out)))
        worker.start()
        unfinished = out[-1] == 0
        worker.join()
        assert unfinished and out[-1] > 0
    """)


if sysconfig.get_config_var("Py_GIL_DISABLED"):

    def test_no_compiled_module_turns_the_gil_on():
        code = """
            import importlib, pkgutil, sys, grs80
            for module in pkgutil.iter_modules(grs80.__path__, "grs80."):
                level = module.name.partition("_core_")[2]
                if module.name != "grs80.__main__" and level in ("", *grs80.build_info()["simd_available"]):
                    importlib.import_module(module.name)
                    assert not sys._is_gil_enabled(), module.name
            assert "grs80._cython_support" in sys.modules
        """
        run_code(code, env={"PYTHON_GIL": ""})


if hasattr(os, "fork"):

    def test_a_forked_child():
        run_code("""
            import os, numpy as np, grs80
            lat = np.linspace(-90, 90, 1_000_000)
            expected = grs80.normal_gravity(lat, 5, threads=2)
            if os.fork() == 0:
                os._exit(0 if np.array_equal(grs80.normal_gravity(lat, 5, threads=2), expected) else 1)
            assert os.wait()[1] == 0
        """)


@pytest.mark.parametrize("count", [1, 2])
def test_ctrl_c_stops_a_call_part_way(count):
    run_code(f"""
        import _thread, signal, threading, time, numpy as np, grs80
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # Minutes of work, so that the interrupt cannot come too late.
        model = grs80.GravityModel(np.tri(500), np.tri(500), gm=grs80.GRS80.gm, radius=6e6)
        out = np.zeros(10_000_000)
        def interrupt():
            while not out[:10_000].any():
                time.sleep(0.001)
            _thread.interrupt_main()
        watcher = threading.Thread(target=interrupt, daemon=True)
        watcher.start()
        try:
            model.evaluate("gravitation", np.broadcast_to(1, out.shape), 2, out=out, threads={count})
        except KeyboardInterrupt:
            watcher.join()
        assert out.any() and out[-1] == 0 and threading.active_count() == 1
    """)


@pytest.mark.parametrize("moment", ["start", "join"])
def test_no_helper_is_left_writing_after_ctrl_c(moment, monkeypatch):
    start, join = threading.Thread.start, threading.Thread.join
    interrupted, awaited, finished = threading.Event(), threading.Event(), []

    def interrupt_once(now):
        if now == moment and not interrupted.is_set():
            interrupted.set()
            raise KeyboardInterrupt

    def work(_):
        if threading.current_thread().name == "grs80":
            finished.append(awaited.wait(60))

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", lambda helper: (start(helper), interrupt_once("start")))
        patch.setattr(threading.Thread, "join", lambda helper: (interrupt_once("join"), awaited.set(), join(helper)))
        with pytest.raises(KeyboardInterrupt):
            threads.run_in_threads(work, 2, 1, 2)
    assert finished == [True]


def test_an_error_in_a_helper_thread_reaches_the_caller():
    def work(spans):
        if threading.current_thread().name == "grs80":
            raise MemoryError
        list(spans)

    with pytest.raises(MemoryError):
        threads.run_in_threads(work, 100, 1, 2)


def test_thread_caps(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.delenv("GRS80_NUM_THREADS", raising=False)
    for value, expected in (("3,2", 3), ("nonsense", 8), ("64", 8)):
        monkeypatch.setenv("OMP_NUM_THREADS", value)
        assert grs80.build_info()["threads"] == expected
    monkeypatch.setenv("GRS80_NUM_THREADS", "5")
    assert (threads.thread_count(None, 1e9), threads.thread_count(7, 1e9), threads.thread_count(7, 1e3)) == (5, 7, 1)
    monkeypatch.setenv("GRS80_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="GRS80_NUM_THREADS"):
        grs80.build_info()


def test_choosing_a_level():
    code = "import grs80; print(grs80.build_info()['simd'], grs80._dispatch.simd.core.__name__)"
    for level in grs80.build_info()["simd_available"]:
        assert run_code(code, env={"GRS80_SIMD": level}).stdout.split() == [level, f"grs80._core_{level}"]
    assert run_code(code, env={"GRS80_SIMD": ""}).stdout.split()[0] == grs80.build_info()["simd_available"][-1]
    assert "no such level" in run_code(code, env={"GRS80_SIMD": "avx9"}, check=False).stderr


def test_numpy_is_imported_only_once_it_is_needed():
    code = "import sys, grs80; grs80.Ellipsoid(6e6, f=0.1); print('numpy' in sys.modules, grs80._engine.empty((0,)))"
    assert run_code(code).stdout == "False []\n"


def test_nothing_heavy_is_imported():
    loaded = run_code("""
        import sys, numpy
        before = set(sys.modules)
        import grs80
        grs80.geodetic_to_ecef((1.0, 2.0), numpy.float32(3))
        print(*set(sys.modules) - before)
    """).stdout.split()
    heavy = {"pandas", "xarray", "dask", "polars", "pyarrow", "mpmath", "scipy", "tifffile", "matplotlib", "numpy"}
    # In NumPy 1.26 these are mere aliases, through which a compiled module finds its C functions.
    aliases = {"numpy._core", "numpy._core._multiarray_umath"}
    assert not heavy & {name.partition(".")[0] for name in set(loaded) - aliases}
