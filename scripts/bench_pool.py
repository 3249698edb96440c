"""Times saving, loading and merging pools of a million routes, and verifying 100,000.

The targets are 20 s and 2 GiB for the first three together, and 5 s for each way of adding routes.

python scripts/bench_pool.py [--routes N]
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

import mipvrp

CUSTOMERS, LONGEST_STEP, STOPS = 200, 12, (8, 16)
SAMPLE = 100_000
TARGET_SECONDS, TARGET_MIB, TARGET_ADDING_SECONDS = 20, 2048, 5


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--routes", type=int, default=1_000_000)
    routes = parser.parse_args().routes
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
    if seconds > TARGET_SECONDS or peak > TARGET_MIB or adding > TARGET_ADDING_SECONDS:
        raise SystemExit("the target was missed")


if __name__ == "__main__":
    main()
