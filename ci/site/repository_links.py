"""A MkDocs hook for links that lead out of docs/ to a file of the repository. They work as they are in plain
Markdown. For the site, each such file gets a page that shows it, and a missing one fails the build."""

from __future__ import annotations

import logging
import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
_LINK = re.compile(r"\[([^\]]*)\]\((\.\./[^)#]*)(#[^)]*)?\)")
_LANGUAGES = {".py": "python", ".pyx": "cython", ".pxi": "cython", ".pxd": "cython", ".h": "cpp"}


def on_files(files: Files, config: Any) -> None:
    paths = {
        path
        for file in files.documentation_pages()
        for link in _LINK.finditer(file.content_string)
        if (path := _outside(f"docs/{file.src_uri}", link[2])) and (ROOT / path).is_file()
    }
    for path in sorted(paths):
        files.append(File.generated(config, _page_of(path), content=_listing(path)))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    here = page.file.src_uri
    origin = here.removeprefix("source/") if here.startswith("source/") else f"docs/{here}"

    def redirected(link: re.Match[str]) -> str:
        path = _outside(origin, link[2])
        if path is None:
            target = posixpath.relpath(_resolved(origin, link[2]), "docs")
        elif (ROOT / path).is_file():
            target = _page_of(path)
        else:
            if not (ROOT / path).is_dir():
                logging.getLogger("mkdocs.hooks").warning("%s links to %s, which does not exist", here, path)
            return link[1]
        return f"[{link[1]}]({posixpath.relpath(target, posixpath.dirname(here) or '.')}{link[3] or ''})"

    return _LINK.sub(redirected, markdown)


def _resolved(origin: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(origin), target))


def _outside(origin: str, target: str) -> str | None:
    """The target's path in the repository, or None if it lies in docs/."""
    path = _resolved(origin, target)
    return None if path.startswith("docs/") else path


def _page_of(path: str) -> str:
    return f"source/{path.removesuffix('.md')}.md"


def _listing(path: str) -> str:
    text = (ROOT / path).read_text("utf-8")
    if path.endswith(".md"):
        return text
    name, language = posixpath.basename(path), _LANGUAGES.get(Path(path).suffix, "text")
    return f"---\nsearch:\n  exclude: true\n---\n# `{name}`\n\n`{path}`\n\n````{language}\n{text}````\n"
