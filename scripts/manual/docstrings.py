"""Gives the reference the docstrings that `help()` shows, to which `shows_keywords` has added the shared keywords."""

import inspect
import re
from typing import Any

import griffe


class SharedKeywords(griffe.Extension):
    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring and any(mark.callable_path.endswith(".shows_keywords") for mark in func.decorators):
            func.docstring.value = inspect.getdoc(griffe.dynamic_import(func.path)) or ""

    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        # Griffe would read a set of choices as Python, and "load-flow" in it as a subtraction.
        if obj.docstring:
            obj.docstring.value = re.sub(r' : \{(".*")\}', r" : one of \1", obj.docstring.value)
