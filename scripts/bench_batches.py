"""Times batches of small instances, drawn as RL4CO and RouteFinder draw them. See docs/background/benchmarks.md."""

import argparse
import subprocess
import tempfile
import time
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from benchmarks import MIPVRP

import mipvrp

# Whether routes are open, and have backhauls, a limit on their distance, and time windows.
VARIANTS = list(product((False, True), repeat=4))
HORIZON, LONGEST_LIMIT = 4.6, 2.8


def cvrp20(count: int, rng: np.random.Generator) -> dict[str, Any]:
    """RL4CO's arrays."""
    arrays = {
        "depot": rng.random((count, 2)),
        "locs": rng.random((count, 20, 2)),
        "demand": rng.integers(1, 10, (count, 20)) / 30,
        "capacity": np.full(count, 30),
    }
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def mixed(count: int, customers: int, rng: np.random.Generator) -> dict[str, Any]:
    """RouteFinder's arrays, with its sixteen variants in turn."""
    is_open, has_backhauls, has_limit, has_windows = np.array([VARIANTS[row % 16] for row in range(count)]).T[..., None]
    shape = count, customers
    locs = rng.random((count, customers + 1, 2))
    demands = rng.integers(1, 10, shape) / (30 + (customers // 5 if customers > 20 else 0))
    is_backhaul = has_backhauls & (rng.random(shape) < 0.2)
    from_depot = np.linalg.norm(locs[:, 1:] - locs[:, :1], axis=2)
    service, width = rng.uniform(0.15, 0.18, shape), rng.uniform(0.18, 0.2, shape)
    opens = rng.uniform(from_depot, HORIZON - service - width - from_depot)
    windows = np.concatenate([np.tile([0, HORIZON], (count, 1, 1)), np.stack([opens, opens + width], axis=2)], axis=1)
    round_trip = 2 * from_depot.max(axis=1, keepdims=True) + 1e-6
    arrays = {
        "locs": locs,
        "demand_linehaul": demands * ~is_backhaul,
        "demand_backhaul": demands * is_backhaul,
        "time_windows": np.where(has_windows[..., None], windows, [0, np.inf]),
        "service_time": np.pad(service * has_windows, ((0, 0), (1, 0))),
        "distance_limit": np.where(has_limit, rng.uniform(round_trip, np.maximum(round_trip, LONGEST_LIMIT)), np.inf),
        **dict.fromkeys(("backhaul_class", "vehicle_capacity", "speed"), np.ones((count, 1))),
    }
    return {name: array.astype(np.float32) for name, array in arrays.items()} | {"open_route": is_open}


def variant_name(row: int) -> str:
    """As in RouteFinder's paper."""
    is_open, *others = VARIANTS[row % 16]
    suffix = "".join(letters for letters, present in zip(("B", "L", "TW"), others, strict=True) if present)
    return f"OVRP{suffix}" if is_open else f"VRP{suffix}" if suffix else "CVRP"


def time_small(count: int, jobs: int, rng: np.random.Generator) -> None:
    """`solve_batch`, and then the command with and without stored tours."""
    arrays = cvrp20(count, rng)
    began = time.perf_counter()
    results = mipvrp.solve_batch(mipvrp.read_batch(arrays), jobs=jobs)
    proved = sum(result.status == "optimal" for result in results)
    print(f"solve_batch proved {proved} of {count} in {time.perf_counter() - began:.1f} s", flush=True)
    tours = np.zeros((count, 40), int)
    for tour, result in zip(tours, results, strict=True):
        places = [place for route in result.routes for place in (*route.visits, 0)]
        tour[: len(places)] = places
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "test.npz"), **arrays)
        np.save(Path(folder, "tours.npy"), tours)
        seconds = []
        for flags in (("-o", "plain.json"), ("-o", "scored.json", "--solutions", "mine=tours.npy")):
            began = time.perf_counter()
            subprocess.run([*MIPVRP, "bench", "test.npz", "-q", f"--jobs={jobs}", *flags], cwd=folder, check=True)
            seconds.append(time.perf_counter() - began)
    plain, scored = seconds
    print(f"bench took {plain:.1f} s, and {scored:.1f} s with stored tours: {scored / plain - 1:+.1%}")


def time_mixed(count: int, jobs: int, rng: np.random.Generator) -> None:
    """The seconds for each instance of 50 customers, by variant. A star marks one that was not proved in 10 s."""
    results = mipvrp.solve_batch(mipvrp.read_batch(mixed(count, 50, rng)), jobs=jobs, time_limit=10)
    times = defaultdict(list)
    for row, result in enumerate(results):
        times[variant_name(row)].append(f"{result.seconds:6.2f}{' ' if result.status == 'optimal' else '*'}")
    for name, seconds in times.items():
        print(f"{name:9}", *seconds)
    proved = sum(result.status == "optimal" for result in results)
    print(f"proved {proved} of {count}, in {fmean(result.seconds for result in results):.2f} s on average")


PARTS = {"cvrp20": (time_small, 1000), "mixed50": (time_mixed, 64)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--count", type=int, help="instances (default 1000 and 64)")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    measure, default_count = PARTS[arguments.part]
    measure(arguments.count or default_count, arguments.jobs, np.random.default_rng(arguments.seed))
