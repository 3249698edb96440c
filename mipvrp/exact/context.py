"""What all parts of one branch-cut-and-price run share."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

from mipvrp.basics.arrays import Floats
from mipvrp.basics.stopping import INTERPRETER_BYTES
from mipvrp.exact.cuts.lazy_rows import LazyRows
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import MOST_FOR_DENSE, Master
from mipvrp.exact.master.rows import Constraint, model_constraints
from mipvrp.exact.pricing.network import Network
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import Budget, Exhausted
from mipvrp.model.runs.granularity import round_up
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Solution

if TYPE_CHECKING:
    from mipvrp.exact.tree.trail import Trail

SOURCE = "bcp"

Watch = Callable[[float, float], None]
# The solution that some columns with their values make, if they are whole.
Decode = Callable[[Network, Columns, Floats], Solution | None]


def memory_share(limit: float) -> float:
    """What arcs, labels and open nodes may each take of a limit, once the interpreter has had its part."""
    return max(limit - INTERPRETER_BYTES, limit / 2) / 3


class Allowance:
    """The work that is left for kernels that one thread calls in turn."""

    def __init__(self, work: float) -> None:
        self._left = work
        self._latest: Budget | None = None

    @property
    def left(self) -> float:
        return self._left - (self._latest.spent if self._latest else 0)

    def shorten(self, work: float) -> None:
        """Leaves at most so much. No kernel may be running."""
        self._left, self._latest = min(self.left, work), None

    def budget(self, limits: Limits, work: float) -> Budget:
        """For the next kernel, with at most `work` of what is left."""
        self._left = self.left
        self._latest = Budget(limits.remaining(), limits.interrupt, min(work, self._left))
        return self._latest


class Context:
    """The search looks only for solutions that cost at most `target`; whatever must cost more is pruned.

    `spare_threads` tells how many threads a kernel may use beside its caller's, and `on_columns` hears of every
    column that pricing adds. `watch` hears often of the `bound` that this search has proved, and of its `work`. Once
    `orders_matter`, enumeration keeps every order of a set of customers, since the cheapest may be refused.

    The network lacks the arcs that cost more than `dearest`, so two contexts number their arcs alike only if that is
    the same. With `keeps_progress`, a node that is stopped half way can be taken up there. An `allowance` ends the
    search as a time limit does.
    """

    def __init__(
        self, run: Run, tuning: Tuning, fixed_target: float | None = None, dearest: float | None = None
    ) -> None:
        run.objective.require_sum("pricing")
        self.run = run
        self.tuning = tuning
        most = run.upper if fixed_target is None else fixed_target
        self.dearest = dearest or 1.001 * most + 1e-3
        self.network = self._network(self.dearest)
        self.step = run.step
        self.spare_threads: Callable[[], int] = lambda: run.limits.threads - 1
        share = memory_share(run.limits.memory if run.limits.memory < inf else tuning.default_memory)
        self.label_memory = share / run.limits.threads
        self.max_paths = int(self.label_memory / tuning.bytes_per_path)
        self.max_open_nodes = share / (
            tuning.bytes_per_node + 16 * sum(len(graph.arcs) for graph in self.network.graphs)
        )
        self.on_columns: Callable[[Columns], None] = lambda _: None
        self.bound = self.work = 0.0
        self.work_at_next_turn = tuning.work_for_turns
        self.watch: Watch = lambda bound, work: None
        self.lazy_rows = LazyRows(self.network, run.rules)
        self.orders_matter = run.rules.has_functions
        self.keeps_progress = False
        self.allowance: Allowance | None = None
        self.trail: Trail | None = None  # The first root records its proof here.
        self._fixed_target = fixed_target
        self._first_rows: dict[bool, tuple[Constraint, ...]] = {}

    def _network(self, dearest: float) -> Network:
        return Network(self.run, dearest)

    def log_nodes_on_edges(self) -> float | None:
        """How large a tree on edges may grow before pricing takes over; None if pricing had better go first."""
        network, tuning = self.network, self.tuning
        stops = network.customers / max(network.fewest_routes, 1)
        in_reach = network.customers <= MOST_FOR_DENSE or network.fewest_routes <= tuning.most_routes_on_edges
        return tuning.log_nodes_per_stop * stops if stops >= tuning.long_route and in_reach else None

    def first_rows(self, on_edges: bool) -> tuple[Constraint, ...]:
        """The rows that every node's master starts with."""
        if on_edges not in self._first_rows:
            orders = [] if on_edges else self._order_rows()
            self._first_rows[on_edges] = (*orders, *model_constraints(self.network)[len(orders) :])
        return self._first_rows[on_edges]

    def _order_rows(self) -> list[Constraint]:
        """Rows on routes that take the place of those on each customer's visits."""
        return []

    def cover_cuts(self, columns: Columns, values: Floats) -> list[Constraint]:
        """Cuts that strengthen those rows."""
        return []

    def against_whole(self, master: Master, decode: Decode) -> list[Constraint] | None:
        """Offers a true solution of the master. Returns new rows against a false one; None if it is fractional."""
        solution = decode(self.network, *master.support())
        if solution is None:
            return None
        rows = self.lazy_rows.against_solution(solution.routes, master.constraints)
        if rows is None:
            self.run.offer(solution, SOURCE)
        return rows or []

    @property
    def target(self) -> float:
        if self._fixed_target is not None:
            return min(self._fixed_target, self.network.ceiling)
        return self._below(self.run.upper)

    def report(self, bound: float) -> None:
        """Publishes the least bound of what has not been pruned; `inf` if nothing is left."""
        upper = self.run.upper
        if upper < inf:
            bound = min(bound, self._below(upper))
        elif bound > self.network.ceiling:
            bound = inf
        self.bound = max(self.bound, round_up(bound, self.step))
        self.run.raise_bound(self.bound)

    def budget(self, work: float = inf) -> Budget:
        if self.allowance:
            return self.allowance.budget(self.run.limits, work)
        return Budget(self.run.limits.remaining(), self.run.limits.interrupt, work)

    def check_time(self) -> None:
        """Raises Exhausted once the run is over."""
        self.watch(self.bound, self.work)
        if self.run.limits.remaining() == 0 or (self._fixed_target is None and self.run.finished):
            raise Exhausted
        if self.allowance and self.allowance.left < 0:
            raise Exhausted

    def _below(self, upper: float) -> float:
        """The most that a solution can cost and still count as better."""
        if upper == inf:
            return self.network.ceiling
        noise = 1e-6 * self.step + 1e-12 * upper
        return upper - (self.step - noise if self.step > 2 * noise else self.run.tolerance / 2)
