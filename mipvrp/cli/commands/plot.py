"""Draw a solution, or write it as a table."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.commands.verify import plan_keywords, report


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_solution(parser)
    options.add_outputs(parser, required=True)
    parser.add_argument("--view", metavar="NAME[,NAME]", help="routes, timeline, load or progress (default: all)")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.cli.outputs import output_paths
    from mipvrp.runtime.run_setup import read_problem

    paths = output_paths(arguments, arguments.solution)
    instance, objective = read_problem(arguments.file, **options.keywords(arguments))
    verdict = mipvrp.plot(instance, arguments.solution, paths, view=arguments.view, **plan_keywords(arguments))
    return report(arguments, verdict, instance, objective)
