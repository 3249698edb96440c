"""Counts the work of fixed runs on one thread, over every feature. A change that only moves code keeps each count.

python scripts/work_counts.py -o before.json
python scripts/work_counts.py --against before.json
"""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import mipvrp
from mipvrp import Depot, Instance, Link, Shipment
from mipvrp.exact.engine import branch_cut_price
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.goods import part
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run

_ANNEALING_STEPS = 3000
_GENETIC = ("pareto-ga", "aco-hybrid", "ship-hga", "hega", "sweep-ga", "roulette-ga")
Counts = dict[str, float | None]


def drawn(customers: int, windows: bool = False, **vehicle: Any) -> Instance:
    """Random customers, and one vehicle type with these keys."""
    rng = np.random.default_rng(customers)
    places = []
    for number in range(1, customers + 1):
        x, y, delivery, opens = rng.integers([0, 0, 5, 60], [100, 100, 30, 500]).tolist()
        window = (opens, opens + 150) if windows else (0, np.inf)
        places.append(mipvrp.Customer(f"c{number}", x, y, delivery, service=10, window=window))
    van = replace(mipvrp.VehicleType("van", 100), **vehicle)
    return Instance((Depot("depot", 50, 50),), tuple(places), (van,), rounding="nearest")


def with_customers(instance: Instance, change: Callable[[int], dict[str, Any]]) -> Instance:
    """Changes each customer, by its position."""
    return replace(instance, customers=tuple(replace(c, **change(k)) for k, c in enumerate(instance.customers)))


def cases() -> dict[str, tuple[Instance, str]]:
    """An instance and an objective for each feature."""
    plain, timed, small = drawn(30), drawn(30, windows=True), drawn(16, windows=True)
    van, yard = plain.vehicle_types[0], Depot("yard", 10, 80)
    pairs = [(f"c{k}", f"c{k + 1}") for k in range(1, 16, 2)]
    two_loads = tuple(replace(c, delivery=(part(c.delivery), k % 7)) for k, c in enumerate(plain.customers))
    detours = small.distance_matrix * np.random.default_rng(0).choice([1, 1, 2], small.distance_matrix.shape)
    by_cost = {
        "capacity": drawn(45),
        "long routes": drawn(30, capacity=300),
        "time windows": drawn(45, windows=True, capacity=200),
        "pickups": with_customers(plain, lambda k: {"pickup": 7 * k % 30}),
        "optional customers": with_customers(plain, lambda k: {"skip_penalty": 10 + 7 * k % 40}),
        "several depots": replace(plain, depots=(*plain.depots, yard)),
        "several types": replace(plain, vehicle_types=(van, replace(van, id="truck", capacity=160, fixed_cost=40))),
        "links": replace(timed, links=tuple(Link(a, b, 5, 90) for a, b in pairs)),
        "open": drawn(30, open=True),
        "forbidden": replace(
            plain, vehicle_types=(replace(van, forbidden=("c1", "c2")), replace(van, id="b", count=1))
        ),
        "min_count": drawn(30, min_count=8),
        "min_load_factor": drawn(22, min_load_factor=0.75),
        "underload_penalty": drawn(20, min_load_factor=0.9, underload_penalty=25),
        "latest_start": drawn(25, windows=True, latest_start=100, max_duration=600),
        "max_duration": drawn(25, max_duration=210),
        "max_duration with windows": drawn(25, windows=True, max_duration=260),
        "max_distance": drawn(25, max_distance=160),
        "max_cost": drawn(25, max_cost=340, fixed_cost=20, distance_cost=2),
        "max_stops": drawn(30, max_stops=4),
        "split deliveries": replace(drawn(12, capacity=50), split_deliveries=True),
        "several capacities": replace(plain, customers=two_loads, vehicle_types=(replace(van, capacity=(100, 16)),)),
        "several windows": with_customers(drawn(16), lambda k: {"windows": ((9 * k, 9 * k + 80), (400, 450))}),
        "release times": with_customers(small, lambda k: {"release": 40 * (k % 3)}),
        "shipments": replace(drawn(16, max_duration=400), shipments=tuple(Shipment(a, b, 20) for a, b in pairs)),
        "groups": replace(small, together=tuple(pairs[:2]), apart=tuple(pairs[2:])),
        "shifts": drawn(25, windows=True, window=(40, 620)),
        "end depots": replace(plain, depots=(*plain.depots, yard), vehicle_types=(replace(van, end_depot="yard"),)),
        "several trips": drawn(14, windows=True, capacity=60, max_trips=3, reload_time=10, fixed_cost=50),
        "own matrices": replace(small, vehicle_types=(replace(van, count=1), replace(van, id="b", distances=detours))),
    }
    by_objective = {name: (drawn(25, windows=True), name) for name in ("time", "duration", "vehicles")}
    return {name: (instance, "cost") for name, instance in by_cost.items()} | by_objective


def engine_counts(instance: Instance, objective: str) -> Counts:
    """Branch-cut-and-price alone. Its `work` adds up labels, comparisons and pivots."""
    run, work = Run(instance, Objective.named(objective)), [0.0]
    branch_cut_price(run, watch=lambda bound, spent: work.append(spent))
    return {"objective": round(run.upper, 6), "work": work[-1], **run.counters}


def search_counts(instance: Instance, objective: str) -> Counts:
    """Annealing after a few steps and after many. Another sequence of moves gives other costs."""
    searcher = Searcher(Run(instance, Objective.named(objective)))
    return {f"{steps} steps": round(searcher.anneal([], steps).cost, 6) for steps in (0, 30, _ANNEALING_STEPS)}


def genetic_counts(instance: Instance, objective: str) -> Counts:
    """Each paper's algorithm as printed."""
    options: dict[str, Any] = {"objective": objective, "threads": 1, "settings": {"generations": 3, "population": 10}}
    return {name: mipvrp.heuristic(instance, name, improve=False, **options).objective for name in _GENETIC}


def model_counts(instance: Instance, objective: str) -> Counts:
    """The size of the general model, and a sum over its rows that changes with any coefficient."""
    problem = mipvrp.build_model(instance, "time-windows", objective=objective).problem
    rows = problem.constraints.values()
    total = sum(abs(row.constant) + sum(map(abs, row.values())) for row in rows)
    return {"columns": len(problem.variables()), "rows": len(rows), "coefficients": float(f"{total:.9g}")}


PARTS = {"engine": engine_counts, "search": search_counts, "genetic": genetic_counts, "model": model_counts}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("-o", "--output", type=Path, help="write the counts here")
    parser.add_argument("--against", type=Path, help="show only what differs from these counts")
    arguments = parser.parse_args()
    before = json.loads(arguments.against.read_text()) if arguments.against else {}
    counts, changed = {}, 0
    for kind in arguments.parts:
        for name, case in cases().items():
            key = f"{kind}: {name}"
            counts[key] = PARTS[kind](*case)
            if counts[key] != before.get(key):
                changed += 1
                print(key, *([before[key], "became"] if key in before else []), counts[key], flush=True)
    if arguments.output:
        arguments.output.write_text(json.dumps(counts, indent=1))
    if arguments.against:
        print(f"{changed} of {len(counts)} runs changed")
    return int(bool(arguments.against and changed))


if __name__ == "__main__":
    sys.exit(main())
