"""Checks a user's solution."""

from typing import Unpack

from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File
from mipvrp.io.plans.given_plans import Routes, as_plan, check_plan, with_reading
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.verification.verifier import Verification
from mipvrp.runtime.options import ProblemOptions, RuleOptions, check_names, only
from mipvrp.runtime.run_setup import read_problem


class VerifyOptions(ProblemOptions, RuleOptions, total=False):
    """The problem that a solution is held to."""


@shows_keywords
def verify(source: Source, solution: Routes | File, **options: Unpack[VerifyOptions]) -> Verification:
    """Recomputes a solution's loads, times and objective, and names each rule that it breaks.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.
    solution : path, Result or sequence of routes
        A file holds JSON, a `.sol`, a tour or a plan as a table. A route is a `Route`, a list of customer numbers
        counted from 1, or a list of ids as text. PyVRP's `Solution` or `Result` is taken too, and so is a flat tour:
        one row of numbers with the depot between routes, padded with the depot or -1.

    Returns
    -------
    Verification
        The verdict. A broken rule is no error, but one of its `violations`.

    Raises
    ------
    InputError
        If the instance or the solution cannot be read, or an option is bad.
    """
    check_names(options, VerifyOptions)
    instance, objective = read_problem(source, **only(options, ProblemOptions))
    plan, rules = as_plan(solution, instance, options.get("encoding")), Rules(instance, **only(options, RuleOptions))
    return with_reading(instance, check_plan(instance, plan, objective, rules))
