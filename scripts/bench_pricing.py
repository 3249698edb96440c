"""Times the tutorial's column generation on 50 customers, and single calls of a pricer under wild duals.

The tutorial's code runs as printed, but for its instance, and must reach the bound of `relax` in 30 s. A call must
return in 2 s.

python scripts/bench_pricing.py
"""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import mipvrp
from mipvrp.basics.arrays import Floats

ROOT = Path(__file__).parent.parent
TARGET_SECONDS, TARGET_CALL_SECONDS = 30, 2


def tutorial_meets_target(instance: mipvrp.Instance) -> bool:
    page = (ROOT / "docs/tutorials/column-generation.md").read_text("utf-8")
    code = "".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    # Its last line solves the instance, which is no part of column generation.
    code = re.sub(r"mipvrp\.read\(.*\)", "given", code[: code.rindex("print(")])
    names: dict[str, Any] = {"given": instance}
    began = time.perf_counter()
    exec(code, names)
    seconds, bound = time.perf_counter() - began, mipvrp.relax(instance).bound
    print(
        f"{instance.name:24} {names['value']:.3f} in {seconds:.1f} s, {len(names['routes'])} routes; relax {bound:.3f}"
    )
    return seconds <= TARGET_SECONDS and bool(abs(names["value"] - bound) <= 1e-6 * bound)


def wild_duals(instance: mipvrp.Instance) -> Iterator[tuple[str, Floats]]:
    random, size = np.random.default_rng(0), len(instance.customers)
    yield "alone", 2 * instance.distance_matrix[0, 1:]
    yield "huge", np.full(size, 1e9)
    yield "zero", np.zeros(size)
    yield "negative", np.full(size, -100.0)
    yield "signed", random.normal(0, 1e4, size)
    yield "uneven", 10 ** random.uniform(-3, 9, size)
    yield "one", np.r_[1e9, np.zeros(size - 1)]


def calls_meet_target(instance: mipvrp.Instance) -> bool:
    pricer, seconds = mipvrp.Pricer(instance), {}
    for name, duals in wild_duals(instance):
        began = time.perf_counter()
        pricer.price(duals, limit=30)
        seconds[name] = time.perf_counter() - began
    size = f"{instance.name}, {instance.vehicle_types[0].capacity:g}"
    print(f"{size:24}", ", ".join(f"{name} {took:.2f} s" for name, took in seconds.items()))
    return max(seconds.values()) <= TARGET_CALL_SECONDS


def main() -> None:
    kinds = ("cvrp", "vrptw")
    fifty = [
        mipvrp.read(ROOT / "instances/cvrp-50.vrp"),
        *(mipvrp.generate(kind, customers=50, seed=2) for kind in kinds),
    ]
    sizes = (50, 100), (100, 1000), (300, 200)
    larger = [mipvrp.generate(kind, customers=size, capacity=room) for kind in kinds for size, room in sizes]
    if not all([*map(calls_meet_target, larger), *map(tutorial_meets_target, fifty)]):
        raise SystemExit("the target was missed")


if __name__ == "__main__":
    main()
