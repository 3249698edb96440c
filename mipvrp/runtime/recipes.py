"""Tells whether a user's function has changed since a study or a checkpoint recorded its results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from hashlib import sha256
from types import CodeType, FunctionType, MethodType

import numpy as np

from mipvrp.runtime.parcel import unbound


def recipe_of(function: object) -> str:
    """A SHA-256 digest of a function's code and values, and of all that it uses from its own module.

    It is the same in every run of a script. Comments and line numbers are no part of it, nor are other modules.
    """
    return sha256("\n".join(_parts(function, None, {})).encode()).hexdigest()


def code_of(function: Callable[..., object]) -> str:
    """As `recipe_of`, but of the function's own code alone, which stays the same while its variables change."""
    function = unbound(function)
    called = function if isinstance(function, FunctionType | MethodType) else type(function).__call__
    return recipe_of(getattr(called, "__code__", None))


def described(setting: object) -> object:
    """A setting that JSON cannot hold, in a form that it can and that is the same in every run."""
    if isinstance(setting, np.generic | np.ndarray):
        return setting.tolist()
    return getattr(setting, "__qualname__", type(setting).__qualname__)


def _parts(value: object, home: str | None, seen: dict[int, object]) -> Iterator[str]:
    """`home` is the module of the first function met. `seen` holds on to its objects, so that no id is used twice."""
    if isinstance(value, str | bytes | int | float | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield sha256(value.tobytes()).hexdigest()
    elif id(value) not in seen:
        seen[id(value)] = value
        if not isinstance(value, partial) and callable(value):
            home = home or getattr(value, "__module__", None)
        for part in _contents(value, home):
            yield from _parts(part, home, seen)


def _contents(value: object, home: str | None) -> list[object]:
    if isinstance(value, list | tuple):
        return [len(value), *value]
    if isinstance(value, set | frozenset):
        return [*sorted(map(recipe_of, value))]
    if isinstance(value, Mapping):
        return [*value.items()]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if hasattr(value, "__wrapped__") and not isinstance(value, FunctionType):
        return [value.__wrapped__]
    if getattr(value, "__module__", None) != home:
        return [getattr(value, "__qualname__", type(value).__qualname__)]
    if isinstance(value, FunctionType):
        used = [value.__globals__.get(name) for name in _names(value.__code__)]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used, *_enclosed(value)]
    if isinstance(value, type):
        return [member for name, member in vars(value).items() if callable(member) or not name.startswith("__")]
    return [type(value), getattr(value, "__dict__", None)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _enclosed(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        # A cell is empty until its variable is assigned.
        with suppress(ValueError):
            yield cell.cell_contents
