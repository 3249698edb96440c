"""Proves one of Dabia et al.'s instances with kayros, and prints its answer and time. It needs no mipvrp.

python kayros_proof.py FILE SECONDS
"""

import json
import sys
import time
from importlib import import_module
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace
from typing import Any


def loaded(given: dict[str, Any]) -> SimpleNamespace:
    """What kayros reads of an instance. The last place is the depot again."""
    arrival_function = import_module("mamut_routing_lib.td.igp").build_arc_atf
    places, horizon = len(given["distances"]) - 1, tuple(given["horizon"])
    arcs = {}
    for tail, head in permutations(range(places), 2):
        column = head or given["end_depot"]
        if given["digraph"]["arcs"][tail][column]:
            speeds = given["cluster_speeds"][given["clusters"][tail][column]]
            arcs[tail, head] = arrival_function(given["speed_zones"], speeds, given["distances"][tail][column], horizon)
    instance = SimpleNamespace(
        num_customers=places - 1,
        num_vehicles=given["vehicle_count"],
        vehicle_capacity=given["capacity"],
        **{key: given[key][:places] for key in ("demands", "service_times", "time_windows")},
    )
    return SimpleNamespace(instance=instance, atfs=SimpleNamespace(horizon=horizon, arcs=arcs))


def main() -> None:
    solve = import_module("kayros.lera").solve_duration
    import_module("kayros._lera")
    instance = loaded(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))
    began = time.perf_counter()
    answer = solve(instance, time_limit_s=float(sys.argv[2]))
    seconds = time.perf_counter() - began
    status = "optimal" if answer["exact_log"]["status"] == "Optimum" else "open"
    print(json.dumps({"status": status, "value": answer.get("value"), "seconds": seconds}))


if __name__ == "__main__":
    main()
