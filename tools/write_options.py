"""The command's reference, from its parser. tools/generate.py writes it."""

import argparse
import re
from collections import Counter

from grs80.cli._parser import build_parser

HEADER = """<!-- Written by tools/generate.py, from the parser in src/grs80/cli/. -->
# Command reference

Here is every option of `grs80`, as each command's `--help` gives it. [The guide](command.md) goes through the jobs.
`grs80 --version` prints the version, and `grs80` alone prints GRS80's constants.
"""
# A title, and the list of the options under it.
OptionGroup = tuple[str, str]


def prose(text: str) -> str:
    """Help as Markdown, on one line, in which nothing is taken for emphasis or a link."""
    text = re.sub(r"([*\[\]<])", r"\\\1", " ".join(text.replace("%%", "%").split()))
    return re.sub(r"(?<![\w-])--[a-z][a-z-]*", r"`\g<0>`", text)


def heading(title: str) -> str:
    return title[0].upper() + title[1:].partition(" (")[0]


def item(action: argparse.Action) -> str:
    value = action.metavar or ("|".join(action.choices) if action.choices else action.dest.upper())
    words = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
    required = " (required)" if action.required and action.option_strings else ""
    return f"- `{' '.join(words).strip()}`{required}: {prose(action.help or '')}.\n"


def groups_of(parser: argparse.ArgumentParser) -> list[OptionGroup]:
    groups = []
    for group in vars(parser)["_action_groups"]:
        listed = [
            each for each in vars(group)["_group_actions"] if each.dest != "help" and each.help != argparse.SUPPRESS
        ]
        if listed:
            groups.append((heading(group.title).replace("Positional a", "A"), "".join(map(item, listed))))
    return groups


def anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def section(name: str, parser: argparse.ArgumentParser, shared: dict[str, str]) -> str:
    usage = " ".join(parser.format_usage().split()[1:])
    examples = "".join(f"{line.strip()}\n" for line in (parser.epilog or "").splitlines()[1:])
    description = re.sub(r"(?<=\w-)\n", "", parser.description or "")
    text, links = f"\n## grs80 {name}\n\n`{usage}`\n\n{prose(description)}\n\n```sh\n{examples}```\n", []
    for title, items in groups_of(parser):
        if shared.get(title) == items:
            links.append(f"[{title.lower().replace('stokes', 'Stokes')}](#{anchor(title)})")
        else:
            text += f"\n**{title}**\n\n{items}"
    return text + (f"\nIt also takes the shared options for: {', '.join(links)}.\n" if links else "")


def files() -> dict[str, str]:
    (commands,) = (action.choices for action in vars(build_parser())["_actions"] if isinstance(action.choices, dict))
    # A group that several commands have word for word stands once, at the end.
    shared: dict[str, str] = {}
    for (title, items), count in Counter(
        each for parser in commands.values() for each in groups_of(parser)
    ).most_common():
        if count > 1 and title not in ("Arguments", "Options"):
            shared.setdefault(title, items)
    text = HEADER + "".join(section(name, parser, shared) for name, parser in commands.items())
    text += "\n## Shared options\n" + "".join(f"\n### {title}\n\n{items}" for title, items in shared.items())
    return {"docs/options.md": text}
