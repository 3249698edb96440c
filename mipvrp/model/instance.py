"""The problem: depots, customers, vehicle types and the network between them.

Places are numbered depots first, then customers. Customers are also numbered 1..n on their own, as in a route.
Every class checks its values when it is made, and raises InputError.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from math import inf

import numpy as np

from mipvrp.model import checks
from mipvrp.model.checks import amount, check_fields, each, flag, identifier, limit, optional, positive, shown, whole
from mipvrp.model.errors import InputError, PartError
from mipvrp.model.geometry import METRICS, ROUNDINGS, Floats, Ints, measure
from mipvrp.model.reading import Reading

# A full matrix of this many places takes over 1 GiB.
MAX_COMPUTED_PLACES = 12_000

_Checks = dict[str, checks.Check[object]]
_PLACE: _Checks = {
    "id": identifier,
    **dict.fromkeys(("x", "y"), optional(checks.finite)),
    "window": checks.window,
}
_CUSTOMER: _Checks = {
    **_PLACE,
    **dict.fromkeys(("delivery", "pickup", "service"), amount),
    "skip_penalty": optional(amount),
}
_VEHICLE_TYPE: _Checks = {
    "id": identifier,
    "capacity": positive(limit),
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
}
_LINK: _Checks = {"origin": identifier, "destination": identifier, "distance": amount, "duration": optional(amount)}


@dataclass(frozen=True)
class Depot:
    """A place where routes start and end.

    Parameters
    ----------
    id : str
        Your name for it, unique over depots and customers.
    x, y : float, optional
        Its coordinates, which are needed unless the instance has `distances`.
    window : tuple of float, optional
        A route leaves no earlier than the first time, and returns no later than the second.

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
        check_fields(self, "depot", _PLACE)


@dataclass(frozen=True)
class Customer:
    """A place to serve.

    Parameters
    ----------
    id : str
        Your name for it, unique over depots and customers.
    x, y : float, optional
        Its coordinates, which are needed unless the instance has `distances`.
    delivery : float, optional
        The load brought from the depot, in the unit of the vehicles' capacity.
    pickup : float, optional
        The load taken back to the depot.
    service : float, optional
        The time spent there, in the unit of the travel times.
    window : tuple of float, optional
        The earliest and the latest start of service. A vehicle that comes early waits.
    skip_penalty : float, optional
        The cost of leaving the customer out. Without it, the customer must be served.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    x: float | None = None
    y: float | None = None
    delivery: float = 0.0
    pickup: float = 0.0
    service: float = 0.0
    window: tuple[float, float] = (0.0, inf)
    skip_penalty: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, "customer", _CUSTOMER)


@dataclass(frozen=True)
class VehicleType:
    """Identical vehicles, each of which drives at most one route. A limit of `math.inf` is no limit.

    Parameters
    ----------
    id : str
        Your name for the type, unique among the types.
    capacity : float
        The most load on board at any time; more than 0.
    count : int, optional
        The most vehicles that may be used. By default, any number.
    min_count : int, optional
        The fewest that must be used.
    depots : tuple of str, optional
        The ids of the depots where a route may start; it returns to the same one. By default, any.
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
        The share of the capacity with which a route should leave its depot, from 0 to 1.
    underload_penalty : float, optional
        The cost of a route that leaves with less. Without it, such a route is infeasible.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    capacity: float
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

    def __post_init__(self) -> None:
        check_fields(self, "vehicle type", _VEHICLE_TYPE)
        if self.depots == ():
            raise InputError(f"vehicle type {shown(self.id)}: depots is empty; leave it out to allow any depot")
        if self.min_load_factor and self.capacity == inf:
            raise InputError(f"vehicle type {shown(self.id)}: min_load_factor needs a finite capacity")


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


_INSTANCE: _Checks = {
    "depots": each(checks.of_type(Depot)),
    "customers": each(checks.of_type(Customer)),
    "vehicle_types": each(checks.of_type(VehicleType)),
    "name": checks.text,
    "rounding": checks.one_of(ROUNDINGS),
    "metric": checks.one_of(METRICS),
    "split_deliveries": flag,
    "links": each(checks.of_type(Link)),
    "max_routes": optional(whole),
    "reading": checks.of_type(Reading),
}


@dataclass(frozen=True, eq=False)
class Instance:
    """A routing problem. It is frozen; `dataclasses.replace` gives a changed copy.

    Loads, distances and times may be in any units, as long as each has one unit throughout.

    Parameters
    ----------
    depots : tuple of Depot
        At least one.
    customers : tuple of Customer
        Routes call them by their numbers, 1 to n in this order.
    vehicle_types : tuple of VehicleType
        At least one.
    name : str, optional
        What answers and pictures call the instance.
    rounding : str, optional
        How distances computed from coordinates are rounded: "exact", "nearest", "trunc" or "ceil". A digit from 1 to 4
        keeps decimals, as in "trunc1".
    metric : str, optional
        How they are computed: "euclidean", "manhattan", "maximum", "tsplib-geo", "tsplib-att", or "great-circle", which
        gives km and takes `x` as the longitude.
    split_deliveries : bool, optional
        Whether several routes may share a customer's delivery.
    distances : array_like, optional
        A matrix over the depots and then the customers, with `inf` for a missing arc. It need not be symmetric. Read
        `distance_matrix` for the distances in force, given or computed.
    durations : array_like, optional
        The same for travel times at speed 1. By default they are the distances.
    links : tuple of Link, optional
        Further streets, parallel to the matrix's arcs.
    max_routes : int, optional
        The most routes of all vehicle types together.
    reading : Reading, optional
        How a table was read, which the readers fill in. It is no part of the problem.

    Raises
    ------
    InputError
        If a value is bad, an id is repeated or unknown, or a place has neither coordinates nor distances.
    """

    depots: tuple[Depot, ...]
    customers: tuple[Customer, ...]
    vehicle_types: tuple[VehicleType, ...]
    name: str = ""
    rounding: str = "exact"
    metric: str = "euclidean"
    split_deliveries: bool = False
    distances: Floats | None = None
    durations: Floats | None = None
    links: tuple[Link, ...] = ()
    max_routes: int | None = None
    reading: Reading = field(default_factory=Reading, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        check_fields(self, "instance", _INSTANCE)
        if not self.depots or not self.vehicle_types:
            raise InputError(f"an instance needs at least one {'vehicle type' if self.depots else 'depot'}")
        self._check_ids()
        self._check_places()
        square = optional(partial(checks.matrix, ids=list(self.place_index)))
        check_fields(self, "instance", {"distances": square, "durations": square})

    def _check_ids(self) -> None:
        for kind, parts in (("place", self.places), ("vehicle type", self.vehicle_types)):
            seen = set()
            for part in parts:
                if part.id in seen:
                    raise PartError(f"the id {shown(part.id)} is repeated; each {kind} needs its own", part)
                seen.add(part.id)
        for vehicle in self.vehicle_types:
            for kind, names in (("depot", vehicle.depots or ()), ("customer", vehicle.forbidden)):
                for name in names:
                    index = self.place_index.get(name)
                    if index is None or (index < len(self.depots)) != (kind == "depot"):
                        raise PartError(f"vehicle type {shown(vehicle.id)}: there is no {kind} {shown(name)}", vehicle)
        for link in self.links:
            for name in (link.origin, link.destination):
                if name not in self.place_index:
                    raise PartError(f"link: there is no place {shown(name)}", link)

    def _check_places(self) -> None:
        for place in self.places:
            if fault := self._place_fault(place):
                raise PartError(f"{type(place).__name__.lower()} {shown(place.id)}: {fault}", place)

    def _place_fault(self, place: Depot | Customer) -> str | None:
        if self.split_deliveries and isinstance(place, Customer) and place.pickup:
            return f"has a pickup of {shown(place.pickup)}, and split deliveries cannot be combined with pickups"
        if place.x is None or place.y is None:
            return "needs both coordinates, since no distances are given" if self.distances is None else None
        if self.metric == "great-circle" and abs(place.y) > 90:
            return f"the latitude must be from -90 to 90, got {shown(place.y)}"
        if self.metric == "great-circle" and not -180 <= place.x <= 360:
            return f"the longitude must be from -180 to 360, got {shown(place.x)}"
        return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        pairs = ((getattr(self, part.name), getattr(other, part.name)) for part in fields(self) if part.compare)
        return all(
            np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b for a, b in pairs
        )

    def __hash__(self) -> int:
        return hash((self.depots, self.customers, self.vehicle_types))

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        """Depots, then customers: the order of the matrices."""
        return (*self.depots, *self.customers)

    @cached_property
    def place_index(self) -> dict[str, int]:
        """Each id's position in `places`."""
        return {place.id: index for index, place in enumerate(self.places)}

    @cached_property
    def coordinates(self) -> Floats | None:
        """A row of x and y for each place, or None unless all have them."""
        if any(place.x is None or place.y is None for place in self.places):
            return None
        return np.array([(place.x, place.y) for place in self.places], dtype=float)

    def depots_of(self, vehicle_type: VehicleType) -> tuple[int, ...]:
        """Finds the depots that a vehicle type may use.

        Parameters
        ----------
        vehicle_type : VehicleType
            One of the instance's types.

        Returns
        -------
        tuple of int
            The depots' numbers, counted from 0.
        """
        allowed = vehicle_type.depots
        return tuple(index for index, depot in enumerate(self.depots) if allowed is None or depot.id in allowed)

    @cached_property
    def _matrices(self) -> tuple[Floats, Floats]:
        if len(self.places) > MAX_COMPUTED_PLACES:
            raise InputError(f"{len(self.places):,} places are too many to solve; the limit is {MAX_COMPUTED_PLACES:,}")
        index = np.arange(len(self.places))
        distances = np.empty((len(index), len(index)))
        matrices = distances, distances if self.durations is None else np.empty_like(distances)
        # Some rows at a time, since a metric's intermediate arrays are several times the size of its result.
        for rows in np.array_split(index, 1 + len(index) ** 2 // 250_000):
            matrices[0][rows], matrices[1][rows] = matrix_arcs(self, rows[:, None], index[None, :])
        for matrix in matrices:
            np.fill_diagonal(matrix, 0)
        for matrix in matrices:
            matrix.flags.writeable = False
        return matrices

    @property
    def distance_matrix(self) -> Floats:
        """Distances between all places, computed on first use."""
        return self._matrices[0]

    @property
    def duration_matrix(self) -> Floats:
        """Durations between all places at speed 1, computed on first use."""
        return self._matrices[1]


def matrix_arcs(instance: Instance, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
    """Distances and durations of the matrix's arcs between places; both are `inf` where an arc is missing."""
    if instance.distances is not None:
        distance = instance.distances[tails, heads]
    else:
        assert instance.coordinates is not None
        distance = measure(instance.coordinates[tails], instance.coordinates[heads], instance.metric, instance.rounding)
    if instance.durations is None:
        return distance, distance
    duration = instance.durations[tails, heads]
    missing = np.isinf(distance) | np.isinf(duration)
    return np.where(missing, inf, distance), np.where(missing, inf, duration)
