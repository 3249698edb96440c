"""Measures how well the limits hold. Each case runs in a process of its own, on Unix.

python scripts/bench_stopping.py methods [--customers N] [--after SECONDS]
    Each method must answer within 3 s of Ctrl-C.
python scripts/bench_stopping.py shapes [--ctrl-c] [SHAPE[:CALL] ...]
    Each call on each input that is large in one respect must end within 3 s of a time limit of 1 s, or of Ctrl-C at
    that time. It must stay within a quarter of a memory limit of 512 MiB. A refusal keeps the limits too.
"""

import argparse
import json
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import chdir
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import MIPVRP

import mipvrp
import mipvrp.pool
from mipvrp import Customer, Depot, Instance, Link, Shipment, VehicleType, arcs

TARGET_SECONDS = 3.0
LIMIT_SECONDS, LIMIT_MIB, TARGET_MIB = 1.0, 512, 640
COMMANDS = ("solve --method bcp", "solve --method mip", "solve --method cpsat", "heuristic --algorithm sweep-ga")

Keywords = dict[str, Any]


def problem(customers: int, depots: int = 1, types: int = 1, each: Keywords | None = None, **keys: Any) -> Instance:
    points = np.random.default_rng(1).uniform(0, 1000, (customers + depots, 2)).tolist()
    return Instance(
        tuple(Depot(f"d{k}", *points[customers + k]) for k in range(depots)),
        tuple(Customer(f"c{k}", *points[k], **{"delivery": 1 + k % 20, **(each or {})}) for k in range(customers)),
        tuple(VehicleType(f"v{k}", 100 + k, fixed_cost=k) for k in range(types)),
        **keys,
    )


def with_types(instance: Instance, **keys: Any) -> Instance:
    return replace(instance, vehicle_types=tuple(replace(each, **keys) for each in instance.vehicle_types))


def ids(first: int, count: int, step: int = 1) -> tuple[str, ...]:
    return tuple(f"c{first + step * k}" for k in range(count))


def on_a_line(customers: int) -> Instance:
    """Every shortest path has as many legs as it can."""
    positions = np.arange(customers + 1.0)
    return with_types(problem(customers, distances=(positions[:, None] - positions) ** 2), max_distance=1e7)


def with_pool(customers: int, routes: int) -> Keywords:
    instance = problem(customers)
    pool, rng = mipvrp.RoutePool(instance), np.random.default_rng(1)
    pool.add((rng.integers(customers - 100, size=(routes, 1)) + rng.integers(1, 20, (routes, 5)).cumsum(1)).tolist())
    return {"source": instance, "pool": pool}


def written(name: str, head: str, row: Callable[[int], str], rows: int, tail: str = "") -> Path:
    path = Path(name)
    with path.open("w", encoding="utf-8") as file:
        file.write(head)
        file.writelines(map(row, range(rows)))
        file.write(tail)
    return path


def numbers(row: int, count: int, separator: str) -> str:
    return separator.join(map(str, 1000 + (np.arange(count) * 7 + row) % 997))


def stops_file(size: int) -> Path:
    return written("stops.csv", "id,x,y,demand\n", lambda k: f"s{k},{k % 317},{k // 317},{min(k, 5)}\n", size)


def json_file(size: int) -> Path:
    parts = {"depots": [{"id": "d"}], "customers": [{"id": name} for name in ids(1, size - 1)]}
    head = json.dumps({**parts, "vehicle_types": [{"id": "v", "capacity": 9}]})[:-1] + ', "distances": ['
    return written("big.json", head, lambda k: f"{',' if k else ''}[{numbers(k, size, ',')}]", size, "]}")


def vrplib_file(size: int) -> Path:
    head = f"TYPE: CVRP\nDIMENSION: {size}\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    demands = "".join(f"{k + 1} {min(k, 1)}\n" for k in range(size))
    head += f"DEMAND_SECTION\n{demands}DEPOT_SECTION\n1\n-1\nEDGE_WEIGHT_SECTION\n"
    return written("big.vrp", head, lambda k: numbers(k, size, " ") + "\n", size, "EOF\n")


def matrix_files(size: int) -> Keywords:
    head = "," + ",".join(f"s{k}" for k in range(size)) + "\n"
    matrix = written("matrix.csv", head, lambda k: f"s{k},{numbers(k, size, ',')}\n", size)
    return {"source": stops_file(size), "distances": matrix, "capacity": 50}


def arc_files(size: int) -> Keywords:
    legs = written("arcs.csv", "from,to,distance\n", lambda k: f"s{k // size},s{k % size},{1 + k % 97}\n", size**2)
    return {"source": stops_file(size), "distances": legs, "capacity": 50}


def ruled(constraints: object, types: int = 1) -> Keywords:
    return {"source": problem(1000 if types > 3 else 500, types=types), "constraints": constraints}


SHAPES: dict[str, Callable[[], Keywords | Instance | Path]] = {
    "customers": lambda: problem(4500),
    "customers-no-memory-limit": lambda: {"source": problem(11_000), "memory_limit": None},
    "priced": lambda: {"source": problem(1700), "memory_limit": None},
    "types-at-depots": lambda: problem(2000, depots=50, types=200),
    "fleets-of-few-customers": lambda: problem(5, depots=50, types=200),
    "forbidden": lambda: with_types(problem(2000, types=100), forbidden=ids(0, 1999)),
    "links": lambda: problem(1000, links=[Link(f"c{k % 500}", f"c{500 + k // 500}", 9) for k in range(100_000)]),
    "shipments": lambda: problem(3000, shipments=[Shipment(f"c{k}", f"c{k + 1500}", 1) for k in range(1500)]),
    "together": lambda: problem(3000, each={"delivery": 0}, together=[ids(k, 2) for k in range(2999)]),
    "apart": lambda: problem(2000, apart=[ids(k % 1000, 3, 1 + k // 1000) for k in range(10_000)]),
    "windows": lambda: problem(500, each={"windows": [(100 * k, 100 * k + 50) for k in range(50)]}),
    "trips": lambda: with_types(problem(2000), max_trips=100),
    "long-paths": lambda: on_a_line(590),
    "split": lambda: problem(2000, split_deliveries=True),
    "unreachable": lambda: with_types(problem(2000, depots=50, types=200, each={"pickup": 150}), count=1),
    "too-heavy": lambda: problem(3000, types=200, each={"delivery": 999}),
    "one-ban": lambda: {"source": problem(3200), "constraints": arcs(1, 2) == 0},
    "bans": lambda: ruled([arcs(1 + k % 499, k // 499) == 0 for k in range(5000)]),
    "bans-by-type": lambda: ruled([arcs(k, vehicle_type=k % 30) == 0 for k in range(1, 1000)], types=30),
    "whole-fleets": lambda: ruled([arcs(vehicle_type=k) == 0 for k in range(29)], types=30),
    "forced-arcs": lambda: ruled([arcs(k, k + 1) == 1 for k in range(1, 500, 2)]),
    "large-sets": lambda: ruled([arcs(range(k, k + 200), range(k, k + 200)) <= 190 for k in range(1, 300)]),
    "many-rows": lambda: {
        "source": problem(100),
        "constraints": [arcs(1 + k % 100, k // 100) + arcs(1 + k % 97, k % 89) <= 1 for k in range(5000)],
    },
    "long-sum": lambda: ruled(sum((k % 7) * arcs(k % 500, k // 500) for k in range(100_000)) <= 900),
    "initial": lambda: {"source": problem(4000), "initial": [[k] for k in range(1, 4001)]},
    "pool": lambda: with_pool(500, 300_000),
    "json-file": lambda: json_file(3000),
    "vrplib-file": lambda: vrplib_file(3000),
    "stops-file": lambda: {"source": stops_file(90_000), "capacity": 50},
    "matrix-file": lambda: matrix_files(2500),
    "arcs-file": lambda: arc_files(900),
}


def price(source: Any, time_limit: float | None, **_: object) -> object:
    pricer = source if isinstance(source, mipvrp.Pricer) else mipvrp.Pricer(source)
    return pricer.price(np.full(len(pricer.instance.customers), 300), time_limit=time_limit)


# Each with the keywords that it does not take.
CALLS: dict[str, tuple[Callable[..., object], set[str]]] = {
    "solve": (mipvrp.solve, set()),
    "cold": (lambda **keys: mipvrp.solve(warm_start="none", **keys), set()),
    "heuristic": (lambda **keys: mipvrp.heuristic(algorithm="hega", improve=True, **keys), {"initial", "pool"}),
    "gap": (lambda **keys: mipvrp.gap(algorithm="insertion", seeds=20, **keys), {"initial"}),
    "relax": (mipvrp.relax, {"initial", "constraints"}),
    "price": (price, {"initial", "constraints", "pool", "capacity"}),
    "pool": (lambda **keys: mipvrp.pool.build(using=["pricing", "heuristics"], **keys), {"initial", "pool"}),
}


def measure(shape: str, call: str, ctrl_c: bool) -> None:
    """Exits with 1 if a target was missed."""
    given = SHAPES[shape]()
    keywords: Keywords = {"threads": 1, "memory_limit": LIMIT_MIB / 1024}
    keywords["time_limit"] = None if ctrl_c else LIMIT_SECONDS
    keywords |= given if isinstance(given, dict) else {"source": given}
    function, not_taken = CALLS[call]
    if not_taken.intersection(keywords):
        return
    timer = threading.Timer(LIMIT_SECONDS, signal.raise_signal, [signal.SIGINT])
    if ctrl_c:
        timer.start()
    began = time.perf_counter()
    try:
        # A pricer takes no memory limit, and no time limit while it is built.
        if call == "price" and not ctrl_c:
            keywords["source"] = mipvrp.Pricer(keywords["source"])
            began = time.perf_counter()
        outcome = getattr(function(**keywords), "status", "done")
    except (mipvrp.InputError, KeyboardInterrupt) as error:
        outcome = str(error)[:60] or "interrupted"
    timer.cancel()
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    missed = seconds > LIMIT_SECONDS + TARGET_SECONDS or bool(
        keywords["memory_limit"] and call != "price" and peak > TARGET_MIB
    )
    print(f"{shape + ':' + call:36} {seconds:5.1f} s {peak:5.0f} MiB  {'MISSED ' if missed else ''}{outcome}")
    sys.exit(missed)


def shapes_keep_limits(chosen: list[str], ctrl_c: bool) -> bool:
    kept = True
    for shape, _, call in (name.partition(":") for name in chosen or SHAPES):
        for each in [call] if call else CALLS:
            process = get_context("spawn").Process(target=measure, args=(shape, each, ctrl_c))
            process.start()
            process.join()
            kept &= process.exitcode == 0
    return kept


def seconds_to_stop(command: str, instance: Path, after: float) -> float:
    with subprocess.Popen([*MIPVRP, *command.split(), instance, "--json", "-q"], stdout=subprocess.PIPE) as process:
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        answer = json.loads(process.communicate()[0])
    seconds = time.perf_counter() - sent
    print(f"{command:32} {seconds:5.2f} s  {answer['status']}, {answer['objective']}, bound {answer['lower_bound']}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=("methods", "shapes"), default="methods")
    parser.add_argument("shapes", nargs="*", help=f"of {', '.join(SHAPES)}; the calls are {', '.join(CALLS)}")
    parser.add_argument("--customers", type=int, default=150)
    parser.add_argument("--after", type=float, default=5)
    parser.add_argument("--ctrl-c", action="store_true")
    arguments = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        if arguments.part == "shapes":
            kept = shapes_keep_limits(arguments.shapes, arguments.ctrl_c)
        else:
            instance = Path(folder, "instance.vrp")
            mipvrp.generate("cvrp", instance, customers=arguments.customers)
            kept = max(seconds_to_stop(command, instance, arguments.after) for command in COMMANDS) <= TARGET_SECONDS
    if not kept:
        raise SystemExit("a target was missed")


if __name__ == "__main__":
    main()
