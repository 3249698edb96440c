"""What a heading means. The words are data, in headings.toml."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from mipvrp.io.tables.cells.units import states_no_unit, unit_of, units_spelled
from mipvrp.io.tables.cells.words import (
    LONGEST,
    WORDS,
    has_word,
    is_listed,
    joined,
    plain_words,
    spellings,
    stem,
    words,
)

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_WORDS = 4
# Outside brackets, these are no units.
_ALSO_WORDS = ("to", "no", "number", "max", "count")
# In a role's `core`, this stands for any unit of its kind.
_A_UNIT = "UNIT"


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
    """A heading without its brackets, and what they hold, but for remarks such as `optional` or `fuel`."""
    heading = heading[:LONGEST]
    inside = [text.strip() for text in _BRACKETS.findall(heading) if not states_no_unit(text)]
    inside = [text for text in inside if not is_listed(text.lower(), "share_of_cost")]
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


def _unit_anywhere(heading: str, kind: str) -> str:
    """A heading's unit for this kind of column, also in its middle, as in "Penalty per hour late"."""
    stated = stated_unit(heading)
    known = unit_of(stated, kind)
    if kind == "hourly rate" and not (known and known.quantity == "cost per time"):
        rates = (f"{stated if known else ''} per {word}".strip() for word in words(heading) if len(word) > 1)
        return next((rate for rate in rates if unit_of(rate, kind)), stated if known else "")
    return stated if known or (kind == "load" and not units_spelled(stated)) else ""


def _with_distance(phrase: Sequence[str], stated: str, kind: str) -> str:
    """The unit of a rate whose name has its distance, as in "Km rate"."""
    lengths = [word for word in phrase if word.startswith(("km", "kilomet")) or stem(word) == "mile"]
    if kind != "rate" or not lengths:
        return stated
    unit = f"{stated} per {'mile' if stem(lengths[0]) == 'mile' else 'km'}".strip()
    return unit if units_spelled(unit) else stated


def _is_clock(unit: str) -> bool:
    return any(known.quantity == "clock" for known in units_spelled(unit))


def _listed(entry: Mapping[str, Any], key: str) -> set[str]:
    """The stems of a role's single words, with those of each list that it names as `@name`."""
    names = [name.strip() for name in entry.get(key, "").split(",")]
    lists = (spellings(name[1:], "words") if name.startswith("@") else [name] for name in names)
    return {stem(word) for each in lists for word in each}


@dataclass(frozen=True)
class _Recipe:
    """A role's headings are one of its `cores` and any words `beside` it. All are stems."""

    role: str
    cores: list[set[str]]
    beside: set[str]

    @cached_property
    def _all_words(self) -> set[str]:
        return self.beside.union(*self.cores)

    def fit(self, said: set[str]) -> int:
        """The number of words in the longest core that makes this heading; or 0."""
        if not said <= self._all_words:
            return 0
        return max((len(core) for core in self.cores if core <= said <= core | self.beside), default=0)


class Vocabulary:
    """The roles of one kind of table, from the section of headings.toml that has this name."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.matches = lru_cache(maxsize=4096)(self._matches)

    @property
    def roles(self) -> Mapping[str, Mapping[str, Any]]:
        """Each role's entry in the data."""
        roles: dict[str, dict[str, Any]] = _data()[self.name]
        return roles

    def kind(self, role: str) -> str:
        """What the cells of a role hold."""
        return str(self.roles[role]["kind"])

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
        found = self._as_a_whole(heading) or self._in_plainer_words(heading)
        composed = [match for match in self._composed(heading) if all(match.role != other.role for other in found)]
        if found and units_spelled(found[0].unit):
            return found + composed
        # Brackets that hold no unit may change the meaning, as in "Penalty (per min late)".
        others = self._among_other_words(heading)
        rates = [match for match in others if unit_of(match.unit, "hourly rate")]
        return rates + found + composed if found else composed + others

    def _as_a_whole(self, heading: str) -> list[Match]:
        found, misfits = [], []
        for phrase, stated in _readings(heading):
            for role, level in (pair for key in _keys(phrase) for pair in self._index.get(key, {}).items()):
                kind = self.kind(role)
                unit = _with_distance(phrase, stated, kind)
                if level == "with_unit":
                    if len(heading) > 1 and self._is_whole_unit(unit, kind):
                        found.append(Match(role, Rank.USUAL if phrase or kind != "duration" else Rank.VAGUE, unit))
                elif unit_of(unit, kind) or not unit or not units_spelled(unit):
                    found.append(Match(role, Rank[level.upper()], unit))
                elif level == "own" and name_and_unit(heading)[1]:
                    misfits.append(Match(role, Rank.OWN, unit))
        return found + misfits

    def _is_whole_unit(self, unit: str, kind: str) -> bool:
        """A currency alone does not make a rate, and minutes per stop are no limit on a route."""
        known = unit_of(unit, kind)
        if not known or (self.name == "fleet" and has_word(unit, "stops_sheet")):
            return False
        return "rate" not in kind or known.quantity.startswith("cost per")

    def _in_plainer_words(self, heading: str) -> list[Match]:
        """In `plain_words`, and without what each row is, as in "Store opens"."""
        written = words(name_and_unit(heading)[0])
        phrase = plain_words(name_and_unit(heading)[0])
        found = self._as_a_whole(_reworded(heading, phrase)) if phrase != written else []
        if not found and f"row_of_{self.name}" in WORDS["words"]:
            rest = [word for word in phrase if not is_listed(word, f"row_of_{self.name}")]
            bare = self._as_a_whole(_reworded(heading, rest)) if rest and rest != phrase else []
            # Store size is no load, but over times even a vague word is enough.
            found = [m for m in bare if m.rank < Rank.VAGUE or self.kind(m.role) in ("moment", "window")]
            return [replace(match, rank=Rank.VAGUE) for match in found if self.kind(match.role) != "text"]
        return [replace(match, rank=max(match.rank, Rank.USUAL)) for match in found]

    @cached_property
    def _recipes(self) -> list[_Recipe]:
        recipes = []
        for role, entry in self.roles.items():
            if "core" in entry:
                cores = [set(map(stem, core)) for phrase in entry["core"].split(",") for core in _expanded(phrase)]
                recipes.append(_Recipe(role, cores, _listed(entry, "beside") | spellings("small") | {_A_UNIT}))
        return recipes

    def _composed(self, heading: str) -> list[Match]:
        """The roles that account for every word. Of two with the same kind of cells the closer fits, or neither."""
        fits: dict[Match, int] = {}
        for phrase, stated in _readings(_reworded(heading, plain_words(name_and_unit(heading)[0]))):
            # Stops per hour are no hours.
            if not phrase or (stated and phrase[-1] in ("per", "/")):
                continue
            said = set(map(stem, phrase))
            for recipe in self._recipes:
                kind = self.kind(recipe.role)
                size = recipe.fit(said | {_A_UNIT} if self._measures(stated, kind) else said)
                if size and self._may_be_in(stated, kind) and all(match.role != recipe.role for match in fits):
                    fits[Match(recipe.role, Rank.VAGUE, _with_distance(phrase, stated, kind))] = size

        def is_closest(match: Match) -> bool:
            rivals = (other for other in fits if other != match and self.kind(other.role) == self.kind(match.role))
            return all(fits[other] < fits[match] for other in rivals)

        return sorted(filter(is_closest, fits), key=lambda match: -fits[match])

    def _measures(self, unit: str, kind: str) -> bool:
        """Whether a unit alone shows the kind of a column. Under hh:mm may as well stand a time of day."""
        return bool(unit) and self._is_whole_unit(unit, kind) and not _is_clock(unit)

    @staticmethod
    def _may_be_in(unit: str, kind: str) -> bool:
        """Hours or minutes are likelier a length of time than a time of day."""
        return not unit or (_is_clock(unit) if kind in ("moment", "window") else bool(unit_of(unit, kind)))

    @cached_property
    def _anywhere(self) -> list[tuple[set[str], str]]:
        """The stems of each such phrase and its role, the longest first."""
        phrases = (
            (phrase, role) for role, entry in self.roles.items() for phrase in entry.get("anywhere", "").split(",")
        )
        found = [(set(map(stem, chosen)), role) for phrase, role in phrases for chosen in _expanded(phrase) if chosen]
        return sorted(found, key=lambda pair: -len(pair[0]))

    def _among_other_words(self, heading: str) -> list[Match]:
        stems = set(map(stem, [*words(heading), *plain_words(heading)]))
        roles = dict.fromkeys(role for needed, role in self._anywhere if needed <= stems)
        allowed = (role for role in roles if stems.isdisjoint(_listed(self.roles[role], "unless")))
        return [Match(role, Rank.VAGUE, _unit_anywhere(heading, self.kind(role))) for role in allowed]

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


STOPS, FLEET, ARCS, TRAFFIC, PLAN = map(Vocabulary, ("stops", "fleet", "arcs", "traffic", "plan"))
LOADS = ("delivery", "pickup")
AXES = ("x", "y", "lat", "lon", "coordinates")
_OF_A_VISIT = (*AXES, "earliest", "latest", "window", "service")


def _reworded(heading: str, phrase: Sequence[str]) -> str:
    """A heading with these words for its name, and its own unit."""
    unit = name_and_unit(heading)[1]
    return " ".join(phrase) + (f" ({unit})" if unit else "")


def _for(part: str, matches: Sequence[Match], roles: Collection[str]) -> list[Match]:
    return [replace(match, role=f"{part}.{match.role}") for match in matches if match.role in roles]


class _Composite(Vocabulary):
    """Roles of other tables, each after the name of the part that it is for, as in `from.lat` or `fleet.speed`."""

    def __init__(self, name: str, parts: Mapping[str, Vocabulary]) -> None:
        super().__init__(name)
        self._parts = parts

    @cached_property
    def roles(self) -> Mapping[str, Mapping[str, Any]]:
        parts = self._parts.items()
        return {f"{part}.{role}".lstrip("."): entry for part, own in parts for role, entry in own.roles.items()}

    def resembled(self, heading: str) -> Iterator[str]:
        return iter(())


class _Shipments(_Composite):
    """A row has two stops. A heading is about one of them if it has a word such as Pickup, and else about both."""

    def _matches(self, heading: str) -> list[Match]:
        phrase = " ".join(plain_words(name_and_unit(heading)[0]))
        ends = [(end, word.strip()) for end in ("from", "to") for word in WORDS["words"][f"{end}_end"].split(",")]
        # From and To may also open or close a window, so they count last.
        for end, word in sorted(ends, key=lambda pair: pair[1] in ("from", "to", "von", "nach", "start", "end")):
            # A German heading is a compound, such as Abholort.
            rest, found = re.subn(
                rf"\b{word}" + (r"(?:ungs?)?(?!y|ing|ion)" if len(word) > 4 else r"\b"), "", phrase, count=1
            )
            if not found:
                continue
            matches = STOPS.matches(_reworded(heading, rest.split()))
            of_the_end = _for(end, matches, AXES if word in ("start", "end") else _OF_A_VISIT)
            if all(is_listed(other, "place") or other in ("from", "to", "at") for other in rest.split()):
                of_the_end.append(Match(f"{end}.place", Rank.VAGUE if has_word(rest, "descriptive") else Rank.USUAL))
            if of_the_end:
                return of_the_end
        whole = [replace(m, role="delivery") if m.role == "pickup" else m for m in STOPS.matches(heading)]
        return [match for match in whole if match.role not in (*AXES, "depot", "type")]


class _Settings(_Composite):
    """A setting is a column of the fleet, the depots or the stops that has one value for all rows."""

    def _matches(self, heading: str) -> list[Match]:
        phrase = [word for word in words(name_and_unit(heading)[0]) if word not in ("default", "standard")]
        plain = _reworded(heading, phrase)
        bare = _reworded(heading, [word for word in phrase if not is_listed(word, "filler")])
        of_fleet = _for("fleet", FLEET.matches(plain) or FLEET.matches(bare), FLEET.roles.keys() - {"id", *AXES})
        rest = [word for word in phrase if not is_listed(word, "depots_sheet")]
        if rest != phrase:
            of_depot = _reworded(heading, rest)
            of_shift = _for("fleet", FLEET.matches(of_depot), ("shift_start", "shift_end"))
            return _for("depots", STOPS.matches(of_depot), _OF_A_VISIT) or of_fleet or of_shift
        of_stops = _for("stops", STOPS.matches(plain), ("service", "late_cost", "early_cost", "skip_penalty"))
        of_depots = _for("depots", STOPS.matches(plain), AXES)
        return sorted([*of_fleet, *of_stops, *of_depots], key=lambda match: match.rank)


class _Chargers(Vocabulary):
    """A charger has a name, a position and opening hours, as a stop has."""

    @cached_property
    def roles(self) -> Mapping[str, Mapping[str, Any]]:
        return {role: STOPS.roles[role] for role in ("id", *AXES, "earliest", "latest", "window")}

    def _matches(self, heading: str) -> list[Match]:
        phrase = words(name_and_unit(heading)[0])
        rest = [word for word in phrase if not is_listed(word, "chargers_sheet") and not is_listed(word, "station")]
        if phrase and rest in ([], ["point"]):
            return [Match("id", Rank.USUAL)]
        return [match for match in STOPS.matches(_reworded(heading, rest)) if match.role in self.roles]


CHARGERS = _Chargers("chargers")
SHIPMENTS = _Shipments("shipments", {"": STOPS, "from": STOPS, "to": STOPS})
SETTINGS = _Settings("settings", {"fleet": FLEET, "depots": STOPS, "stops": STOPS})
# By the kind of table.
VOCABULARIES = {
    **dict.fromkeys(("stops", "depots", "customers"), STOPS),
    **dict.fromkeys(("fleet", "vehicle_types"), FLEET),
    "shipments": SHIPMENTS,
    "settings": SETTINGS,
    "arcs": ARCS,
    "traffic": TRAFFIC,
    "chargers": CHARGERS,
}
