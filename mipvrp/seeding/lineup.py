"""The heuristics that `gap`, `bench` and `pool build` run, each with its name and the settings meant for it."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from mipvrp.basics.checks import identifier, listed, named, shown, suggestion
from mipvrp.basics.errors import InputError
from mipvrp.seeding.heuristic_names import Heuristic, checked_heuristic, name_of

Named = Mapping[str, Heuristic]
Lineup = Heuristic | Named | Sequence[Heuristic | Named] | None
Settings = Mapping[str, object] | None

# A user's function gets these from the run.
_FROM_THE_RUN = ("seed", "time_limit")


@dataclass(frozen=True)
class Entrant:
    """A heuristic under a name. A user's function has its `settings` bound to it."""

    name: str
    algorithm: Heuristic
    settings: Mapping[str, object] = field(default_factory=dict)

    @property
    def changes(self) -> Mapping[str, object]:
        """The settings that a search has yet to apply."""
        return {} if callable(self.algorithm) else self.settings


def lineup(given: Lineup, settings: Settings = None) -> list[Entrant]:
    """The entrants without repeats, all checked before any time is spent on one.

    A setting `KEY` goes to each entrant that has it, and `NAME.KEY` to that entrant alone.
    """
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must map names to values, got {shown(settings)}")
    pairs = list(_named(given))
    # A user's callable object need not be hashable.
    pairs = [pair for position, pair in enumerate(pairs) if pair not in pairs[:position]]
    shares: list[dict[str, object]] = [{} for _ in pairs]
    # Those with a name come last, and so prevail.
    for key, value in sorted((settings or {}).items(), key=lambda item: "." in str(item[0])):
        for position, setting in _takers(pairs, str(key)):
            shares[position][setting] = value
    return [_entrant(*pair, share) for pair, share in zip(pairs, shares, strict=True)]


def _named(given: Lineup) -> Iterator[tuple[str, Heuristic]]:
    for entry in [given] if isinstance(given, Mapping) else listed(given):
        if isinstance(entry, Mapping):
            for name, algorithm in entry.items():
                yield named("the name of a heuristic", identifier, name), checked_heuristic(algorithm)
        else:
            algorithm = checked_heuristic(entry)
            yield name_of(algorithm), algorithm


def _takers(pairs: list[tuple[str, Heuristic]], key: str) -> list[tuple[int, str]]:
    """The position of each entrant that a setting is for, and that entrant's own word for it."""
    from mipvrp.heuristics.genetic.settings import normalised

    owner, _, setting = key.rpartition(".")
    names = [name for name, _ in pairs]
    if not pairs:
        raise InputError(f"the setting {shown(key)} is for a heuristic, and none is run")
    if owner and owner not in names:
        raise InputError(f"setting {shown(key)}: no heuristic is named {shown(owner)}; {suggestion(owner, names)}")
    meant = {position: _settings_of(each) for position, (name, each) in enumerate(pairs) if owner in ("", name)}
    takers = [(at, word) for at, words in meant.items() for word in words if normalised(word) == normalised(setting)]
    if not takers:
        known = "; ".join(f"{names[at]} has {', '.join(words) or 'none'}" for at, words in meant.items())
        raise InputError(f"there is no setting {shown(key)}: {known}")
    return takers


def _settings_of(algorithm: Heuristic) -> list[str]:
    from mipvrp.heuristics.catalogue import GENETIC

    if isinstance(algorithm, str):
        return [setting.name for setting in fields(GENETIC[algorithm].defaults)] if algorithm in GENETIC else []
    parameters = list(inspect.signature(algorithm).parameters.values())[1:]
    by_name = [each.name for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    return [name for name in by_name if name not in _FROM_THE_RUN]


def _entrant(name: str, algorithm: Heuristic, settings: dict[str, object]) -> Entrant:
    from mipvrp.heuristics.catalogue import GENETIC

    if callable(algorithm):
        bound: Any = partial(algorithm, **settings)
        bound.__name__ = name
        return Entrant(name, bound, settings)
    if settings:
        GENETIC[algorithm].defaults.changed(settings, name)
    return Entrant(name, algorithm, settings)
