"""Gives the reference the docstrings that `help()` shows, to which `shows_keywords` has added the shared keywords."""

import inspect
import re
from typing import Any

import griffe


class Docstrings(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        if not obj.docstring:
            return
        if obj.is_function and any(mark.callable_path.endswith(".shows_keywords") for mark in obj.decorators):
            obj.docstring.value = inspect.getdoc(griffe.dynamic_import(obj.path)) or ""
        # Griffe would read a set of choices as Python, and "load-flow" in it as a subtraction.
        obj.docstring.value = re.sub(r' : \{(".*")\}', r" : one of \1", obj.docstring.value)
