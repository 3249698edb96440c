"""Times large pools, and the method "pool".

Saving, loading and merging a million routes must take 20 s and 2 GiB together, and each way of adding 100,000 must take
5 s. The method may take three times what SciPy's `milp` takes on the same columns, plus 0.1 s, once both are imported.
On 1,000 customers it must come within 1% of the best solution that was added in 5 s, and find a solution if
the routes are shuffled.

python scripts/bench_pool.py [--only storing|solving] [--routes N]
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import mebibytes
from scipy.optimize import Bounds, LinearConstraint, milp

import mipvrp

CUSTOMERS, LONGEST_STEP, STOPS = 200, 12, (8, 16)
SAMPLE = 100_000
TARGET_SECONDS, TARGET_MIB, TARGET_ADDING_SECONDS = 20, 2048, 5
# The kind of instance, its customers and the pool's routes.
POOLS = [
    ("cvrp", 12, 30),
    ("cvrp", 50, 60),
    ("cvrp", 50, 1000),
    ("vrptw", 100, 150),
    ("cvrp", 100, 500),
    ("cvrp", 300, 300),
    ("vrptw", 50, 5000),
    ("cvrp", 16, 20_000),
]


def random_pool(instance: mipvrp.Instance, routes: int, seed: int, path: Path) -> mipvrp.RoutePool:
    """Random routes, priced with arrays, since verifying them would take longer than all the rest."""
    random = np.random.default_rng(seed)
    lengths = random.integers(*STOPS, routes, dtype=np.int32)
    # The steps add up to less than once round the customers, so no route visits one twice.
    steps = random.integers(1, LONGEST_STEP + 1, (routes, STOPS[1]), dtype=np.int32)
    steps[:, 0] = random.integers(CUSTOMERS, size=routes)
    paths = np.where(np.arange(STOPS[1]) < lengths[:, None], steps.cumsum(axis=1, dtype=np.int32) % CUSTOMERS + 1, 0)
    visits, zeros = paths[paths > 0], np.zeros(routes, np.int32)
    arrays: dict[str, Any] = {
        "lengths": lengths,
        "visits": visits,
        "costs": instance.distance_matrix[np.roll(paths, 1, axis=1), paths].sum(axis=1),
        "vehicle_types": zeros,
        "depots": zeros,
        "sources": zeros,
        "links": np.full_like(visits, -1),
        "return_links": zeros - 1,
    }
    # The file of an empty pool lends its header.
    empty = mipvrp.RoutePool(instance)
    empty.add([], f"seed {seed}")
    mipvrp.pool.save(empty, path)
    with np.load(path) as stored:
        arrays["header"] = stored["header"]
    with open(path, "wb") as file:
        np.savez(file, **arrays)
    return mipvrp.pool.load(path, instance)


@contextmanager
def timed(what: str) -> Iterator[None]:
    began, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{what:48} {time.perf_counter() - began:6.2f} s, {time.process_time() - cpu:6.2f} s of CPU")


def slowest_adding(instance: mipvrp.Instance, sample: mipvrp.RoutePool) -> float:
    """The most seconds that adding the sample takes, over the forms that routes come in."""
    forms: dict[str, Any] = {"lists": [list(route.visits) for route in sample], "another pool": sample}
    slowest = 0.0
    for form, routes in forms.items():
        checked, began = mipvrp.RoutePool(instance), time.perf_counter()
        with timed(f"verify and add {len(sample):,} routes from {form}"):
            checked.add(routes)
            costs = checked.arrays().costs
        slowest = max(slowest, time.perf_counter() - began)
        if len(checked) != len(sample) or not np.allclose(costs, sample.arrays().costs):
            raise SystemExit("the verifier disagrees with the merged pool")
    return slowest


def storing_meets_target(routes: int) -> bool:
    points = np.random.default_rng(0).integers(1000, size=(CUSTOMERS, 2)).tolist()
    customers = tuple(mipvrp.Customer(str(k), x, y, delivery=1) for k, (x, y) in enumerate(points, 1))
    instance = mipvrp.Instance((mipvrp.Depot("0", 500, 500),), customers, (mipvrp.VehicleType("van", STOPS[1]),))

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.pool") for seed in range(2)]
        pools = [random_pool(instance, routes, seed, path) for seed, path in enumerate(paths)]
        began = time.perf_counter()
        with timed(f"save two pools of {routes:,} routes"):
            for pool, path in zip(pools, paths, strict=True):
                mipvrp.pool.save(pool, path)
        with timed("load both"):
            pools = [mipvrp.pool.load(path, instance) for path in paths]
        with timed("merge them and save the result"):
            merged = mipvrp.pool.merge(pools, Path(folder, "merged.pool"))
        size = paths[0].stat().st_size / 2**20
    seconds, peak = time.perf_counter() - began, mebibytes(resource.getrusage(resource.RUSAGE_SELF))

    adding = slowest_adding(instance, merged[:SAMPLE])
    with timed(f"reduced costs of {len(merged):,} routes"):
        merged.reduced_costs(np.ones(CUSTOMERS))
    with timed("their sparse incidence matrix"):
        merged.incidence(sparse=True)
    print(f"{len(merged):,} routes merged in {seconds:.1f} s in all; {size:.0f} MiB a file; peak memory {peak:.0f} MiB")
    return seconds <= TARGET_SECONDS and peak <= TARGET_MIB and adding <= TARGET_ADDING_SECONDS


def keeps_up_with_milp(instance: mipvrp.Instance, pool: mipvrp.RoutePool) -> bool:
    """The pool comes from a file, so that its routes are verified again."""
    rows = LinearConstraint(pool.incidence(sparse=True), 1, 1)
    began = time.perf_counter()
    theirs = milp(pool.arrays().costs, constraints=rows, integrality=1, bounds=Bounds(0, 1))
    their_seconds = time.perf_counter() - began
    with tempfile.TemporaryDirectory() as folder:
        mipvrp.pool.save(pool, Path(folder, "a.pool"))
        ours = mipvrp.solve(instance, method="pool", pool=Path(folder, "a.pool"), threads=1)
    print(
        f"{instance.name:16} {len(pool):6} routes: milp {theirs.fun:.1f} in {their_seconds:.2f} s; "
        f"pool {ours.objective:.1f} in {ours.seconds:.2f} s, bound {ours.lower_bound:.1f}"
    )
    return (
        ours.seconds <= 3 * their_seconds + 0.1 and ours.objective is not None and ours.objective <= theirs.fun + 1e-6
    )


def is_good_in_time(instance: mipvrp.Instance) -> bool:
    """The pool has three solutions, and then the routes of a search and their variations."""
    results = [mipvrp.heuristic(instance, "insertion", seed=seed, time_limit=1, threads=1) for seed in range(3)]
    pool = mipvrp.RoutePool(instance)
    for result in results:
        pool.add(result)
    pool = pool.merge(mipvrp.pool.build(instance, size=20_000, time_limit=6, threads=1))
    best = min(result.objective or np.inf for result in results)
    ours = mipvrp.solve(instance, method="pool", pool=pool, time_limit=5, threads=1)
    print(f"{instance.name:16} {len(pool):6} routes: pool {ours.objective} in {ours.seconds:.2f} s; insertion {best}")
    shuffled = pool[np.random.default_rng(0).permutation(len(pool))]
    blind = mipvrp.solve(instance, method="pool", pool=shuffled, time_limit=5, threads=1)
    print(f"{'shuffled':16} {len(pool):6} routes: pool {blind.objective} in {blind.seconds:.2f} s")
    return (ours.objective or np.inf) <= 1.01 * best and blind.objective is not None


def solving_meets_target() -> bool:
    tiny = mipvrp.generate("cvrp", customers=8)
    keeps_up_with_milp(tiny, mipvrp.pool.build(tiny, size=10))  # Only for the imports.
    met = []
    for kind, customers, size in POOLS:
        instance = mipvrp.generate(kind, customers=customers)
        met.append(keeps_up_with_milp(instance, mipvrp.pool.build(instance, size=size, time_limit=4, threads=1)))
    return all([*met, is_good_in_time(mipvrp.generate("cvrp", customers=1000))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", choices=("storing", "solving"))
    parser.add_argument("--routes", type=int, default=1_000_000)
    arguments = parser.parse_args()
    stored = arguments.only == "solving" or storing_meets_target(arguments.routes)
    solved = arguments.only == "storing" or solving_meets_target()
    if not (stored and solved):
        raise SystemExit("the target was missed")


if __name__ == "__main__":
    main()
