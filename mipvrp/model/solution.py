"""Routes as proposed, and as the verifier schedules them."""

from dataclasses import dataclass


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
        leg more than visits, unless it is open.
    """

    visits: tuple[int, ...]
    vehicle_type: int = 0
    depot: int = 0
    quantities: tuple[float, ...] | None = None
    links: tuple[int | None, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class ScheduledRoute(Route):
    """A `Route` with the figures that the verifier computed.

    They are in the instance's units. If its table had clock times, times are minutes from the first midnight.

    Attributes
    ----------
    ids : tuple of str
        Your id for each visit.
    load : float
        The load on leaving the depot.
    loads : tuple of float
        The load on leaving each visit.
    departure : float
        When the route leaves the depot: the earliest time that gives it the shortest duration.
    arrivals : tuple of float
        When it reaches each visit.
    starts : tuple of float
        When each service starts, after any waiting.
    distance : float
        The distance driven.
    time : float
        The time of travel and service.
    duration : float
        That time and the waiting.
    cost : float
        The fixed cost, the distance cost and any underload penalty.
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
