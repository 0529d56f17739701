"""What a job has to say: what it understood, its notes and warnings, its progress, and why it stopped.

A message names an option in backticks, as in `unit=usft`. Python's users read that as unit="usft", and the command
words it as --unit usft.
"""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping

from grs80._extras import require
from grs80._files import ContentError
from grs80.errors import FormatError

_OPTION = re.compile(r"`([a-z_]+)(?:=([^`]*))?`")
# Seconds before work counts as long.
PATIENCE = 1.0

# From an option's name and its value, which may be None, to the words for them.
Wording = Callable[[str, str | None], str]


def _as_keyword(name: str, value: str | None) -> str:
    return f"{name}={'' if value is None else value if value == 'True' or value.isdecimal() else repr(value)}"


class Message(Exception):
    """`options` are those that it names, each with the value that it suggests, or None."""

    def __init__(self, template: str) -> None:
        self.template = template
        self.options = [(found[1], found[2]) for found in _OPTION.finditer(template)]
        super().__init__(self.worded(_as_keyword))

    def worded(self, wording: Wording) -> str:
        return _OPTION.sub(lambda found: wording(found[1], found[2]), self.template)


class OptionError(Message, ValueError):
    """The options contradict each other, or do not fit the job."""


class FileError(Message, FormatError):
    """A file cannot be read, or what it means is not settled."""

    def __init__(self, cause: str, path: str = "") -> None:
        super().__init__(f"{path}: {cause}" if path else cause)
        self.path, self.cause = path, cause


class FileWarning(Message, UserWarning):
    """The result may not be what was meant."""


def _warn_python(kind: str, message: Message) -> None:
    if kind == "warning":
        from grs80._dispatch.domain import warn_caller

        warn_caller(FileWarning(message.template))


class Report:
    """What was understood and done. As text, it is that in a line or two, and then the notes and warnings.

    Messages wait for `release`, so that an error in the first steps of a job stands alone.
    """

    def __init__(self, listener: Callable[[str, Message], None] = _warn_python, *, progress: bool = False) -> None:
        self.shows_progress = progress
        self._listener = listener
        # By kind and template, so that one that recurs in every block is given once.
        self._messages: dict[tuple[str, str], Message] = {}
        self._is_released = False
        self._renamed: Mapping[str, str] = {}

    def say(self, template: str) -> None:
        """A line of what was understood."""
        self._add("summary", template)

    def note(self, template: str) -> None:
        self._add("note", template)

    def warn(self, template: str) -> None:
        self._add("warning", template)

    def _add(self, kind: str, template: str) -> None:
        if (key := (kind, self._with_own_names(template))) not in self._messages:
            self._messages[key] = Message(key[1])
            if self._is_released:
                self._listener(kind, self._messages[key])

    def release(self) -> None:
        if not self._is_released:
            self._is_released = True
            for (kind, _), message in self._messages.items():
                self._listener(kind, message)

    def _of_kind(self, wanted: str) -> list[str]:
        return [str(message) for (kind, _), message in self._messages.items() if kind == wanted]

    @property
    def notes(self) -> list[str]:
        return self._of_kind("note")

    @property
    def warnings(self) -> list[str]:
        return self._of_kind("warning")

    def __str__(self) -> str:
        others = [f"{kind}: {text}" for kind in ("note", "warning") for text in self._of_kind(kind)]
        return "\n".join([*self._of_kind("summary"), *others])

    def __repr__(self) -> str:
        return f"<Report: {self}>"

    @contextlib.contextmanager
    def about(self, path: str, renamed: Mapping[str, str] | None = None) -> Iterator[None]:
        """Within the block, what is found wrong with a file is told with its name.

        `renamed` has the words for the options of a second file, such as "`dem_unit`" for "unit".
        """
        outer, self._renamed = self._renamed, renamed or {}
        try:
            yield
        except ContentError as error:
            raise FileError(self._with_own_names(str(error)), path) from None
        except OptionError as error:
            raise OptionError(self._with_own_names(error.template)) from None
        finally:
            self._renamed = outer

    def _with_own_names(self, template: str) -> str:
        def rename(found: re.Match[str]) -> str:
            words = self._renamed.get(found[1], f"`{found[1]}`")
            return f"{words[:-1]}={found[2]}`" if found[2] is not None and words.endswith("`") else words

        return _OPTION.sub(rename, template)

    @contextlib.contextmanager
    def progress(self, total: int | None, unit: str, *, at_once: bool = False) -> Iterator[Callable[[int], object]]:
        """Give a function to call with the amount done so far. Unless `at_once`, quick work shows no bar."""
        if not self.shows_progress:
            yield lambda _: None
            return
        tqdm = require("tqdm", "progress", "a progress bar").tqdm
        with tqdm(total=total, unit=unit, unit_scale=True, delay=0 if at_once else PATIENCE) as bar:
            yield lambda done: bar.update(done - bar.n)


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
