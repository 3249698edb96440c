"""Solves a node's linear relaxation, and turns exact pricing into bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from mipvrp.exact.columns import Columns
from mipvrp.exact.context import Context
from mipvrp.exact.inspection import PoolPricer
from mipvrp.exact.master import Master
from mipvrp.exact.pricing import Effort, LabelPricer, Priced
from mipvrp.kernels import _exact
from mipvrp.model.geometry import Floats

Pricer = LabelPricer | PoolPricer

# Beyond this many times the ceiling, dearer artificial columns would only drown the duals in rounding.
_MOST_PENALTY = 1e6


@dataclass(frozen=True)
class Certificate:
    """Duals, an exact pass under them, and the Lagrangian bound that the two prove.

    A solution that uses a route costs at least `bound` plus that route's reduced cost.
    """

    duals: _exact.Duals
    priced: Priced
    bound: float


class ColumnGeneration:
    """Prices at duals smoothed toward the best point so far, cheap passes first. `on_bound` hears every bound."""

    def __init__(self, context: Context, master: Master, pricer: Pricer, on_bound: Callable[[float], None]) -> None:
        self._context, self._master, self._pricer, self._on_bound = context, master, pricer, on_bound
        self._centre: Floats | None = None
        self._centre_value = -inf
        self._certificate: Certificate | None = None

    def converge(self, centre: Floats | None = None) -> Certificate:
        """Runs until the bound is about the relaxation's value, or prunes the node."""
        master, self._centre = self._master, centre
        effort = Effort.GREEDY
        while True:
            self._solve_master()
            effort = max(effort, self._affordable())
            columns, effort = self._find_columns(effort)
            if self._certificate and self._is_enough(self._certificate.bound):
                return self._certificate
            if len(columns):
                self._add(columns)
                # Go back to a cheaper pass where it saves much.
                if effort is Effort.EXACT:
                    effort = Effort.NARROW
            elif master.uses_artificials and master.penalty < _MOST_PENALTY * self._context.network.ceiling:
                master.raise_penalty()
                effort = Effort.GREEDY
            else:
                assert self._certificate
                return self._certificate

    def estimate(self, rounds: int) -> float:
        """The master's value after a few rounds of cheap pricing. It is no bound."""
        self._solve_master()
        for _ in range(rounds):
            if not len(columns := self._price(Effort.NARROW, 0)):
                break
            self._add(columns)
            self._solve_master()
        return self._master.value

    def _solve_master(self) -> None:
        self._context.check_time()
        self._master.solve()

    def _affordable(self) -> Effort:
        """The greatest effort that costs little beside the master."""
        if not self._context.tuning.heuristic_pricing:
            return Effort.EXACT
        return max((e for e in Effort if self._pricer.work[e] <= self._master.work), default=Effort.GREEDY)

    def _find_columns(self, effort: Effort) -> tuple[Columns, Effort]:
        """Tries harder until it finds columns. Finding none means that an exact pass at the true duals did not."""
        smoothing = (
            0 if self._centre is None or isinstance(self._pricer, PoolPricer) else self._context.tuning.smoothing
        )
        while True:
            columns = self._price(effort, smoothing)
            enough = self._certificate is not None and self._is_enough(self._certificate.bound)
            if len(columns) or enough or (effort is Effort.EXACT and not smoothing):
                return columns, effort
            if smoothing:
                smoothing = 0
            else:
                effort, self._centre_value = Effort(effort + 1), -inf

    def _price(self, effort: Effort, smoothing: float) -> Columns:
        master, run = self._master, self._context.run
        point = master.duals if self._centre is None else smoothing * self._centre + (1 - smoothing) * master.duals
        with run.timing("pricing"):
            duals = master.priced(point)
            priced = self._pricer.price(duals, effort)
        value = master.dual_value(point)
        # With the routes now in use, not the most allowed, this ranks dual points better than the bound does.
        if (guess := value + master.primal.sum() * min(priced.least, default=0)) > self._centre_value:
            self._centre, self._centre_value = point, guess
        if effort is Effort.EXACT:
            bound = value + self._routes_part(priced.least) - self._pricer.allowance
            self._certificate = Certificate(duals, priced, bound)
            self._on_bound(bound)
        columns = priced.columns
        reduced = columns.cost - (master.priced(master.duals) if smoothing else duals).prices(*columns.paths)
        return columns.take(reduced < min(-master.tolerance, 2 * master.slackest))

    def _routes_part(self, least: list[float]) -> float:
        """The least that a solution's routes can add up to in reduced cost."""
        network = self._context.network
        total, left = 0.0, network.most_routes
        for lowest, most in sorted(zip(least, network.most_per_graph, strict=True)):
            total += lowest * min(most, left)
            left -= min(most, left)
        return total

    def _is_enough(self, bound: float) -> bool:
        """Whether the node is pruned, or cannot be and the rest of the way would change little."""
        master, target = self._master, self._context.target
        if bound > target:
            return True
        room = min(target - master.value, 0.01 * master.value)
        return not master.uses_artificials and master.value - bound < 0.02 * room

    def _add(self, columns: Columns) -> None:
        master = self._master
        roomy = 200 + len(master.constraints)
        if len(master.columns) > 3 * roomy:
            master.trim_columns(roomy)
        master.add_columns(columns)
        self._context.run.counters["columns"] += len(columns)
