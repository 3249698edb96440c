"""Measures what a user's rules cost, and the speed of `relax`. See docs/background/benchmarks.md."""

import argparse
import statistics
import time
import zlib
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any

from benchmarks import Case, add_folder, cases

import mipvrp


def timed(instance: mipvrp.Instance, limit: float, **rules: Any) -> tuple[mipvrp.Result, float]:
    """A solve, and its seconds."""
    began = time.perf_counter()
    result = mipvrp.solve(instance, time_limit=limit, **rules)
    return result, time.perf_counter() - began


def forbid_edges(chosen: Sequence[Case], limit: float) -> None:
    """A row against three edges of the optimum, beside the same edges taken out of the matrix."""
    ratios = []
    for case in chosen:
        instance = mipvrp.read(case.file, **case.options)
        routes = sorted(timed(instance, limit)[0].routes, key=lambda route: -len(route.visits))
        edges = [routes[k % len(routes)].visits[k : k + 2] for k in range(3)]
        distances = instance.distance_matrix.copy()
        for a, b in edges:
            distances[a, b] = distances[b, a] = inf
        rule = sum(mipvrp.arcs(a, b) + mipvrp.arcs(b, a) for a, b in edges) <= 0
        removed, plain = timed(replace(instance, distances=distances), limit)
        ruled, seconds = timed(instance, limit, constraints=[rule])
        if (
            removed.status == ruled.status == "optimal"
            and abs((removed.objective or 0) - (ruled.objective or 0)) > 1e-4
        ):
            raise SystemExit(f"{case.name}: {removed.objective} without the arcs, but {ruled.objective} with the row")
        ratios.append(seconds / plain)
        print(
            f"{case.name:16} removed {removed.status} {plain:5.1f} s, row {ruled.status} {seconds:5.1f} s", flush=True
        )
    print(f"the row takes {statistics.geometric_mean(ratios):.2f} times as long")


def refuse_routes(chosen: Sequence[Case], limit: float) -> None:
    """An `accept` that refuses a tenth of the routes by a hash: of their order, then of their set of customers."""
    for name, arranged in (("order", list), ("set", sorted)):

        def accept(route: mipvrp.ScheduledRoute, arranged: Any = arranged) -> bool:
            return zlib.crc32(repr(arranged(route.visits)).encode()) % 10 > 0

        proved = 0
        for case in chosen:
            result, seconds = timed(mipvrp.read(case.file, **case.options), limit, accept=accept)
            proved += result.status == "optimal"
            print(f"{case.name:16} {result.status} {result.objective} for {case.value:g}, {seconds:.1f} s", flush=True)
        print(f"refused by {name}: {proved} of {len(chosen)} proved")


def relax(chosen: Sequence[Case], limit: float) -> None:
    """The elementary bound."""
    for case in chosen:
        lp = mipvrp.relax(case.file, time_limit=limit, **case.options)
        print(f"{case.name:16} {lp.status} {lp.bound:.3f} for {case.value:g}, {lp.seconds:.2f} s", flush=True)


PARTS = {
    "rows": (forbid_edges, ["race"]),
    "accept": (refuse_routes, ["cvrp50"]),
    "relax": (relax, ["A-n54-k7", "R101"]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("names", nargs="*", help="suites or cases, in place of the part's own")
    parser.add_argument("--time-limit", type=float, default=60)
    add_folder(parser)
    arguments = parser.parse_args()
    measure, names = PARTS[arguments.part]
    measure(cases(arguments.benchmarks, arguments.names or names), arguments.time_limit)
