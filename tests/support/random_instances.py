"""Seeded tiny instances that mix the model's features."""

import random
from math import inf

import numpy as np

from mipvrp.model.instance import Customer, Depot, Instance, Link, VehicleType
from mipvrp.model.objective import Objective

FEATURES = (
    "windows", "pickups", "optional", "depots", "types", "links", "matrix", "missing", "open", "forbidden", "count",
    "min_count", "min_load", "latest_start", "max_duration", "max_distance", "max_cost", "max_stops", "max_routes",
    "costs", "fractions", "no_demand",
)  # fmt: skip
OBJECTIVES = ("cost", "time", "duration", "vehicles", "weighted", "vehicles-then-cost")


def random_objective(seed, names=OBJECTIVES):
    rng = random.Random(f"objective {seed}")
    name = rng.choice(names)
    return Objective.named(name, [rng.choice([0, 0.5, 1, 3]) for _ in range(4)] if name == "weighted" else None)


def random_instance(seed, features=FEATURES, customers=None, share=0.3):
    """An instance that uses each of `features` with probability `share`. Some are infeasible."""
    rng = random.Random(seed)
    on = {feature for feature in features if rng.random() < share}

    def number(low, high):
        return round(rng.uniform(low, high), 2) if "fractions" in on else rng.randint(low, high)

    def sometimes(feature, value, otherwise, chance=0.7):
        return value if feature in on and rng.random() < chance else otherwise

    def window():
        opens = number(0, 70)
        return sometimes("windows", (opens, opens + number(10, 60)), (0, inf))

    depots = tuple(
        Depot(f"D{k}", number(5, 15), number(5, 15), sometimes("windows", (number(0, 10), number(110, 200)), (0, inf)))
        for k in range(2 if "depots" in on else 1)
    )
    clients = tuple(
        Customer(
            f"c{k}",
            number(0, 20),
            number(0, 20),
            delivery=sometimes("no_demand", 0, number(1, 9), 0.5),
            pickup=sometimes("pickups", number(0, 9), 0),
            service=rng.choice([0, number(0, 6)]),
            window=window(),
            skip_penalty=sometimes("optional", number(0, 40), None, 0.5),
        )
        for k in range(1, (customers or rng.randint(1, 6)) + 1)
    )

    def vehicle_type(k):
        min_load = sometimes("min_load", rng.choice([0.3, 0.5, 0.75]), 0)
        return VehicleType(
            f"v{k}",
            number(9, 26),
            count=sometimes("count", rng.randint(1, 1 + len(clients) // 2), None, 0.9),
            min_count=sometimes("min_count", 1, 0),
            depots=sometimes("depots", (rng.choice(depots).id,), None, 0.4),
            fixed_cost=sometimes("costs", number(0, 20), 0),
            distance_cost=sometimes("costs", rng.choice([0, 0.5, 1.5, 2]), 1),
            speed=sometimes("costs", rng.choice([0.8, 1.5, 2]), 1),
            open=sometimes("open", True, False),
            latest_start=sometimes("latest_start", number(10, 30), inf),
            max_duration=sometimes("max_duration", number(35, 90), inf),
            max_distance=sometimes("max_distance", number(30, 60), inf),
            max_cost=sometimes("max_cost", number(40, 90), inf),
            max_stops=sometimes("max_stops", rng.randint(1, 4), None),
            forbidden=tuple(c.id for c in clients if sometimes("forbidden", True, False, 0.15)),
            min_load_factor=min_load,
            underload_penalty=rng.choice([None, number(1, 30)]) if min_load else None,
        )

    places = (*depots, *clients)

    def matrix():
        values = np.array([[sometimes("missing", inf, number(0, 25), 0.15) for _ in places] for _ in places], float)
        np.fill_diagonal(values, 0)
        return values

    given = bool(on & {"matrix", "missing"})
    pairs = [(a.id, b.id) for a in places for b in places if a is not b and (a in clients or b in clients)]
    return Instance(
        depots,
        clients,
        tuple(vehicle_type(k) for k in range(2 if "types" in on else 1)),
        name=f"random-{seed}",
        rounding=rng.choice(["exact", "nearest", "trunc1"]),
        distances=matrix() if given else None,
        durations=matrix() if given and rng.random() < 0.5 else None,
        links=tuple(Link(*rng.choice(pairs), number(0, 25), number(0, 15)) for _ in range(4 if "links" in on else 0)),
        max_routes=sometimes("max_routes", rng.randint(1, 1 + len(clients) // 2), None),
    )
