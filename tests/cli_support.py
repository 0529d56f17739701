"""Run the command in this process."""

import csv
import io
import re
from typing import NamedTuple

import pytest

from grs80.cli import main

SUMMARY = re.compile(r"(?m)^grs80: (?!note: |warning: |error: ).*\n")


class Outcome(NamedTuple):
    status: int
    output: str
    messages: str

    @property
    def rows(self):
        assert self.status == 0, self.messages
        return list(csv.DictReader(io.StringIO(self.output, newline="")))

    def column(self, name):
        return [float(row[name]) if row[name] else None for row in self.rows]

    @property
    def error(self):
        assert self.status != 0, self.output
        assert self.messages.startswith("grs80: error: ") and self.messages.count("\n") == 1, self.messages
        return self.messages


@pytest.fixture
def command(tmp_path, capsysbinary, monkeypatch):
    """Call it with the command's words; `table` is saved as t.csv, and follows them.

    The lines that say what was understood are left out of the outcome's messages, and kept as `command.summary`.
    """
    monkeypatch.chdir(tmp_path)

    def run(*arguments, table=None):
        if table is not None:
            (tmp_path / "t.csv").write_bytes(table.encode() if isinstance(table, str) else table)
            arguments = (arguments[0], "t.csv", *arguments[1:])
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        output, messages = (text.decode() for text in capsysbinary.readouterr())
        run.summary = "".join(SUMMARY.findall(messages))
        return Outcome(status, output, SUMMARY.sub("", messages))

    return run
