"""Carries users' own functions to another process, which may have neither their script nor their files."""

import inspect
import pickle
import sys
import sysconfig
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from traceback import extract_tb
from types import ModuleType
from typing import Any, Generic, TypeVar

from mipvrp.basics.errors import InputError
from mipvrp.model.side_constraints.rulebook import Rules

T = TypeVar("T")


class Parcel(Generic[T]):
    """A value that holds the user's `functions`, if there are any. Plain pickle carries it, and Dask never opens it."""

    def __init__(self, value: T, name: str, *functions: object) -> None:
        self._name = name
        modules = [_own_module(function) for function in functions if callable(function)]
        try:
            self._content = _pickled(value, modules) if modules else pickle.dumps(value)
        except Exception as error:  # A user's object can raise anything while it is pickled.
            raise InputError(f"{name} cannot be sent to another process: {error}") from None

    def open(self) -> T:
        """The value. Raises InputError if this machine lacks a module that the function imports."""
        try:
            value: T = pickle.loads(self._content)
        except ImportError as error:
            raise InputError(f"{self._name} cannot be loaded where it is to run: {error}") from None
        return value


def rules_parcel(rules: Rules) -> Parcel[dict[str, Any]]:
    """The keywords that make the same rules elsewhere."""
    keywords = {"constraints": list(rules.constraints.values()), "separate": rules.separate, "accept": rules.accept}
    return Parcel(keywords, "a rule", rules.accept, rules.separate)


def place_in(function: object, error: Exception) -> str | None:
    """The last line of a user's function's file that an error passed. Its traceback stays in the other process."""
    code = getattr(unbound(function), "__code__", None) if callable(function) else None
    frames = [frame for frame in extract_tb(error.__traceback__) if code and frame.filename == code.co_filename]
    return f"line {frames[-1].lineno}, in {frames[-1].name}" if frames else None


def unbound(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function without the `partial`s around it."""
    while isinstance(function, partial):
        function = function.func
    return function


def _own_module(function: Callable[..., Any]) -> ModuleType | None:
    """The module of a function, unless it is an installed one."""
    module = sys.modules.get(getattr(unbound(function), "__module__", ""))
    if not inspect.ismodule(module) or not getattr(module, "__file__", None):
        return None
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    return None if any(map(Path(str(module.__file__)).is_relative_to, libraries)) else module


def _pickled(value: object, modules: list[ModuleType | None]) -> bytes:
    """With the code of the modules' functions where that can be done, and otherwise with their names."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    ours = {module for module in modules if module is not None and module.__name__ not in registered}
    if ours:
        with ExitStack() as stack, suppress(TypeError, pickle.PicklingError):
            for module in ours:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return bytes(cloudpickle.dumps(value))
    return bytes(cloudpickle.dumps(value))
