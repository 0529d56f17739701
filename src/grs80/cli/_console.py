"""Messages, progress and output."""

import contextlib
import importlib.util
import io
import sys
import threading
from collections.abc import Callable, Iterator
from typing import IO

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import check_path

# Seconds before work counts as long.
_PATIENCE = 1.0
_held: list[io.StringIO] = []
# The library's advice, and the same for the shell.
_SHELL_TERMS = {
    "pass an epoch": "add --epoch",
    "needs gm and radius": "needs --gm and --radius",
    "grs80.ELLIPSOIDS lists them": "grs80 constants --list has them all",
    "pass that body's LevelEllipsoid as ellipsoid": "give that body's, as --ellipsoid a=...,gm=...,omega=...,j2=...",
    "Use a LevelEllipsoid, such as": "Use one that has, such as",
    " (multiply mGal by grs80.MGAL)": "",
}


def in_shell_terms(message: str) -> str:
    for advice, for_the_shell in _SHELL_TERMS.items():
        message = message.replace(advice, for_the_shell)
    return message


def note(message: str, kind: str = "note") -> None:
    """One line on standard error, with nothing in it that a terminal would act on."""
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    print(f"grs80: {kind}: {line}", file=_held[-1] if _held else sys.stderr)


@contextlib.contextmanager
def holding_notes() -> Iterator[None]:
    """Notes wait for the end of the block, and are dropped if it fails, so that an error stands alone."""
    _held.append(io.StringIO())
    try:
        yield
    finally:
        notes = _held.pop()
    sys.stderr.write(notes.getvalue())


@contextlib.contextmanager
def wanting_progress() -> Iterator[bool]:
    """Whether a bar can be shown. On a terminal without tqdm, long work says how to get one."""
    if not sys.stderr.isatty() or importlib.util.find_spec("tqdm"):
        yield sys.stderr.isatty()
        return
    timer = threading.Timer(3 * _PATIENCE, note, ["working; for a progress bar, install tqdm (grs80[progress])"])
    timer.start()
    try:
        yield False
    finally:
        timer.cancel()


@contextlib.contextmanager
def byte_progress(total: int | None, wanted: bool) -> Iterator[Callable[[int], object]]:
    """Give a function to call with the number of bytes done so far."""
    with wanting_progress() if wanted else contextlib.nullcontext(False) as shown:
        if not shown:
            yield lambda _: None
            return
        tqdm = require("tqdm", "progress", "a progress bar").tqdm
        with tqdm(total=total, unit="B", unit_scale=True, delay=_PATIENCE) as bar:
            yield lambda done: bar.update(done - bar.n)


def open_output(path: str | None) -> contextlib.AbstractContextManager[IO[bytes]]:
    if path is None or path == "-":
        return contextlib.nullcontext(sys.stdout.buffer)
    return write_atomically(check_path("-o", path))
