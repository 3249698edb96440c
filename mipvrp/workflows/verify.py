"""Checks a user's solution."""

import os
from collections.abc import Iterable, Sequence
from typing import Unpack

from mipvrp.io.paths import File
from mipvrp.io.solutions import read_solution
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verifier import Verification, check_solution
from mipvrp.workflows.options import ProblemOptions
from mipvrp.workflows.read import Source
from mipvrp.workflows.runs import read_problem

Routes = Solution | Result | Iterable[Route | Sequence[int]]


def verify(source: Source, solution: Routes | File, **options: Unpack[ProblemOptions]) -> Verification:
    """Recomputes a solution's loads, times and objective, and names each rule that it breaks.

    The solution is a file, a `Result`, a `Solution`, or a list of routes, each a `Route` or its customer numbers.
    """
    instance, objective = read_problem(source, **options)
    return check_solution(instance, as_solution(solution, instance), objective)


def as_solution(given: Routes | File, instance: Instance) -> Solution:
    """Any of the forms in which users give a solution."""
    if isinstance(given, str | os.PathLike):
        return read_solution(given, instance)
    if isinstance(given, Solution | Result):
        return Solution(given.routes)
    try:
        return Solution(tuple(route if isinstance(route, Route) else Route(tuple(route)) for route in given))
    except TypeError:
        raise InputError(f"a solution is a list of routes, each a list of customer numbers; got {given!r}") from None
