"""Checks a user's solution."""

from typing import Unpack

from mipvrp.instances.read import Source
from mipvrp.io.given_plans import Routes, as_plan, check_plan, with_reading
from mipvrp.io.paths import File
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.verifier import Verification
from mipvrp.runtime.options import ProblemOptions
from mipvrp.runtime.run_setup import read_problem


@shows_keywords
def verify(source: Source, solution: Routes | File, **options: Unpack[ProblemOptions]) -> Verification:
    """Recomputes a solution's loads, times and objective, and names each rule that it breaks.

    The solution is a file, a `Result`, or a list of routes, each a `Route`, its customer numbers or its ids.
    """
    instance, objective = read_problem(source, **options)
    return with_reading(instance, check_plan(instance, as_plan(solution, instance, options.get("encoding")), objective))
