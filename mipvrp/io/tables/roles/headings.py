"""What a heading means. The words are data, in headings.toml."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from mipvrp.io.tables.cells.units import states_no_unit, unit_of, units_spelled
from mipvrp.io.tables.cells.words import LONGEST, joined, spellings, stem, words

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_WORDS = 4
# Outside brackets, these are no units.
_ALSO_WORDS = ("to", "no", "number", "max", "count")


class Rank(IntEnum):
    """How sure a match is. Of several columns for a role, the one of the lowest rank is read."""

    CHOSEN = 0
    OWN = 1
    USUAL = 2
    VAGUE = 3


@dataclass(frozen=True)
class Match:
    """A role that a heading may name, and the text of the unit that it states."""

    role: str
    rank: Rank
    unit: str = ""


def _keys(phrase: Sequence[str]) -> tuple[str, str, str]:
    """A phrase as written, by its stems, and by its stems in any order."""
    telling = [word for word in phrase if word not in spellings("small")]
    stems = list(map(stem, telling or phrase))
    return "=" + " ".join(phrase), joined(stems), "~" + joined(sorted(stems))


def _expanded(phrase: str) -> Iterator[list[str]]:
    """Each way to choose among `a/b`, and to leave out `a?`."""
    choices = [word.replace("?", "/").split("/") for word in phrase.split()]
    return ([word for word in chosen if word not in ("", "-")] for chosen in product(*choices))


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading without its brackets, and what they hold, but for remarks such as `optional`."""
    heading = heading[:LONGEST]
    inside = [text.strip() for text in _BRACKETS.findall(heading) if not states_no_unit(text)]
    return _BRACKETS.sub(" ", heading).strip(), " ".join(inside)


def _readings(heading: str) -> Iterator[tuple[list[str], str]]:
    """The ways to take a heading as a name and a unit, the likeliest first."""
    name, unit = name_and_unit(heading)
    names = [words(name), words(name.lstrip("# "))] if name.startswith("#") else [words(name)]
    # Brackets may hold a part of the name, as in "Time window (start)".
    if not units_spelled(unit):
        yield names[0] + words(unit), ""
    for phrase in names:
        yield phrase, unit
        for size in range(min(_UNIT_WORDS, len(phrase)), 0, -1):
            suffix = " ".join(phrase[-size:])
            if suffix in _ALSO_WORDS or not units_spelled(suffix):
                continue
            if states_no_unit(suffix):
                yield phrase[:-size], unit
            else:
                both = f"{unit} {suffix}".strip()
                yield phrase[:-size], both if units_spelled(both) else unit or suffix
        first = phrase[0] if len(phrase) > 1 and not unit else ""
        if units_spelled(first) and not states_no_unit(first) and first not in (*_ALSO_WORDS, "min", "second"):
            yield phrase[1:], first


def stated_unit(heading: str) -> str:
    """The unit in a heading's brackets or at its end, whatever its name means."""
    return next((unit for _, unit in _readings(heading) if unit), "")


class Vocabulary:
    """The roles of one kind of table, from the section of headings.toml that has this name."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.matches = lru_cache(maxsize=4096)(self._matches)

    @property
    def roles(self) -> Mapping[str, Mapping[str, str]]:
        """Each role's entry in the data."""
        roles: dict[str, dict[str, str]] = _data()[self.name]
        return roles

    def kind(self, role: str) -> str:
        """What the cells of a role hold."""
        return self.roles[role]["kind"]

    @cached_property
    def _index(self) -> dict[str, dict[str, str]]:
        """For each key of a phrase, its roles and the list in which each has it."""
        index: dict[str, dict[str, str]] = {}
        for role, entry in self.roles.items():
            for level in ("own", "usual", "vague", "with_unit"):
                for phrase in filter(None, map(str.strip, entry.get(level, "").split(","))):
                    for chosen in _expanded(phrase.lstrip("=")):
                        exact, *loose = _keys(chosen)
                        # A compound keeps the "s" between its parts, as in Arbeitszeit.
                        for key in [exact] if phrase.startswith("=") else [*loose, joined([stem("".join(chosen))])]:
                            index.setdefault(key, {}).setdefault(role, level)
        return index

    def _matches(self, heading: str) -> list[Match]:
        """The roles that a heading may name, the likeliest first."""
        found, misfits = [], []
        for phrase, stated in _readings(heading):
            for role, level in (pair for key in _keys(phrase) for pair in self._index.get(key, {}).items()):
                kind = self.kind(role)
                in_km = kind == "rate" and any(word.startswith(("km", "kilomet")) for word in phrase)
                unit = f"{stated} per km".strip() if in_km and units_spelled(f"{stated} per km") else stated
                known = unit_of(unit, kind)
                if level == "with_unit":
                    # A currency alone does not make a rate, nor a letter a heading.
                    is_whole = known and ("rate" not in kind or known.quantity.startswith("cost per"))
                    if is_whole and len(heading) > 1:
                        found.append(Match(role, Rank.USUAL if phrase or kind != "duration" else Rank.VAGUE, unit))
                elif known or not unit or not units_spelled(unit):
                    found.append(Match(role, Rank[level.upper()], unit))
                elif level == "own" and name_and_unit(heading)[1]:
                    misfits.append(Match(role, Rank.OWN, unit))
        return found + misfits

    def resembled(self, heading: str) -> Iterator[str]:
        """Each role whose words are part of a heading or nearly spell it."""
        phrase = words(name_and_unit(heading)[0])
        parts = [phrase[start : start + size] for size in (3, 2, 1) for start in range(len(phrase) - size + 1)]
        # Shorter names are too like other words for a near miss to mean anything.
        names = [key for key in self._index if len(key) >= 5 and key[0] not in "=~"]
        whole = _keys(phrase)[1]
        keys = [*get_close_matches(whole, names, n=1, cutoff=0.8), *(_keys(part)[1] for part in parts)]
        for key in (*keys, *(name for name in names if len(name) > 5 and name in whole)):
            yield from (role for role, level in self._index.get(key, {}).items() if level in ("own", "usual"))


STOPS, FLEET, ARCS, PLAN = map(Vocabulary, ("stops", "fleet", "arcs", "plan"))
