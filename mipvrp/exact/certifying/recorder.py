"""Keeps what the bounds of a run's searches rest on.

Such a search leaves out what the checker does not know: removing arcs, enumeration, branch-and-cut on edges, dual
ascent, and capacity cuts on anything but loads.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import floor, inf, log10
from typing import NamedTuple

from mipvrp.certificates import document
from mipvrp.exact.certifying.network import CertifyingNetwork, weights_of
from mipvrp.exact.certifying.writer import Writer
from mipvrp.exact.context import Context
from mipvrp.exact.master.rows import Constraint
from mipvrp.exact.tree.trail import Trail
from mipvrp.exact.tuning import Tuning
from mipvrp.model.runs.result import result_of
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, calls_of

_LARGEST_SCALE = 10**12
_SLOW_WORK_PER_ARC = 1.5e4


class _Search(NamedTuple):
    run: Run
    root: Trail
    network: CertifyingNetwork | None


class _CertifyingContext(Context):
    network: CertifyingNetwork

    def _network(self, dearest: float) -> CertifyingNetwork:
        return CertifyingNetwork(self.run)


class Recorder:
    """Makes the context of each search, and afterwards the certificate."""

    def __init__(self) -> None:
        self._searches: dict[str, _Search] = {}

    def context(self, run: Run, tuning: Tuning) -> Context:
        plain = replace(tuning, arc_fixing=False, long_route=inf, ascent_from=inf, few_routes=False, slow_if_worth_it=1)
        # With all arcs left, each rank-1 cut weighs more on pricing.
        slow = min(_SLOW_WORK_PER_ARC * len(run.instance.places) ** 2, tuning.slow_pricing)
        plain = replace(
            plain, dear_pricing=slow / 5, slow_pricing=slow, rollback_work=min(2 * slow, tuning.rollback_work)
        )
        context = _CertifyingContext(run, plain)
        context.trail = Trail()
        self._searches[run.objective.name] = _Search(run, context.trail, context.network)
        return context

    def certificate(self, run: Run) -> document.Certificate:
        """Fewest vehicles first takes a search on their number, and then one on cost."""
        name = "cost" if run.objective.vehicles_first else run.objective.name
        certificate = _certificate(run, self._searches.get(name, _Search(run, Trail(), None)))
        if run.objective.vehicles_first and "vehicles" in self._searches:
            fewest = self._searches["vehicles"]
            certificate.fewest_routes = _certificate(fewest.run, fewest)
        return certificate


def _certificate(run: Run, search: _Search) -> document.Certificate:
    """The claim of a run, by a search on it or on a stage of it."""
    best, step = run.best, search.run.step
    enough = _least_bound(search.root)
    if search.network and run.proved and best:
        enough = min(enough, run.upper - max(step * (1 - 1e-6) - 1e-12 * run.upper, 0))
    trails = list(_needed(search.root, enough, ()))
    duals = (abs(trail.duals).max(initial=0) for trail, _, is_leaf in trails if is_leaf and trail.duals is not None)
    scale = _scale_for(max(1.0, run.upper if best else 0, step, *duals))
    writer = Writer(search.network, scale) if search.network else None
    bound = run.upper if run.proved else run.bound
    return document.Certificate(
        format=document.FORMAT,
        status=result_of(run, "").status,
        lower_bound=None if run.bound == inf else bound,
        routes=list(map(_route_entry, best.solution.routes)) if best else None,
        scale=scale,
        step=min(round(step * scale), document.LARGEST),
        counted=writer.counted() if writer else [],
        tree=[writer.node(*entry) if writer else document.TreeNode(None, None) for entry in trails],
        objective=run.objective.name,
        weights=weights_of(run.objective),
        packing_sets=search.network.packing_sets if search.network else [],
    )


def _route_entry(route: Route) -> document.RouteEntry:
    reloads = [document.Reload(after, depot) for after, depot in calls_of(route)]
    links = list(route.links) if route.links else None
    return document.RouteEntry(route.vehicle_type, route.depot, list(route.visits), reloads, links)


def _scale_for(largest: float) -> int:
    """As large as the format allows, since the checker rounds each cost down; but round, so that a step stays whole."""
    room = min(max(int(document.LARGEST / largest), 1), _LARGEST_SCALE)
    power: int = 10 ** floor(log10(room))
    return room // power * power


def _least_bound(trail: Trail) -> float:
    below = min(map(_least_bound, trail.children)) if len(trail.children) == 2 else 0.0
    return max(trail.bound, below)


def _needed(
    trail: Trail, enough: float, path: tuple[Constraint, ...]
) -> Iterator[tuple[Trail, tuple[Constraint, ...], bool]]:
    """The nodes in order, each with its branches and whether it is a leaf. A node whose own bound is enough is one."""
    is_leaf = trail.bound >= enough or len(trail.children) < 2
    yield trail, path, is_leaf
    for child in () if is_leaf else trail.children:
        assert child.branch
        yield from _needed(child, enough, (*path, child.branch))
