"""Times the writing of a PNG, a page and a workbook for a table of stops with windows. The target is 5 s for 1,000.

python scripts/bench_writing.py [--stops N] [--keep FOLDER]
"""

import argparse
import os
import random
import tempfile
import time
from pathlib import Path

import mipvrp

TARGET_SECONDS = 5.0


def stop_list(count: int) -> str:
    draw = random.Random(0)
    rows = ["id,lat,lon,demand,service,earliest,latest,address", "Depot,52.1,5.1,,,06:00,20:00,Dock 1"]
    for number in range(1, count + 1):
        place = f"{draw.uniform(51.7, 52.5):.4f},{draw.uniform(4.5, 5.7):.4f}"
        opens = draw.randint(8, 14)
        rows.append(f"C{number},{place},{draw.randint(1, 19)},10,{opens}:00,{opens + 3}:00,{number} High Street")
    return "\n".join(rows) + "\n"


def cpu_seconds() -> float:
    """Of this process and of those that drew for it."""
    return sum(os.times()[:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--keep", type=Path, help="leave the files in this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        (folder / "stops.csv").write_text(stop_list(arguments.stops))
        instance = mipvrp.read(folder / "stops.csv", capacity=100, speed=50)
        result = mipvrp.heuristic(instance, algorithm="insertion", time_limit=5)
        print(f"{arguments.stops} stops on {result.vehicles} routes")
        began, used = time.perf_counter(), cpu_seconds()
        mipvrp.plot(instance, result, [folder / f"plan.{suffix}" for suffix in ("png", "html", "xlsx")])
        seconds = time.perf_counter() - began
    print(f"PNG, HTML and xlsx: {seconds:.2f} s ({cpu_seconds() - used:.2f} s of CPU)")
    if seconds > TARGET_SECONDS:
        raise SystemExit("the target was missed")


if __name__ == "__main__":
    main()
