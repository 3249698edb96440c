"""Times `mipvrp solve` on seeded random instances of 20 to 50 customers, over all features and objectives.

    python scripts/bench_shapes.py --count 100 --time-limit 10 [--keep FOLDER]

Each instance draws a layout, a length of route, an objective and a few features. The slowest are listed last.
"""

import argparse
import random
import statistics
import tempfile
from dataclasses import replace
from math import ceil, inf
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import run_mipvrp

import mipvrp
from mipvrp import Customer, Depot, Instance, Link, VehicleType
from mipvrp.model.goods import part

FEATURES = (
    "tight windows", "wide windows", "pickups", "optional", "depots", "types", "links", "asymmetric", "open",
    "forbidden", "short fleet", "min_load", "max_duration", "max_distance", "max_stops", "decimals",
)  # fmt: skip
OBJECTIVES = ("cost", "cost", "cost", "time", "duration", "vehicles", "vehicles-then-cost", "weighted")
LAYOUTS = ("uniform", "towns", "addresses")
DAY = 1000


def points(rng: random.Random, layout: str, count: int) -> list[tuple[float, float]]:
    centres, spread = {"uniform": (count, 0), "towns": (4, 5), "addresses": (count // 3, 0)}[layout]
    drawn = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(centres)]
    return [(rng.gauss(x, spread), rng.gauss(y, spread)) for x, y in (drawn * count)[:count]]


def customer(rng: random.Random, number: int, point: tuple[float, float], on: list[str]) -> Customer:
    def load() -> float:
        return round(rng.uniform(1, 19), 2 if "decimals" in on else 0)

    width = 60 if "tight windows" in on else 300 if "wide windows" in on and rng.random() < 0.5 else inf
    opens = rng.randint(100, DAY - 450)
    return Customer(
        f"c{number}",
        *point,
        delivery=load(),
        pickup=load() if "pickups" in on else 0,
        service=5,
        window=(opens, opens + width) if width < inf else (0, inf),
        skip_penalty=rng.choice([20, 60, 1000]) if "optional" in on and rng.random() < 0.5 else None,
    )


def vehicle_types(rng: random.Random, customers: list[Customer], stops: int, on: list[str]) -> list[VehicleType]:
    limits: dict[str, Any] = {"max_duration": 350, "max_distance": 260, "max_stops": stops}
    van = VehicleType("van", 10 * stops, open="open" in on, **{name: limits[name] for name in on if name in limits})
    if "short fleet" in on:
        van = replace(van, count=ceil(1.05 * sum(part(c.delivery) for c in customers) / part(van.capacity)))
    if "min_load" in on:
        van = replace(van, min_load_factor=0.6, underload_penalty=rng.choice([None, 50]))
    if "types" not in on and "forbidden" not in on:
        return [van]
    barred = tuple(c.id for c in customers if "forbidden" in on and rng.random() < 0.3)
    return [van, replace(van, id="lorry", capacity=16 * stops, fixed_cost=30, distance_cost=1.2, forbidden=barred)]


def shape(seed: int) -> tuple[Instance, list[str], str]:
    """An instance, the flags that give its objective, and a description."""
    rng = random.Random(seed)
    size, stops = rng.randint(20, 50), rng.choice([4, 7, 10, 15, 25, 50])
    layout, objective, on = rng.choice(LAYOUTS), rng.choice(OBJECTIVES), rng.sample(FEATURES, rng.randint(1, 3))
    hours = (0, DAY) if any("windows" in name for name in on) else (0, inf)
    depots = [Depot(f"D{k}", rng.uniform(30, 70), rng.uniform(30, 70), hours) for k in range(1 + ("depots" in on))]
    customers = [customer(rng, k, point, on) for k, point in enumerate(points(rng, layout, size), 1)]
    instance = Instance(tuple(depots), tuple(customers), tuple(vehicle_types(rng, customers, stops, on)))
    matrix, first = instance.distance_matrix, len(depots)
    if "asymmetric" in on:
        matrix = np.round(matrix * np.random.default_rng(seed).uniform(1, 1.4, matrix.shape), 1)
        instance = replace(instance, distances=matrix)
    if "links" in on:
        pairs = [(a, b, matrix[first + a, first + b]) for a, b in (rng.sample(range(size), 2) for _ in range(3 * size))]
        links = [Link(customers[a].id, customers[b].id, 1.2 * length, 0.6 * length) for a, b, length in pairs]
        instance = replace(instance, links=tuple(links))
    flags = ["--objective", objective, *(["--weights", "1,1,20,1"] if objective == "weighted" else [])]
    return instance, flags, f"{size} customers, {layout}, {stops} a route, {objective}: {', '.join(on)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to leave the instances")
    arguments = parser.parse_args()

    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(arguments.first, arguments.first + arguments.count):
            instance, flags, description = shape(seed)
            mipvrp.convert(instance, path := Path(arguments.keep or scratch, f"shape-{seed}.json"))
            run = run_mipvrp("solve", path, *flags, "--json", "--time-limit", arguments.time_limit)
            status, gap = run.answer["status"], run.answer["gap"] or 0
            line = f"{seed:4} {status:10} {run.seconds:5.1f} s {gap:6.1%}  {description}"
            rows.append((run.seconds, status in ("optimal", "infeasible"), line))
            print(line, flush=True)
    print("The slowest:", *(line for _, _, line in sorted(rows, reverse=True)[:10]), sep="\n")
    median = statistics.median(seconds for seconds, _, _ in rows)
    print(f"{sum(proved for _, proved, _ in rows)} of {len(rows)} proved; median {median:.1f} s")


if __name__ == "__main__":
    main()
