"""Times how long each method takes to answer after Ctrl-C. The target is 3 s.

python scripts/bench_stopping.py [--customers N] [--after SECONDS]
"""

import argparse
import json
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks import MIPVRP

import mipvrp

TARGET_SECONDS = 3.0
COMMANDS = ("solve --method bcp", "solve --method mip", "solve --method cpsat", "heuristic --algorithm sweep-ga")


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
    parser.add_argument("--customers", type=int, default=150)
    parser.add_argument("--after", type=float, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "instance.vrp")
        mipvrp.generate("cvrp", instance, customers=arguments.customers)
        slowest = max(seconds_to_stop(command, instance, arguments.after) for command in COMMANDS)
    if slowest > TARGET_SECONDS:
        raise SystemExit("the target was missed")


if __name__ == "__main__":
    main()
