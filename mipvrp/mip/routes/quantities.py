"""Mends split quantities that a solver's rounding, or its use of the loads' leeway, has made invalid."""

from collections import defaultdict
from dataclasses import replace
from math import fsum, inf

from mipvrp.basics.arrays import Floats
from mipvrp.mip.model import Model, excluding
from mipvrp.mip.program import FREE, Column, Row, Terms
from mipvrp.mip.solvers.highs import Relaxation
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.solution import Solution
from mipvrp.model.specs.spec import Spec
from mipvrp.model.verification.verifier import TOLERANCE, check_solution

# The linear program counts changes in this unit: just under the tolerance, and far above the solver's own.
_UNIT = 0.999 * TOLERANCE
# What it costs to pass a limit by one unit, and to make a quantity negative, beside 1 for moving a unit of goods.
_OVERSTEPPING, _NEGATIVE = 1e3, 1e6
_LARGEST_CHANGE = 1e12


class SharedOrders(Model):
    """A model in which several routes may share an order, so that a solution is routes and their quantities."""

    visits_once = False

    def valid_solution(self, values: Floats, budget: Budget) -> Solution | None:
        """The quantities are mended if the verifier refuses them, or finds other penalties than the values claim."""
        solution = self.decode(values)
        verdict = check_solution(self.instance, solution, self.objective)
        if verdict.feasible and self.agrees(values, verdict):
            return solution
        mended = _mended(self.spec, solution, self.underloaded(values), budget)
        if mended is not None and check_solution(self.instance, mended, self.objective).feasible:
            return mended
        return solution if verdict.feasible else None

    def exclude(self, values: Floats) -> list[Row]:
        """No route is cut off by itself, since other quantities might mend it."""
        return excluding(self.decisions(), values)


def _mended(spec: Spec, solution: Solution, underloaded: set[int], budget: Budget) -> Solution | None:
    """The same routes with the nearest quantities that the verifier accepts, or None if there are none.

    The routes at the positions `underloaded` need not reach their minimum load.
    """
    columns: list[Column] = []
    rows: list[Row] = []

    def column(cost: float, upper: float) -> int:
        columns.append(Column("", 0.0, upper, cost, FREE))
        return len(columns) - 1

    def limit(terms: Terms, total: float, least: float, most: float) -> None:
        leeway = {column(_OVERSTEPPING, 1): 1.0, column(_OVERSTEPPING, 1): -1.0}
        rows.append(Row("", terms | leeway, (least - total) / _UNIT, (most - total) / _UNIT))

    changes: list[list[Terms]] = []
    calls: dict[int, list[tuple[Terms, float]]] = defaultdict(list)
    for position, route in enumerate(solution.routes):
        cargo, quantities = spec.routes[route.vehicle_type].cargo[0], route.quantities or ()
        changes.append(
            [
                {column(1, _LARGEST_CHANGE): 1.0, column(1, quantity / _UNIT): -1.0, column(_NEGATIVE, 1): -1.0}
                for quantity in quantities
            ]
        )
        least = -inf if position in underloaded or not cargo.minimum else cargo.minimum
        limit(_sum(changes[-1]), fsum(quantities), least, cargo.capacity)
        for number, change, quantity in zip(route.visits, changes[-1], quantities, strict=True):
            calls[number].append((change, quantity))
    for number, shares in calls.items():
        order, received = spec.routes[0].cargo[0].deliveries[number], fsum(quantity for _, quantity in shares)
        due = 0.0 if spec.optional[number] and received < order / 2 else order
        limit(_sum([change for change, _ in shares]), received, due, due)
    values = Relaxation(columns, rows).solve(budget).values if columns else None
    if values is None:
        return None

    def changed(quantity: float, change: Terms) -> float:
        return round(quantity + _UNIT * fsum(sign * values[index] for index, sign in change.items()), 11)

    return Solution(
        tuple(
            replace(route, quantities=tuple(map(changed, route.quantities or (), own)))
            for route, own in zip(solution.routes, changes, strict=True)
        )
    )


def _sum(parts: list[Terms]) -> Terms:
    return {index: sign for terms in parts for index, sign in terms.items()}
