"""Chooses a route's schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from mipvrp.model.verification.schedule.best_times import BestTimes
from mipvrp.model.verification.schedule.outlines import Halt, Outline, Outlines
from mipvrp.model.verification.schedule.problem import Problem
from mipvrp.model.verification.schedule.terms import Aim, Terms
from mipvrp.model.verification.schedule.walk import Plan
from mipvrp.model.verification.timing import Call, exceeds

_WIDTH = 8


def best_plan(
    calls: Sequence[Call], visits: Sequence[int], leaving: tuple[float, float], terms: Terms, aim: Aim
) -> Plan | None:
    """The best legal schedule that leaves in the window `leaving`, if any. `visits` are positions among the calls."""
    # Without a limit on the duration, far fewer beginnings of a route need be kept.
    plan = _search(Problem(calls, visits, leaving, replace(terms, longest=inf), aim))
    if plan and exceeds(plan.starts[-1] - plan.departure, terms.longest):
        return _search(Problem(calls, visits, leaving, terms, aim))
    return plan


def _search(problem: Problem) -> Plan | None:
    best, least = None, problem.dearest
    tried: set[Outline] = set()
    distrusted: set[Outline] = set()
    # A narrow pass finds a schedule whose cost spares the full pass most of its work.
    width: int | None = _WIDTH
    while True:
        # Nearly always the first outline costs what its bound says, and that ends the search.
        too_hopeful = []
        outlines = Outlines(problem, distrusted, least, width)
        for bound, outline in outlines.with_bounds():
            if bound < least and outline not in tried:
                tried.add(outline)
                times = BestTimes(problem, outline)
                if times.cost is not None and times.cost < least:
                    best, least = times, times.cost
                if bound < least:
                    too_hopeful.append(outline)
        if outlines.are_complete and not too_hopeful:
            return best.plan() if best else None
        width = None
        distrusted.update(beginning for outline in too_hopeful for beginning in _beginnings_with_breaks(outline))


def _beginnings_with_breaks(outline: Outline) -> Iterator[Outline]:
    """Up to the first break on the way, a bound is exact."""
    has_break = False
    for length, step in enumerate(outline[1:], 2):
        has_break = has_break or (isinstance(step, Halt) and step.breaks > 0)
        if has_break:
            yield outline[:length]


def plan_with_a_fault(calls: Sequence[Call], visits: Sequence[int], leaving: tuple[float, float], terms: Terms) -> Plan:
    """For a route with no legal schedule: one that shows why. The limits go one kind after another."""
    terms = replace(terms, longest=inf)
    # The walk takes the breaks that a plan leaves out after the route.
    for kept in reversed(range(len(terms.breaks) + 1)):
        plan = best_plan(calls, visits, leaving, replace(terms, breaks=terms.breaks[:kept]), Aim())
        if plan:
            return plan
    never_closed = [call._replace(windows=[*call.windows[:-1], (call.windows[-1][0], inf)]) for call in calls]
    soonest = Aim(starts=1.0, leaves_early=True)
    for last_departure in (leaving[0], inf):
        plan = plan or best_plan(never_closed, visits, (leaving[0], last_departure), terms, soonest)
    assert plan, "the breaks can all be taken before a route that nothing makes late"
    return plan
