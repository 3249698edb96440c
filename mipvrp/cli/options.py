"""Groups of flags that several commands share. Each flag is the keyword of the same name in Python."""

import argparse
import re
from collections.abc import Callable
from typing import Any

SOLUTION_HELP = "a plan as CSV or xlsx, a .sol, a tour, or JSON"

_READING = (
    "rounding", "vehicles", "customers", "split_deliveries", "matrix_format",
    "min_vehicles", "distance_cost", "load_cost", "time_cost",
    "capacity", "speed", "fleet", "distances", "durations", "encoding", "decimal", "columns", "ignore", "sheet",
    "strict", "tables",
)  # fmt: skip
_SHARED = (*_READING, "objective", "weights", "time_limit", "seed", "threads", "memory_limit")
_METHOD = ("method", "formulation", "vehicle_index", "solver", "warm_start", "pool")
_TRIALS = ("improve", "seeds", "scheduler")
_GIB = {"k": 2.0**-20, "m": 2.0**-10, "g": 1.0, "t": 2.0**10}


def values_of(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the named flags that the command has, as keyword arguments."""
    return {name: getattr(arguments, name) for name in names if name in arguments}


def keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of the instance, objective, limits and method groups that were given, as keyword arguments."""
    given = values_of(arguments, *_SHARED, *_METHOD)
    return {name: value for name, value in given.items() if value is not None}


def trial_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """`keywords`, with the flags of `add_trials` and `add_scheduler`."""
    from mipvrp.cli.own_heuristics import algorithms_in, settings_in

    chosen = {"algorithm": algorithms_in(arguments.algorithm), "settings": settings_in(arguments.settings)}
    return keywords(arguments) | values_of(arguments, *_TRIALS) | chosen


def add_instance(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    """FILE, as `arguments.file`, and how to read it."""
    parser.add_argument(
        "file", metavar="FILE", nargs=nargs, help="an instance, a table of stops, a workbook or a job file"
    )
    add = parser.add_argument_group("reading the instance").add_argument
    add("--rounding", metavar="RULE", help="of distances from coordinates: nearest, trunc1 or exact")
    add("--vehicles", metavar="K", type=int, help="use at most K vehicles, in place of the file's count")
    add("--min-vehicles", metavar="K", type=int, help="use at least K vehicles")
    add("--distance-cost", metavar="C", type=float, help="of a unit of distance")
    add("--load-cost", metavar="C", type=float, help="of carrying a unit of load over a unit of distance")
    add("--time-cost", metavar="C", type=float, help="of a unit of a route's duration")
    add("--customers", metavar="N", type=int, help="keep only the first N customers")
    add("--split-deliveries", action="store_true", default=None, help="let several routes share a customer")
    add("--matrix-format", metavar="LAYOUT", help="the layout of a VRPLIB matrix, in place of the file's label")
    add("--encoding", metavar="NAME", help="of the file's text, such as cp1251, where it cannot be recognised")
    add = parser.add_argument_group("reading a table of stops").add_argument
    add("--capacity", metavar="Q", type=float, help="of each vehicle")
    add("--speed", metavar="V", type=float, help="of each vehicle; km/h with latitude and longitude")
    add("--fleet", metavar="TABLE", help="a table of vehicle types")
    add("--distances", metavar="TABLE", help="a matrix of distances, or a list with from and to")
    add("--durations", metavar="TABLE", help="the same for travel times")
    add("--table", metavar="[KIND=]FILE", dest="tables", action="append", help="a further table, such as depots")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , where the table leaves it open")
    add(
        "--column",
        metavar="ROLE=HEADING",
        dest="columns",
        action=_Column,
        help="read a column in this role; repeatable",
    )
    add("--ignore", metavar="NAME", action="append", help="leave this column or sheet out; repeatable")
    add("--strict", action="store_true", default=None, help="refuse what would be listed as unread")
    add("--sheet", metavar="[KIND=]NAME", action="append", help="read this sheet, as in fleet=Vans; repeatable")


class _Column(argparse.Action):
    """Gathers each ROLE=HEADING into one dictionary."""

    def __call__(self, parser: argparse.ArgumentParser, given: argparse.Namespace, text: Any, flag: Any = None) -> None:
        role, sign, heading = text.partition("=")
        columns = given.columns = given.columns or {}
        if not sign or not heading:
            raise argparse.ArgumentError(self, f"expected ROLE=HEADING, as in delivery=Weight, got {text!r}")
        if columns.setdefault(role, heading) != heading:
            raise argparse.ArgumentError(self, f"{role} is given twice; for the fleet's, write fleet.{role}=HEADING")


def add_objective(parser: argparse.ArgumentParser) -> None:
    """What to minimise."""
    add = parser.add_argument_group("objective").add_argument
    add(
        "--objective",
        metavar="NAME",
        help="cost (default), time, duration, vehicles, weighted, vehicles-then-cost, latency or longest",
    )
    add("--weights", metavar="A,B,C,D", type=_weights, help="of cost, time, duration and vehicles")


def add_limits(parser: argparse.ArgumentParser) -> None:
    """What a run may use."""
    add = parser.add_argument_group("limits").add_argument
    add("--time-limit", metavar="S", type=float, help="stop after S seconds, reading included")
    add("--seed", metavar="N", type=int, help="of all random choices (default 0)")
    add("--threads", metavar="N", type=int, help="default: the cores available, at most 2")
    add("--memory-limit", metavar="SIZE", type=_gibibytes, help="in GiB, or with a unit as in 500M")


def add_method(parser: argparse.ArgumentParser) -> None:
    """Which exact method to use, and what seeds it."""
    add = parser.add_argument_group("method").add_argument
    add("--method", metavar="NAME", help="auto (default), bcp, mip, cpsat or pool")
    add_formulation(add)
    add("--solver", metavar="NAME", help="for mip: any solver that PuLP finds (default HiGHS)")
    add(
        "--warm-start",
        metavar="NAME[,NAME]",
        help="the heuristics that seed the method, or none; NAME:printed is not improved",
    )
    add("--pool", metavar="POOL", help="start from these routes; with --method pool, choose only among them")


def add_formulation(add: Callable[..., object]) -> None:
    """Which model to build. `add` is the `add_argument` of a parser or of a group."""
    add("--formulation", metavar="NAME", help="time-windows, subtour-cuts, load-flow or set-partitioning")
    add("--vehicle-index", action="store_true", default=None, help="give each vehicle its own arcs, as the papers do")


def add_trials(parser: argparse.ArgumentParser) -> None:
    """Which heuristics to run, and with which seeds."""
    group = parser.add_argument_group("heuristics")
    add = group.add_argument
    add("--algorithm", metavar="NAME[,NAME]", help="the heuristics to run; your own is FILE.py:FUNCTION")
    add("--improve", action="store_true", help="add local search and recombination to each")
    add("--seeds", metavar="N|A,B", type=_seeds, help="run with N seeds from --seed on, or with those listed")
    add_settings(group, "change a parameter of each heuristic that has it, or as NAME.KEY=VALUE of one; repeatable")


def add_settings(parser: argparse._ActionsContainer, purpose: str) -> None:
    """`--set`, as the list of pairs `arguments.settings`."""
    parser.add_argument(
        "--set", metavar="KEY=VALUE", dest="settings", type=_setting, action="append", default=[], help=purpose
    )


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    """`--scheduler`."""
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")


def add_printing(parser: argparse.ArgumentParser) -> None:
    """`--json` and `--quiet`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no warnings")


def add_run(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    """The instance, objective, limits and printing groups: all that a command which searches for routes takes."""
    add_instance(parser, nargs)
    add_objective(parser)
    add_limits(parser)
    add_printing(parser)


def add_solution(parser: argparse.ArgumentParser) -> None:
    """FILE and SOLUTION, with the instance, objective and printing groups."""
    add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help=SOLUTION_HELP)
    add_objective(parser)
    add_printing(parser)


def add_outputs(parser: argparse.ArgumentParser, required: bool = False) -> None:
    """`-o` for routes, as the list `arguments.output`."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        action="append",
        default=[],
        required=required,
        help="write the routes as .json, .sol, .csv, .xlsx, .geojson, .png, .svg or .html; may be repeated",
    )


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, got {text!r}")
    return key, value


def _weights(text: str) -> list[float]:
    try:
        return [float(weight) for weight in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers between commas, got {text!r}") from None


def _seeds(text: str) -> int | list[int]:
    try:
        return [int(seed) for seed in text.rstrip(",").split(",")] if "," in text else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a count, or seeds between commas, got {text!r}") from None


def _gibibytes(text: str) -> float:
    size = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(?:([kmgt])(?:i?b)?)?", text.strip().lower())
    if not size:
        raise argparse.ArgumentTypeError(f"expected a size such as 4, 4G or 500M, got {text!r}")
    return float(size[1]) * _GIB[size[2] or "g"]
