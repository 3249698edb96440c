"""Ships and ports, as in Yusuf, Baba and Iksan, turned into an `Instance`."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, dist, inf

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.model.errors import InputError
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType

# Equation (11): litres of high-speed diesel for one horsepower and hour, and the engines' efficiency.
_DIESEL, _EFFICIENCY = 0.16, 0.8
_VOYAGE_DAYS, _LOAD_FACTOR = 14, 0.75

# Table I: customer ports, fuel ports and ships.
SHAPES = (
    (40, 9, 8), (28, 9, 9), (45, 11, 11), (32, 4, 8), (34, 11, 11), (63, 14, 11),
    (18, 6, 8), (28, 6, 11), (12, 4, 8), (53, 12, 11), (24, 5, 10),
)  # fmt: skip


@dataclass(frozen=True)
class Port:
    """A port, with the passengers to carry there and the `hours` that a call takes. Ships sail from `fuel` ports.

    `x` and `y` are in nautical miles.
    """

    name: str
    passengers: float = 0.0
    fuel: bool = False
    hours: float = 0.0
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True)
class Ship:
    """A ship with `engines` engines of `power` horsepower each. `speed` is in knots, `max_distance` in miles."""

    name: str
    capacity: float
    power: float
    engines: int
    speed: float
    max_distance: float = inf
    closed_ports: tuple[str, ...] = ()

    @property
    def fuel_per_mile(self) -> float:
        """Litres for a nautical mile, by equation (11)."""
        return _DIESEL * self.power * self.engines / self.speed * _EFFICIENCY


def ships_instance(
    ports: Sequence[Port],
    ships: Sequence[Ship],
    distances: ArrayLike | None = None,
    *,
    max_days: float = _VOYAGE_DAYS,
    min_load_factor: float = _LOAD_FACTOR,
    underload_penalty: float | None = None,
    name: str = "ships",
) -> Instance:
    """The instance in which every ship sails one voyage, every port is called at, and cost is litres of fuel.

    `distances` is a matrix over `ports` in nautical miles; without it they come from the coordinates. A fuel port
    becomes a depot, and also a customer named "NAME call". Without an `underload_penalty` the load factor is a limit.
    """
    _check(ports, ships)
    fuel_ports = [port for port in ports if port.fuel]
    calls = {port.name: f"{port.name} call" if port.fuel else port.name for port in ports}
    matrix = None
    if distances is not None:
        order = [*(index for index, port in enumerate(ports) if port.fuel), *range(len(ports))]
        matrix = _matrix(distances, len(ports))[np.ix_(order, order)]
    elif unplaced := [port.name for port in ports if port.x is None or port.y is None]:
        raise InputError(f"port {unplaced[0]} has no x and y, and no distances are given")
    vehicle_types = tuple(
        VehicleType(
            ship.name,
            ship.capacity,
            count=1,
            min_count=1,
            depots=tuple(port.name for port in fuel_ports if port.name not in ship.closed_ports),
            distance_cost=ship.fuel_per_mile,
            speed=ship.speed,
            max_duration=24 * max_days,
            max_distance=ship.max_distance,
            forbidden=tuple(calls[port] for port in ship.closed_ports),
            min_load_factor=min_load_factor,
            underload_penalty=underload_penalty,
        )
        for ship in ships
    )
    return Instance(
        tuple(Depot(port.name, port.x, port.y) for port in fuel_ports),
        tuple(Customer(calls[port.name], port.x, port.y, port.passengers, service=port.hours) for port in ports),
        vehicle_types,
        name=name,
        distances=matrix,
    )


def _check(ports: Sequence[Port], ships: Sequence[Ship]) -> None:
    names = [port.name for port in ports]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two ports are named {repeated[0]}")
    for ship in ships:
        for field in ("capacity", "power", "engines", "speed"):
            if not getattr(ship, field) > 0:
                raise InputError(f"ship {ship.name}: {field} must be above 0, got {getattr(ship, field)}")
        if unknown := [port for port in ship.closed_ports if port not in names]:
            raise InputError(f"ship {ship.name}: there is no port {unknown[0]}")
        if not any(port.fuel and port.name not in ship.closed_ports for port in ports):
            raise InputError(f"ship {ship.name}: no fuel port is open to it")


def _matrix(distances: ArrayLike, size: int) -> Floats:
    matrix = np.array(distances, dtype=float)
    if matrix.shape != (size, size):
        raise InputError(f"distances must be {size} by {size}, a row and a column for each port, got {matrix.shape}")
    np.fill_diagonal(matrix, 0)
    return matrix


def generate_ships(shape: int, seed: int) -> Instance:
    """A random instance with the counts of a row (1 to 11) of Table I. The paper's own data are not published.

    Ships are sized around one planned voyage each, so there is always a solution, and it pays no penalty.
    """
    if not 1 <= shape <= len(SHAPES):
        raise InputError(f"shape must be from 1 to {len(SHAPES)}, got {shape}")
    customer_ports, fuel_ports, fleet = SHAPES[shape - 1]
    rng = random.Random(f"ships {shape} {seed}")
    size = fuel_ports + customer_ports
    points = [(rng.randint(0, 1500), rng.randint(0, 700)) for _ in range(size)]
    ports = [
        Port(f"F{k + 1}", 0, True, 4, *point)
        if k < fuel_ports
        else Port(f"P{k + 1 - fuel_ports}", 10 * rng.randint(10, 60), False, rng.randint(2, 5), *point)
        for k, point in enumerate(points)
    ]
    # Currents and shipping lanes make the two directions differ.
    miles = [[round(dist(start, end) * rng.uniform(1.0, 1.15)) for end in points] for start in points]
    voyages = _plan_voyages(rng, miles, fuel_ports, fleet)
    ships = [_ship_for(rng, f"S{k}", voyage, ports, miles) for k, voyage in enumerate(voyages, 1)]
    name = f"generated-{customer_ports}c-{fuel_ports}d-{fleet}k-{seed}"
    return ships_instance(ports, ships, miles, underload_penalty=20_000, name=name)


def _plan_voyages(rng: random.Random, miles: list[list[int]], fuel_ports: int, fleet: int) -> list[list[int]]:
    """Closed tours from fuel ports that share out all ports evenly, each with a customer port."""
    firsts = rng.sample(range(fuel_ports, len(miles)), fleet)
    homes = [min(range(fuel_ports), key=miles[first].__getitem__) for first in firsts]
    voyages = [[home, first, home] for home, first in zip(homes, firsts, strict=True)]
    most_calls = ceil(len(miles) / fleet) + 1
    for port in (port for port in range(len(miles)) if port not in firsts):
        _, number, position = min(
            (miles[voyage[k - 1]][port] + miles[port][voyage[k]] - miles[voyage[k - 1]][voyage[k]], number, k)
            for number, voyage in enumerate(voyages)
            if len(voyage) - 2 < most_calls
            for k in range(1, len(voyage))
        )
        voyages[number].insert(position, port)
    return voyages


def _ship_for(rng: random.Random, name: str, voyage: list[int], ports: list[Port], miles: list[list[int]]) -> Ship:
    """A ship that can sail the voyage, well loaded, with some range to spare."""
    length = sum(miles[start][end] for start, end in pairwise(voyage))
    calls = [ports[port] for port in voyage[1:-1]]
    capacity = 10 * ceil(sum(port.passengers for port in calls) * rng.uniform(1.02, 1.2) / 10)
    speed = max(rng.randint(12, 20), ceil(length / (24 * _VOYAGE_DAYS - sum(port.hours for port in calls))))
    return Ship(
        name,
        capacity,
        power=100 * round((1000 + 1.5 * capacity) * rng.uniform(0.8, 1.2) / 100),
        engines=2,
        speed=speed,
        max_distance=100 * ceil(max(length * rng.uniform(1.2, 1.6), 1000) / 100),
        closed_ports=tuple(port.name for k, port in enumerate(ports) if k not in voyage and rng.random() < 0.15),
    )
