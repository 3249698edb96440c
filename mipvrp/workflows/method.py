"""Chooses an exact method, and runs it beside its warm start."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from mipvrp.model.errors import InputError
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verifier import check_solution

WarmStart = str | Callable[..., Any] | Sequence[str | Callable[..., Any]] | None
Improve = Callable[[], None] | None

METHODS = ("auto", "bcp", "mip", "cpsat", "pool")
SET_PARTITIONING = "set-partitioning"


@dataclass
class Method:
    """A method that has been checked against an instance. The name "heuristic" says that no exact one fits.

    `formulation` is filled in by the first run if it was left open. `routes` are a user's verified pool.
    """

    name: str
    formulation: str | None = None
    solver: str | None = None
    warm_start: WarmStart = None
    routes: Sequence[Route] | None = None

    def prove(self, run: Run) -> None:
        """Works until the run is finished, or the method has no more to offer."""
        raise_cheap_bound(run)
        if not run.finished:
            with self.seeding(run) as improve:
                self.search(run, improve)

    @contextmanager
    def seeding(self, run: Run) -> Iterator[Improve]:
        """Holds the warm start open."""
        if self.warm_start == "none":
            yield None
            return
        from mipvrp.workflows.warm_start import warm_start

        with warm_start(run, [self.warm_start] if callable(self.warm_start) else self.warm_start) as improve:
            yield improve

    def search(self, run: Run, improve: Improve) -> None:
        """The method itself, with no warm start."""
        if run.finished:
            return
        if self.name == "bcp":
            from mipvrp.exact.engine import branch_cut_price

            branch_cut_price(run, improve)
        elif self.name == "heuristic":
            assert improve is not None
            improve()
            while run.limits.deadline < inf and not run.finished:
                improve()
        else:
            from mipvrp.formulations.methods import solve_model

            self.formulation = solve_model(run, _back_end(self.name), self.formulation, self.solver)


def choose_method(
    run: Run,
    name: str | None,
    formulation: str | None = None,
    solver: str | None = None,
    warm_start: WarmStart = None,
) -> Method:
    """The method that the options name or imply. Raises InputError unless it can honour the run's problem."""
    name = (name or "auto").strip().lower()
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    left_to_us = name == "auto" and not formulation and not solver
    if name == "auto":
        name = "bcp" if left_to_us and not run.instance.split_deliveries else "mip"
    if name in ("bcp", "pool"):
        if formulation not in (None, SET_PARTITIONING):
            raise InputError(f"method {name} has only the formulation {SET_PARTITIONING}; use method mip or cpsat")
        formulation = SET_PARTITIONING
    method = Method(name, formulation, solver, warm_start)
    try:
        _check(method, run)
    except InputError as error:
        if not (left_to_us and name == "mip") or warm_start == "none":
            raise
        run.notes.append(f"No exact method was run, so the bound is a simple one: {error}")
        method = Method("heuristic", warm_start=warm_start)
    run.method = method.name
    return method


def raise_cheap_bound(run: Run) -> None:
    """Raises the bound by what takes no search, and settles a problem whose only candidate has no routes."""
    if run.instance.customers and run.instance.max_routes != 0:
        from mipvrp.exact.cheap_bound import cheap_bound

        run.raise_bound(cheap_bound(run.instance, run.objective))
        return
    if check_solution(run.instance, Solution(()), run.objective).feasible:
        run.offer(Solution(()), "no routes")
    run.raise_bound(inf)


def _check(method: Method, run: Run) -> None:
    if method.name == "bcp":
        from mipvrp.exact.engine import check_supported

        if method.solver:
            raise InputError("method bcp takes no solver; use method mip")
        check_supported(run.instance)
        return
    from mipvrp.formulations.methods import check_model

    stages = [Objective.named("vehicles"), Objective()] if run.objective.vehicles_first else [run.objective]
    for objective in stages:
        check_model(run.instance, objective, _back_end(method.name), method.formulation, method.solver)


def _back_end(name: str) -> Literal["mip", "cpsat"]:
    return "cpsat" if name == "cpsat" else "mip"
