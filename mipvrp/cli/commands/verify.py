"""Check a solution against every rule, and recompute its objective."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a .sol file, or the JSON that solve writes")
    options.add_objective(parser)
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import asdict

    from mipvrp.report.text import verification_text
    from mipvrp.workflows.runs import read_problem

    instance, objective = read_problem(arguments.file, **options.keywords(arguments))
    verdict = mipvrp.verify(instance, arguments.solution, objective=arguments.objective, weights=arguments.weights)
    data = asdict(verdict) | {"objective_name": objective.name, "rounding": instance.rounding}
    emit(arguments, data, verification_text(verdict, objective.name, instance.rounding))
    return ANSWER if verdict.feasible else NO_ANSWER
