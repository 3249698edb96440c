"""The pricing graph of one vehicle type at one depot."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.exact.pricing.levels import levels_of
from mipvrp.exact.pricing.resources import Other, bits_of, clock_of, load_of, quota_of
from mipvrp.exact.pricing.sums import Role, WindowedSum, minds_waiting, position_of, suits_load_sums, sums_of
from mipvrp.exact.pricing.times.timekeepers import timekeeper_of
from mipvrp.kernels import _exact
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, Arcs, Detour, detour_of, route_along, ways_of
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import TOLERANCE, check_route


@dataclass(frozen=True, eq=False)
class RouteGraph:
    """`costs` are the arcs' shares of the objective; a route pays at most `most_extra` and its `most_charges` more.

    The first of the `sums`, the main one, orders the labels. `reverse` is each arc's mirror image, if every route
    costs and uses the same backwards. `without_quota` is the kernel without its minimum load, if it has one.
    """

    instance: Instance
    vehicle_type: int
    depot: int
    arcs: Arcs
    costs: Floats
    most_extra: float
    sums: Sequence[WindowedSum]
    reverse: Indices | None
    kernel: _exact.Graph
    objective: Objective | None = field(default=None, kw_only=True)
    most_charges: Floats | float = field(default=0.0, kw_only=True)
    without_quota: _exact.Graph | None = field(default=None, kw_only=True)

    @property
    def horizon(self) -> float:
        return self.sums[0].horizon

    @property
    def is_ordered_by_deliveries(self) -> bool:
        """Whether the main sum is what a path delivers. Beside pickups it is the peak of the load."""
        return self.sums[0].role is Role.DELIVERY and position_of(Role.PICKUP, self.sums) is None

    @property
    def can_relax_load(self) -> bool:
        """Whether pricing still ends if it watches time alone."""
        roles = [each.role for each in self.sums]
        return roles == [Role.TIME, Role.DELIVERY] and self.kernel.has_only_sums and bool(self.sums[0].use.min() > 0)

    @property
    def is_kept_by_capacity_cuts(self) -> bool:
        """Whether those cuts, which watch two limits on visits, enforce all its resources."""
        limits = [each.role for each in self.sums if each.role is not Role.IDLE]
        return self.kernel.has_only_sums and len(limits) <= 2 and set(limits) <= {Role.DELIVERY, Role.VISITS}

    def most_visits(self, routes: int) -> int:
        """How often so many routes of a solution can visit one customer."""
        return 1

    def route(self, arcs: Indices) -> Route:
        """The route that drives these arcs."""
        visits, links = self.arcs.head[arcs[:-1]].tolist(), self.arcs.link[arcs].tolist()
        detours = [self._detours[via] for via in self.arcs.via[arcs].tolist()]
        return route_along(self.instance, self.vehicle_type, self.depot, visits, links, (), detours)

    def arcs_of(self, route: Route) -> Indices | None:
        """A route's arcs, or None if the graph lacks one."""
        tails, heads = (0, *route.visits), (*route.visits, 0)
        if route.links or route.via or len(route.trips or ()) > 1 or self._has_windows_to_choose:
            keys = zip(tails, heads, ways_of(route), self._windows_of(route), strict=True)
            arcs: Indices = np.array([self._numbers.get(key, -1) for key in keys], np.int32)
        else:
            arcs = self._matrix_arc[tails, heads]
        return arcs if (arcs >= 0).all() else None

    def twins_of(self, arcs: Indices) -> Indices:
        """The arcs that differ from these in their window at most."""
        if not self._has_windows_to_choose:
            return arcs
        ways = np.column_stack([self.arcs.tail, self.arcs.head, self.arcs.link, self.arcs.via])
        return np.flatnonzero((ways[:, None] == ways[arcs]).all(axis=2).any(axis=1)).astype(np.int32)

    def _windows_of(self, route: Route) -> list[int]:
        """For each arc, the window that the verifier's schedule takes."""
        scheduled = check_route(self.instance, route, self.objective)[0] if self._has_windows_to_choose else None
        if scheduled is None:
            return [0] * (len(route.visits) + 1)
        windows = spec_of(self.instance).routes[self.vehicle_type].clock.windows
        starts = zip(route.visits, scheduled.starts, strict=True)
        missed = [sum(start > closes + TOLERANCE for _, closes in windows[number]) for number, start in starts]
        return [*missed, 0]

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
    def _detours(self) -> list[Detour]:
        return [detour_of(way) for way in self.arcs.ways]

    @cached_property
    def _numbers(self) -> dict[tuple[int, int, tuple[int, Detour], int], int]:
        arcs = self.arcs
        rows = np.column_stack([arcs.tail, arcs.head, arcs.link, arcs.via, arcs.window]).tolist()
        return {
            (tail, head, (link, self._detours[via]), window): number
            for number, (tail, head, link, via, window) in enumerate(rows)
        }


def build_graph(fleet: Fleet, number: int, loads_as_sums: bool = False) -> RouteGraph | None:
    """A fleet's graph, or None if no route can leave and return. Its loads are sums if asked, or where that suits."""
    prices, arcs = fleet.costs, fleet.arcs
    if not (arcs.tail == 0).any() or not (arcs.head == 0).any():
        return None
    at_vertices = prices.per_driving_time * fleet.spec.clock.service
    at_vertices[0] += prices.per_route
    costs = prices.per_distance * arcs.distance + prices.per_driving_time * arcs.travel + arcs.halves(at_vertices)
    loads_as_sums = loads_as_sums or suits_load_sums(fleet)
    sums = sums_of(fleet, loads_as_sums)
    timekeeper = timekeeper_of(fleet, sums)
    charges = levels_of(fleet, with_starts=not timekeeper)
    if timekeeper:
        charges = charges.plus(timekeeper)
    costs += charges.least

    # Sums of deliveries and of pickups do not tell the peak of the two together.
    load = None if loads_as_sums and position_of(Role.PICKUP, sums) is None else load_of(fleet, sums)
    clock = None if timekeeper else clock_of(fleet, arcs, sums)
    directed = [load, clock, bits_of(fleet, sums, costs), *charges.kinds]
    reverse = None if any(directed) else _mirror_images(arcs, costs, sums)
    quota = quota_of(fleet, arcs.halves(fleet.spec.cargo[0].deliveries))
    kernel = kernel_graph(number, arcs, costs, reverse, sums, [*directed, quota])
    without_quota = kernel_graph(number, arcs, costs, reverse, sums, directed) if quota else None
    return RouteGraph(
        fleet.instance, fleet.kind, fleet.depot, arcs, costs, most_extra(fleet, sums), sums, reverse, kernel,
        objective=fleet.objective, most_charges=charges.most, without_quota=without_quota,
    )  # fmt: skip


def most_extra(fleet: Fleet, sums: Sequence[WindowedSum]) -> float:
    """The most that a route can pay for an underload and for waiting."""
    prices = fleet.costs
    longest_wait = sum(each.horizon for each in sums if each.role is Role.TIME) if minds_waiting(fleet) else 0
    return (prices.underload if prices.underload < inf else 0) + prices.per_duration * longest_wait


def kernel_graph(
    number: int,
    arcs: Arcs,
    costs: Floats,
    reverse: Indices | None,
    sums: Sequence[WindowedSum],
    others: Sequence[Other | None],
) -> _exact.Graph:
    """A graph as labelling takes it. Raises Exhausted if no label has room for its resources."""
    use = np.column_stack([each.use for each in sums])
    windows = np.stack([np.column_stack([each.low, each.high]) for each in sums], axis=1)
    mirror = np.empty(0, np.int32) if reverse is None else reverse
    present = [each for each in others if each]
    return _exact.Graph(number, arcs.tail, arcs.head, costs, arcs.reloads, mirror, _exact.Sums(use, windows), present)


def _matrix_arcs(arcs: Arcs, vertices: int) -> Indices:
    """The number of the matrix's arc between each two vertices, or -1."""
    table = np.full((vertices, vertices), -1, np.int32)
    plain = np.flatnonzero((arcs.link == MATRIX) & ~arcs.detours)
    table[arcs.tail[plain], arcs.head[plain]] = plain
    return table


def _mirror_images(arcs: Arcs, costs: Floats, sums: Sequence[WindowedSum]) -> Indices | None:
    """Each arc's reverse, if every route costs and uses the same backwards."""
    reverse: Indices = _matrix_arcs(arcs, len(sums[0].low))[arcs.head, arcs.tail]
    if ((arcs.link != MATRIX) | arcs.detours).any() or (reverse < 0).any() or not np.array_equal(costs, costs[reverse]):
        return None
    mirrored = (np.array_equal(s.use, s.use[reverse]) and np.array_equal(s.high, s.horizon - s.low) for s in sums)
    return reverse if all(mirrored) else None
