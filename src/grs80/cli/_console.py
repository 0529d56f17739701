"""Messages, progress and output."""

import contextlib
import errno
import importlib.util
import os
import re
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from grs80.files.report import PATIENCE, Message, Report


def note(message: str, kind: str = "note") -> None:
    """One line on standard error, with nothing in it that a terminal would act on."""
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    if sys.stderr is not None:
        bars = sys.modules.get("tqdm")
        clearing = (
            bars.tqdm.external_write_mode(sys.stderr) if bars and sys.stderr.isatty() else contextlib.nullcontext()
        )
        with contextlib.suppress(OSError), clearing:
            print("grs80:" if kind == "summary" else f"grs80: {kind}:", line, file=sys.stderr)


def _as_flag(name: str, value: str | None) -> str:
    flag = "-o" if name == "destination" else f"--{name.replace('_', '-')}"
    if value is None or value == "True":
        return flag
    return f"{flag} {value}" if re.fullmatch(r"[\w=,.:+-]+", value) else f'{flag} "{value}"'


def in_shell_words(problem: object, usual: str | None = None) -> str:
    """A message of the library, in the wording that speaks of the command's options."""
    if isinstance(problem, Message):
        return problem.worded(_as_flag)
    return str(getattr(problem, "shell_message", problem if usual is None else usual))


@contextlib.contextmanager
def showing_warnings() -> Iterator[None]:
    """Each warning becomes a line on standard error. One that recurs in every batch of rows is shown once."""
    shown = set()

    def show(message: Warning | str, *_: Any, **_more: Any) -> None:
        text = in_shell_words(message)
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
def reporting(options: Namespace) -> Iterator[Report]:
    """The report of a command, on standard error. On a terminal without tqdm, long work says how to get a bar."""
    is_quiet = getattr(options, "quiet", True)
    wants_bar = not is_quiet and sys.stderr is not None and sys.stderr.isatty()
    has_bar = wants_bar and importlib.util.find_spec("tqdm") is not None

    def show(kind: str, message: Message) -> None:
        if kind == "warning" or not is_quiet or (kind == "summary" and getattr(options, "dry_run", False)):
            note(in_shell_words(message), kind)

    report = Report(show, progress=has_bar)
    timer = threading.Timer(3 * PATIENCE, note, ["working; for a progress bar, install tqdm (grs80[progress])"])
    if wants_bar and not has_bar:
        timer.start()
    try:
        yield report
    finally:
        timer.cancel()
    report.release()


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
