"""What the scripts on the heuristics share: their flags, repeated runs, proofs and tables."""

import argparse
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

import mipvrp

Source = mipvrp.Instance | Path


@dataclass(frozen=True)
class Trials:
    """How often and how long to run an algorithm. Without `generations`, it has its own number."""

    seeds: int
    seconds: float | None
    generations: int | None = None
    improve: bool = False

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> "Trials":
        """From the flags of `parser`."""
        return cls(arguments.seeds, arguments.seconds, arguments.generations, arguments.improve)

    def run(
        self, source: Source, algorithm: str, settings: Mapping[str, object] | None = None, **options: Any
    ) -> list[mipvrp.Result]:
        """A verified result for each seed."""
        counted = {} if self.generations is None else {"generations": self.generations}
        options |= {"improve": self.improve, "settings": {**counted, **(settings or {})}, "time_limit": self.seconds}
        return [mipvrp.heuristic(source, algorithm, seed=seed, **options) for seed in range(self.seeds)]


def parser(description: str | None, seeds: int, seconds: float | None) -> argparse.ArgumentParser:
    """A parser with the flags of `Trials`."""
    result = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    result.add_argument("--seeds", type=int, default=seeds, help="runs of each case (default: %(default)s)")
    result.add_argument("--seconds", type=float, default=seconds, help="time limit of a run (default: %(default)s)")
    result.add_argument("--generations", type=int, help="in place of the algorithm's own number")
    result.add_argument("--improve", action="store_true", help="add local search and recombination")
    return result


def add_proof(parser: argparse.ArgumentParser) -> None:
    """Adds `--proof-seconds`."""
    parser.add_argument("--proof-seconds", type=float, default=60, help="for each proof; 0 for none (default: 60)")


def proof(source: Source, seconds: float, **options: Any) -> str:
    """The optimum, or else the range in which it lies."""
    if not seconds:
        return "-"
    result = mipvrp.solve(source, time_limit=seconds, **options)
    if result.status == "optimal":
        return f"{result.objective:.1f}"
    return f"{result.lower_bound or 0:.1f}..{value(result):.1f}"


def value(result: mipvrp.Result) -> float:
    """The objective, or `inf` if nothing was found."""
    return inf if result.objective is None else result.objective


def values(results: Iterable[mipvrp.Result]) -> list[float]:
    """Each one's `value`."""
    return [value(result) for result in results]


def excess(ours: float, reference: float) -> float:
    """In percent of the reference."""
    return 100 * (ours / reference - 1)


def row(first: object, *cells: object) -> None:
    """Prints a line of a table."""
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"{first!s:16}", *(f"{text:>13}" for text in texts), flush=True)
