"""Finds places by what a plan calls them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain, groupby

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import visible
from mipvrp.io.plans.shared_places import SharedPlaces
from mipvrp.io.tables.cells.words import spellings
from mipvrp.model.instance import Instance, customer_places, end_of, station_places
from mipvrp.model.solution import Route, calls_of, with_calls, with_trips

_SEPARATOR = re.compile(r"(\s*(?:-+>|=>|[,;|>→/–—-])\s*|\s+)")
# What a spreadsheet makes of a number that was text: 007 becomes 7, and through pandas 7.0.
_WHOLE = re.compile(r"0*(\d+?)(?:\.0+)?")
_MOST_WORDS = 12
_NO_DEPOT = "it does not say which of its vehicle's depots it leaves; begin and end it with that depot"


def loosely(name: str) -> str:
    """A name without what typing it again or saving it in a spreadsheet may change."""
    name = " ".join(unicodedata.normalize("NFKC", visible(name)).removeprefix("'").casefold().split()).rstrip(".")
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else name


class Directory:
    """The places by their ids, or by the `names` that another column of the stop list gives to the ids."""

    def __init__(self, instance: Instance, names: Mapping[str, str] | None = None) -> None:
        self.shared = SharedPlaces(instance)
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for index, place in enumerate(instance.places):
            name = place.id if names is None else names.get(place.id)
            if name:
                self._exact.setdefault(name, []).append(index)
                self._loose.setdefault(loosely(name), []).append(index)
        for index, depot in enumerate(instance.depots):
            self._loose.setdefault(loosely(depot.id), [index])
        if len(instance.depots) == 1:
            self._loose = {word: [0] for word in spellings("the_depot")} | self._loose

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

    def calls_along(self, names: Iterable[str]) -> list[int]:
        """The positions of the calls of a plan's next route."""
        return self.shared.calls_along([self.find(name) for name in names])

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


def trips_between(nodes: Iterable[int]) -> list[tuple[int, ...]]:
    """The runs of customers between calls at a depot, which is 0."""
    return [tuple(run) for away, run in groupby(nodes, bool) if away]


def route_through(instance: Instance, kind: int, places: Sequence[int]) -> Route:
    """The route of a vehicle type along places, which may have depots at the ends and at each reload."""
    if any(place in station_places(instance) for place in places):
        return _with_stations(instance, kind, places)
    depots, vehicle = len(instance.depots), instance.vehicle_types[kind]
    trips = trips_between(0 if place < depots else place - depots + 1 for place in places)
    if not trips:
        return Route((), kind)
    if vehicle.max_trips > 1 and (vehicle.reload_depots or vehicle.empty_trips):
        return _with_each_reload(instance, kind, places)
    calls = [position for position, place in enumerate(places) if place >= depots]
    if len(trips) > 1 and vehicle.max_trips == 1:
        raise InputError(
            f"it calls at depot {shown(instance.places[min(places[calls[0] : calls[-1]])].id)} between two customers, "
            "but its vehicle cannot reload; give each trip a route of its own, or the vehicle max_trips"
        )
    end = vehicle.end_depot and instance.place_index[vehicle.end_depot]
    last = [place for place in places[calls[-1] :] if place != end]
    if vehicle.end_depot and len(last) > 1:
        raise InputError(
            f"it ends at depot {shown(instance.depots[last[1]].id)}, "
            f"but its vehicle's end_depot is {shown(vehicle.end_depot)}"
        )
    homes = list(dict.fromkeys(place for place in (*places[: calls[-1]], *last) if place < depots))
    if len(homes) > 1:
        first, second = (shown(instance.depots[home].id) for home in homes[:2])
        raise InputError(f"it has the depots {first} and {second}, but a route returns to the depot that it left")
    depot, *others = homes or instance.depots_of(vehicle)
    if others:
        raise InputError(_NO_DEPOT)
    return with_trips(Route((), kind, depot), trips)


def _with_stations(instance: Instance, kind: int, places: Sequence[int]) -> Route:
    """The route along the other places, with the stations among its calls."""
    stations, customers, depots = station_places(instance), customer_places(instance), len(instance.depots)
    route = route_through(instance, kind, [place for place in places if place not in stations])
    reloads = list(calls_of(route))
    calls, made = [], 0
    for position, place in enumerate(places):
        if place in customers:
            made += 1
        elif place in stations:
            calls.append((made, place))
        elif position and reloads[:1] == [(made, place)]:
            calls.append(reloads.pop(0))
    return with_calls(route, calls, depots) if route.visits else route


def _with_each_reload(instance: Instance, kind: int, places: Sequence[int]) -> Route:
    """Every depot is a reload, but one at the start and the end depot at the end."""
    depots, vehicle, stops = len(instance.depots), instance.vehicle_types[kind], list(places)
    if not vehicle.empty_trips:
        stops = [place for k, place in enumerate(places) if place >= depots or not k or place != places[k - 1]]
    homes = instance.depots_of(vehicle)
    if stops[0] < depots:
        homes = (stops.pop(0),)
    elif stops[-1] in homes and vehicle.end_depot is None:
        homes = (stops[-1],)
    if len(homes) > 1:
        raise InputError(_NO_DEPOT)
    if not vehicle.open and stops[-1] == end_of(instance, vehicle, homes[0]):
        stops.pop()
    visits: list[int] = []
    reloads = []
    for place in stops:
        if place < depots:
            reloads.append((len(visits), place))
        else:
            visits.append(place - depots + 1)
    return with_calls(Route(tuple(visits), kind, homes[0]), reloads, depots)


def with_reloads(instance: Instance, route: Route) -> Route:
    """Where vehicles may reload, a 0 between two visits says so."""
    if route.trips or 0 not in route.visits[1:-1] or all(vehicle.max_trips == 1 for vehicle in instance.vehicle_types):
        return route
    trips = trips_between(route.visits)
    return replace(route, visits=tuple(chain(*trips)), trips=tuple(map(len, trips)))
