"""A MkDocs hook that generates the reference: a page for each command from click, and a page for each public
module from its docstrings. It also turns each `ak.name` in the manual into a link to that reference, so a
name that does not exist fails the build."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import click
from mkdocs.structure.files import File, Files

from alignkit.cli import group
from alignkit.cli._help import option_sections

MODULES = ["alignkit"] + [
    f"alignkit.{name}"
    for name in ("pairwise", "scoring", "multiple", "database", "significance", "formats", "plot", "capi")
]
COMMANDS = group.list_commands(click.Context(group))
# Code blocks and links come first, so that a name inside one is passed over.
_NAME = re.compile(r"^```.*?^```|\[[^\]\n]*\]|`ak\.([\w.]+)(?:\([^`]*\))?`", re.M | re.S)


def on_config(config: Any) -> None:
    section = next(entry["Reference"] for entry in config.nav if "Reference" in entry)
    section[1:1] = [
        {"Commands": [f"commands/{name}.md" for name in COMMANDS]},
        {"Python": [f"python/{name}.md" for name in MODULES]},
    ]


def on_files(files: Files, config: Any) -> None:
    root = click.Context(group, info_name="alignkit", **group.context_settings)
    pages = {f"commands/{name}.md": _command(root, name, "#") for name in COMMANDS}
    pages |= {f"python/{name}.md": _module(name) for name in MODULES}
    for path, blocks in pages.items():
        files.append(File.generated(config, path, content="\n\n".join(blocks)))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri == "reference.md":
        commands = ", ".join(f"[`{name}`](commands/{name}.md)" for name in COMMANDS)
        modules = ", ".join(f"[`{name}`](python/{name}.md)" for name in MODULES)
        markdown += f"\n## On this site\n\nCommands: {commands}.\n\nPython: {modules}.\n"
    return _NAME.sub(lambda found: f"[{found[0]}][alignkit.{found[1]}]" if found[1] else found[0], markdown)


def _command(parent: click.Context, name: str, heading: str) -> Iterator[str]:
    command = parent.command.get_command(parent, name)
    context = click.Context(command, parent, info_name=name)
    yield f"{heading} {context.command_path}"
    yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
    first, _, rest = command.help.partition("\n")
    for paragraph in f"{first}\n{textwrap.dedent(rest)}".split("\n\n"):
        if paragraph.startswith("\b"):  # click's mark for lines that stay as they are
            _, label, lines = paragraph.split("\n", 2)
            yield f"{label}\n\n```sh\n{textwrap.dedent(lines).rstrip()}\n```"
        else:
            yield _escaped(paragraph)
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            yield from _command(context, child, f"{heading}#")
        return
    for title, records in option_sections(context).items():
        yield f"{heading}# {title}"
        rows = (f"| <code>{_escaped(flags)}</code> | {_escaped(text)} |" for flags, text in records)
        yield "\n".join(["| Option | Meaning |", "|---|---|", *rows])


def _escaped(text: str) -> str:
    return re.sub(r"[|*_\[\]]", lambda found: f"&#{ord(found[0])};", html.escape(text, quote=False))


def _module(name: str) -> Iterator[str]:
    module = import_module(name)
    yield f"# {name} {{#{name}}}"
    yield module.__doc__
    shared = [] if name == "alignkit" else [each for each in module.__all__ if _is_at_the_top(module, each)]
    if shared:
        yield f"This module also offers {', '.join(f'`ak.{each}`' for each in shared)}."
    for member in sorted(module.__all__, key=lambda each: (each[0].isupper(), _is_error(module, each), each)):
        if member not in shared:
            yield f"::: {name}.{member}"


def _is_at_the_top(module: Any, member: str) -> bool:
    return getattr(import_module("alignkit"), member, None) is getattr(module, member)


def _is_error(module: Any, member: str) -> bool:
    value = getattr(module, member)
    return isinstance(value, type) and issubclass(value, Exception)
