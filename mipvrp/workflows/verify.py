"""Checks a user's solution."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Unpack

from mipvrp.io.paths import File, is_file
from mipvrp.io.solutions import read_solution
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.model.route_checks import checked_routes
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verifier import Verification, check_solution
from mipvrp.workflows.options import ProblemOptions
from mipvrp.workflows.read import Source
from mipvrp.workflows.runs import read_problem

Routes = Result | Iterable[Route | Sequence[int]]


def verify(source: Source, solution: Routes | File, **options: Unpack[ProblemOptions]) -> Verification:
    """Recomputes a solution's loads, times and objective, and names each rule that it breaks.

    The solution is a file, a `Result`, or a list of routes, each a `Route` or its customer numbers.
    """
    instance, objective = read_problem(source, **options)
    verdict = check_solution(instance, as_solution(solution, instance), objective)
    return replace(verdict, notes=instance.reading.notes, reading=instance.reading.lines)


def as_solution(given: Routes | File, instance: Instance) -> Solution:
    """Any of the forms in which users give a solution."""
    return read_solution(given, instance) if is_file(given) else Solution(tuple(checked_routes(given)))
