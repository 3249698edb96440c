"""Says a node's branch, rows and duals in a certificate's words."""

import numpy as np

from mipvrp.certificates import document
from mipvrp.certificates.translation.cargo import CAPACITY
from mipvrp.exact.certifying.network import CertifyingNetwork
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.sums import Role
from mipvrp.exact.tree.branching_candidates import ArcFlow, Flow, Paid
from mipvrp.exact.tree.trail import Trail
from mipvrp.kernels._exact import RankOneRow
from mipvrp.model.specs.rows import Choice, Stock


class Writer:
    """Duals are multiplied by `scale`."""

    def __init__(self, network: CertifyingNetwork, scale: int) -> None:
        self._network, self._scale = network, scale
        self._rule_numbers = {id(row): number for number, (row, _, _) in enumerate(network.rule_rows)}
        self._merged = {choice.members[0]: choice for choice in network.packing.merged}

    def counted(self) -> list[document.Counted]:
        return [
            document.Counted(graph.vehicle_type, graph.depot, np.flatnonzero(each.low).tolist())
            for graph in self._network.graphs
            for each in graph.sums
            if each.role is Role.IDLE
        ]

    def node(self, trail: Trail, path: tuple[Constraint, ...], is_leaf: bool) -> document.TreeNode:
        if is_leaf:
            return document.TreeNode(None, self._duals(trail, path))
        below = trail.children[0].branch
        assert below
        return document.TreeNode(self._branch(below.subject, int(below.upper)), None)

    def _branch(self, quantity: object, at: int) -> document.Branch:
        graphs, reloads = self._network.graphs, None
        if isinstance(quantity, Paid):
            return document.Branch([], [], None, at, depot=quantity.depot)
        if isinstance(quantity, ArcFlow):
            arcs, arc = graphs[quantity.graph].arcs, quantity.arc
            reloads = bool(arcs.reloads[arc])
            quantity = Flow((int(arcs.tail[arc]),), (int(arcs.head[arc]),), (quantity.graph,))
        assert isinstance(quantity, Flow)
        owners = [[graphs[number].vehicle_type, graphs[number].depot] for number in quantity.graphs] or None
        return document.Branch(list(quantity.tails), list(quantity.heads), owners, at, reloads)

    def _duals(self, trail: Trail, path: tuple[Constraint, ...]) -> document.Duals | None:
        if trail.duals is None or trail.neighbourhoods is None:
            return None
        network, limit = self._network, document.LARGEST
        duals = document.Duals(
            customers=[0] * network.customers,
            routes=0,
            types=[0] * len(network.instance.vehicle_types),
            branches=[0] * len(path),
            capacity_cuts=[],
            rank_one_cuts=[],
            ng_sets=trail.neighbourhoods.sets(),
            unneeded=[CAPACITY] if trail.ignored_load else [],
        )
        for constraint, dual in zip(trail.rows, trail.duals.tolist(), strict=True):
            whole = max(-limit, min(round(dual * self._scale), limit))
            if constraint.kind is Kind.BRANCH:
                duals.branches[path.index(constraint)] = whole
            elif isinstance(constraint.row, RankOneRow):
                duals.rank_one_cuts.append(self._rank_one(constraint.row, whole))
            elif constraint.kind is Kind.RULE:
                number = self._rule_numbers[id(constraint.row)]
                duals.rows.append(document.NamedRow("constraint", [number], whole * network.rule_factors[number]))
            else:
                self._add_by_subject(duals, constraint.subject, whole)
        return duals

    def _add_by_subject(self, duals: document.Duals, subject: object, dual: int) -> None:
        """A row without a subject is left out: the bound on a fee, which the checker keeps anyway, or a lazy row."""
        network = self._network
        match subject:
            case "customer", int(customer) if customer in self._merged:
                duals.rows.append(self._choice(self._merged[customer], dual))
            case "customer", int(customer) if network.packing.counted[customer]:
                duals.customers[customer - 1] = dual
            case "routes":
                duals.routes = dual
            case "type", int(kind) if dual > 0 or network.graphs_of(kind):
                duals.types[kind] = dual
            case "capacity", list(customers):
                duals.capacity_cuts.append(document.CapacityCut(customers, dual))
            case "choice", Choice() as choice:
                duals.rows.append(self._choice(choice, dual))
            case "stock", int(depot), Stock() as stock, float(factor):
                duals.rows.append(document.NamedRow("stock", [depot, stock.dimension], dual * factor))
            case "enough depots", Stock() as stock, list(depots):
                duals.rows.append(document.NamedRow("enough depots", [stock.dimension, *depots], dual))
            case "routes from", int(depot):
                duals.rows.append(document.NamedRow("routes from", [depot], dual))
            case "served from", int(depot), int(customer):
                duals.rows.append(document.NamedRow("served from", [depot, customer], dual))

    def _choice(self, choice: Choice, dual: int) -> document.NamedRow:
        number = self._network.problem.choices.index((frozenset(choice.members), int(choice.required)))
        return document.NamedRow("choice", [number], dual)

    def _rank_one(self, row: RankOneRow, dual: int) -> document.RankOneCut:
        memory = [end for edge in row.memory for end in divmod(edge, self._network.vertices)] or None
        return document.RankOneCut(row.customers, row.multipliers, row.denominator, memory, dual)
