"""Check a solution against every rule, and recompute its objective."""

import argparse
from typing import TYPE_CHECKING, Any

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit

if TYPE_CHECKING:
    from mipvrp import Instance, Verification
    from mipvrp.model.objective import Objective


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_solution(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.runtime.run_setup import read_problem

    instance, objective = read_problem(arguments.file, **options.keywords(arguments))
    verdict = mipvrp.verify(instance, arguments.solution, **plan_keywords(arguments))
    return report(arguments, verdict, instance, objective)


def plan_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that still matter once the instance has been read."""
    return options.values_of(arguments, "objective", "weights", "encoding")


def report(arguments: argparse.Namespace, verdict: "Verification", instance: "Instance", objective: "Objective") -> int:
    """Prints a verdict and returns its exit status."""
    from mipvrp.model.runs.result import json_fields
    from mipvrp.report.text import verification_text

    data = json_fields(verdict) | {"objective_name": objective.name, "rounding": instance.rounding}
    emit(arguments, data, verification_text(instance, verdict, objective.name))
    return ANSWER if verdict.feasible else NO_ANSWER
