"""Small instances and searchers for the tests of the heuristics."""

from math import inf

from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run


def plane(points, capacity=inf, count=None, **fields):
    """Customers with a delivery of 1 around a depot at the origin; a point may end with more of a customer's fields."""
    customers = tuple(
        Customer(str(number), x, y, **{"delivery": 1, **(more[0] if more else {})})
        for number, (x, y, *more) in enumerate(points, 1)
    )
    return Instance((Depot("D", 0, 0),), customers, (VehicleType("v", min(capacity, 1000), count),), **fields)


def searcher_for(instance, objective=None, **limits):
    return Searcher(Run(instance, objective or Objective(), Limits(**limits)))


def visits(plan):
    return [route.visits for route in plan.routes]
