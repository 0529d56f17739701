"""The `grs80` command. Nothing here but `main` is public."""

import atexit
import contextlib
import errno
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence

from grs80.cli._console import StandardOutput, note, shell_message, showing_warnings
from grs80.cli._parser import parse

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    _exit_in_order_on_signals()
    # Searching the large libraries for garbage at exit would take a tenth of a second.
    atexit.register(gc.freeze)
    output = StandardOutput(sys.stdout)
    try:
        with contextlib.redirect_stdout(output), showing_warnings():
            options = parse(arguments)
            options.run(options)
        output.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        return 0
    except OSError as error:
        # Windows words a missing file in several ways, depending on the call that looked for it.
        missing = isinstance(error, FileNotFoundError) and getattr(error, "winerror", None)
        cause = os.strerror(errno.ENOENT) if missing else error.strerror
        usual = f"{error.filename}: {cause}" if error.filename and cause else cause or str(error)
        note(shell_message(error, usual), "error")
        return 1
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        note(shell_message(error) or "out of memory", "error")
        return 1
    finally:
        output.flush_or_drop()
    return 0


def _exit_in_order_on_signals() -> None:
    """An orderly exit removes an unfinished output file. A signal that is ignored, as under nohup, stays ignored."""
    if threading.current_thread() is not threading.main_thread():
        return
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
