"""A solver's answers to a batch: one flat tour for each instance."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.batches.numpy_files import as_array, is_archive, read_archive, read_array
from mipvrp.io.files.paths import is_file
from mipvrp.io.files.text import located

# What RouteFinder stores beside its `actions`. Costs are recomputed.
_BESIDE_TOURS = {"costs", "time"}


def one_for_each(given: Any, count: int, name: str) -> list[Any]:
    """The `count` solutions in a file, an array or a list, not yet checked. `name` is for messages."""
    if is_file(given):
        name = os.fspath(given)
        given = next(iter(read_archive(given, _tours_among).values())) if is_archive(given) else read_array(given)
    with located(name):
        if hasattr(given, "shape") and getattr(given, "dtype", None) != "object":
            given = as_array(given)
            given = given[..., 0] if given.shape[2:] == (1,) else given
            if given.ndim != 2:
                raise InputError(f"tours must have the shape ({count}, steps), but have {given.shape}")
        elif isinstance(given, bytes | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"expected a tour for each instance, got {shown(given)}")
        solutions = list(given)
        if len(solutions) != count:
            raise InputError(f"has {len(solutions)} tours for {count} instances")
    return solutions


def _tours_among(names: list[str]) -> list[str]:
    others = [name for name in names if name not in _BESIDE_TOURS]
    if len(others) != 1:
        raise InputError(f"must hold one array of tours, but has {shown(names)}")
    return others
