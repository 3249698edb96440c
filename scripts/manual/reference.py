"""Adds a page of the reference for each public function and class."""

import inspect

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import mipvrp


def on_files(files: Files, config: MkDocsConfig) -> None:
    for module in (mipvrp, mipvrp.pool):
        for name in vars(module)["__all__"]:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.ismodule(value):
                folder, title = "classes" if inspect.isclass(value) else "functions", path.removeprefix("mipvrp.")
                content = f"---\ntitle: {title}\n---\n\n::: {path}\n"
                files.append(File.generated(config, f"reference/{folder}/{title}.md", content=content))
