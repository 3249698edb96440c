"""Make a seeded random instance."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("kind", metavar="KIND", help="cvrp, vrptw or ships")
    add("-o", "--output", metavar="OUT", required=True, help="ends in .json, .vrp (VRPLIB) or .txt (Solomon)")
    add("--customers", metavar="N", type=int, help="for cvrp and vrptw (default 25)")
    add("--capacity", metavar="Q", type=float, help="for cvrp and vrptw (default 100; demands are 1 to 30)")
    add("--shape", metavar="ROW", type=int, help="for ships: one of the paper's shapes, 1 to 11 (default 1)")
    add("--seed", metavar="N", type=int, help="default 0")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.written import written_instance

    settings = options.values_of(arguments, "customers", "capacity", "shape", "seed")
    instance = mipvrp.generate(arguments.kind, arguments.output, **settings)
    emit(arguments, *written_instance(arguments.output, instance))
    return ANSWER
