"""Runs a method to its end, and says what a reader should know of the outcome."""

import re
from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.errors import memory_ran_out
from mipvrp.model.runs.result import PoolStatus, Result, result_of
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of
from mipvrp.runtime.run_setup import why_stopped
from mipvrp.solving.feasibility_repairs import repairs
from mipvrp.solving.infeasibility import first_few, infeasibility_causes
from mipvrp.solving.method import Method
from mipvrp.solving.rule_conflicts import conflicting_rules
from mipvrp.solving.vehicles_first import vehicles_then_cost


def optimise(run: Run, method: Method) -> Result:
    """Runs a method under any objective. The result has notes on what a reader could mistake."""
    method.pool_searches = []
    try:
        if run.objective.vehicles_first:
            vehicles_then_cost(run, method)
        else:
            method.prove(run)
    except Exception as error:
        if run.best is None or not memory_ran_out(error):
            raise
        run.notes.append("Memory ran out, which ended the search.")
    if run.bound == inf:
        explain(run, method)
    elif not run.proved:
        _note_missing_proof(run, method)
    suggested = re.search(r"-k(\d+)\b", run.instance.name)
    used = len(run.best.solution.routes) if run.best else 0
    if suggested and used > int(suggested[1]):
        run.notes.append(
            f"The answer uses {used} vehicles. The {suggested[0]} in the name is no fleet limit; "
            f"--vehicles {suggested[1]} sets one."
        )
    return replace(result_of(run, method.name, method.formulation), pool_status=_pool_status(run, method))


def explain(run: Run, method: Method) -> None:
    """Notes why an infeasible instance has no solution, and what would give it one."""
    run.announce("explaining")
    with run.limits.setting_up():
        sentences, unservable = infeasibility_causes(run.instance)
    if run.rules:
        conflict = None if sentences else conflicting_rules(run, cold=method.cold)
        if conflict:
            run.notes.append(conflict)
            return
        run.notes.append("There is no solution even without your rules, and what follows leaves them out.")
    run.notes += [*sentences, *repairs(run, unservable, cold=method.cold)]


def _pool_status(run: Run, method: Method) -> PoolStatus | None:
    if not method.restricted:
        return None
    # A proof for the instance says nothing of a user's own costs, unless it leaves no solution at all.
    by_own_costs = method.pool and method.pool.own_costs and run.best and run.best.solution.routes
    if (run.proved and not by_own_costs) or (method.pool_searches and all(method.pool_searches)):
        return "finished" if run.best else "no cover"
    return "stopped"


def _note_missing_proof(run: Run, method: Method) -> None:
    reason, status = why_stopped(run), _pool_status(run, method)
    if reason:
        run.notes.append(f"Stopped {reason}, before a proof.")
    elif run.finished:
        run.notes.append("Stopped within the gap that was asked for, before a proof.")
    if status == "stopped":
        run.notes.append("The search of the pool did not finish, so its routes may make a better answer.")
    elif status == "finished":
        run.notes.append("Routes outside the pool may do better; --method bcp searches all routes.")
    elif status == "no cover":
        run.notes.append(
            f"The pool's routes make no solution{_uncovered(run, method)}; --method bcp searches all routes."
        )


def _uncovered(run: Run, method: Method) -> str:
    if method.pool is None:
        return ""
    covered = {number for route in method.pool.routes for number in route.visits}
    required = np.flatnonzero(~spec_of(run.instance).optional)[1:]
    missing = [str(number) for number in required if number not in covered]
    if not missing:
        return ": no choice of them serves each customer once with the vehicles there are"
    return f": none visits {'customers' if len(missing) > 1 else 'customer'} {first_few(missing)}"
