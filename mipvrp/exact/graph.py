"""The pricing graph of one vehicle type at one depot."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.exact.resources import Resource, in_labelling_order, limiting_resources, may_wait
from mipvrp.kernels import _exact
from mipvrp.model.arcs import MATRIX, Arcs, Indices, drivable_arcs, per_vertex, route_along
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.slack import slack, time_slack, widened
from mipvrp.model.solution import Route
from mipvrp.model.vehicles import can_leave, minimum_load


@dataclass(frozen=True, eq=False)
class RouteGraph:
    """`costs` are the arcs' shares of the objective; a route costs at most `most_extra` beyond them."""

    instance: Instance
    vehicle_type: int
    depot: int
    arcs: Arcs
    costs: Floats
    most_extra: float
    resources: tuple[Resource, ...]
    symmetric: bool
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

    @cached_property
    def _matrix_arc(self) -> Indices:
        return _matrix_arcs(self.arcs, len(self.instance.customers) + 1)

    @cached_property
    def _link_arc(self) -> dict[int, int]:
        return {int(self.arcs.link[arc]): int(arc) for arc in np.flatnonzero(self.arcs.link != MATRIX)}


def build_graph(instance: Instance, objective: Objective, kind: int, home: int, number: int) -> RouteGraph | None:
    """The graph of vehicle type `kind` at depot `home`, or None if no route can leave."""
    vehicle, depot = instance.vehicle_types[kind], instance.depots[home]
    if not can_leave(vehicle, depot):
        return None
    vertices = len(instance.customers) + 1
    arcs = drivable_arcs(instance, vehicle, home)
    leeway = time_slack(instance, arcs)
    resources = limiting_resources(instance, objective, vehicle, depot, arcs)
    kept = np.logical_and.reduce([np.ones(len(arcs), bool), *(resource.admits(arcs) for resource in resources)])
    arcs = arcs.where(kept)
    if not (arcs.tail == 0).any() or not (arcs.head == 0).any():
        return None
    resources = in_labelling_order(instance, [resource.where(kept) for resource in resources], arcs)
    position = {resource.name: index for index, resource in enumerate(resources)}

    tracks_waiting = may_wait(instance, depot) and bool(objective.duration or vehicle.max_duration < inf)
    time_weight = objective.time + (0 if tracks_waiting else objective.duration)
    per_route = np.r_[objective.cost * vehicle.fixed_cost + objective.vehicles, np.zeros(vertices - 1)]
    costs = objective.cost * vehicle.distance_cost * arcs.distance + time_weight * arcs.travel
    costs += arcs.halves(per_route + time_weight * per_vertex(instance, "service"))

    time = resources[position["time"]] if tracks_waiting else None
    reverse = _mirror_images(arcs, costs, resources) if time is None and "pickup" not in position else None
    use, low, high = (np.column_stack([getattr(r, part) for r in resources]) for part in ("use", "low", "high"))
    kernel = _exact.Graph(
        number, arcs.tail, arcs.head, costs, use, low, high, np.empty(0, np.int32) if reverse is None else reverse,
        _load_rules(instance, objective, vehicle, position),
        _duration_rules(objective, vehicle, depot, time, position, leeway),
    )  # fmt: skip
    most_extra = objective.cost * (vehicle.underload_penalty or 0) + (objective.duration * time.horizon if time else 0)
    return RouteGraph(instance, kind, home, arcs, costs, most_extra, tuple(resources), reverse is not None, kernel)


def _load_rules(
    instance: Instance, objective: Objective, vehicle: VehicleType, position: dict[str, int]
) -> _exact.LoadRules:
    penalty = inf if vehicle.underload_penalty is None else objective.cost * vehicle.underload_penalty
    return _exact.LoadRules(
        delivery=position.get("delivery", -1),
        pickup=position.get("pickup", -1),
        deliveries=per_vertex(instance, "delivery").tolist(),
        pickups=per_vertex(instance, "pickup").tolist(),
        capacity=widened(instance, vehicle.capacity),
        minimum=minimum_load(vehicle) - slack(instance, vehicle.capacity) if vehicle.min_load_factor and penalty else 0,
        underload_cost=penalty,
    )


def _duration_rules(
    objective: Objective,
    vehicle: VehicleType,
    depot: Depot,
    time: Resource | None,
    position: dict[str, int],
    leeway: float,
) -> _exact.DurationRules:
    if time is None:
        return _exact.DurationRules(time=-1, limit=inf, cost=0, latest_start=0, slack=0)
    latest_start = max(0, min(vehicle.latest_start - depot.window[0], time.horizon))
    # A route that is late within the tolerance seems to wait that much longer, as if it had left before the opening.
    limit = vehicle.max_duration + 2 * leeway
    return _exact.DurationRules(position["time"], limit, objective.duration, latest_start, leeway)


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
