"""Share chunks of work among threads.

Threads live for one call. So nothing is left to go stale in a forked child, and callers never wait for each other.
"""

import contextlib
import math
import operator
import os
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from grs80._engine import THREADS_PAY_FROM
from grs80._extras import require

# A thread takes about 0.1 ms to start; it must get several times that much work, in nanoseconds.
WORK_PER_THREAD = THREADS_PAY_FROM / 2
# Nanoseconds of work between two looks at Ctrl-C and at the queue of chunks: as a rule, and at most.
CHUNK_TIME, LONGEST_CHUNK_TIME = 2e6, 3e8
# Points in the longest block of a kernel, and in a few vectors.
BLOCK, LANES = 128, 16

Span = tuple[int, int]


def check_threads(threads: Any) -> int | None:
    if threads is None:
        return None
    if isinstance(threads, bool) or not hasattr(threads, "__index__"):
        raise TypeError(f"threads must be a whole number or None, not {threads!r}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    return operator.index(threads)


def default_threads() -> int:
    if _inside_dask_task():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cap := os.environ.get("GRS80_NUM_THREADS", "").strip():
        if not cap.isdecimal() or int(cap) < 1:
            raise ValueError(f"GRS80_NUM_THREADS must be a whole number of at least 1, not {cap!r}")
        return min(cores, int(cap))
    # This one belongs to other libraries too, so a value we cannot use is passed over.
    cap = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) > 0 else cores


def _inside_dask_task() -> bool:
    # Dask's local schedulers leave no mark on their threads but their own frames.
    frame: FrameType | None = sys._getframe() if "dask" in sys.modules else None
    while frame is not None:
        if frame.f_globals.get("__name__") in ("dask.local", "dask._task_spec", "distributed.worker"):
            return True
        frame = frame.f_back
    return False


def thread_count(threads: int | None, nanoseconds: float) -> int:
    """How many threads a job of about this length should get."""
    useful = int(nanoseconds / WORK_PER_THREAD)
    return 1 if useful < 2 else min(useful, threads or default_threads())


def chunk_size(cost: float, total: int, workers: int) -> int:
    """How many of `total` items, of `cost` nanoseconds each, a thread should take at a time."""
    short = min(CHUNK_TIME / cost, total / (4 * workers) if workers > 1 else math.inf)
    if short >= BLOCK:
        return BLOCK * math.ceil(short / BLOCK)
    # Slow kernels do best on whole blocks, in a number that the threads can share evenly.
    rounds = math.ceil(total / workers / min(BLOCK, LONGEST_CHUNK_TIME / cost))
    return LANES * max(math.ceil(total / workers / max(rounds, 1) / LANES), 1)


@contextlib.contextmanager
def progress_bar(shown: bool, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Give a function to call with each amount of work done."""
    if not shown:
        yield lambda _: None
        return
    with require("tqdm.auto", "progress", "progress=True").tqdm(total=total, unit=unit, unit_scale=True) as bar:
        yield bar.update


def run_in_threads(
    work: Callable[[Iterator[Span]], None],
    total: int,
    step: int,
    threads: int,
    advance: Callable[[int], object] | None = None,
) -> None:
    """Cut range(total) into spans, and run `work` in each thread on the spans that thread draws.

    An error or Ctrl-C stops every thread at its next span, and is raised once all have ended.
    """
    starts = iter(range(0, total, step))
    lock = threading.Lock()
    errors: list[BaseException] = []

    def spans() -> Iterator[Span]:
        done = 0
        while not errors:
            with lock:
                if advance and done:
                    advance(done)
                start = next(starts, None)
            if start is None:
                return
            done = min(step, total - start)
            yield start, start + done

    def assist() -> None:
        try:
            work(spans())
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        for _ in range(min(threads, -(-total // step)) - 1):
            # It is listed first, since Ctrl-C can arrive in `start` when the thread already runs.
            helpers.append(threading.Thread(target=assist, name="grs80"))
            try:
                helpers[-1].start()
            except RuntimeError:  # at shutdown or a process limit: those already running do the work
                break
        work(spans())
    except BaseException as error:
        errors.insert(0, error)
    for helper in helpers:
        while helper.is_alive():
            try:
                helper.join()
            except BaseException as error:
                errors.insert(0, error)
    if errors:
        raise errors[0]


def for_each_span(job: Callable[[slice], object], total: int, step: int, threads: int) -> None:
    """`run_in_threads`, for a job that keeps nothing from one span to the next."""

    def work(spans: Iterator[Span]) -> None:
        for span in spans:
            job(slice(*span))

    run_in_threads(work, total, step, threads)


def for_each_span_by_cost(
    job: Callable[[slice], object], total: int, cost: float, threads: int | None, most: float = math.inf
) -> None:
    """`for_each_span` over items of `cost` nanoseconds each, on the threads that pay, in spans of up to `most`."""
    workers = thread_count(threads, total * cost)
    for_each_span(job, total, int(min(chunk_size(cost, total, workers), most)), workers)
