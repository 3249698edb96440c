"""Ships and ports, as in Yusuf, Baba and Iksan, turned into an `Instance`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics import checks
from mipvrp.basics.checks import Check, amount, check_fields, each, identifier, named, of_type, positive
from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType

# Equation (11): litres of high-speed diesel for one horsepower and hour, and the engines' efficiency.
_DIESEL, _EFFICIENCY = 0.16, 0.8
VOYAGE_DAYS, _LOAD_FACTOR = 14, 0.75

_PORT: dict[str, Check[object]] = {
    "name": identifier,
    **dict.fromkeys(("passengers", "hours"), amount),
    "fuel": checks.flag,
    **dict.fromkeys(("x", "y"), checks.optional(checks.finite)),
}
_SHIP: dict[str, Check[object]] = {
    "name": identifier,
    **dict.fromkeys(("capacity", "power", "speed"), positive(amount)),
    "engines": positive(checks.whole),
    "max_distance": checks.limit,
    "closed_ports": each(identifier),
}


@dataclass(frozen=True)
class Port:
    """A port, for `ships_instance`.

    Parameters
    ----------
    name : str
        Unique among the ports.
    passengers : float, optional
        The passengers to carry there.
    fuel : bool, optional
        Whether it is a fuel port, where voyages start and end.
    hours : float, optional
        How long a call takes, in hours.
    x, y : float, optional
        Its position, in nautical miles. Needed unless distances are given.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    name: str
    passengers: float = 0.0
    fuel: bool = False
    hours: float = 0.0
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, f"port {self.name}", _PORT)


@dataclass(frozen=True)
class Ship:
    """A ship, for `ships_instance`.

    Parameters
    ----------
    name : str
        Unique among the ships.
    capacity : float
        The most passengers on board.
    power : float
        The horsepower of each engine.
    engines : int
        The number of engines.
    speed : float
        In knots.
    max_distance : float, optional
        The longest voyage, in nautical miles.
    closed_ports : tuple of str, optional
        The names of the ports that it cannot enter.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    name: str
    capacity: float
    power: float
    engines: int
    speed: float
    max_distance: float = inf
    closed_ports: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_fields(self, f"ship {self.name}", _SHIP)


def ships_instance(
    ports: Sequence[Port],
    ships: Sequence[Ship],
    distances: ArrayLike | None = None,
    *,
    max_days: float = VOYAGE_DAYS,
    min_load_factor: float = _LOAD_FACTOR,
    underload_penalty: float | None = None,
    name: str = "ships",
) -> Instance:
    """Makes the instance in which every ship sails one voyage, every port is called at, and cost is litres of fuel.

    Parameters
    ----------
    ports : sequence of Port
        The ports. A fuel port becomes a depot, and also a customer named "NAME call".
    ships : sequence of Ship
        The ships. Each becomes a vehicle type with one vehicle.
    distances : array_like, optional
        A matrix over `ports`, in nautical miles. By default, distances come from the coordinates.
    max_days : float, optional
        The longest voyage, in days.
    min_load_factor : float, optional
        The share of its capacity with which a ship should set out, from 0 to 1.
    underload_penalty : float, optional
        The cost, in litres, of a voyage with less. Without it, such a voyage is not allowed.
    name : str, optional
        What answers and pictures call the instance.

    Returns
    -------
    Instance
        With distances in nautical miles, and times in hours.

    Raises
    ------
    InputError
        If a name is repeated or unknown, a ship has no open fuel port, or a port's distances are not known.
    """
    ports, ships = named("ports", each(of_type(Port)), ports), named("ships", each(of_type(Ship)), ships)
    _check(ports, ships, needs_positions=distances is None)
    fuel_ports = [port for port in ports if port.fuel]
    calls = {port.name: f"{port.name} call" if port.fuel else port.name for port in ports}
    matrix = None
    if distances is not None:
        order = [*(index for index, port in enumerate(ports) if port.fuel), *range(len(ports))]
        square = partial(checks.matrix, ids=list(calls), order="the ports")
        matrix = named("distances", square, distances)[np.ix_(order, order)]
    vehicle_types = tuple(
        VehicleType(
            ship.name,
            ship.capacity,
            count=1,
            min_count=1,
            depots=tuple(port.name for port in fuel_ports if port.name not in ship.closed_ports),
            distance_cost=_fuel_per_mile(ship),
            speed=ship.speed,
            max_duration=24 * named("max_days", checks.limit, max_days),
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


def _check(ports: Sequence[Port], ships: Sequence[Ship], needs_positions: bool) -> None:
    names = [port.name for port in ports]
    for port in ports:
        if names.count(port.name) > 1:
            raise InputError(f"two ports are named {port.name}")
    for ship in ships:
        for name in ship.closed_ports:
            if name not in names:
                raise InputError(f"ship {ship.name}: there is no port {name}")
        if not any(port.fuel and port.name not in ship.closed_ports for port in ports):
            raise InputError(f"ship {ship.name}: no fuel port is open to it")
    for port in ports:
        if needs_positions and (port.x is None or port.y is None):
            raise InputError(f"port {port.name} has no x and y, and no distances are given")


def _fuel_per_mile(ship: Ship) -> float:
    """Litres for a nautical mile, by equation (11)."""
    return _DIESEL * ship.power * ship.engines / ship.speed * _EFFICIENCY
