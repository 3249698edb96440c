"""Runs a method to its end, and says what a reader should know of the outcome."""

import re
from math import inf

from mipvrp.model.errors import memory_ran_out
from mipvrp.model.result import Result, result_of
from mipvrp.model.run import Run
from mipvrp.runtime.run_setup import why_stopped
from mipvrp.solving.feasibility_repairs import repairs
from mipvrp.solving.infeasibility import infeasibility_causes
from mipvrp.solving.method import Method
from mipvrp.solving.vehicles_first import vehicles_then_cost


def optimise(run: Run, method: Method) -> Result:
    """Runs a method under any objective. The result has notes on what a reader could mistake."""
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
    if run.best and suggested and (used := len(run.best.solution.routes)) > int(suggested[1]):
        run.notes.append(
            f"The answer uses {used} vehicles. The {suggested[0]} in the name is no fleet limit; "
            f"--vehicles {suggested[1]} sets one."
        )
    return result_of(run, method.name, method.formulation)


def explain(run: Run, method: Method) -> None:
    """Notes why an infeasible instance has no solution, and what would give it one."""
    run.announce("explaining")
    sentences, unservable = infeasibility_causes(run.instance)
    run.notes += [*sentences, *repairs(run, unservable, cold=method.cold)]


def _note_missing_proof(run: Run, method: Method) -> None:
    if reason := why_stopped(run):
        run.notes.append(f"Stopped {reason}, before a proof.")
    elif run.finished:
        run.notes.append("Stopped within the gap that was asked for, before a proof.")
    elif method.restricted:
        found = "Routes outside the pool may do better" if run.best else "The pool's routes make no solution"
        run.notes.append(f"{found}; --method bcp searches all routes.")
