"""The `grs80` command: options in, words out. Nothing here but `main` is public."""

import atexit
import contextlib
import dis
import errno
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence

from grs80.cli._console import StandardOutput, in_shell_words, note, reporting, showing_warnings
from grs80.cli._parser import parse

__all__ = ["main"]

# Searching the large libraries for garbage at exit would take a tenth of a second.
atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    output = StandardOutput(sys.stdout)
    try:
        with _exiting_in_order_on_signals(), contextlib.redirect_stdout(output), showing_warnings():
            options = parse(arguments)
            with reporting(options) as report:
                options.run(options, report)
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
        note(in_shell_words(error, usual), "error")
        return 1
    except Exception as error:
        if not (isinstance(error, (ImportError, MemoryError)) or _is_refusal(error)):
            note("what follows is a fault in grs80, not in your input: please report it", "error")
            raise
        note(in_shell_words(error) or "out of memory", "error")
        return 1
    finally:
        output.flush_or_drop()
    return 0


def _is_refusal(error: Exception) -> bool:
    """Whether grs80 raised it on purpose. A ValueError or TypeError from anywhere else is a fault of ours."""
    innermost = error.__traceback__
    while innermost and innermost.tb_next:
        innermost = innermost.tb_next
    if not (innermost and isinstance(error, (ValueError, TypeError))):
        return False
    frame = innermost.tb_frame
    if not frame.f_globals.get("__name__", "").startswith("grs80."):
        return False
    is_compiled = not frame.f_code.co_filename.endswith(".py")
    return is_compiled or dis.opname[frame.f_code.co_code[innermost.tb_lasti]] == "RAISE_VARARGS"


@contextlib.contextmanager
def _exiting_in_order_on_signals() -> Iterator[None]:
    """An orderly exit removes an unfinished output file. A signal that is ignored, as under nohup, stays ignored."""
    names = (
        ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    )
    with contextlib.ExitStack() as restoring:
        for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
            # None is a handler that Python did not set, and could not set again.
            if (before := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                signal.signal(number, lambda caught, _: sys.exit(128 + caught))
                restoring.callback(signal.signal, number, before)
        yield
