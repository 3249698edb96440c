"""Seeded tiny instances with stations and batteries. All numbers are whole, so that brute force can charge them."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product
from math import inf

import numpy as np

from mipvrp import Battery, Link, Resource, Shipment, Station
from mipvrp.model.verification.verifier import route_value, valid_route

from support.day_instances import OTHERS, day_with

KEYS = (
    "time_cost", "overtime", "station_windows", "links", "missing", "resource", "load_cost", "shipments", "open_start",
    "reload_depots", "empty_trips", "depot_service", "max_distance", "diesel",
)  # fmt: skip


def mixed_electric(seed, customers=3, stations=2):
    rng = random.Random(f"mixed electric {seed}")
    return electric(seed, rng.sample(KEYS, rng.randint(0, 4)), rng.choice([0.15, 0.35]), customers, stations)


def electric(seed, keys, share=0.2, customers=3, stations=2, partial=None):
    """An instance with each of `keys`, from KEYS and OTHERS, and each of OTHERS with probability `share`."""
    rng, keys = random.Random(f"electric {seed}"), set(keys)
    if keys & {"reload_depots", "empty_trips"}:
        keys |= {"trips", "depots"}
        customers = min(customers, 2) if stations > 1 else customers
    plain = day_with(seed, keys & {*OTHERS, "time_cost", "overtime"} | {"types"} & keys, share, customers)
    size = len(plain.places) + stations
    distances = np.array([[rng.randint(1, 5) for _ in range(size)] for _ in range(size)], float)
    distances[: size - stations, : size - stations] = plain.distances
    if "missing" in keys:
        distances[np.array([[rng.random() < 0.25 for _ in range(size)] for _ in range(size)])] = inf
    partial = rng.random() < 0.5 if partial is None else partial
    types = [_vehicle(vehicle, plain, keys, partial, rng) for vehicle in plain.vehicle_types]
    if "diesel" in keys:
        types.append(replace(types[0], id="diesel", battery=None, count=1, distance_cost=2))
    instance = replace(
        plain,
        depots=[replace(depot, service=rng.randint(0, 2) * ("depot_service" in keys)) for depot in plain.depots],
        stations=[
            Station(f"S{k}", window=_hours(rng) if "station_windows" in keys else (0, inf)) for k in range(stations)
        ],
        distances=distances,
        vehicle_types=types,
    )
    ids = list(instance.place_index)
    if "links" in keys:
        links = [Link(*rng.sample(ids, 2), rng.randint(1, 6), rng.randint(0, 6)) for _ in range(3)]
        instance = replace(instance, links=links)
    if "resource" in keys:
        instance = replace(instance, resources=[_resource(instance, "empty_trips" not in keys, rng)])
    if "shipments" in keys:
        instance = replace(instance, shipments=[Shipment(*rng.sample([each.id for each in plain.customers], 2), 1)])
    return instance


def _hours(rng):
    opens = rng.choice([0, rng.randint(0, 20)])
    return opens, rng.choice([inf, opens + rng.randint(0, 14)])


def _vehicle(vehicle, instance, keys, partial, rng):
    depots = [depot.id for depot in instance.depots]
    drawn = {
        "load_cost": rng.choice([0.25, 1]),
        "open_start": True,
        "reload_depots": rng.sample(depots, rng.randint(1, len(depots))),
        "empty_trips": True,
        "max_distance": rng.randint(12, 22),
    }
    battery = Battery(rng.randint(5, 10), 1, rng.choice([0, 1, 1, 1]), partial)
    own = {key: value for key, value in drawn.items() if key in keys}
    return replace(vehicle, battery=battery, fixed_cost=rng.choice([vehicle.fixed_cost, 30]), **own)


def _resource(instance, may_fall, rng):
    size, others = len(instance.places), [place.id for place in instance.places[len(instance.depots) :]]
    return Resource(
        "wear",
        arcs=rng.choice([0, np.array([[rng.randint(0, 3) for _ in range(size)] for _ in range(size)])]),
        stops=[rng.randint(-2 * may_fall, 4) * (rng.random() < 0.7) for _ in range(size)],
        limit=rng.randint(5, 9),
        arc_cost=rng.choice([0, 0, 1]),
        excess_cost=rng.choice([0, 2]),
        free=rng.randint(0, 4),
        resets=rng.sample(others, rng.randint(0, 1)),
    )


def routes_on_arcs(network, objective):
    """Each valid route that a network's graphs hold, with its value by the verifier."""
    for graph in network.graphs:
        tails, heads, customers = graph.arcs.tail, graph.arcs.head, range(1, network.nodes)
        orders = (order for size in customers for order in permutations(customers, size))
        ways = ([np.flatnonzero((tails == i) & (heads == j)) for i, j in pairwise((0, *order, 0))] for order in orders)
        for route in dict.fromkeys(graph.route(np.array(arcs)) for options in ways for arcs in product(*options)):
            scheduled = valid_route(graph.instance, route, objective)
            if scheduled:
                yield route, route_value(scheduled, objective)
