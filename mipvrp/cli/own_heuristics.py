"""What `--algorithm` and `--set` stand for, where a heuristic may be a function in the user's own file."""

import ast
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

from mipvrp.basics.checks import shown, suggestion
from mipvrp.basics.errors import InputError
from mipvrp.seeding.heuristic_names import Heuristic
from mipvrp.seeding.lineup import Named


def algorithms_in(text: str | None) -> list[Heuristic | Named]:
    """The entries between commas, each `NAME` or `FILE.py:FUNCTION`, perhaps after `LABEL=`."""
    entries: list[Heuristic | Named] = []
    load = cache(_functions)
    for entry in [] if text is None else text.split(","):
        label, _, name = entry.strip().rpartition("=")
        if name.endswith(".py"):
            raise InputError(f"{name}: name the function to run, as in {name}:FUNCTION")
        path, _, function = name.rpartition(":")
        if path:
            functions = load(Path(path))
            entries.append({label or function: _chosen(path, functions, function)})
        else:
            entries.append({label: name} if label else name)
    return entries


def settings_in(pairs: Iterable[tuple[str, str]]) -> dict[str, object]:
    """A value that reads as a Python literal is one, such as 3, 0.5 or True. Any other stays text."""
    settings: dict[str, object] = {}
    for key, text in pairs:
        try:
            settings[key] = ast.literal_eval(text)
        except (ValueError, SyntaxError, TypeError):
            settings[key] = text
    return settings


def _functions(path: Path) -> dict[str, Heuristic]:
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"{path}: there is no such Python file")
    # As for a script, so that it finds the modules beside it.
    sys.path.append(str(path.absolute().parent))
    module = ModuleType(f"_mipvrp_user_{path.stem}")
    module.__file__ = str(path)
    # Dataclasses look their module up while it runs. Without it afterwards, its functions are pickled whole.
    sys.modules[module.__name__] = module
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{path}: could not be run: {type(error).__name__}: {error}") from error
    finally:
        del sys.modules[module.__name__]
    return {key: value for key, value in vars(module).items() if callable(value)}


def _chosen(path: str, functions: dict[str, Heuristic], name: str) -> Heuristic:
    if name not in functions:
        hint = f"; {suggestion(name, functions)}" if functions else ""
        raise InputError(f"{path}: has no function {shown(name)}{hint}")
    return functions[name]
