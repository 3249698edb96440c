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
    """Where routes start and end. A route leaves no earlier, and returns no later, than the window says."""

    id: str
    x: float | None = None
    y: float | None = None
    window: tuple[float, float] = (0.0, inf)

    def __post_init__(self) -> None:
        check_fields(self, "depot", _PLACE)


@dataclass(frozen=True)
class Customer:
    """A place to serve. The window bounds the start of service; a `skip_penalty` makes the visit optional."""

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
    """Identical vehicles. `count=None` is unlimited, and `depots=None` is any depot.

    `max_duration` includes waiting, and `max_cost` limits fixed + distance cost. A route that leaves with less than
    `min_load_factor` × `capacity` pays `underload_penalty`, or is infeasible if there is none.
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
    """A one-way link between two ids, beside the matrix's arc. Without a `duration` it takes its distance."""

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
    """A routing problem. Change one with `dataclasses.replace`.

    `distances` and `durations` are the given matrices over places, if any, with `inf` for a missing arc; solvers
    read `distance_matrix` and `duration_matrix`. `max_routes` limits the routes of all vehicle types together.
    `reading` says how a table was read, and is no part of the problem.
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
        """The numbers of the depots that a vehicle type may use."""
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
