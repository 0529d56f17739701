"""The `grs80` command. Nothing here but `main` is public."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence

from grs80.cli._console import in_shell_terms, note
from grs80.cli._parser import parse

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = parse(arguments)
    if threading.current_thread() is threading.main_thread():
        # So that an unfinished output file is removed.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: note(str(message), "warning")
            options.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _drop_output()
    except OSError as error:
        note(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error), "error")
        _drop_output()
        return 1
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        note(in_shell_terms(str(error)) or "out of memory", "error")
        return 1
    return 0


def _drop_output() -> None:
    """Python would complain at exit of output that cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
