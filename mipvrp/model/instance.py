"""The problem: depots, customers, vehicle types and the network between them.

Places are numbered depots first, then customers, then stations. Customers are also numbered 1..n, as in a route.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from math import inf
from typing import TypeVar

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.checks import check_fields, each, flag, identifier, optional, shown, whole
from mipvrp.basics.errors import InputError, PartError
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.geometry import METRICS, ROUNDINGS, measure
from mipvrp.model.goods import Load, parts
from mipvrp.model.parts import Checks
from mipvrp.model.parts import Customer as Customer
from mipvrp.model.parts import Depot as Depot
from mipvrp.model.parts import Link as Link
from mipvrp.model.parts import Shipment as Shipment
from mipvrp.model.parts import VehicleType as VehicleType
from mipvrp.model.reading import Reading
from mipvrp.model.variants.battery.parts import Station
from mipvrp.model.variants.keys import InstanceKeys
from mipvrp.model.variants.registry import VARIANTS
from mipvrp.model.variants.variant import added_checks, added_keys_last, same_fields

T = TypeVar("T")

# A full matrix of this many places takes over 1 GiB.
MAX_COMPUTED_PLACES = 12_000

_INSTANCE: Checks = {
    "depots": each(checks.of_type(Depot)),
    "customers": each(checks.of_type(Customer)),
    "vehicle_types": each(checks.of_type(VehicleType)),
    "name": checks.text,
    "rounding": checks.one_of(ROUNDINGS),
    "metric": checks.one_of(METRICS),
    "split_deliveries": flag,
    "links": each(checks.of_type(Link)),
    "max_routes": optional(whole),
    "shipments": each(checks.of_type(Shipment)),
    **dict.fromkeys(("together", "apart"), each(each(identifier))),
    "reading": checks.of_type(Reading),
}


@added_keys_last
@dataclass(frozen=True, eq=False)
class Instance(InstanceKeys):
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
        A matrix over the depots, the customers and any stations, with `inf` for a missing arc. It need not be
        symmetric. Read `distance_matrix` for the distances in force, given or computed.
    durations : array_like, optional
        The same for travel times at speed 1. By default they are the distances.
    links : tuple of Link, optional
        Further streets, parallel to the matrix's arcs.
    max_routes : int, optional
        The most routes of all vehicle types together.
    shipments : tuple of Shipment, optional
        Loads from one place to another. Each end is a call of its own: for an end at a depot, or at a customer who has
        a call already, the instance appends a customer such as "W#2" to `customers` and to its matrices.
    together : tuple of tuple of str, optional
        Groups of customers, by their ids. Those of a group are all on one route, or all skipped.
    apart : tuple of tuple of str, optional
        Groups of which no two are on one route.
    reading : Reading, optional
        How a table was read, which the readers fill in. It is no part of the problem.
    resources : tuple of Resource, optional
        Levels of your own that routes carry along, with limits and costs. They are given by keyword.
    stations : tuple of Station, optional
        The places where vehicles with a `battery` charge. They are given by keyword.
    one_of : tuple of tuple of str, optional
        Groups of customers, by their ids, which may overlap. Exactly one of each is served. The others need no
        `skip_penalty`, but pay one that they have. It is given by keyword.
    at_most_one : tuple of tuple of str, optional
        The same, but a group may also go unserved. It is given by keyword.
    traffic : Traffic, optional
        How speeds change with the time of day, as a `Traffic` or a dict of its fields. It is given by keyword.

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
    shipments: tuple[Shipment, ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    reading: Reading = field(default_factory=Reading, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        check_fields(self, "instance", _INSTANCE | added_checks(Instance))
        if not self.depots or not self.vehicle_types:
            raise InputError(f"an instance needs at least one {'vehicle type' if self.depots else 'depot'}")
        self._check_ids()
        self._check_places()
        self._check_loads()
        square = optional(partial(checks.matrix, ids=list(self.place_index), order=place_order(self)))
        check_fields(self, "instance", {"distances": square, "durations": square})
        self._check_vehicles()
        for variant in VARIANTS:
            if variant.validate:
                variant.validate(self)
        for variant in VARIANTS:
            changes = variant.expand(self) if variant.expand else {}
            if changes:
                self._become(replace(self, **changes))

    def _become(self, other: "Instance") -> None:
        """Takes on another instance's fields, and drops all that was derived from its own."""
        vars(self).clear()
        vars(self).update(vars(other))

    def _check_ids(self) -> None:
        for kind, items in (("place", self.places), ("vehicle type", self.vehicle_types)):
            seen = set()
            for item in items:
                if item.id in seen:
                    raise PartError(f"the id {shown(item.id)} is repeated; each {kind} needs its own", item)
                seen.add(item.id)
        for vehicle in self.vehicle_types:
            for kind, names in (
                ("depot", [*(vehicle.depots or ()), *filter(None, [vehicle.end_depot])]),
                ("customer", vehicle.forbidden),
            ):
                for name in names:
                    index = self.place_index.get(name)
                    if index is None or (index < len(self.depots)) != (kind == "depot"):
                        raise PartError(f"vehicle type {shown(vehicle.id)}: there is no {kind} {shown(name)}", vehicle)
        for link in self.links:
            for name in (link.origin, link.destination):
                if name not in self.place_index:
                    raise PartError(f"link: there is no place {shown(name)}", link)

    def _check_loads(self) -> None:
        for owner, label, load in self._loads():
            size = len(parts(load))
            if size != self.dimensions and load != (inf if isinstance(owner, VehicleType) else 0):
                dimensions = "1 dimension" if size == 1 else f"{size} dimensions"
                raise PartError(f"{label} has {dimensions}, but other loads have {self.dimensions}", owner)

    def _loads(self) -> Iterator[tuple[object, str, Load]]:
        """The loads that could have the wrong number of dimensions, each with its owner and its name."""
        owners = (
            ("vehicle type", self.vehicle_types, ("capacity",)),
            ("customer", self.customers, ("delivery", "pickup")),
        )
        for kind, items, names in owners if self.dimensions > 1 else ():
            yield from (
                (item, f"{kind} {shown(item.id)}: {name}", getattr(item, name)) for item in items for name in names
            )
        for shipment in self.shipments:
            yield shipment, f"the shipment from {shown(shipment.origin)}: load", shipment.load

    def _check_vehicles(self) -> None:
        size = len(self.places)
        for vehicle in self.vehicle_types:
            for name in ("distances", "durations"):
                matrix = getattr(vehicle, name)
                if matrix is not None and len(matrix) != size:
                    raise PartError(
                        f"vehicle type {shown(vehicle.id)}: {name} must be {size} by {size}, for "
                        f"{place_order(self)}, but has the shape {matrix.shape}",
                        vehicle,
                    )

    def _check_places(self) -> None:
        for place in self.places:
            fault = self._place_fault(place)
            if fault:
                raise PartError(f"{type(place).__name__.lower()} {shown(place.id)}: {fault}", place)

    def _place_fault(self, place: Depot | Customer | Station) -> str | None:
        if place.x is None or place.y is None:
            measured = self.distances is None and any(vehicle.distances is None for vehicle in self.vehicle_types)
            return "needs both coordinates, since no distances are given" if measured else None
        if self.metric == "great-circle" and abs(place.y) > 90:
            return f"the latitude must be from -90 to 90, got {shown(place.y)}"
        if self.metric == "great-circle" and not -180 <= place.x <= 360:
            return f"the longitude must be from -180 to 360, got {shown(place.x)}"
        return None

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other) if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.depots, self.customers, self.vehicle_types))

    @cached_property
    def places(self) -> tuple[Depot | Customer | Station, ...]:
        """Depots, then customers, then stations: the order of the matrices."""
        return (*self.depots, *self.customers, *self.stations)

    @cached_property
    def place_index(self) -> dict[str, int]:
        """Each id's position in `places`."""
        return {place.id: index for index, place in enumerate(self.places)}

    @cached_property
    def dimensions(self) -> int:
        """How many dimensions a load has, such as 2 for weight and pallets."""
        loads = [vehicle.capacity for vehicle in self.vehicle_types] + [each.load for each in self.shipments]
        loads += [load for customer in self.customers for load in (customer.delivery, customer.pickup)]
        return next((len(load) for load in loads if isinstance(load, tuple)), 1)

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
    def _known_matrices(self) -> dict[int, tuple[Floats, Floats]]:
        return {}

    @property
    def distance_matrix(self) -> Floats:
        """Distances between all places, computed on first use. A vehicle type may have its own."""
        return matrices(self)[0]

    @property
    def duration_matrix(self) -> Floats:
        """Durations between all places at speed 1, computed on first use."""
        return matrices(self)[1]


def remembered(derive: Callable[[Instance], T]) -> Callable[[Instance], T]:
    """Derives something once for each instance, and keeps it there as `cached_property` would."""
    name = f"_{derive.__name__}"

    @wraps(derive)
    def known(instance: Instance) -> T:
        kept: dict[str, T] = vars(instance)
        if name not in kept:
            kept[name] = derive(instance)
        return kept[name]

    return known


def matrices(instance: Instance, vehicle: VehicleType | None = None) -> tuple[Floats, Floats]:
    """The distances and durations between all places: the instance's, or those of one of its vehicle types."""
    if vehicle is not None and vehicle.distances is None and vehicle.durations is None:
        vehicle = None
    known, size = instance._known_matrices, len(instance.places)
    key = -1 if vehicle is None else [each.id for each in instance.vehicle_types].index(vehicle.id)
    if key not in known:
        if size > MAX_COMPUTED_PLACES:
            raise InputError(f"{size:,} places are too many to solve; the limit is {MAX_COMPUTED_PLACES:,}")
        index, distances = np.arange(size), np.empty((size, size))
        pair = distances, distances if _own(instance, vehicle, "durations") is None else np.empty_like(distances)
        # Some rows at a time, since a metric's intermediate arrays are several times the size of its result.
        for rows in np.array_split(index, 1 + size**2 // 250_000):
            heed_limits()
            pair[0][rows], pair[1][rows] = matrix_arcs(instance, rows[:, None], index[None, :], vehicle)
        for matrix in pair:
            np.fill_diagonal(matrix, 0)
        for matrix in pair:
            matrix.flags.writeable = False
        known[key] = pair
    return known[key]


def matrix_arcs(
    instance: Instance, tails: Ints, heads: Ints, vehicle: VehicleType | None = None
) -> tuple[Floats, Floats]:
    """Distances and durations of the matrix's arcs between places; both are `inf` where an arc is missing."""
    distances, durations = _own(instance, vehicle, "distances"), _own(instance, vehicle, "durations")
    if distances is not None:
        distance = distances[tails, heads]
    elif instance.coordinates is not None:
        distance = measure(instance.coordinates[tails], instance.coordinates[heads], instance.metric, instance.rounding)
    else:
        # Every type has its own, and the shortest of them serve for pictures and neighbours.
        distance = np.min([matrix_arcs(instance, tails, heads, each)[0] for each in instance.vehicle_types], axis=0)
    if durations is None:
        return distance, distance
    duration = durations[tails, heads]
    missing = np.isinf(distance) | np.isinf(duration)
    return np.where(missing, inf, distance), np.where(missing, inf, duration)


def _own(instance: Instance, vehicle: VehicleType | None, name: str) -> Floats | None:
    """A vehicle type's matrix, or else the instance's."""
    matrix: Floats | None = getattr(vehicle, name, None)
    return getattr(instance, name) if matrix is None else matrix


def customer_places(instance: Instance) -> range:
    """The positions of the customers among the places."""
    return range(len(instance.depots), len(instance.depots) + len(instance.customers))


def station_places(instance: Instance) -> range:
    """Those of the stations."""
    return range(customer_places(instance).stop, len(instance.places))


def place_order(instance: Instance) -> str:
    """What a matrix runs over, for a message."""
    return "depots, customers and then stations" if instance.stations else "depots and then customers"


def number_of(instance: Instance, name: str) -> int:
    """The number, from 1, of the customer with this id."""
    return instance.place_index[name] - len(instance.depots) + 1


def end_of(instance: Instance, vehicle: VehicleType, depot: int) -> int:
    """The depot where a route from `depot` ends, unless it is open."""
    return depot if vehicle.end_depot is None else instance.place_index[vehicle.end_depot]
