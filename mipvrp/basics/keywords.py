"""Shows shared keywords in `help()` and `inspect.signature`, where `**options` would hide them.

A group of keywords is a typed dictionary, whose docstring describes each of its own keys once.
"""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, get_args

Group = TypeVar("Group", bound=type)
Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRY = re.compile(r"^(\w+) : .*(?:\n+ +.*)*", re.MULTILINE)
_GROUPS: list[type] = []


def keyword_group(group: Group) -> Group:
    """Marks a typed dictionary whose docstring has a NumPy-style entry, `name : type`, for each key that it adds."""
    _GROUPS.append(group)
    return group


def shows_keywords(function: Function) -> Function:
    """Puts each key of `**options: Unpack[Group]` into the function's signature and docstring. Calls are untouched.

    An entry in the function's own docstring takes the place of the group's.
    """
    signature = inspect.signature(function)
    *own, options = signature.parameters.values()
    types = get_args(options.annotation)[0].__annotations__
    # A typed dictionary forgets its bases before Python 3.12, so they are known by their keys.
    groups = [group for group in reversed(_GROUPS) if group.__annotations__.keys() <= types.keys()]
    entries: dict[str, str] = {}
    for group in groups:
        entries |= {name: text for name, text in _entries(group).items() if name not in entries}
    shared = [
        inspect.Parameter(name, options.KEYWORD_ONLY, default=None, annotation=types[name])
        for name in {**entries, **types}
    ]
    described = _entries(function)
    section = ["Other Parameters", "-" * 16, *(text for name, text in entries.items() if name not in described)]
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *section])
    function.__dict__["__signature__"] = signature.replace(parameters=[*own, *shared])
    return function


def _entries(owner: object) -> dict[str, str]:
    return {entry[1]: entry[0] for entry in _ENTRY.finditer(inspect.cleandoc(owner.__doc__ or ""))}
