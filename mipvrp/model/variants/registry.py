"""Finds the variants: each folder beside this file is one."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from mipvrp.model import variants
from mipvrp.model.variants.variant import Variant

_FOLDERS = sorted({f"{variants.__name__}.{found.name}" for found in iter_modules(variants.__path__) if found.ispkg})

VARIANTS: tuple[Variant, ...] = tuple(variant for folder in _FOLDERS for variant in import_module(folder).VARIANTS)


def hooks(file: str, *names: str) -> list[list[Callable[..., Any]]]:
    """For each name, the functions of that name in the variants' `file`, "rule" or "check".

    They run for every instance, so a mistake about what an instance uses cannot switch off both a rule and its check.
    """
    modules = [import_module(f"{folder}.{file}") for folder in _FOLDERS]
    for module in modules:
        if not any(hasattr(module, name) for name in names):
            raise ImportError(f"{module.__name__} needs one of the functions {', '.join(names)}")
    return [[getattr(module, name) for module in modules if hasattr(module, name)] for name in names]
