"""Runs an exact method beside its warm start. Each solver is imported only when it is used."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Literal

from mipvrp.basics.stopping import CutShort
from mipvrp.exact.cheap_bound import cheap_bound, settle_without_routes
from mipvrp.heuristics.search import memory
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, plain
from mipvrp.seeding.heuristic_names import Heuristic
from mipvrp.solving.infeasibility import evidently_infeasible
from mipvrp.solving.longest_route import shorten_longest

if TYPE_CHECKING:
    from mipvrp.exact.certifying.recorder import Recorder
    from mipvrp.exact.engine import Grow
    from mipvrp.exact.handover.bookmark import Bookmark
    from mipvrp.solving.long_proofs.checkpoint import Checkpoint

Improve = Callable[[], None] | None

SET_PARTITIONING = "set-partitioning"
# What a user's pool may take to give a first incumbent: at most these seconds, and this share of the time left.
_RECOMBINING_SECONDS = 10.0
_RECOMBINING_SHARE = 0.2
# What the cheap bound takes beyond a search's memory, if it is to count the driving.
_BOUND_MATRICES = 5.5
# The bound after the method "pool" gets the engine's work of about 40 ms, and about half of the time that the choice
# took. After a quick choice it may go on until the run is so many seconds old.
_BOUND_WORK, _BOUND_WORK_PER_SECOND, _BOUND_UNTIL = 1.5e7, 1.5e8, 0.09


@dataclass(frozen=True)
class GivenPool:
    """The verified routes of a user's pool. It is `cut_short` if time ran out before all were verified.

    The `costs` are the user's own, or else the routes' shares of the objective of `run`.
    """

    run: Run
    routes: Sequence[Route] = ()
    costs: Sequence[float] = ()
    own_costs: bool = False
    cut_short: bool = False


@dataclass
class Method:
    """How to solve. The name "heuristic" says that no exact method fits.

    The first run fills in `formulation` if it was left open. `warm_start` is None for the default one.
    `pool_searches` says of each choice among a pool's routes whether it ran to its end. If the choice of method was
    `automatic`, a second one may race the first. With a `recorder`, every bound must come from the engine's tree.
    A `checkpoint` saves and resumes each search, and `grow` has its trees searched elsewhere.
    """

    name: str
    formulation: str | None = None
    solver: str | None = None
    warm_start: list[Heuristic] | None = None
    pool: GivenPool | None = None
    vehicle_index: bool = False
    pool_searches: list[bool] = field(default_factory=list)
    automatic: bool = False
    recorder: "Recorder | None" = None
    checkpoint: "Checkpoint | None" = None
    grow: "Grow | None" = None

    @property
    def back_end(self) -> Literal["mip", "cpsat"]:
        """The library that solves a model."""
        return "cpsat" if self.name == "cpsat" else "mip"

    @property
    def cold(self) -> bool:
        """Whether the user asked for no warm start."""
        return self.warm_start == []

    @property
    def restricted(self) -> bool:
        """Whether the method chooses among a pool's routes, and so proves nothing by itself."""
        over_pool = self.name != "bcp" and self.formulation == SET_PARTITIONING and self.pool is not None
        return self.name == "pool" or over_pool

    def prove(self, run: Run) -> None:
        """Works until the run is finished, or the method has no more to offer."""
        self.start_bound(run)
        if self.pool and self.pool.own_costs and not run.finished:
            self._choose_by_own_costs(run, self.pool)
        elif not run.finished:
            with self.seeding(run) as improve:
                self.search(run, improve)

    def start_bound(self, run: Run) -> None:
        """Raises the bound by what takes no search, unless a certificate could not show that."""
        if not self.recorder:
            raise_cheap_bound(run)

    @contextmanager
    def seeding(self, run: Run) -> Iterator[Improve]:
        """Holds the warm start open. A choice among a user's routes has none unless asked."""
        if self.cold or (self.warm_start is None and self.restricted and self.pool is not None):
            yield None
            return
        from mipvrp.seeding.warm_start import warm_start

        with warm_start(run, self.warm_start) as improve:
            yield improve

    def search(self, run: Run, improve: Improve) -> None:
        """The method itself, with no warm start."""
        if run.objective.is_minimax and self.name != "heuristic":
            shorten_longest(run, partial(self._search_within_limit, improve=improve))
            return
        self._search(run, improve)
        if self.restricted:
            exhausted = run.pool_bound == inf or run.is_met_by(run.pool_bound)
            self.pool_searches.append(run.proved or (exhausted and not (self.pool and self.pool.cut_short)))

    def _search_within_limit(self, stage: Run, improve: Improve) -> None:
        """Only the last such step says whether a pool has more to offer."""
        self.pool_searches.clear()
        raise_cheap_bound(stage)
        self.search(stage, improve)

    def _search(self, run: Run, improve: Improve) -> None:
        bookmark = self.checkpoint.follow(run) if self.checkpoint else None
        if self.pool and self.pool.routes and not self.restricted and not run.finished:
            _start_from_pool(run, self.pool.routes)
        if run.finished:
            return
        if self.name == "bcp":
            self._branch_cut_price(run, improve, bookmark)
        elif self.name == "heuristic":
            assert improve is not None
            improve()
            while run.limits.deadline < inf and not run.finished:
                improve()
        elif self.restricted:
            self._choose_among_routes(run)
        else:
            self._solve_model(run)

    def _branch_cut_price(self, run: Run, improve: Improve, bookmark: "Bookmark | None") -> None:
        from mipvrp.exact.engine import branch_cut_price
        from mipvrp.solving.rival import Rival, has_rival

        search = partial(branch_cut_price, run, improve, bookmark=bookmark, grow=self.grow)
        if self.recorder or not (self.automatic and has_rival(run)):
            return search(recorder=self.recorder)
        rival = Rival(run)
        with rival.racing():
            return search(watch=rival.watch)

    def _solve_model(
        self, run: Run, routes: Sequence[Route] | None = None, costs: Sequence[float] | None = None
    ) -> None:
        from mipvrp.solving.models.methods import solve_model

        self.formulation = solve_model(
            run, self.back_end, self.formulation, self.solver, routes, self.vehicle_index, costs
        )

    def _choose_among_routes(self, run: Run) -> None:
        """Without a user's pool, the routes are those priced at the root. Either way the root gives the bound."""
        from mipvrp.exact.engine import priced_routes

        if self.pool is None:
            routes = priced_routes(run)
            if not run.finished:
                self._solve_model(run, routes)
            return
        began = run.limits.elapsed()
        # A step of the run has other costs or tighter limits.
        self._solve_model(run, self.pool.routes, self.pool.costs if run is self.pool.run else None)
        self._bound_after_choice(run, began)

    def _choose_by_own_costs(self, run: Run, pool: GivenPool) -> None:
        from mipvrp.solving.models.own_costs import choose_by_own_costs

        choose = partial(self._solve_model, routes=pool.routes, costs=pool.costs)
        began = run.limits.elapsed()
        is_cheapest = choose_by_own_costs(run, pool.routes, pool.costs, choose)
        self._bound_after_choice(run, began)
        self.pool_searches.append(is_cheapest and not pool.cut_short)

    def _bound_after_choice(self, run: Run, began: float) -> None:
        """The method "pool" is for quick answers, so it solves only a part of the root."""
        from mipvrp.exact.engine import bound_within, priced_routes

        if run.finished:
            return
        # On a run of its own, so that the answer stays within the pool.
        root = run.stage(run.instance, run.objective)
        if run.best:
            root.best, root.routes = run.best, list(run.best.solution.routes)
        run.announce("bound")
        if self.name == "pool":
            so_far = run.limits.elapsed()
            choosing = so_far - began
            spare = max(_BOUND_UNTIL - so_far, 0) + choosing / 2
            bound_within(root, _BOUND_WORK + _BOUND_WORK_PER_SECOND * choosing, spare)
        else:
            priced_routes(root)
        run.raise_bound(root.bound)


def raise_cheap_bound(run: Run) -> None:
    """Raises the bound by what takes no search, and settles a problem whose only candidate has no routes."""
    if settle_without_routes(run):
        return
    if evidently_infeasible(run.instance):
        run.raise_bound(inf)
        return
    try:
        with run.limits.setting_up():
            bound = cheap_bound(run.instance, run.objective, with_matrix=memory.fits(run, _BOUND_MATRICES))
    except CutShort:
        bound = cheap_bound(run.instance, run.objective, with_matrix=False)
    run.raise_bound(bound)


def _start_from_pool(run: Run, routes: Sequence[Route]) -> None:
    from mipvrp.mip.routes.recombination import recombine

    run.routes += routes
    # They were verified for the whole problem, and a step of it may have tighter limits.
    recombine(
        run,
        list(map(plain, routes)) if run.objective.distance else routes,
        min(_RECOMBINING_SECONDS, _RECOMBINING_SHARE * run.limits.remaining()),
        "pool",
    )
