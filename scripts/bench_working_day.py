"""Times `mipvrp solve` with the rules of a working day.

    python scripts/bench_working_day.py [RULE...] [--customers 40] [--draws 5] [--time-limit 60]

A draw has windows of three hours, in minutes from midnight, and about ten stops a route. `together` has all rules but
`only_soft_windows`, where the windows themselves are soft.
"""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import row, run_mipvrp

import mipvrp
from mipvrp import Break, Customer, Depot, Instance, VehicleType

HOUR = 60
Rule = Callable[[Instance], Instance]


def plain_day(seed: int, size: int) -> Instance:
    """Customers spread evenly over a square, with the depot in its middle. A unit of distance takes a minute."""
    rng = np.random.default_rng(seed)
    customers = []
    for number in range(1, size + 1):
        x, y, load, opens = rng.integers([0, 0, 1, 7 * HOUR], [101, 101, 20, 15 * HOUR]).tolist()
        customers.append(Customer(f"c{number}", x, y, delivery=load, service=15, window=(opens, opens + 3 * HOUR)))
    depot = Depot("D", 50, 50, window=(6 * HOUR, 20 * HOUR))
    return Instance((depot,), tuple(customers), (VehicleType("van", 120, fixed_cost=100),), rounding="nearest")


def with_keys(instance: Instance, **keys: Any) -> Instance:
    return replace(instance, vehicle_types=tuple(replace(each, **keys) for each in instance.vehicle_types))


def with_break(instance: Instance, added: Break) -> Instance:
    return with_keys(instance, breaks=(*instance.vehicle_types[0].breaks, added))


def time_cost(instance: Instance) -> Instance:
    return with_keys(instance, time_cost=0.5)


def overtime(instance: Instance) -> Instance:
    return with_keys(instance, overtime_after=7 * HOUR, overtime_cost=1)


def lunch_break(instance: Instance) -> Instance:
    return with_break(instance, Break(30, window=(12 * HOUR, 13.5 * HOUR)))


def driving_break(instance: Instance) -> Instance:
    return with_break(instance, Break(45, after_driving=2.5 * HOUR))


def skills(instance: Instance) -> Instance:
    """Every fourth customer needs a cold van, which is dearer."""
    (van,) = instance.vehicle_types
    customers = (replace(each, skills=() if k % 4 else ("cold",)) for k, each in enumerate(instance.customers))
    cold = replace(van, id="cold van", skills=("cold",), fixed_cost=130, distance_cost=1.2)
    return replace(instance, customers=tuple(customers), vehicle_types=(van, cold))


def soft_windows(instance: Instance) -> Instance:
    """Each customer prefers the middle hour."""
    customers = (
        replace(each, soft_window=(each.window[0] + HOUR, each.window[1] - HOUR), early_cost=0.25, late_cost=1)
        for each in instance.customers
    )
    return replace(instance, customers=tuple(customers))


def only_soft_windows(instance: Instance) -> Instance:
    customers = (
        replace(each, window=(0, inf), soft_window=each.window, early_cost=0.25, late_cost=1)
        for each in instance.customers
    )
    return replace(instance, customers=tuple(customers))


SINGLE: list[Rule] = [time_cost, overtime, lunch_break, driving_break, skills, soft_windows]


def together(instance: Instance) -> Instance:
    return reduce(lambda ruled, rule: rule(ruled), SINGLE, instance)


RULES: dict[str, Rule] = {rule.__name__: rule for rule in (*SINGLE, only_soft_windows, together)}


def prove(name: str, arguments: argparse.Namespace) -> None:
    size, proved = arguments.customers or (25 if name == "together" else 40), 0
    for seed in range(arguments.draws):
        with tempfile.TemporaryDirectory() as scratch:
            mipvrp.convert(RULES[name](plain_day(seed, size)), path := Path(scratch, "instance.json"))
            run = run_mipvrp("solve", path, "--json", "--time-limit", arguments.time_limit)
        answer = run.answer
        stops = size / (answer["vehicles"] or inf)
        row(name, seed, answer["status"], answer["objective"], 100.0 * (answer["gap"] or 0), stops, run.seconds)
        proved += answer["status"] == "optimal"
    print(f"{name}: {proved} of {arguments.draws} proved at {size} customers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rules", nargs="*", metavar="RULE", help=f"of {', '.join(RULES)}; by default all")
    parser.add_argument("--customers", type=int, help="by default 40, or 25 for `together`")
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    row("rule", "seed", "status", "objective", "gap %", "stops a route", "seconds")
    for name in arguments.rules or RULES:
        prove(name, arguments)


if __name__ == "__main__":
    main()
