"""Heuristics as users give them: by name, or as their own functions."""

from collections.abc import Callable, Sequence
from typing import Any

from mipvrp.model.checks import choice, listed

Heuristic = str | Callable[..., Any]
Algorithms = Heuristic | Sequence[Heuristic] | None

INSERTION = "insertion"


def checked_heuristic(given: object) -> Heuristic:
    """A function, or a name as it is listed. Raises InputError for any other."""
    return given if callable(given) else choice("heuristic", given, heuristic_names())


def heuristic_names() -> tuple[str, ...]:
    """The heuristics that mipvrp has."""
    # A run that names no heuristic need not wait for these imports.
    from mipvrp.heuristics.catalogue import GENETIC
    from mipvrp.heuristics.search import pyvrp_search

    return (*GENETIC, INSERTION, pyvrp_search.NAME)


def heuristics_in(given: Algorithms) -> list[Heuristic]:
    """Names and functions as a list without repeats, all checked before any time is spent on one."""
    entries = [checked_heuristic(entry) for entry in listed(given)]
    # A user's callable object need not be hashable.
    return [entry for position, entry in enumerate(entries) if entry not in entries[:position]]


def warm_starts_in(given: Algorithms) -> list[Heuristic] | None:
    """As `heuristics_in`, but "none" gives an empty list, and None, the default, stays."""
    if given is None:
        return None
    entries = listed(given)
    return [] if [str(entry).strip().lower() for entry in entries] == ["none"] else heuristics_in(entries)


def name_of(algorithm: Heuristic) -> str:
    """What to call a heuristic in a result or a table."""
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "__name__", type(algorithm).__name__)
