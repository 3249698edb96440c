"""Seeded tiny instances of the working day. Times are small whole numbers, so that `brute_force` can schedule them."""

import random
from dataclasses import replace
from math import inf

import numpy as np

from mipvrp import Break, Customer, Depot, Instance, VehicleType

DAY_KEYS = ("time_cost", "overtime", "lunch", "breaks", "driving", "driving_twice", "soft", "skills", "vehicle_types")
OTHERS = (
    "windows", "several_windows", "release", "trips", "shifts", "latest_start", "max_duration", "open", "optional",
    "types", "depots",
)  # fmt: skip


def mixed_day(seed, customers=None):
    """Some keys of the working day, and some other variants."""
    rng = random.Random(f"mixed day {seed}")
    return day_with(seed, rng.sample(DAY_KEYS, rng.randint(1, 5)), rng.choice([0.15, 0.4]), customers)


def day_with(seed, keys, share=0.3, customers=None):
    """An instance with each of `keys`, from DAY_KEYS and OTHERS, and each of OTHERS with probability `share`."""
    rng = random.Random(f"day {seed}")
    on = {*keys, *(name for name in OTHERS if rng.random() < share)}
    kinds = ["van", "lorry"] if on & {"types", "skills", "vehicle_types"} else ["van"]
    depots = [
        Depot(f"D{k}", window=(rng.randint(0, 4), rng.randint(35, 60)) if "windows" in on else (0, inf))
        for k in range(2 if "depots" in on else 1)
    ]
    clients = [_customer(f"c{k}", on, kinds, rng) for k in range(1, (customers or rng.randint(2, 4)) + 1)]
    size = len(depots) + len(clients)
    distances = np.array([[rng.randint(1, 7) for _ in range(size)] for _ in range(size)], float)
    if rng.random() < 0.5:
        distances = np.minimum(distances, distances.T)
    types = [_vehicle(name, on, rng) for name in kinds]
    if "skills" in on and rng.random() < 0.9:
        types[0] = replace(types[0], skills=("cold", "lift"), fixed_cost=types[0].fixed_cost + 5)
    return Instance(depots, clients, types, name=f"day-{seed}", distances=distances)


def _window(rng, last, widest):
    opens = rng.randint(0, last)
    return opens, opens + rng.randint(0, widest)


def _customer(name, on, kinds, rng):
    keys = {"delivery": rng.randint(1, 5), "service": rng.randint(0, 4)}
    if "several_windows" in on and rng.random() < 0.7:
        ends = sorted(rng.sample(range(36), rng.choice([4, 6])))
        keys["windows"] = list(zip(ends[::2], ends[1::2], strict=True))
    elif "windows" in on and rng.random() < 0.7:
        opens, closes = _window(rng, 20, 12)
        keys["window"] = opens, closes + 6
    if "soft" in on and rng.random() < 0.8:
        keys |= {"soft_window": _window(rng, 22, 5), "early_cost": rng.choice([0, 0.5, 1, 2])}
        keys["late_cost"] = rng.choice([0, 0.5, 1, 3])
    if "release" in on and rng.random() < 0.5:
        keys["release"] = rng.randint(0, 14)
    if "optional" in on and rng.random() < 0.5:
        keys["skip_penalty"] = rng.randint(0, 30)
    if "skills" in on:
        keys["skills"] = rng.sample(["cold", "lift"], rng.choice([0, 0, 1, 2]))
    if "vehicle_types" in on and rng.random() < 0.5:
        keys["vehicle_types"] = [rng.choice(kinds)]
    return Customer(name, **keys)


def _vehicle(name, on, rng):
    keys = {"fixed_cost": rng.choice([0, 6, 20]), "count": rng.choice([None, None, 2]), "breaks": _breaks(on, rng)}
    if "time_cost" in on:
        keys["time_cost"] = rng.choice([0.5, 1, 2])
    if "overtime" in on:
        keys |= {"overtime_after": rng.randint(5, 22), "overtime_cost": rng.choice([0.5, 1, 4])}
    if "trips" in on:
        keys |= {"max_trips": rng.choice([2, 3]), "reload_time": rng.choice([0, 2])}
    if "shifts" in on:
        keys["window"] = rng.randint(0, 8), rng.randint(28, 50)
    if "latest_start" in on:
        keys["latest_start"] = rng.randint(8, 14)
    if "max_duration" in on:
        keys["max_duration"] = rng.randint(16, 34)
    if "skills" in on:
        keys["skills"] = rng.sample(["cold", "lift"], rng.randint(0, 1))
    return VehicleType(name, rng.randint(5, 8) if "trips" in on else rng.randint(8, 16), open="open" in on, **keys)


def _breaks(on, rng):
    breaks, free = [], 0
    for _ in range(rng.choice([2, 2, 3]) if "breaks" in on else "lunch" in on):
        opens = free + rng.randint(0, 9 if "breaks" in on else 16)
        breaks.append(Break(rng.randint(1, 4), (max(0, opens - rng.randint(0, 3)), opens + rng.randint(0, 2))))
        free = opens + int(breaks[-1].duration)
    if on & {"driving", "driving_twice"}:
        breaks.append(Break(rng.randint(1, 4), after_driving=rng.randint(3, 8)))
    if "driving_twice" in on:
        breaks.append(Break(rng.randint(3, 6), after_driving=rng.randint(7, 12)))
    return breaks
