from math import fsum

from mipvrp.model.verification.coverage import Coverage


def solution_costs(coverage: Coverage) -> dict[str, float]:
    opened = {route.depot for route in coverage.routes}
    depots = enumerate(coverage.instance.depots)
    return {"depots": fsum(depot.opening_cost for position, depot in depots if position in opened)}
