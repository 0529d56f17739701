"""Messages, progress and output."""

import contextlib
import errno
import importlib.util
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import IO, Any, cast

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import check_path

# Seconds before work counts as long.
_PATIENCE = 1.0
_held: list[list[str]] = []
_bars: list[Any] = []


def note(message: str, kind: str = "note") -> None:
    """One line on standard error, with nothing in it that a terminal would act on."""
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    _show(f"grs80: {kind}: {line}")


def shell_message(problem: object, usual: str | None = None) -> str:
    """An error or warning of the library, in the wording that speaks of the command's options if it has one."""
    return str(getattr(problem, "shell_message", problem if usual is None else usual))


def _show(line: str) -> None:
    if _held:
        _held[-1].append(line)
    elif sys.stderr is not None:
        with contextlib.suppress(OSError):
            for bar in _bars:
                bar.clear()
            print(line, file=sys.stderr)


def noting_once(kind: str = "warning") -> Callable[[Any, str], None]:
    """A function that gives each message the first time that any of its conditions holds."""
    given = set()

    def note_once(conditions: Any, message: str) -> None:
        if message not in given and (conditions.any() if hasattr(conditions, "any") else conditions):
            given.add(message)
            note(message, kind)

    return note_once


@contextlib.contextmanager
def showing_warnings() -> Iterator[None]:
    """Each warning becomes a line on standard error. One that recurs in every batch of rows is shown once."""
    shown = set()

    def show(message: Warning | str, *_: Any, **_more: Any) -> None:
        text = shell_message(message)
        # The text of a DomainWarning counts the points, and so differs from batch to batch.
        if (subject := frozenset(getattr(message, "causes", ())) or text) not in shown:
            shown.add(subject)
            note(text, "warning")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = show
        yield


@contextlib.contextmanager
def holding_notes() -> Iterator[None]:
    """Notes wait for the end of the block, and are dropped if it fails, so that an error stands alone."""
    _held.append([])
    try:
        yield
    finally:
        lines = _held.pop()
    for line in lines:
        _show(line)


def can_show_progress() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None


@contextlib.contextmanager
def wanting_progress() -> Iterator[bool]:
    """Whether a bar can be shown. On a terminal without tqdm, long work says how to get one."""
    if can_show_progress() or sys.stderr is None or not sys.stderr.isatty():
        yield can_show_progress()
        return
    timer = threading.Timer(3 * _PATIENCE, note, ["working; for a progress bar, install tqdm (grs80[progress])"])
    timer.start()
    try:
        yield False
    finally:
        timer.cancel()


@contextlib.contextmanager
def progress(total: int | None, unit: str, *, at_once: bool = False) -> Iterator[Callable[[int], object]]:
    """Give a function to call with the amount done so far. Unless `at_once`, quick work shows no bar."""
    with wanting_progress() as shown:
        if not shown:
            yield lambda _: None
            return
        tqdm = require("tqdm", "progress", "a progress bar").tqdm
        with tqdm(total=total, unit=unit, unit_scale=True, delay=0 if at_once else _PATIENCE) as bar:
            _bars.append(bar)
            try:
                yield lambda done: bar.update(done - bar.n)
            finally:
                _bars.pop()


class StandardOutput:
    """Standard output, as text or as its `buffer`, which fails in the same way on every system."""

    def __init__(self, stream: Any) -> None:
        # None if the command was started with it closed.
        self.stream = stream

    @property
    def buffer(self) -> "StandardOutput":
        return StandardOutput(self.stream and self.stream.buffer)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def isatty(self) -> bool:
        return self.stream is not None and self.stream.isatty()

    def write(self, content: str | bytes) -> Any:
        if self.stream is None:
            raise OSError(errno.EBADF, "it is closed, so the result has nowhere to go", "standard output")
        with self._explaining():
            return self.stream.write(content)

    def flush(self) -> None:
        if self.stream is not None:
            with self._explaining():
                self.stream.flush()

    def flush_or_drop(self) -> None:
        """Python would complain at exit of output that cannot be written."""
        try:
            self.flush()
        except OSError:
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.stream.fileno())

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # EINVAL is how Windows reports a pipe that its reader has closed.
            number = errno.EPIPE if error.errno == errno.EINVAL else error.errno
            raise OSError(number, error.strerror, "standard output") from None


def open_output(path: str | None) -> contextlib.AbstractContextManager[IO[bytes]]:
    if path is None or path == "-":
        return contextlib.nullcontext(cast("IO[bytes]", sys.stdout.buffer))
    return write_atomically(check_path("-o", path))
