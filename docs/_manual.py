"""A Sphinx extension: a page for each entry of the reference, and a link to it from every name in backticks.

The pages' sources stay plain Markdown, which reads well on GitHub too.
"""

import inspect
import re
from pathlib import Path
from typing import Any

import write_reference as reference
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

import grs80

# These also name an extra, a command or a model's quantity. In a guide, write `grs80.fetch` for the function.
AMBIGUOUS = {"fetch", "plot", "stokes", "geoid_height"}
# On one page, these are a model's quantity and Boule's method.
NOT_THE_FUNCTION = {("models", "gravity_disturbance"), ("migrating", "normal_gravity"), ("migrating", "Ellipsoid")}
# What the guides call an object of each class.
INSTANCES = {"model": "GravityModel", "fit": "GeoidFit", "grid": "Grid", "e": "LevelEllipsoid"}
GENERATED = ("api", "options")
HIGHLIGHTED_NAME = re.compile(r'(?<=<span class="n">grs80</span><span class="o">\.</span>)<span class="n">(\w+)</span>')


def guides_that_use(name: str, guides: dict[str, str]) -> list[str]:
    last = name.rpartition(".")[2]
    bare = "" if name in AMBIGUOUS or name.startswith("stacked.") else rf"|`{last}[`(]"
    pages = [page for page in guides if (page, name) not in NOT_THE_FUNCTION]
    return [page for page in pages if re.search(rf"grs80\.{name}\b{bare}", guides[page])]


def entry_page(name: str, task: str, known: list[str], guides: dict[str, str]) -> str:
    # Outside the table of contents, since drawing a sidebar with every entry on every page is slow.
    text = f"---\norphan: true\n---\n# {name}\n\n"
    text += f"[API reference](../api.md) / [{task}](../api.md#{task.lower().replace(',', '').replace(' ', '-')})\n\n"
    text += f"```{{eval-rst}}\n{reference.directive(name)}```\n"
    related = reference.related_to(name, known)
    if inspect.ismodule(reference.value_of(name)):
        related = list(dict.fromkeys([*related, *(other for other in known if other.startswith(f"{name}."))]))
    lines = [f"- `{other}`: {reference.summary_of(other)}\n" for other in related]
    if pages := guides_that_use(name, guides):
        lines.append(f"- In the guides: {'; '.join(f'[](../{page}.md)' for page in pages)}.\n")
    return text + ("\n## See also\n\n" + "".join(lines) if lines else "")


def write_entry_pages(app: Sphinx) -> None:
    docs = Path(app.srcdir)
    sources = sorted([*docs.glob("*.md"), *docs.glob("tutorials/*.md")])
    guides = {
        path.relative_to(docs).with_suffix("").as_posix(): path.read_text(encoding="utf-8")
        for path in sources
        if path.stem not in (*GENERATED, "index")
    }
    tasks = reference.entries()
    known = [name for names in tasks.values() for name in names]
    folder = docs / "_entries"
    folder.mkdir(exist_ok=True)
    pages = {folder / f"{name}.md": entry_page(name, task, known, guides) for task in tasks for name in tasks[task]}
    for stale in set(folder.glob("*.md")) - pages.keys():
        stale.unlink()
    for path, text in pages.items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")


def link_targets(app: Sphinx) -> dict[str, tuple[str, str]]:
    """The page and anchor for each way in which a name may be written."""
    objects = app.env.domains["py"].objects
    targets = {name: ("ellipsoids", "built-in") for name in grs80.__all__ if name.isupper()}
    short_forms = {}
    for full_name, entry in objects.items():
        name = full_name.removeprefix("grs80.")
        owner, _, last = name.rpartition(".")
        targets[name] = entry.docname, "" if entry.docname == f"_entries/{name}" else entry.node_id
        if entry.objtype == "method" or owner in ("compat", "constants"):
            short_forms[last] = targets[name]
        short_forms |= {f"{word}.{last}": targets[name] for word, kind in INSTANCES.items() if kind == owner}
    targets["MGAL"] = targets["constants.MGAL"]
    del short_forms["G"]  # also an argument
    return short_forms | targets


def link_names(app: Sphinx, doctree: nodes.document, page: str) -> None:
    targets = link_targets(app)
    for literal in list(doctree.findall(nodes.literal)):
        if isinstance(literal.parent, (nodes.reference, nodes.title, addnodes.desc_signature)):
            continue
        text = literal.astext()
        name = re.fullmatch(r"(?:grs80\.)?([\w.]+)(\(.*\))?", text)
        command = re.match(r"grs80 ([a-z]+)", text)
        if command and page != "options":
            target = "options", f"grs80-{command[1]}"
        elif name and (text not in AMBIGUOUS or page == "api" or page.startswith("_entries/")):
            target = targets.get(name[1])
        else:
            continue
        if target and target != (page, "") and (page, text) not in NOT_THE_FUNCTION:
            literal.replace_self(make_refnode(app.builder, page, *target, literal.deepcopy()))


def link_code_and_pictures(app: Sphinx, page: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """In the finished HTML, `grs80.name` in an example leads to its entry, and a picture to its full size."""

    def linked(found: re.Match[str]) -> str:
        entry = f"_entries/{found[1]}"
        is_elsewhere = entry in app.env.all_docs and entry != page
        return f'<a href="{app.builder.get_relative_uri(page, entry)}">{found[0]}</a>' if is_elsewhere else found[0]

    if "body" in context:
        body = HIGHLIGHTED_NAME.sub(linked, context["body"])
        context["body"] = re.sub(r'<img [^>]*src="([^"]+\.png)"[^>]*>', r'<a href="\1">\g<0></a>', body)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_entry_pages)
    app.connect("doctree-resolved", link_names)
    app.connect("html-page-context", link_code_and_pictures)
    return {"parallel_read_safe": True}
