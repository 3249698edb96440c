"""Proofs of Dabia et al.'s instances with traffic, beside those of kayros, on one thread each.

    python scripts/bench_traffic.py FOLDER --kayros PYTHON --store kayros.json

FOLDER holds the instances as JSON. PYTHON has `kayros` installed, and runs scripts/peers/kayros_proof.py. Its times are
kept in the store, and used again for the same time limit. Each time is that of the solve alone, after imports and
reading. A run without a proof counts as the limit.
"""

import argparse
import json
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks import measure, row

import mipvrp


def peers_answer(file: Path, arguments: argparse.Namespace) -> dict[str, Any]:
    stored = json.loads(arguments.store.read_text()) if arguments.store.exists() else {}
    key = f"{file.stem} in {arguments.time_limit:g} s"
    if key not in stored:
        if not arguments.kayros:
            raise SystemExit(f"{arguments.store} has no time for {key}; give --kayros")
        script = Path(__file__).with_name("peers") / "kayros_proof.py"
        stored[key] = measure([arguments.kayros, str(script), str(file), str(arguments.time_limit)]).answer
        arguments.store.write_text(json.dumps(stored, indent=1))
    return dict(stored[key])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="such as R101_25; by default all")
    parser.add_argument("--kayros", metavar="PYTHON")
    parser.add_argument("--store", type=Path, default=Path("kayros.json"))
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_intermixed_args()
    files = [arguments.folder / f"{name}.json" for name in arguments.cases] or sorted(arguments.folder.glob("*.json"))

    # The first solve loads the engine.
    mipvrp.solve(files[0], customers=5, threads=1)
    row("case", "status", "objective", "seconds", "kayros", "objective", "seconds", "ratio")
    ratios = []
    for file in files:
        theirs, instance = peers_answer(file, arguments), mipvrp.read(file)
        began = time.perf_counter()
        ours = mipvrp.solve(instance, threads=1, time_limit=arguments.time_limit)
        seconds = time.perf_counter() - began if ours.status == "optimal" else arguments.time_limit
        their_seconds = theirs["seconds"] if theirs["status"] == "optimal" else arguments.time_limit
        ratios.append(seconds / their_seconds)
        row(
            file.stem,
            ours.status,
            ours.objective,
            seconds,
            theirs["status"],
            theirs["value"],
            their_seconds,
            ratios[-1],
        )
    print(f"geometric mean of our time over theirs: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
