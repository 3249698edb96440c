"""Expands the patterns in `nav`, so that a new page needs no entry there."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import Files


def on_files(files: Files, config: MkDocsConfig) -> None:
    unlisted = sorted({page.src_uri for page in files.documentation_pages()} - set(_pages(config.nav)))
    config.nav = _expanded(config.nav, unlisted)


def _pages(entry: Any) -> Iterator[str]:
    if isinstance(entry, str):
        yield entry
    else:
        for child in entry.values() if isinstance(entry, dict) else entry:
            yield from _pages(child)


def _expanded(entry: Any, unlisted: list[str]) -> Any:
    if isinstance(entry, dict):
        return {title: _expanded(child, unlisted) for title, child in entry.items()}
    if isinstance(entry, str):
        return entry
    children = []
    for child in entry:
        if isinstance(child, str) and "*" in child:
            children += [page for page in unlisted if PurePosixPath("/", page).match(f"/{child}")]
        else:
            children.append(_expanded(child, unlisted))
    return children
