"""Gives the reference the docstrings that `help()` shows, to which `shows_keywords` has added the shared keywords."""

import inspect
from typing import Any

import griffe


class SharedKeywords(griffe.Extension):
    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring and any(mark.callable_path.endswith(".shows_keywords") for mark in func.decorators):
            func.docstring.value = inspect.getdoc(griffe.dynamic_import(func.path)) or ""
