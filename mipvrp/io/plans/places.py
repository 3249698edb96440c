"""Finds places by what a plan calls them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from mipvrp.io.text import visible
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance, VehicleType

_DEPOT_WORDS = ("depot", "dépôt", "depósito", "warehouse", "lager", "base", "start", "end", "return")
_SEPARATOR = re.compile(r"(\s*(?:-+>|=>|[,;|>→/–—-])\s*|\s+)")
# What a spreadsheet makes of a number that was text: 007 becomes 7, and through pandas 7.0.
_WHOLE = re.compile(r"0*(\d+?)(?:\.0+)?")
_MOST_WORDS = 12


def loosely(name: str) -> str:
    """A name without what typing it again or saving it in a spreadsheet may change."""
    name = " ".join(unicodedata.normalize("NFKC", visible(name)).removeprefix("'").casefold().split()).rstrip(".")
    return match[1] if (match := _WHOLE.fullmatch(name)) else name


class Directory:
    """The places by their ids, or by the `names` that another column of the stop list gives to the ids."""

    def __init__(self, instance: Instance, names: Mapping[str, str] | None = None) -> None:
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for index, place in enumerate(instance.places):
            if name := place.id if names is None else names.get(place.id):
                self._exact.setdefault(name, []).append(index)
                self._loose.setdefault(loosely(name), []).append(index)
        for index, depot in enumerate(instance.depots):
            self._loose.setdefault(loosely(depot.id), [index])
        if len(instance.depots) == 1:
            self._loose = {word: [0] for word in _DEPOT_WORDS} | self._loose

    def matches(self, name: str) -> list[int]:
        """The positions in `Instance.places` of all that go by a name."""
        exact = self._exact.get(name) or self._exact.get(name.removeprefix("'"))
        return exact or self._loose.get(loosely(name), [])

    def find(self, name: str) -> int:
        """The position of the one place of this name."""
        found = self.matches(name)
        if len(found) > 1:
            raise InputError(f"{len(found)} places are called {shown(name)}; give their ids exactly")
        if not found:
            near = get_close_matches(name[:100], self._exact, n=1)
            raise InputError(f"there is no place {shown(name)}" + (f"; did you mean {shown(near[0])}?" if near else ""))
        return found[0]

    def split(self, text: str) -> list[str]:
        """The names in a list such as "a, b" or "a > b". A name may hold a separator itself, so the longest wins."""
        if self.matches(text):
            return [text]
        parts = _SEPARATOR.split(text[1:-1] if text.startswith("[") and text.endswith("]") else text)
        names, first = [], 0
        while first < len(parts):
            ends = range(min(len(parts), first + 2 * _MOST_WORDS - 1), first, -2)
            end = next((end for end in ends if self.matches("".join(parts[first:end]))), first + 1)
            names.append("".join(parts[first:end]))
            first = end + 1
        return [name for name in names if name]


def depot_and_visits(instance: Instance, places: Sequence[int]) -> tuple[int | None, tuple[int, ...]]:
    """The depot at the ends of a path, if it shows one, and the numbers of the customers between."""
    depots = len(instance.depots)
    calls = [position for position, place in enumerate(places) if place >= depots]
    inner = places[calls[0] : calls[-1] + 1] if calls else ()
    if len(inner) > len(calls):
        raise InputError(
            f"it calls at depot {shown(instance.places[min(inner)].id)} between two customers, "
            "but a vehicle cannot reload; give each trip a route of its own"
        )
    ends = list(dict.fromkeys(place for place in places if place < depots))
    if len(ends) > 1:
        first, second = (shown(instance.depots[end].id) for end in ends[:2])
        raise InputError(f"it has the depots {first} and {second}, but a route returns to the depot that it left")
    return next(iter(ends), None), tuple(place - depots + 1 for place in inner)


def only_depot(instance: Instance, vehicle: VehicleType) -> int:
    """The depot of a route that names none."""
    depot, *others = instance.depots_of(vehicle)
    if others:
        raise InputError("it does not say which of its vehicle's depots it leaves; begin and end it with that depot")
    return depot
