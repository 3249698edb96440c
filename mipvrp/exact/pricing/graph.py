"""The pricing graph of one vehicle type at one depot."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.exact.pricing.sums import Resource, is_wide, limiting_resources
from mipvrp.exact.pricing.wide import wide_rules
from mipvrp.kernels import _exact
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, Arcs, route_along, ways_of
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.solution import Route
from mipvrp.model.verification.verifier import TOLERANCE, check_route


@dataclass(frozen=True, eq=False)
class RouteGraph:
    """`costs` are the arcs' shares of the objective; a route costs at most `most_extra` beyond them.

    `reverse` is each arc's mirror image, if every route costs and uses the same backwards.
    """

    instance: Instance
    vehicle_type: int
    depot: int
    arcs: Arcs
    costs: Floats
    most_extra: float
    resources: tuple[Resource, ...]
    reverse: Indices | None
    kernel: _exact.Graph

    @property
    def horizon(self) -> float:
        return self.resources[0].horizon

    @property
    def can_relax_load(self) -> bool:
        """Whether pricing still ends if it watches time alone."""
        names = [resource.name for resource in self.resources]
        return names == ["time", "delivery"] and not self.kernel.rich and bool(self.resources[0].use.min() > 0)

    def route(self, arcs: Indices) -> Route:
        """The route that drives these arcs."""
        visits, links = self.arcs.head[arcs[:-1]].tolist(), self.arcs.link[arcs].tolist()
        return route_along(
            self.instance, self.vehicle_type, self.depot, visits, links, (), self.arcs.back[arcs].tolist()
        )

    def arcs_of(self, route: Route) -> Indices | None:
        """A route's arcs, or None if the graph lacks one."""
        tails, heads = (0, *route.visits), (*route.visits, 0)
        if route.links or len(route.trips or ()) > 1 or self._has_windows_to_choose:
            keys = zip(tails, heads, ways_of(route), self._windows_of(route), strict=True)
            arcs: Indices = np.array([self._numbers.get(key, -1) for key in keys], np.int32)
        else:
            arcs = self._matrix_arc[tails, heads]
        return arcs if (arcs >= 0).all() else None

    def twins_of(self, arcs: Indices) -> Indices:
        """The arcs that differ from these in their window at most."""
        if not self._has_windows_to_choose:
            return arcs
        ways = np.column_stack([self.arcs.tail, self.arcs.head, self.arcs.link, self.arcs.back])
        return np.flatnonzero((ways[:, None] == ways[arcs]).all(axis=2).any(axis=1)).astype(np.int32)

    def _windows_of(self, route: Route) -> list[int]:
        """For each arc, the window that the verifier's schedule takes."""
        if not self._has_windows_to_choose or (scheduled := check_route(self.instance, route)[0]) is None:
            return [0] * (len(route.visits) + 1)
        times = (self.instance.customers[number - 1].open_times for number in route.visits)
        return [
            *(
                sum(start > closes + TOLERANCE for _, closes in own)
                for own, start in zip(times, scheduled.starts, strict=True)
            ),
            0,
        ]

    @cached_property
    def _has_windows_to_choose(self) -> bool:
        return bool(self.arcs.window.any())

    def with_visits(self, driven: Indices) -> tuple[Indices, Ints]:
        """Arcs between nodes, each followed by what leads on to its head's exit; and how many arcs each became."""
        return driven, np.ones(len(driven), np.int64)

    @cached_property
    def _matrix_arc(self) -> Indices:
        return _matrix_arcs(self.arcs, len(self.instance.customers) + 1)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int, tuple[int, int], int], int]:
        arcs = self.arcs
        rows = np.column_stack([arcs.tail, arcs.head, arcs.link, arcs.back, arcs.window]).tolist()
        return {
            (tail, head, (link, back), window): number for number, (tail, head, link, back, window) in enumerate(rows)
        }


def build_graph(fleet: Fleet, number: int) -> RouteGraph | None:
    """A fleet's graph, or None if no route can leave and return."""
    instance, prices, arcs = fleet.instance, fleet.costs, fleet.arcs
    if not (arcs.tail == 0).any() or not (arcs.head == 0).any():
        return None
    resources = limiting_resources(fleet)
    # Wide labels pay for waiting alone, and others for the whole duration.
    tracks_waiting, wide = _tracks_waiting(fleet), is_wide(fleet)
    time_weight = prices.per_busy_time if tracks_waiting and not wide else prices.per_driving_time
    per_route = np.r_[fleet.costs.per_route, np.zeros(len(instance.customers))]
    costs = fleet.costs.per_distance * arcs.distance + time_weight * arcs.travel
    costs += arcs.halves(per_route + time_weight * fleet.spec.clock.service)

    by_name = {resource.name: resource for resource in resources}
    time = by_name["time"] if tracks_waiting else None
    reverse = _mirror_images(arcs, costs, resources) if time is None and "pickup" not in by_name and not wide else None
    kernel = kernel_graph(fleet, number, arcs, costs, resources, reverse)
    if wide:
        kernel.widen(wide_rules(fleet, resources))
    penalty = fleet.costs.underload if fleet.costs.underload < inf else 0
    most_extra = penalty + (prices.per_duration * time.horizon if time else 0)
    return RouteGraph(instance, fleet.kind, fleet.depot, arcs, costs, most_extra, tuple(resources), reverse, kernel)


def kernel_graph(
    fleet: Fleet,
    number: int,
    arcs: Arcs,
    costs: Floats,
    resources: list[Resource],
    reverse: Indices | None,
    minds_min_load: bool = True,
) -> _exact.Graph:
    """A graph as labelling takes it."""
    position = {resource.name: index for index, resource in enumerate(resources)}
    time = resources[position["time"]] if "time" in position else None
    use, low, high = (np.column_stack([getattr(r, part) for r in resources]) for part in ("use", "low", "high"))
    return _exact.Graph(
        number, arcs.tail, arcs.head, costs, use, low, high, np.empty(0, np.int32) if reverse is None else reverse,
        _load_rules(fleet, position, minds_min_load), _duration_rules(fleet, time, position),
    )  # fmt: skip


def _tracks_waiting(fleet: Fleet) -> bool:
    return fleet.may_wait and bool(fleet.costs.per_duration or fleet.spec.clock.longest < inf)


def _load_rules(fleet: Fleet, position: dict[str, int], minds_min_load: bool) -> _exact.LoadRules:
    cargo, slack = fleet.spec.cargo[0], fleet.problem.slack
    matters = minds_min_load and cargo.minimum and fleet.costs.underload
    return _exact.LoadRules(
        delivery=position.get("delivery", -1),
        pickup=position.get("pickup", -1),
        deliveries=cargo.deliveries.tolist(),
        pickups=cargo.pickups.tolist(),
        capacity=slack.widened(cargo.capacity),
        minimum=cargo.minimum - slack.of(cargo.capacity) if matters else 0,
        underload_cost=fleet.costs.underload,
    )


def _duration_rules(fleet: Fleet, time: Resource | None, position: dict[str, int]) -> _exact.DurationRules:
    leeway = fleet.time_slack
    latest_start = max(0, min(fleet.spec.clock.latest_start - fleet.windows[0][0], time.horizon if time else 0))
    if not _tracks_waiting(fleet):
        return _exact.DurationRules(time=-1, limit=inf, cost=0, latest_start=latest_start, slack=leeway)
    # A route that is late within the tolerance seems to wait that much longer, as if it had left before the opening.
    limit = fleet.spec.clock.longest + 2 * leeway
    return _exact.DurationRules(position["time"], limit, fleet.costs.per_duration, latest_start, leeway)


def _matrix_arcs(arcs: Arcs, vertices: int) -> Indices:
    """The number of the matrix's arc between each two vertices, or -1."""
    table = np.full((vertices, vertices), -1, np.int32)
    plain = np.flatnonzero((arcs.link == MATRIX) & ~arcs.reloads)
    table[arcs.tail[plain], arcs.head[plain]] = plain
    return table


def _mirror_images(arcs: Arcs, costs: Floats, resources: list[Resource]) -> Indices | None:
    """Each arc's reverse, if every route costs and uses the same backwards."""
    reverse: Indices = _matrix_arcs(arcs, len(resources[0].low))[arcs.head, arcs.tail]
    if (arcs.link != MATRIX).any() or (reverse < 0).any() or not np.array_equal(costs, costs[reverse]):
        return None
    mirrored = (np.array_equal(r.use, r.use[reverse]) and np.array_equal(r.high, r.horizon - r.low) for r in resources)
    return reverse if all(mirrored) else None
