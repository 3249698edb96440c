"""An instance with split deliveries as the engine sees it."""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.graph import RouteGraph, build_graph
from mipvrp.exact.pricing.network import BoundedRow, Network
from mipvrp.exact.split.graph import SplitGraph, with_portions
from mipvrp.exact.split.portions import portions_of
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import ArcRow
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of
from mipvrp.model.variants.split_deliveries.unloaded import unloaded


class SplitNetwork(Network):
    """Its limits on routes, and so its bounds, hold for some optimal solution rather than for every solution."""

    most_visits = inf

    def __init__(self, run: Run, dearest: float, tuning: Tuning) -> None:
        instance = run.instance
        self.unloaded = unloaded(instance)
        most_routes = sum(enough_vehicles(instance, kind) for kind in range(len(instance.vehicle_types)))
        self.portions = portions_of(spec_of(instance), most_routes, tuning.most_exact_portions, tuning.rough_portions)
        super().__init__(run, dearest)
        self.vertices = self.nodes + self.customers
        self.exits = np.r_[0, self.nodes : self.vertices]
        self.total_delivery += most_routes * self.spec.slack.of_load(self.total_delivery)

    @cached_property
    def split_graphs(self) -> list[SplitGraph]:
        return [graph for graph in self.graphs if isinstance(graph, SplitGraph)]

    @property
    def roads(self) -> list[RouteGraph]:
        return [graph.roads for graph in self.split_graphs]

    def _graph(self, fleet: Fleet, number: int) -> RouteGraph | None:
        roads = build_graph(replace(fleet, instance=self.unloaded), number, loads_as_sums=True)
        return roads and with_portions(fleet, roads, self.portions, number)

    @cached_property
    def ceiling(self) -> float:
        """Any route may call at every customer."""
        dearest = 0.0
        for graph in self.split_graphs:
            entering = np.zeros(self.vertices)
            np.maximum.at(entering, graph.arcs.head, graph.costs)
            dearest = max(dearest, entering.sum() + graph.most_extra)
        return float(
            1.01 * (self.skip_costs[self.skip_costs < inf].sum() + self.most_routes * dearest) + 0.01 * self.unit
        )

    def neighbours(self, size: int) -> Indices:
        """Where a customer is left, a path also remembers that customer itself."""
        entered, own = super().neighbours(size), np.arange(1, self.nodes, dtype=np.int32)
        return np.block([[entered, np.full((self.customers, 1), -1, np.int32)], [entered, own[:, None]]])

    def visits(self, flows: Floats) -> Floats:
        return np.asarray(flows.sum(axis=0))

    def counted_tails(self, inside: Floats) -> Floats:
        return 1 - inside

    def has_capacity_row(self, customers: list[int]) -> bool:
        return not self.optional[np.array(customers) - 1].all()

    def capacity_row(self, customers: list[int], trips: int, on_edges: bool) -> BoundedRow:
        return self.entering_row(customers, trips)

    def portion_row(self, customer: int, weights: Floats) -> ArcRow:
        """Adds a weight for each portion of a customer."""
        arcs = [graph.first_portion[customer - 1] + np.arange(len(weights)) for graph in self.split_graphs]
        graphs = np.repeat(np.arange(len(arcs), dtype=np.int32), len(weights))
        return ArcRow(graphs, np.array(arcs, np.int32).ravel(), np.tile(weights, len(arcs)), True)

    def share_row(self, customer: int) -> ArcRow:
        """Adds the shares of a customer's order that its portions stand for."""
        return self.portion_row(customer, self.portions[customer - 1].shares)

    def served_shares(self, columns: Columns, values: Floats) -> dict[int, float]:
        """The share of its order that each optional customer gets, where the portions are exact."""
        each = zip(self.portions, self.portion_flows(columns, values), self.optional, strict=True)
        return {
            customer: float((portions.shares * flow).sum())
            for customer, (portions, flow, optional) in enumerate(each, 1)
            if optional and portions.exact
        }

    def portion_flows(self, columns: Columns, values: Floats) -> list[Floats]:
        """For each customer, how often the columns leave each portion."""
        counts = [each.largest + 1 for each in self.portions]
        first = np.array([len(graph.roads.arcs) for graph in self.split_graphs], np.int64)
        portion = columns.arcs - first[columns.graph[columns.owners]]
        flows = np.bincount(portion[portion >= 0], values[columns.owners][portion >= 0], sum(counts))
        return np.split(flows.astype(float), np.cumsum(counts[:-1]))
