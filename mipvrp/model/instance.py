"""The problem: depots, customers, vehicle types and the network between them.

Places are numbered depots first, then customers. Customers are also numbered 1..n on their own, as in a route.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.model.geometry import Floats, Ints, measure


@dataclass(frozen=True)
class Depot:
    """Where routes start and end. A route leaves no earlier, and returns no later, than the window says."""

    id: str
    x: float | None = None
    y: float | None = None
    window: tuple[float, float] = (0.0, inf)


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


@dataclass(frozen=True)
class Link:
    """A one-way link between two ids, beside the matrix's arc. Without a `duration` it takes its distance."""

    origin: str
    destination: str
    distance: float
    duration: float | None = None


@dataclass(frozen=True, eq=False)
class Instance:
    """A routing problem. Change one with `dataclasses.replace`.

    `distances` and `durations` are the given matrices over places, if any, with `inf` for a missing arc; solvers
    read `distance_matrix` and `duration_matrix`. `max_routes` limits the routes of all vehicle types together.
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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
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

    def arcs(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """Distances and durations of the matrix's arcs between places; both are `inf` where an arc is missing."""
        if self.distances is not None:
            distance = self.distances[tails, heads]
        else:
            assert self.coordinates is not None
            distance = measure(self.coordinates[tails], self.coordinates[heads], self.metric, self.rounding)
        if self.durations is None:
            return distance, distance
        duration = self.durations[tails, heads]
        missing = np.isinf(distance) | np.isinf(duration)
        return np.where(missing, inf, distance), np.where(missing, inf, duration)

    @cached_property
    def _matrices(self) -> tuple[Floats, Floats]:
        index = np.arange(len(self.places))
        matrices = self.arcs(index[:, None], index[None, :])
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
