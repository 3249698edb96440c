"""Find the best routes and prove them optimal."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import answer


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_method(parser)
    options.add_run(parser)
    options.add_outputs(parser)
    parser.add_argument("--initial", metavar="SOLUTION", help="start from this solution")
    parser.add_argument("--gap", metavar="G", type=float, help="stop within this share of the optimum, such as 0.01")


def run(arguments: argparse.Namespace) -> int:
    return answer(arguments, mipvrp.solve, initial=arguments.initial, gap=arguments.gap)
