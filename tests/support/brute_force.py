"""The optimum of a tiny instance without split deliveries, by trying everything. It uses no solver and no verifier."""

from itertools import product
from math import inf

from mipvrp.model.solution import Route

SLACK = 1e-7


def all_routes(instance, objective):
    """Yields each feasible route with its share of the objective."""
    offset = len(instance.depots) - 1
    ways = {}
    for tail, head in product(range(len(instance.places)), repeat=2):
        distance, duration = instance.distance_matrix[tail, head], instance.duration_matrix[tail, head]
        ways[tail, head] = [(None, float(distance), float(duration))] if distance < inf else []
    for index, link in enumerate(instance.links):
        duration = link.distance if link.duration is None else link.duration
        ways[instance.place_index[link.origin], instance.place_index[link.destination]].append(
            (index, link.distance, duration)
        )

    def grow(kind, depot, visits, legs, load):
        vehicle = instance.vehicle_types[kind]
        last = visits[-1] + offset if visits else depot
        if visits:
            for whole in [legs] if vehicle.open else [(*legs, way) for way in ways[last, depot]]:
                value = _value(instance, objective, vehicle, instance.depots[depot], visits, whole)
                if value < inf:
                    links = tuple(leg[0] for leg in whole) if instance.links else None
                    yield Route(visits, kind, depot, links=links), value
        for number, customer in enumerate(instance.customers, 1):
            fits = load + customer.delivery <= vehicle.capacity + SLACK
            if fits and number not in visits and customer.id not in vehicle.forbidden:
                for way in ways[last, number + offset]:
                    yield from grow(kind, depot, (*visits, number), (*legs, way), load + customer.delivery)

    for kind, vehicle in enumerate(instance.vehicle_types):
        for depot in instance.depots_of(vehicle):
            yield from grow(kind, depot, (), (), 0)


def _value(instance, objective, vehicle, depot, visits, legs):
    customers = [instance.customers[number - 1] for number in visits]
    load = start_load = sum(customer.delivery for customer in customers)
    for customer in customers:
        load += customer.pickup - customer.delivery
        if load > vehicle.capacity + SLACK:
            return inf
    # `elapsed` is the shortest time so far over the departures from `early` to `late`.
    elapsed, busy, early, late = 0, 0, depot.window[0], vehicle.latest_start
    stops = [*((customer.window, customer.service) for customer in customers), (depot.window, 0)]
    for ((opens, closes), service), (_, _, duration) in zip(stops, legs, strict=False):
        elapsed += duration / vehicle.speed
        if early + elapsed > closes + SLACK or early > late + SLACK:
            return inf
        wait = max(opens - elapsed - late, 0)
        early, late = max(opens - elapsed, early) - wait, min(closes - elapsed, late)
        elapsed += wait + service
        busy += duration / vehicle.speed + service
    distance = sum(leg[1] for leg in legs)
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    excess = max(elapsed - vehicle.max_duration, distance - vehicle.max_distance, cost - vehicle.max_cost)
    if excess > SLACK or (vehicle.max_stops is not None and len(visits) > vehicle.max_stops):
        return inf
    if vehicle.min_load_factor and start_load < vehicle.min_load_factor * vehicle.capacity - SLACK:
        if vehicle.underload_penalty is None:
            return inf
        cost += vehicle.underload_penalty
    return objective.cost * cost + objective.time * busy + objective.duration * elapsed + objective.vehicles


def best_by_route_count(instance, objective, routes=None):
    """The least objective for each feasible number of routes, from all routes or the given pairs of route and value."""
    types = instance.vehicle_types
    cheapest = [{} for _ in instance.customers]
    for route, value in all_routes(instance, objective) if routes is None else routes:
        options = cheapest[min(route.visits) - 1]
        key = (sum(1 << (number - 1) for number in route.visits), route.vehicle_type)
        options[key] = min(value, options.get(key, inf))
    states = {(0, (0,) * len(types)): 0}
    for index, customer in enumerate(instance.customers):
        following = {}
        for (served, used), total in states.items():
            if served >> index & 1:
                moves = [((served, used), 0)]
            else:
                moves = [
                    ((served | members, tuple(count + (k == kind) for k, count in enumerate(used))), value)
                    for (members, kind), value in cheapest[index].items()
                    if not members & served
                ]
                if customer.skip_penalty is not None:
                    moves.append(((served | 1 << index, used), objective.cost * customer.skip_penalty))
            for state, value in moves:
                following[state] = min(total + value, following.get(state, inf))
        states = following
    best = {}
    for (_, used), total in states.items():
        allowed = all(t.min_count <= k and (t.count is None or k <= t.count) for t, k in zip(types, used, strict=True))
        if allowed and (instance.max_routes is None or sum(used) <= instance.max_routes):
            best[sum(used)] = min(total, best.get(sum(used), inf))
    return best


def optimum(instance, objective, routes=None):
    """The optimal objective, or None if the instance is infeasible."""
    best = best_by_route_count(instance, objective, routes)
    if not best:
        return None
    return best[min(best)] if objective.vehicles_first else min(best.values())


def all_solutions(instance, objective):
    """Yields each solution as a tuple of routes, with its objective. For up to five customers."""
    routes, everyone = list(all_routes(instance, objective)), range(1, len(instance.customers) + 1)

    def grow(left, chosen, total):
        if not left:
            used = [sum(route.vehicle_type == kind for route in chosen) for kind in range(len(instance.vehicle_types))]
            counts = zip(instance.vehicle_types, used, strict=True)
            allowed = all(t.min_count <= k and (t.count is None or k <= t.count) for t, k in counts)
            if allowed and (instance.max_routes is None or len(chosen) <= instance.max_routes):
                yield chosen, total
            return
        first = min(left)
        if (penalty := instance.customers[first - 1].skip_penalty) is not None:
            yield from grow(left - {first}, chosen, total + objective.cost * penalty)
        for route, value in routes:
            if first in route.visits and left.issuperset(route.visits):
                yield from grow(left.difference(route.visits), (*chosen, route), total + value)

    return grow(frozenset(everyone), (), 0)
