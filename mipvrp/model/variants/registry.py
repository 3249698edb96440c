"""Finds the variants: each folder beside this file is one."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from mipvrp.basics.arrays import Ints
from mipvrp.model import variants
from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance

# The functions that each file of a folder may have. The architecture's page says what they do.
_HOOKS = {
    "rule": ("apply", "apply_to_type", "weigh"),
    "check": (
        "faults", "costs", "figures", "add_terms", "weigh", "value", "solution_faults", "solution_costs", "penalty",
        "obstacle",
    ),
}  # fmt: skip
_FOLDERS = sorted({f"{variants.__name__}.{found.name}" for found in iter_modules(variants.__path__) if found.ispkg})

VARIANTS: tuple[Variant, ...] = tuple(variant for folder in _FOLDERS for variant in import_module(folder).VARIANTS)


def hooks(file: str, *names: str) -> list[list[Callable[..., Any]]]:
    """For each name, the functions of that name in the variants' `file`, "rule" or "check".

    They run for every instance, so a mistake about what an instance uses cannot switch off both a rule and its check.
    """
    modules = [import_module(f"{folder}.{file}") for folder in _FOLDERS]
    for module in modules:
        if not any(hasattr(module, name) for name in (*names, *_HOOKS[file])):
            raise ImportError(f"{module.__name__} needs one of the functions {', '.join(_HOOKS[file])}")
    return [[getattr(module, name) for module in modules if hasattr(module, name)] for name in names]


def keys_among(instance: "Instance", places: Ints) -> dict[str, Any]:
    """The variants' own keys of an instance that speak of places, for a copy that has only those at some positions."""
    cuts = (variant.cut_down(instance, places) for variant in VARIANTS if variant.cut_down)
    return {name: value for cut in cuts for name, value in cut.items()}
