"""Routes as proposed, and as the verifier schedules them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, pairwise

from mipvrp.model.goods import Load


@dataclass(frozen=True)
class Route:
    """One vehicle's way from its depot through some customers.

    Parameters
    ----------
    visits : tuple of int
        The customers in order, by their numbers 1 to n, without the depot.
    vehicle_type : int, optional
        The position of its type in the instance's `vehicle_types`, from 0.
    depot : int, optional
        The position of its depot in the instance's `depots`, from 0.
    quantities : tuple of float, optional
        With split deliveries, the load left at each visit. By default, the whole delivery.
    links : tuple of int or None, optional
        For each leg, a position in the instance's `links`, or None for the matrix's arc (the default). A route has one
        leg more than visits, unless it is open, and one more for each reload and each station.
    trips : tuple of int, optional
        How many visits each trip has, as in (3, 2). By default there is one trip.
    via : tuple of tuple of int, optional
        Where it calls between its visits, in order, as in ((3, 1),): how many visits it has made by then, and the
        position of the place, which is a depot for a reload or a station. By default it reloads at its own depot. It
        is given by keyword.
    """

    visits: tuple[int, ...]
    vehicle_type: int = 0
    depot: int = 0
    quantities: tuple[float, ...] | None = None
    links: tuple[int | None, ...] | None = None
    trips: tuple[int, ...] | None = None
    via: tuple[tuple[int, int], ...] | None = field(default=None, kw_only=True)


def plain(route: Route) -> Route:
    """A route without what a subclass adds to it."""
    return Route(
        route.visits, route.vehicle_type, route.depot, route.quantities, route.links, route.trips, via=route.via
    )


def trips_of(route: Route) -> list[tuple[int, ...]]:
    """The visits of each trip."""
    sizes = route.trips or (len(route.visits),)
    return [route.visits[end - size : end] for size, end in zip(sizes, accumulate(sizes), strict=True)]


def with_trips(route: Route, trips: Sequence[Sequence[int]]) -> Route:
    """The route with the visits of these trips."""
    return replace(route, visits=tuple(chain(*trips)), trips=tuple(map(len, trips)) if len(trips) > 1 else None)


def calls_of(route: Route) -> Sequence[tuple[int, int]]:
    """Its `via`, or else the reloads that its `trips` imply."""
    return route.via or [(after, route.depot) for after in accumulate((route.trips or ())[:-1])]


def with_calls(route: Route, calls: Sequence[tuple[int, int]], depots: int) -> Route:
    """The route with these calls between its visits. Those at the first `depots` places are reloads."""
    ends = [0, *(after for after, place in calls if place < depots), len(route.visits)]
    trips = tuple(end - start for start, end in pairwise(ends))
    trips_say_all = all(place == route.depot for _, place in calls)
    return replace(route, trips=trips if len(trips) > 1 else None, via=None if trips_say_all else tuple(calls))


def nodes_of(route: Route) -> tuple[int, ...]:
    """The visits, with a 0 at both ends and between two trips. Empty trips are left out."""
    return (0, *(node for trip in trips_of(route) if trip for node in (*trip, 0)))


@dataclass(frozen=True, order=True)
class TakenBreak:
    """When a pause starts, and how long it lasts."""

    start: float
    duration: float


@dataclass(frozen=True)
class Charge:
    """A call at a station: how many visits the route has made by then, the station's id, and the charge taken."""

    after: int
    station: str
    amount: float


@dataclass(frozen=True, kw_only=True)
class ScheduledRoute(Route):
    """A `Route` with the figures that the verifier computed.

    They are in the instance's units. If its table had clock times, times are minutes from the first midnight.

    Attributes
    ----------
    ids : tuple of str
        Your id for each visit: that of its place, where several calls share one.
    load : float or tuple of float
        The load on leaving the depot, over all trips. Where loads have several dimensions, so has this.
    loads : tuple
        The load on leaving each visit, likewise.
    departure : float
        When the route leaves the depot: so that it adds least to the objective, then so that it is shortest, and then
        as early as it can. Under the objective "latency", early comes before short.
    arrivals : tuple of float
        When it reaches each visit.
    starts : tuple of float
        When each service starts, after any waiting.
    distance : float
        The distance driven.
    time : float
        The time of travel, service, reloading and charging.
    duration : float
        That time, the waiting and the breaks.
    cost : float
        All that the route costs: the fixed cost, the distance cost, and any other cost or penalty.
    costs : dict of str to float
        The parts of that cost which are not 0: "fixed", "distance", "time", "overtime", "earliness", "lateness",
        "load", "resources" and "penalties".
    waits : tuple of float
        How long it waits at each visit, breaks aside.
    slacks : tuple of float or None
        How much later each service could start before the route breaks a rule or is charged for lateness. None for
        no limit.
    breaks : tuple or None
        The `start` and `duration` of each break, in order, also before and after the route. Breaks that touch make one
        pause. None if no vehicle type has breaks.
    earliness, lateness : tuple of float, or None
        By how much each service starts before and after its soft window. None if the instance has none.
    overtime : float or None
        The duration beyond `overtime_after`. None if no vehicle type has that.
    reload_times : tuple of tuple of float, or None
        For each reload, when it reaches the depot and when it leaves. None if it has none.
    charges : tuple or None
        The calls at stations, in order: `after` so many visits, the `station`'s id, and the `amount` charged. None if
        the instance has neither stations nor batteries.
    charge_times : tuple of tuple of float, or None
        For each of those, when it arrives, when it starts to charge and when it leaves.
    charge_left : tuple of float or None
        What the battery holds at the end of each leg, those to stations and depots included. None without a battery.
    levels : dict of str to tuple of float, or None
        By the name of each resource that it carries, the level at each visit, before any reset. None if the instance
        has no resources.
    reload_depots : tuple of str or None
        The id of the depot of each reload. None if no vehicle type has `reload_depots`.
    loaded, unloaded : tuple of int or None, or None
        For each visit, the position in the instance's `shipments` of the one that it loads, or unloads; else None.
        None if the instance has no shipments.
    halts : tuple or None
        The `start` and `duration` of each wait for traffic to clear, before a leg or in the middle of one. They pay
        only where the objective counts the time of travel. None if the instance has no traffic.
    """

    ids: tuple[str, ...]
    load: Load
    loads: tuple[Load, ...]
    departure: float
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    distance: float
    time: float
    duration: float
    cost: float
    costs: dict[str, float] = field(default_factory=dict, hash=False)
    waits: tuple[float, ...] = ()
    slacks: tuple[float | None, ...] = ()
    breaks: tuple[TakenBreak, ...] | None = None
    earliness: tuple[float, ...] | None = None
    lateness: tuple[float, ...] | None = None
    overtime: float | None = None
    reload_times: tuple[tuple[float, float], ...] | None = None
    charges: tuple[Charge, ...] | None = None
    charge_times: tuple[tuple[float, float, float], ...] | None = None
    charge_left: tuple[float, ...] | None = None
    levels: dict[str, tuple[float, ...]] | None = field(default=None, hash=False)
    reload_depots: tuple[str, ...] | None = None
    loaded: tuple[int | None, ...] | None = None
    unloaded: tuple[int | None, ...] | None = None
    halts: tuple[TakenBreak, ...] | None = None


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
