"""Routes as proposed, and as the verifier schedules them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """One vehicle's trip. `visits` are customer numbers 1..n; `vehicle_type` and `depot` count from 0.

    With split deliveries, `quantities` holds what is left at each visit (default: the whole delivery). With parallel
    links, `links` holds for each leg an index into the instance's links, or None for the matrix's arc (the default).
    A route has one leg more than visits, unless it is open.
    """

    visits: tuple[int, ...]
    vehicle_type: int = 0
    depot: int = 0
    quantities: tuple[float, ...] | None = None
    links: tuple[int | None, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class ScheduledRoute(Route):
    """A route with the figures that the verifier computed.

    `ids`, `arrivals`, `starts` (of service) and `loads` (on leaving) have an entry for each visit. `load` is on board
    at `departure`, the earliest time that makes the route shortest. `time` is travel and service, `duration` adds
    waiting, and `cost` includes an underload penalty.
    """

    ids: tuple[str, ...]
    load: float
    loads: tuple[float, ...]
    departure: float
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    distance: float
    time: float
    duration: float
    cost: float


@dataclass(frozen=True)
class Timetable:
    """When a route is told to leave, and the times before which its services may not start."""

    departure: float
    starts: tuple[float, ...]


@dataclass(frozen=True)
class Solution:
    """A set of routes. A customer on none of them is skipped.

    `timetables` has an entry for each route, if any. The verifier finds the best times for a route without one.
    """

    routes: tuple[Route, ...]
    timetables: tuple[Timetable | None, ...] = ()
