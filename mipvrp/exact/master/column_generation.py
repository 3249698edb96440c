"""Solves a node's linear relaxation, and turns exact pricing into bounds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.reserve import Reserve
from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.master.stabilisation import TrustRegion
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.labelling import Effort, LabelPricer, Priced
from mipvrp.kernels import _exact

Pricer = LabelPricer | PoolPricer


@dataclass(frozen=True)
class Certificate:
    """Duals, an exact pass under them, and the Lagrangian bound that the two prove.

    A solution that uses a route costs at least `bound` plus that route's reduced cost. If `is_rough`, column
    generation has stopped early, and the master's solution is only good enough for finding cuts.
    """

    duals: _exact.Duals
    priced: Priced
    bound: float
    is_rough: bool = False


class ColumnGeneration:
    """Prices with cheap passes first. `on_bound` hears every bound."""

    def __init__(
        self, context: Context, master: Master, pricer: Pricer, on_bound: Callable[[float], None] = lambda _: None
    ) -> None:
        self._context, self._master, self._pricer, self._on_bound = context, master, pricer, on_bound
        self._reserve = Reserve(context, pricer)
        self._certificate: Certificate | None = None
        self._master_work = self._pricing_work = self._work_at_last_exact = 0.0

    @property
    def work(self) -> float:
        return self._master_work + self._pricing_work

    def converge(
        self,
        region: TrustRegion,
        cut: Callable[[], bool] = lambda: False,
        on_round: Callable[[], None] = lambda: None,
        roughly: bool = False,
    ) -> Certificate:
        """Runs until the bound is about the relaxation's value, or prunes the node.

        `cut` may add rows, and says if it did, before each dear pass that they would outdate. `on_round` is called
        whenever new columns have been taken in. If `roughly`, dear pricing spares itself the long tail.
        """
        master = self._master
        effort, most_penalty = Effort.GREEDY, self._context.tuning.most_penalty * self._context.network.ceiling
        self._solve_master()
        while True:
            effort = self._worthwhile(effort)
            columns, least = self._price(effort)
            if self._certificate and self._is_enough(self._certificate.bound):
                break
            leeway = self._leeway(region) if roughly else 0
            if self._certificate and len(columns) and abs(master.value - self._certificate.bound) < leeway:
                self._certificate = replace(self._certificate, is_rough=True)
                break
            following = effort
            if len(columns):
                held_back = region.observe(least)
                following = self._next_effort(effort, len(columns), least, leeway)
                following = min(effort, Effort.QUICK) if held_back else following
            elif master.uses_artificials and region.active and effort > Effort.GREEDY:
                region.widen()
                following = Effort.QUICK
            elif effort is not Effort.EXACT:
                following = Effort(effort + 1)
            elif master.uses_artificials and master.penalty < most_penalty:
                master.raise_penalty()
                following = Effort.GREEDY
            else:
                break
            if following > effort:
                region.forget()
                if following is Effort.THOROUGH and cut():
                    following = effort
            self._add(columns)
            effort = following
            self._solve_master()
            self._draw_on_reserve(effort)
            on_round()
        region.lift()
        assert self._certificate
        return self._certificate

    def price_exactly(self) -> None:
        """One exact pass, for the sake of its bound."""
        self._solve_master()
        self._price(Effort.EXACT)

    def estimate(self, rounds: int) -> float:
        """The master's value after a few rounds of cheap pricing. It is no bound."""
        self._solve_master()
        for _ in range(rounds):
            columns, _ = self._price(Effort.QUICK)
            if not len(columns):
                break
            self._add(columns)
            self._solve_master()
        return self._master.value

    def _solve_master(self) -> None:
        self._context.check_time()
        self._master.solve()
        self._master_work += self._master.work
        self._context.work += self._master.work

    def _draw_on_reserve(self, effort: Effort) -> None:
        """Adds columns from the reserve, while that is less work than the next pass."""
        master, until = self._master, self._master_work + self._reserve.worth(effort)
        while self._master_work + master.work < until:
            columns = self._reserve.draw(master.kernel_duals(), self._worth_adding)
            if not len(columns):
                return
            self._add(columns)
            self._master_work += self._reserve.work
            self._solve_master()

    @property
    def _worth_adding(self) -> float:
        """The reduced cost below which a column is new. Under huge duals, rounding alone makes old ones negative."""
        master = self._master
        noise = max(master.tolerance, 1e-14 * float(abs(master.duals).sum()))
        return min(-noise, 2 * master.slackest)

    def _worthwhile(self, effort: Effort) -> Effort:
        """The greatest effort that makes a round little dearer than `effort` does."""
        if not self._context.tuning.heuristic_pricing:
            return Effort.EXACT
        own = self._pricer.work[effort]
        affordable = 2 * (self._master.work + (own if own < inf else 0))
        return max(e for e in Effort if e is effort or self._round_work(e) <= affordable)

    def _next_effort(self, effort: Effort, found: int, least: float, leeway: float) -> Effort:
        """A heuristic pass that finds little is not worth repeating. After an exact one, heuristics go on."""
        if effort is Effort.EXACT:
            return Effort.THOROUGH
        tuning, value = self._context.tuning, self._master.value
        promised = -least * self._master.primal.sum()
        is_slight = promised < (leeway / 2 if effort is Effort.THOROUGH else tuning.slight_gain * value)
        may_prune = value - promised > self._context.target
        # On long routes an exact pass can be worth many thorough ones, so it gets half of the work.
        is_exact_due = self._pricing_work - self._work_at_last_exact > self._pricer.work[Effort.EXACT]
        gives_way = is_slight or may_prune or (effort is Effort.THOROUGH and self._is_dear and is_exact_due)
        return Effort(effort + 1) if found < tuning.few_columns or gives_way else effort

    @property
    def _is_dear(self) -> bool:
        tuning = self._context.tuning
        return self._pricer.work[Effort.EXACT] >= max(tuning.rough_from, tuning.rough_ratio * self._master.work)

    def _leeway(self, region: TrustRegion) -> float:
        """How far a rough bound may stay from the master's value. The box may still hold the duals a little."""
        master, tuning = self._master, self._context.tuning
        pays_penalty = master.breaks_other_rows or (master.uses_artificials and not region.active)
        if pays_penalty or master.artificial_use > tuning.rough_artificials or not self._is_dear:
            return 0
        return tuning.roughly_enough * min(self._context.target - master.value, tuning.large_gap * master.value)

    def _round_work(self, effort: Effort) -> float:
        return self._master.work + self._pricer.work[effort]

    def _price(self, effort: Effort) -> tuple[Columns, float]:
        """The columns worth adding, and the least reduced cost found."""
        master, run = self._master, self._context.run
        with run.timing("pricing"):
            duals = master.kernel_duals()
            priced, reduced = self._reserve.price(duals, effort)
        self._pricing_work += self._pricer.work[effort]
        self._context.work += self._pricer.work[effort]
        if effort is Effort.EXACT:
            bound = master.dual_value() + priced.total
            self._certificate = Certificate(duals, priced, bound)
            self._on_bound(bound)
            self._work_at_last_exact = self._pricing_work
        return priced.columns.take(reduced < self._worth_adding), min(priced.least, default=0)

    def _is_enough(self, bound: float) -> bool:
        """Whether the node is pruned, or cannot be and the rest of the way would change little."""
        master, target = self._master, self._context.target
        if bound > target:
            return True
        room = min(target - master.value, 0.01 * master.value)
        return not master.uses_artificials and master.value - bound < self._context.tuning.close_enough * room

    def _add(self, columns: Columns) -> None:
        master = self._master
        roomy = self._context.tuning.spare_columns + len(master.constraints)
        # Columns that were dear to find are worth keeping longer.
        if self._pricing_work > self._master_work:
            roomy *= 2
        if len(master.columns) > 2.3 * roomy:
            master.trim_columns(roomy)
        master.add_columns(columns)
        self._context.on_columns(columns)
        self._context.run.counters["columns"] += len(columns)
