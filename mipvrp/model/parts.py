"""The parts of an instance. Every class checks its values when it is made, and raises InputError."""

from dataclasses import dataclass
from math import inf
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import amount, check_fields, each, flag, identifier, limit, optional, positive, shown, whole
from mipvrp.basics.errors import InputError
from mipvrp.model.goods import Load, load_of, part, parts
from mipvrp.model.variants.battery.parts import Station
from mipvrp.model.variants.keys import CustomerKeys, DepotKeys, VehicleTypeKeys
from mipvrp.model.variants.variant import added_checks, added_keys_last, same_fields

Window = tuple[float, float]
ALWAYS: Window = (0.0, inf)

Checks = dict[str, checks.Check[object]]
_PLACE: Checks = {
    "id": identifier,
    **dict.fromkeys(("x", "y"), optional(checks.finite)),
    "window": checks.window,
}
_CUSTOMER: Checks = {
    **_PLACE,
    **dict.fromkeys(("delivery", "pickup"), load_of(amount)),
    **dict.fromkeys(("service", "release"), amount),
    "windows": each(checks.window),
    "skip_penalty": optional(amount),
}
_VEHICLE_TYPE: Checks = {
    "id": identifier,
    "capacity": load_of(limit),
    **dict.fromkeys(("count", "max_stops"), optional(whole)),
    "min_count": whole,
    "depots": optional(each(identifier)),
    **dict.fromkeys(("fixed_cost", "distance_cost"), amount),
    "speed": positive(amount),
    "open": flag,
    **dict.fromkeys(("latest_start", "max_duration", "max_distance", "max_cost"), limit),
    "forbidden": each(identifier),
    "min_load_factor": checks.share,
    "underload_penalty": optional(amount),
    "window": checks.window,
    "end_depot": optional(identifier),
    "max_trips": positive(whole),
    "reload_time": amount,
}
_LINK: Checks = {"origin": identifier, "destination": identifier, "distance": amount, "duration": optional(amount)}


@added_keys_last
@dataclass(frozen=True)
class Depot(DepotKeys):
    """A place where routes start and end.

    Parameters
    ----------
    id : str
        Your name for it, unique over depots and customers.
    x, y : float, optional
        Its coordinates, which are needed unless the instance has `distances`.
    window : tuple of float, optional
        A route leaves no earlier than the first time, and returns no later than the second.
    opening_cost : float, optional
        The cost of using it, which is paid once if any route starts there. It is given by keyword.
    capacity : float or tuple of float, optional
        The most that the routes from it deliver in all: in the first dimension, or with a number for each. It is given
        by keyword.
    service : float, optional
        The time that each trip from here takes before it drives off, once its goods are released. It is part of the
        route. It is given by keyword.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    x: float | None = None
    y: float | None = None
    window: tuple[float, float] = (0.0, inf)

    def __post_init__(self) -> None:
        check_fields(self, "depot", _PLACE | added_checks(Depot))


@added_keys_last
@dataclass(frozen=True)
class Customer(CustomerKeys):
    """A place to serve.

    Parameters
    ----------
    id : str
        Your name for it, unique over depots and customers.
    x, y : float, optional
        Its coordinates, which are needed unless the instance has `distances`.
    delivery : float or tuple of float, optional
        The load brought from the depot, in the unit of the vehicles' capacity, with a number for each dimension.
    pickup : float or tuple of float, optional
        The load taken back to the depot.
    service : float, optional
        The time spent there, in the unit of the travel times.
    window : tuple of float, optional
        The earliest and the latest start of service. A vehicle that comes early waits.
    skip_penalty : float, optional
        The cost of leaving the customer out. Without it, the customer must be served.
    windows : tuple of tuple of float, optional
        Several windows. Service starts inside one of them, and inside `window` too.
    release : float, optional
        The trip that serves the customer leaves the depot no earlier.
    place : str, optional
        The id that results show for it, if it is one of several calls at a place. It is given by keyword.
    skills : tuple of str, optional
        What a vehicle must offer to serve it: all of these words. This and the following are given by keyword.
    vehicle_types : tuple of str, optional
        The ids of the only vehicle types that may serve it. By default, any may.
    soft_window : tuple of float, optional
        The times between which service should start. `window` still holds.
    early_cost, late_cost : float, optional
        The cost of each unit of time by which service starts before the soft window, and after it.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    x: float | None = None
    y: float | None = None
    delivery: Load = 0.0
    pickup: Load = 0.0
    service: float = 0.0
    window: tuple[float, float] = (0.0, inf)
    skip_penalty: float | None = None
    windows: tuple[tuple[float, float], ...] = ()
    release: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self, "customer", _CUSTOMER | added_checks(Customer))
        if self.windows and not self.open_times:
            raise InputError(f"customer {shown(self.id)}: none of its windows meets its window {shown(self.window)}")

    @property
    def open_times(self) -> tuple[tuple[float, float], ...]:
        """The windows in which service may start, in order and without overlaps."""
        if not self.windows:
            return (self.window,)
        merged: list[Window] = []
        for opens, closes in sorted(self.windows):
            opens, closes = max(opens, self.window[0]), min(closes, self.window[1])
            if merged and opens <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], closes)
            elif opens <= closes:
                merged.append((opens, closes))
        return tuple(merged)


def span(place: Depot | Customer | Station) -> Window:
    """From a place's first opening to its last closing."""
    if not isinstance(place, Customer) or not place.windows:
        return place.window
    return place.open_times[0][0], place.open_times[-1][1]


@added_keys_last
@dataclass(frozen=True, eq=False)
class VehicleType(VehicleTypeKeys):
    """Identical vehicles, each of which drives at most one route. A limit of `math.inf` is no limit.

    Parameters
    ----------
    id : str
        Your name for the type, unique among the types.
    capacity : float or tuple of float
        The most load on board at any time, more than 0; or a number for each dimension, such as weight and pallets.
    count : int, optional
        The most vehicles that may be used. By default, any number.
    min_count : int, optional
        The fewest that must be used.
    depots : tuple of str, optional
        The ids of the depots where a route may start. By default, any.
    fixed_cost : float, optional
        The cost of each route, whatever its length.
    distance_cost : float, optional
        The cost of a unit of distance.
    speed : float, optional
        A travel time is the arc's duration divided by this.
    open : bool, optional
        Whether a route ends with its last service, and does not return.
    latest_start : float, optional
        The latest time at which a route may leave its depot.
    max_duration : float, optional
        The longest time from a route's departure to its end, waiting included.
    max_distance : float, optional
        The longest distance of a route.
    max_cost : float, optional
        The most fixed + distance cost of a route.
    max_stops : int, optional
        The most customers on a route.
    forbidden : tuple of str, optional
        The ids of the customers that it may not visit.
    min_load_factor : float, optional
        The share of the capacity with which a route should leave its depot, from 0 to 1. It counts the first dimension,
        and all trips together.
    underload_penalty : float, optional
        The cost of a route that leaves with less. Without it, such a route is infeasible.
    window : tuple of float, optional
        A shift: a route leaves no earlier than the first time, and ends no later than the second.
    end_depot : str, optional
        The id of the depot where a route ends, within that depot's window. By default, the one that it left.
    max_trips : int, optional
        The most trips of a route. Between two, the vehicle reloads at a depot. The capacity holds for each
        trip; all other limits and the fixed cost, for the route.
    reload_time : float, optional
        The time at the depot between two trips.
    distances, durations : array_like, optional
        Its own matrices, in place of the instance's. Without `durations` here or there, they are its distances.
    time_cost : float, optional
        The cost of a unit of time from a route's departure to its end, waiting included. It is given by keyword.
    load_cost : float, optional
        The cost of carrying a unit of load, in the first dimension, over a unit of distance. It is given by keyword.
    open_start : bool, optional
        Whether a route begins with its first service, and has no first leg. That service starts inside the shift and
        the depot's window, and by `latest_start`. It is given by keyword.
    reload_depots : tuple of str, optional
        The ids of the depots where it may reload, within their windows. By default, the one that it left. It is given
        by keyword.
    empty_trips : bool, optional
        Whether a trip may serve nobody, and only lead from one depot to another. It is given by keyword.
    initial_load : float or tuple of float, optional
        What is on board at the start, and takes room until the first trip ends. It is given by keyword.
    overtime_after, overtime_cost : float, optional
        The duration of a normal day, and the further cost of each unit beyond it. They are given by keyword.
    battery : Battery, optional
        What limits its range between the instance's `stations`: a `Battery`, or a dict of its fields. It is given by
        keyword.
    breaks : tuple of Break, optional
        The pauses that the driver takes, each a `Break` or a dict of its fields. They are given by keyword.
    skills : tuple of str, optional
        What its vehicles offer to the customers who need it, as words. They are given by keyword.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    capacity: Load
    count: int | None = None
    min_count: int = 0
    depots: tuple[str, ...] | None = None
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    speed: float = 1.0
    open: bool = False
    latest_start: float = inf
    max_duration: float = inf
    max_distance: float = inf
    max_cost: float = inf
    max_stops: int | None = None
    forbidden: tuple[str, ...] = ()
    min_load_factor: float = 0.0
    underload_penalty: float | None = None
    window: tuple[float, float] = (0.0, inf)
    end_depot: str | None = None
    max_trips: int = 1
    reload_time: float = 0.0
    distances: Floats | None = None
    durations: Floats | None = None

    def __post_init__(self) -> None:
        matrices = dict.fromkeys(("distances", "durations"), optional(_square))
        check_fields(self, "vehicle type", _VEHICLE_TYPE | matrices | added_checks(VehicleType))
        # A vehicle may have no room for one kind of goods, but not for all.
        check_fields(self, "vehicle type", {"capacity": _with_room})
        if self.depots == ():
            raise InputError(f"vehicle type {shown(self.id)}: depots is empty; leave it out to allow any depot")
        if self.min_load_factor and part(self.capacity) == inf:
            raise InputError(f"vehicle type {shown(self.id)}: min_load_factor needs a finite capacity")
        if self.open and self.end_depot is not None:
            raise InputError(f"vehicle type {shown(self.id)}: an open route has no end_depot; leave out one of the two")

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other) if isinstance(other, VehicleType) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.id, self.capacity, self.count))


def _with_room(capacity: Load) -> Load:
    positive(limit)(max(parts(capacity)))
    return capacity


@dataclass(frozen=True)
class Link:
    """A further one-way street between two places, which a route may take in place of the matrix's arc.

    Parameters
    ----------
    origin : str
        The id of the place where it starts.
    destination : str
        The id of the place where it ends.
    distance : float
        Its length, which is never rounded.
    duration : float, optional
        Its travel time at speed 1. By default, its distance.

    Raises
    ------
    InputError
        If a value is bad, or the link leads from a place to itself.
    """

    origin: str
    destination: str
    distance: float
    duration: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, "link", _LINK)
        if self.origin == self.destination:
            raise InputError(f"link: leads from {shown(self.origin)} to itself")


@dataclass(frozen=True)
class Shipment:
    """A load that one trip carries from one place to another. Its two ends are both served, or both skipped.

    Parameters
    ----------
    origin : str
        The id of the customer or depot where it is loaded.
    destination : str
        The id of the customer or depot where it is unloaded.
    load : float or tuple of float, optional
        The room that it takes in between.

    Raises
    ------
    InputError
        If a value is bad, or the shipment leads from a place to itself.
    """

    origin: str
    destination: str
    load: Load = 0.0

    def __post_init__(self) -> None:
        check_fields(self, "shipment", {"origin": identifier, "destination": identifier, "load": load_of(amount)})
        if self.origin == self.destination:
            raise InputError(f"shipment: leads from {shown(self.origin)} to itself")


def _square(values: Any) -> Floats:
    """A matrix whose size only the instance can judge."""
    size = len(values) if hasattr(values, "__len__") and getattr(values, "ndim", 1) != 0 else 0
    return checks.matrix(values, [f"place {index}" for index in range(size)])
