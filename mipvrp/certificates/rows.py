"""The rows that every solution of a leaf keeps. Their sides come from the instance and the tree alone."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from mipvrp.certificates.document import Branch, Duals, NamedRow, Refuted, demand
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.resources import ONE
from mipvrp.certificates.users_rules import Count

Side = Fraction | int | None


class Decision(NamedTuple):
    """The side of a branch that a node is on."""

    branch: Branch
    above: bool


class Reloads(Enum):
    """How a row counts an arc that has a reload on its way."""

    ALIKE = auto()
    NOT = auto()
    ALONE = auto()  # No other arc counts.
    AS_TWO_ARCS = auto()  # One to node 0 and one from it.


class Row(NamedTuple):
    """The `counts` of arcs, and a weight on each depot in `opened` that a route starts at, are `least` to `most`."""

    counts: Sequence[Count]
    least: Side
    most: Side
    opened: Sequence[tuple[int, Fraction]] = ()
    reloads: Reloads = Reloads.ALIKE


def rows_of(problem: Problem, duals: Duals, path: Sequence[Decision]) -> Iterator[tuple[Row, Fraction]]:
    """Each with its dual; but not the customers' rows and the rank-1 cuts."""
    customers = range(1, problem.size + 1)
    demand(len(duals.types) == len(problem.counts), "it is for another number of vehicle types")
    demand(len(duals.branches) == len(path), "a node lacks a dual for each branch above it")
    yield Row([Count([0], customers)], problem.fewest_routes, problem.most_routes), Fraction(duals.routes)
    for kind, (counts, dual) in enumerate(zip(problem.counts, duals.types, strict=True)):
        yield Row([Count([0], customers, [home for home in problem.homes if home[0] == kind])], *counts), Fraction(dual)
    for decision, dual in zip(path, duals.branches, strict=True):
        yield _branch_row(problem, decision), Fraction(dual)
    for cut in duals.capacity_cuts:
        members = problem.distinct(cut.customers)
        demand(members, "a capacity cut has no customer")
        most = len({problem.leaders[member] for member in members}) - problem.trips_for(members)
        yield Row([Count(members, members)], None, most, reloads=Reloads.NOT), Fraction(cut.dual)
    for named in duals.rows:
        yield _named_row(problem, named), Fraction(named.dual)


def closed_depots(path: Sequence[Decision]) -> set[int | None]:
    """Those where no route of the node starts."""
    return {branch.depot for branch, above in path if not (above or branch.tails) and branch.at <= 0}


def _branch_row(problem: Problem, decision: Decision) -> Row:
    branch, above = decision
    count = Count(problem.distinct(branch.tails, 0), problem.distinct(branch.heads, 0), branch.fleets)
    opened = [] if branch.depot is None else [(_depot(problem, branch.depot), ONE)]
    reloads = {None: Reloads.ALIKE, False: Reloads.NOT, True: Reloads.ALONE}[branch.reloads]
    least, most = (branch.at + 1, None) if above else (None, branch.at)
    return Row([count], least, most, opened, reloads)


def _named_row(problem: Problem, named: NamedRow) -> Row:
    nodes, dimensions = range(problem.size + 1), range(problem.instance.dimensions)

    def from_depot(depot: int) -> list[tuple[int, int]]:
        return [home for home in problem.homes if home[1] == _depot(problem, depot)]

    match named.kind, named.of:
        case "choice", [number] if 0 <= number < len(problem.choices):
            members, least = problem.choices[number]
            return Row([Count(nodes, sorted(members))], least, 1)
        case "constraint", [number]:
            demand(0 <= number < len(problem.rules), f"it rests on a constraint {number + 1}, which was not given")
            rule = problem.rules[number]
            return Row(rule.counts, rule.least, rule.most, reloads=Reloads.AS_TWO_ARCS)
        case "stock", [depot, dimension] if dimension in dimensions:
            amounts, fleets = problem.goods[2 * dimension], from_depot(depot)
            counts = [Count(nodes, [customer], fleets, amounts[customer]) for customer in nodes[1:]]
            return Row(counts, None, 0, [(depot, -problem.stock(_depot(problem, depot), dimension))])
        case "routes from", [depot]:
            opened = [(_depot(problem, depot), Fraction(-problem.most_routes))]
            return Row([Count([0], nodes[1:], from_depot(depot))], None, 0, opened)
        case "served from", [depot, customer] if customer in nodes[1:]:
            alike = [node for node in nodes if problem.leaders[node] == problem.leaders[customer]]
            return Row([Count(nodes, alike, from_depot(depot))], None, 0, [(_depot(problem, depot), -ONE)])
        case "enough depots", [dimension, *depots] if dimension in dimensions:
            among = {_depot(problem, depot) for depot in depots}
            return Row([], _fewest_opened(problem, among, dimension), None, [(depot, ONE) for depot in among])
    raise Refuted("it names a row that the instance lacks")


def _fewest_opened(problem: Problem, among: set[int], dimension: int) -> int:
    """Of some depots, the largest first, to deliver what all the others cannot."""
    others = {depot for _, depot in problem.homes} - among
    lacking = problem.surely_served(problem.goods[2 * dimension], range(1, problem.size + 1))
    lacking -= sum(problem.stock(depot, dimension) for depot in others)
    stocks = sorted((problem.stock(depot, dimension) for depot in among), reverse=True)
    return sum(total < lacking for total in accumulate([Fraction(0), *stocks]))


def _depot(problem: Problem, depot: int) -> int:
    demand(0 <= depot < len(problem.fees), "it names a depot that the instance lacks")
    return depot
