"""Seeded random ships and ports, in the sizes of Yusuf, Baba and Iksan."""

import random
from itertools import pairwise
from math import ceil, dist

from mipvrp.basics.errors import InputError
from mipvrp.instances.ships import VOYAGE_DAYS, Port, Ship, ships_instance
from mipvrp.model.instance import Instance

# Table I: customer ports, fuel ports and ships.
SHAPES = (
    (40, 9, 8), (28, 9, 9), (45, 11, 11), (32, 4, 8), (34, 11, 11), (63, 14, 11),
    (18, 6, 8), (28, 6, 11), (12, 4, 8), (53, 12, 11), (24, 5, 10),
)  # fmt: skip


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
    speed = max(rng.randint(12, 20), ceil(length / (24 * VOYAGE_DAYS - sum(port.hours for port in calls))))
    return Ship(
        name,
        capacity,
        power=100 * round((1000 + 1.5 * capacity) * rng.uniform(0.8, 1.2) / 100),
        engines=2,
        speed=speed,
        max_distance=100 * ceil(max(length * rng.uniform(1.2, 1.6), 1000) / 100),
        closed_ports=tuple(port.name for k, port in enumerate(ports) if k not in voyage and rng.random() < 0.15),
    )
