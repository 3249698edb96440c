"""The optimum of a tiny instance with split deliveries and whole quantities. It uses no solver and no verifier."""

from dataclasses import replace
from itertools import product
from math import inf

from support.brute_force import SLACK, all_routes


def split_optimum(instance, objective):
    """The optimal objective, or None. Deliveries, capacities and minimum loads must be whole, as then some optimum is.

    Tries every route with every choice of quantities, any number of times, as a shortest path over what is delivered.
    """
    types, customers = instance.vehicle_types, instance.customers
    moves = _loaded_routes(instance, objective)
    # A state is what each customer has got (None before any call) and the routes of each type that matter to a limit.
    start = ((None,) * len(customers), (0,) * len(types))
    best, frontier = {start: 0}, {start}
    while frontier:
        reached = set()
        for state, ((kind, quantities), value) in product(frontier, moves.items()):
            following = _after(instance, state, kind, quantities)
            if following and best[state] + value < best.get(following, inf) - 1e-12:
                best[following] = best[state] + value
                reached.add(following)
        frontier = reached
    totals = [
        total + sum(_penalty(objective, customer, amount) for customer, amount in zip(customers, got, strict=True))
        for (got, used), total in best.items()
        if all(count >= vehicle.min_count for count, vehicle in zip(used, types, strict=True))
    ]
    return min(totals) if min(totals, default=inf) < inf else None


def _loaded_routes(instance, objective):
    """The least value for each vehicle type and quantities, with None at customers that the route passes by."""
    unloaded = replace(
        instance,
        customers=tuple(replace(customer, delivery=0) for customer in instance.customers),
        vehicle_types=tuple(replace(vehicle, min_load_factor=0) for vehicle in instance.vehicle_types),
    )
    moves = {}
    for route, value in all_routes(unloaded, objective):
        vehicle = instance.vehicle_types[route.vehicle_type]
        choices = [
            range(int(c.delivery) + 1) if n in route.visits else [None] for n, c in enumerate(instance.customers, 1)
        ]
        for quantities in product(*choices):
            load = sum(filter(None, quantities))
            underloaded = load < vehicle.min_load_factor * vehicle.capacity - SLACK
            if load <= vehicle.capacity and not (underloaded and vehicle.underload_penalty is None):
                total = value + (objective.cost * vehicle.underload_penalty if underloaded else 0)
                key = route.vehicle_type, quantities
                moves[key] = min(total, moves.get(key, inf))
    return moves


def _after(instance, state, kind, quantities):
    got = tuple(had if left is None else (had or 0) + left for had, left in zip(state[0], quantities, strict=True))
    vehicle, used = instance.vehicle_types[kind], list(state[1])
    if used[kind] == vehicle.count or sum(used) == instance.max_routes:
        return None
    if vehicle.count is not None or instance.max_routes is not None or used[kind] < vehicle.min_count:
        used[kind] += 1
    fits = all((amount or 0) <= customer.delivery for amount, customer in zip(got, instance.customers, strict=True))
    return (got, tuple(used)) if fits else None


def _penalty(objective, customer, amount):
    if amount == customer.delivery:
        return 0
    return inf if amount or customer.skip_penalty is None else objective.cost * customer.skip_penalty
