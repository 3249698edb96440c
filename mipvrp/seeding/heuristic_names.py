"""Heuristics as users give them: by name, or as their own functions."""

from collections.abc import Callable, Sequence
from typing import Any

from mipvrp.basics.checks import choice, listed

Heuristic = str | Callable[..., Any]
Algorithms = Heuristic | Sequence[Heuristic] | None

INSERTION = "insertion"
# After a genetic algorithm's name in a warm start, this leaves it as its paper describes it.
PRINTED = ":printed"


def checked_heuristic(given: object) -> Heuristic:
    """A function, or a name as it is listed. Raises InputError for any other."""
    return given if callable(given) else choice("heuristic", given, heuristic_names())


def heuristic_names() -> tuple[str, ...]:
    """The heuristics that mipvrp has."""
    # A run that names no heuristic need not wait for these imports.
    from mipvrp.heuristics.catalogue import GENETIC
    from mipvrp.heuristics.search import pyvrp_search

    return (*GENETIC, INSERTION, pyvrp_search.NAME)


def warm_starts_in(given: Algorithms) -> list[Heuristic] | None:
    """Names and functions, checked and without repeats. "none" gives an empty list, and None, the default, stays."""
    if given is None:
        return None
    entries = listed(given)
    if [str(entry).strip().lower() for entry in entries] == ["none"]:
        return []
    checked = list(map(_checked_warm_start, entries))
    # A user's callable object need not be hashable.
    return [entry for position, entry in enumerate(checked) if entry not in checked[:position]]


def _checked_warm_start(given: object) -> Heuristic:
    if not isinstance(given, str) or ":" not in given:
        return checked_heuristic(given)
    from mipvrp.heuristics.catalogue import GENETIC

    return choice("warm start", given, tuple(name + PRINTED for name in GENETIC))


def name_of(algorithm: Heuristic) -> str:
    """What to call a heuristic in a result or a table."""
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "__name__", type(algorithm).__name__)
