"""The pricing graph of one vehicle type at one depot."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.exact.pricing.resources import Resource, limiting_resources, may_wait
from mipvrp.kernels import _exact
from mipvrp.model.geometry import Floats, Ints
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, Arcs, Indices, per_vertex, route_along
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.slack import slack, time_slack, widened
from mipvrp.model.network.vehicle_limits import minimum_load
from mipvrp.model.solution import Route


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
        return route_along(self.instance, self.vehicle_type, self.depot, visits, links)

    def arcs_of(self, route: Route) -> Indices | None:
        """A route's arcs, or None if the graph lacks one."""
        arcs: Indices = self._matrix_arc[(0, *route.visits), (*route.visits, 0)]
        for leg, link in enumerate(route.links or ()):
            if link is not None:
                arcs[leg] = self._link_arc.get(link, -1)
        return arcs if (arcs >= 0).all() else None

    def with_visits(self, driven: Indices) -> tuple[Indices, Ints]:
        """Arcs between nodes, each followed by what leads on to its head's exit; and how many arcs each became."""
        return driven, np.ones(len(driven), np.int64)

    @cached_property
    def _matrix_arc(self) -> Indices:
        return _matrix_arcs(self.arcs, len(self.instance.customers) + 1)

    @cached_property
    def _link_arc(self) -> dict[int, int]:
        return {int(self.arcs.link[arc]): int(arc) for arc in np.flatnonzero(self.arcs.link != MATRIX)}


def build_graph(fleet: Fleet, number: int) -> RouteGraph | None:
    """A fleet's graph, or None if no route can leave and return."""
    instance, objective, arcs = fleet.instance, fleet.objective, fleet.arcs
    if not (arcs.tail == 0).any() or not (arcs.head == 0).any():
        return None
    resources = limiting_resources(fleet)
    tracks_waiting = _tracks_waiting(fleet)
    time_weight = objective.time + (0 if tracks_waiting else objective.duration)
    per_route = np.r_[fleet.route_cost, np.zeros(len(instance.customers))]
    costs = fleet.distance_cost * arcs.distance + time_weight * arcs.travel
    costs += arcs.halves(per_route + time_weight * per_vertex(instance, "service"))

    by_name = {resource.name: resource for resource in resources}
    time = by_name["time"] if tracks_waiting else None
    reverse = _mirror_images(arcs, costs, resources) if time is None and "pickup" not in by_name else None
    kernel = kernel_graph(fleet, number, arcs, costs, resources, reverse)
    penalty = fleet.underload_cost if fleet.underload_cost < inf else 0
    most_extra = penalty + (objective.duration * time.horizon if time else 0)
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
    time = resources[position["time"]] if _tracks_waiting(fleet) else None
    use, low, high = (np.column_stack([getattr(r, part) for r in resources]) for part in ("use", "low", "high"))
    return _exact.Graph(
        number, arcs.tail, arcs.head, costs, use, low, high, np.empty(0, np.int32) if reverse is None else reverse,
        _load_rules(fleet, position, minds_min_load), _duration_rules(fleet, time, position),
    )  # fmt: skip


def _tracks_waiting(fleet: Fleet) -> bool:
    return may_wait(fleet) and bool(fleet.objective.duration or fleet.vehicle.max_duration < inf)


def _load_rules(fleet: Fleet, position: dict[str, int], minds_min_load: bool) -> _exact.LoadRules:
    instance, vehicle = fleet.instance, fleet.vehicle
    matters = minds_min_load and vehicle.min_load_factor and fleet.underload_cost
    return _exact.LoadRules(
        delivery=position.get("delivery", -1),
        pickup=position.get("pickup", -1),
        deliveries=per_vertex(instance, "delivery").tolist(),
        pickups=per_vertex(instance, "pickup").tolist(),
        capacity=widened(instance, vehicle.capacity),
        minimum=minimum_load(vehicle) - slack(instance, vehicle.capacity) if matters else 0,
        underload_cost=fleet.underload_cost,
    )


def _duration_rules(fleet: Fleet, time: Resource | None, position: dict[str, int]) -> _exact.DurationRules:
    if time is None:
        return _exact.DurationRules(time=-1, limit=inf, cost=0, latest_start=0, slack=0)
    leeway = time_slack(fleet.instance, fleet.arcs)
    latest_start = max(0, min(fleet.vehicle.latest_start - fleet.home.window[0], time.horizon))
    # A route that is late within the tolerance seems to wait that much longer, as if it had left before the opening.
    limit = fleet.vehicle.max_duration + 2 * leeway
    return _exact.DurationRules(position["time"], limit, fleet.objective.duration, latest_start, leeway)


def _matrix_arcs(arcs: Arcs, vertices: int) -> Indices:
    """The number of the matrix's arc between each two vertices, or -1."""
    table = np.full((vertices, vertices), -1, np.int32)
    plain = np.flatnonzero(arcs.link == MATRIX)
    table[arcs.tail[plain], arcs.head[plain]] = plain
    return table


def _mirror_images(arcs: Arcs, costs: Floats, resources: list[Resource]) -> Indices | None:
    """Each arc's reverse, if every route costs and uses the same backwards."""
    reverse: Indices = _matrix_arcs(arcs, len(resources[0].low))[arcs.head, arcs.tail]
    if (arcs.link != MATRIX).any() or (reverse < 0).any() or not np.array_equal(costs, costs[reverse]):
        return None
    mirrored = (np.array_equal(r.use, r.use[reverse]) and np.array_equal(r.high, r.horizon - r.low) for r in resources)
    return reverse if all(mirrored) else None
