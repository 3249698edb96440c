"""Brings files from outside docs/ into the site: the README as its first page, and whatever a page links to."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def on_files(files: Files, config: MkDocsConfig) -> None:
    root = Path(config.docs_dir).parent

    def relink(text: str, source: str, page: str) -> str:
        def moved(link: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(source), link[0]))
            if not (root / target).is_file():
                return link[0]
            uri = target.removeprefix("docs/") if target.startswith("docs/") else f"files/{target}"
            if target == "README.md":
                uri = "index.md"
            elif uri not in files.src_uris:
                files.append(File.generated(config, uri, abs_src_path=str(root / target)))
            return posixpath.relpath(uri, posixpath.dirname(page) or ".")

        return LINK.sub(moved, text)

    for page in files.documentation_pages():
        page.content_string = relink(page.content_string, f"docs/{page.src_uri}", page.src_uri)
    readme = relink((root / "README.md").read_text("utf-8"), "README.md", "index.md")
    files.append(File.generated(config, "index.md", content=readme))
