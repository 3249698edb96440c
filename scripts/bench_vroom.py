"""Our routes beside VROOM's, on the same JSON.

    large   200 customers, hourly travel costs and a lunch break; every second draw has customers' windows
    small   tiny problems with every key: VROOM's answer must verify at its cost, and our optimum be no worse

VROOM runs at its highest effort, in a Python of its own that has `pyvroom`. Its answers are stored beside the problems,
so that it solves each once.
"""

import argparse
import hashlib
import json
import logging
import subprocess
import tempfile
from collections import Counter
from math import dist
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any

from benchmarks import row

import mipvrp

Json = dict[str, Any]

HOUR = 3600
# Takes the number of threads, and then each problem's file and its answer's.
VROOM = """
import json, sys, time, vroom
for problem, answer in zip(sys.argv[2::2], sys.argv[3::2]):
    began = time.monotonic()
    try:
        found = vroom.Input.from_json(problem).solve(exploration_level=5, nb_threads=int(sys.argv[1])).to_dict()
    except vroom._vroom.VroomInputException as error:
        found = {"code": 2, "error": str(error)}
    with open(answer, "w") as file:
        json.dump({**found, "seconds": time.monotonic() - began}, file)
"""


def travel_matrix(rng: Random, points: list[tuple[float, float]]) -> list[list[int]]:
    """Each way has a detour of its own."""
    return [[round(dist(a, b) * rng.uniform(1, 1.1)) for b in points] for a in points]


def large_problem(seed: int, customers: int) -> Json:
    """Vans and dearer lorries, in a square that takes 90 minutes to cross."""
    rng = Random(seed)
    points = [(2700.0, 2700.0), *((rng.uniform(0, 5400), rng.uniform(0, 5400)) for _ in range(customers))]
    jobs = []
    for number in range(1, customers + 1):
        job: Json = {"id": number, "location_index": number, "service": 60 * rng.randint(5, 20)}
        job["delivery"] = [rng.randint(1, 9)]
        if seed % 2:
            opens = 8 * HOUR + 900 * rng.randint(0, 26)
            job["time_windows"] = [[opens, opens + 2 * HOUR]]
        jobs.append(job)
    lunch = {"id": 1, "service": 2700, "time_windows": [[12 * HOUR, 13 * HOUR]]}
    day = {"start_index": 0, "end_index": 0, "time_window": [8 * HOUR, 17 * HOUR], "breaks": [lunch]}
    kinds = [{"capacity": [70], "costs": {"per_hour": 3000}}, {"capacity": [110], "costs": {"per_hour": 4200}}]
    vehicles = [{"id": number + 1, **day, **kinds[number % 2]} for number in range(max(customers // 9, 2))]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": travel_matrix(rng, points)}}}


def small_problem(seed: int) -> Json:
    """Each key is in about a third of the problems, and there in most of the places that may have it."""
    rng, size, used = Random(seed), 9, dict[str, bool]()
    dimensions = rng.randint(0, 2)

    def some(**values: Any) -> Json:
        chosen = [key for key in values if used.setdefault(key, rng.random() < 0.3)]
        return {key: values[key] for key in chosen if rng.random() < 0.7}

    def amounts(most: int) -> list[int]:
        return [rng.randint(0, most) for _ in range(dimensions)]

    def windows(count: int) -> list[list[int]]:
        times = sorted(rng.sample(range(3000), 2 * count))
        return [times[at : at + 2] for at in range(0, 2 * count, 2)]

    def step(number: int) -> Json:
        times = {key: rng.randint(0, 300) for key in ("setup", "service")}
        by_type = {f"{key}_per_type": {"slow": rng.randint(0, 400)} for key in times}
        keys = some(**times, **by_type, time_windows=windows(rng.randint(1, 2)))
        return {"id": number, "location_index": rng.randrange(size) if seed % 2 else next(unused), **keys}

    def order() -> Json:
        return some(skills=rng.sample(range(3), 1), priority=rng.choice([1, 2, 10, 100]))

    def vehicle() -> Json:
        ends = rng.choice([(0, 0), (0, 0), (0, 1), (0, None), (None, 1)])
        keys = {key: index for key, index in zip(("start_index", "end_index"), ends, strict=True) if index is not None}
        pauses = [
            {"id": k, "service": rng.randint(0, 200), "time_windows": [[opens, opens + rng.randint(0, 400)]]}
            for k, opens in enumerate(sorted(rng.sample(range(100, 1600, 250), rng.randint(1, 2))))
        ]
        prices = {} if has_costs else some(per_hour=rng.choice([0, 1800, 5000]), per_km=rng.randint(1, 200))
        return {
            **keys,
            "capacity": amounts(12),
            "costs": {**prices, **some(fixed=rng.randint(0, 900), per_task_hour=rng.choice([1000, 3600]))},
            **some(profile="bike", type="slow", skills=rng.sample(range(3), 2), breaks=pauses),
            **some(time_window=[rng.randint(0, 100), rng.randint(1800, 3500)], max_tasks=rng.randint(1, 4)),
            **some(speed_factor=rng.choice([0.7, 1.3, 2]), max_travel_time=rng.randint(500, 1500)),
            **some(max_distance=rng.randint(4000, 12000)),
        }

    def profile() -> Json:
        matrices = {key: travel_matrix(rng, points) for key in ("durations", "distances", "costs")[: 2 + has_costs]}
        return matrices | {"distances": [[8 * entry for entry in entries] for entries in matrices["distances"]]}

    has_costs, unused = rng.random() < 0.15, iter(range(2, size))
    points = [(rng.uniform(0, 500), rng.uniform(0, 500)) for _ in range(size)]
    loads = ["amount"] if rng.random() < 0.1 else ["delivery", "pickup"]
    jobs = [step(k) | order() | {key: amounts(4) for key in loads} for k in range(rng.randint(1, 3))]
    pairs = [
        {"pickup": step(k), "delivery": step(k), "amount": amounts(4), **order()} for k in range(rng.randint(0, 2))
    ]
    kinds = [vehicle(), vehicle()]
    vehicles = [{"id": number, **rng.choice(kinds)} for number in range(rng.randint(1, 3))]
    return {"vehicles": vehicles, "jobs": jobs, "shipments": pairs, "matrices": {"car": profile(), "bike": profile()}}


def with_answers(problems: list[Json], arguments: argparse.Namespace) -> list[tuple[Path, Path]]:
    """The file of each problem, which is named after its content, and that of VROOM's answer."""
    arguments.store.mkdir(parents=True, exist_ok=True)
    files = []
    for problem in problems:
        text = json.dumps(problem)
        name = hashlib.sha256(text.encode()).hexdigest()[:12]
        files.append((arguments.store / f"{name}.json", arguments.store / f"{name}.answer.json"))
        files[-1][0].write_text(text)
    missing = [file for pair in files if not pair[1].exists() for file in pair]
    if missing and not arguments.vroom_python:
        raise SystemExit(f"{arguments.store} lacks some of VROOM's answers; set --vroom-python")
    if missing:
        subprocess.run([arguments.vroom_python, "-c", VROOM, str(arguments.threads), *missing], check=True)
    return files


def compare_large(seeds: range, arguments: argparse.Namespace) -> None:
    """Both columns are the verifier's values, in which an unserved task has its penalty."""
    files = with_answers([large_problem(seed, arguments.customers) for seed in seeds], arguments)
    row("draw", "VROOM", "its seconds", "ours", "ours - its %")
    values = []
    for seed, (problem, answer) in zip(seeds, files, strict=True):
        verdict = mipvrp.verify(problem, answer)
        ours = mipvrp.solve(problem, time_limit=arguments.seconds, threads=arguments.threads).objective
        assert verdict.feasible and verdict.objective and ours, verdict.violations
        values.append((verdict.objective, ours))
        seconds = json.loads(answer.read_text())["seconds"]
        row(str(seed), verdict.objective, seconds, ours, 100 * (ours / verdict.objective - 1))
    theirs, ours = map(fmean, zip(*values, strict=True))
    row("mean", theirs, "", ours, 100 * (ours / theirs - 1))


def outcome(problem: Path, answer: Path) -> str:
    """What became of a small problem. Capitals mark a fault of ours."""
    try:
        instance = mipvrp.read(problem)
    except mipvrp.UnsupportedError:
        return "refused by name"
    if json.loads(answer.read_text(encoding="utf-8"))["code"]:
        return "refused by VROOM"
    verdict, result = mipvrp.verify(instance, answer), mipvrp.solve(instance, threads=1, time_limit=10)
    if not verdict.feasible or any("states a cost" in note for note in verdict.notes):
        return "VROOM'S ANSWER DOES NOT VERIFY"
    if result.status != "optimal" or result.objective is None or verdict.objective is None:
        return "NOT PROVED"
    if abs(result.objective - verdict.objective) < 1e-4:
        return "the same cost"
    return "ours is better" if result.objective < verdict.objective else "OURS IS WORSE"


def compare_small(seeds: range, arguments: argparse.Namespace) -> None:
    """Counts the outcomes, and names the files of all but the usual ones."""
    counts: Counter[str] = Counter()
    for problem, answer in with_answers(list(map(small_problem, seeds)), arguments):
        found = outcome(problem, answer)
        counts[found] += 1
        if found not in ("the same cost", "refused by name"):
            print(f"{problem}: {found}", flush=True)
    for found, count in counts.most_common():
        print(f"{count:5} {found}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("check", choices=["large", "small"])
    parser.add_argument("--vroom-python", help="a Python that has pyvroom; not needed if all answers are stored")
    parser.add_argument("--store", type=Path, help="the folder of the problems and answers (default: a temporary one)")
    parser.add_argument("--draws", type=int, help="how many (default: 10 large, 300 small)")
    parser.add_argument("--first", type=int, default=0, help="the first draw's seed")
    parser.add_argument("--customers", type=int, default=200, help="of a large problem (default: %(default)s)")
    parser.add_argument("--seconds", type=float, default=30, help="our limit for it (default: %(default)s)")
    parser.add_argument("--threads", type=int, default=2, help="for either solver (default: %(default)s)")
    arguments = parser.parse_args()
    logging.getLogger("mipvrp").setLevel(logging.ERROR)
    compare, draws = (compare_large, 10) if arguments.check == "large" else (compare_small, 300)
    with tempfile.TemporaryDirectory() as folder:
        arguments.store = arguments.store or Path(folder)
        compare(range(arguments.first, arguments.first + (arguments.draws or draws)), arguments)


if __name__ == "__main__":
    main()
