"""Heuristics before and beside an exact method."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from threading import Event
from time import monotonic

from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import valid_route
from mipvrp.seeding import heuristic_steps
from mipvrp.seeding.heuristic_names import INSERTION, PRINTED, Heuristic
from mipvrp.seeding.heuristic_runs import searcher_for, take
from mipvrp.seeding.heuristic_steps import Steps
from mipvrp.seeding.rounding import with_rounding
from mipvrp.seeding.rule_repair import with_repairs
from mipvrp.seeding.side_run import SideRun, SideThread

# The share of the time left that heuristics may take at a stretch while an exact method waits.
_SHARE = 0.3
# Steps before the exact method: of the default warm start without a thread, of a named one, and of a user's function.
_SOLO_STEPS, _NAMED_STEPS, _USERS_STEPS = 3, 5, 1000
# Without an exact method, a turn is worth more.
_UNAIDED_STEPS = 10
# The routes of a named heuristic's best plans that become first columns.
_KEPT_ROUTES = 500


@contextmanager
def warm_start(run: Run, chosen: Sequence[Heuristic] | None = None) -> Iterator[Callable[[], None]]:
    """Seeds the run, and yields a function that asks for a better incumbent. Hold it open around the exact method.

    Without `chosen` heuristics, the default runs. It goes on in the background if the run may use two threads; the
    function then returns at once.
    """
    unaided = run.method == "heuristic"
    beside = not chosen and run.limits.threads > 1 and not unaided
    run.announce("heuristics")
    side = SideRun(run)
    with run.timing("heuristics"):
        searcher = searcher_for(side) if run.instance.customers else None
        if searcher:
            started = _start_named(searcher, side, chosen) if chosen else [_start_default(searcher, side, beside)]
    if searcher is None:
        yield lambda: None
        return
    if beside:
        searcher.run = side = SideRun(run, detached=True)
        background = SideThread("heuristics", side, partial(_work_beside, run, side, started[0]))
        with background.running():
            yield background.wake
        return
    turns = count(_UNAIDED_STEPS if unaided else 1)

    def improve() -> None:
        length = next(turns)
        with run.timing("heuristics"):
            for steps in started:
                side.allow((1 if unaided else _SHARE) / len(started))
                take(side, steps, length)

    yield improve


def _work_beside(run: Run, side: SideRun, steps: Steps, woken: Event) -> None:
    """Takes steps beside the exact method, and gives the core back once they stall."""
    # The seconds without a better solution after which it starts to rest.
    patience = 0.5 + (len(run.instance.customers) / 100) ** 2
    best, hopeful_since = run.best, monotonic() - run.inherited_stall
    while not side.finished:
        began = monotonic()
        with run.working_beside("heuristics"):
            next(steps)
        now = monotonic()
        # It works for the share patience ÷ stall of the time.
        rest = (now - began) * ((now - hopeful_since) / patience - 1)
        if run.best is not best:
            best, hopeful_since = run.best, monotonic()
        elif woken.wait(max(rest, 0)) and not side.finished:
            woken.clear()


def _start_default(searcher: Searcher, side: SideRun, beside: bool) -> Steps:
    steps = with_repairs(searcher, with_rounding(searcher, heuristic_steps.portfolio(searcher)))
    # The first solution may take all the time that there is, since a late exact method would have none.
    next(steps)
    side.allow(_SHARE)
    for _ in range(0 if beside else _SOLO_STEPS - 1):
        before = side.best
        take(side, steps, 0 if side.finished else 1)
        # Once a step finds nothing better, the exact method is likely to end sooner than a longer one would.
        # Proofs with split deliveries are too slow for that.
        if before is not None and side.best is before and not spec_of(side.instance).divisible:
            break
    return steps


def _start_named(searcher: Searcher, side: SideRun, chosen: Sequence[Heuristic]) -> list[Steps]:
    started = [with_repairs(searcher, _steps(searcher, heuristic)) for heuristic in chosen]
    for heuristic, steps in zip(chosen, started, strict=True):
        side.allow(_SHARE / len(chosen))
        if callable(heuristic):
            take(side, steps, _USERS_STEPS)
        else:
            take(side, steps, None if PRINTED in heuristic else _NAMED_STEPS)
    checked = (valid_route(side.instance, route, side.objective) for route in searcher.elite_routes(_KEPT_ROUTES))
    side.routes += filter(None, checked)
    return started


def _steps(searcher: Searcher, heuristic: Heuristic) -> Steps:
    if callable(heuristic):
        return heuristic_steps.users_function(searcher, heuristic)
    if heuristic == INSERTION:
        return heuristic_steps.construction(searcher)
    if heuristic == pyvrp_search.NAME:
        pyvrp_search.check_supported(searcher.problem.instance, searcher.run.objective, searcher.problem.bans_arcs)
        return heuristic_steps.pyvrp(searcher)
    algorithm = GENETIC[heuristic.removesuffix(PRINTED)]
    if PRINTED in heuristic:
        return heuristic_steps.as_published(searcher, algorithm, algorithm.defaults)
    return heuristic_steps.improved(searcher, algorithm, heuristic_steps.improved_settings(algorithm, {}))
