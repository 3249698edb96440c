"""The optimum of a tiny instance without split deliveries, by trying everything. It uses no solver and no verifier."""

from itertools import accumulate, pairwise, permutations, product
from math import inf

import numpy as np

from mipvrp.model.solution import Route

from support import day_brute_force, traffic_brute_force

SLACK = 1e-7


def all_routes(instance, objective):
    """Yields each feasible route with its share of the objective."""
    for kind, vehicle in enumerate(instance.vehicle_types):
        ways = _ways(instance, vehicle)
        for depot in instance.depots_of(vehicle):
            end = depot if vehicle.end_depot is None else instance.place_index[vehicle.end_depot]
            for trips in _trips(instance, vehicle, ((),)):
                if not _keeps_groups(instance, trips) or not all(_fits(instance, vehicle, trip) for trip in trips):
                    continue
                for homes, padded in _with_depots(instance, vehicle, depot, trips):
                    yield from _on_each_street(instance, objective, kind, ways, (*homes, end), padded)


def _with_depots(instance, vehicle, depot, trips):
    """Each choice of a depot for every trip, with the trips. Empty ones in a row are at different depots."""
    allowed = [instance.place_index[name] for name in vehicle.reload_depots or ()] or [depot]
    rows = [row for size in range(len(allowed) + 1) for row in permutations(allowed, size)]
    between = [row for row in rows if len(row) == 1 or (row and vehicle.empty_trips)]
    first, last = (
        rows if vehicle.empty_trips and not is_open else [()] for is_open in (vehicle.open_start, vehicle.open)
    )
    for gaps in product(first, *[between] * (len(trips) - 1), last):
        if sum(map(len, gaps)) < vehicle.max_trips:
            padded = [()]
            for gap, trip in zip(gaps, (*trips, ()), strict=True):
                padded += [()] * len(gap)
                padded[-1] += trip
            yield (depot, *sum(gaps, ())), tuple(padded)


def _on_each_street(instance, objective, kind, ways, depots, trips):
    """`depots` has that of each trip, and then the end."""
    vehicle, (*homes, end) = instance.vehicle_types[kind], depots
    first_trip = [instance.customers[number - 1] for number in trips[0]]
    for k in range(instance.dimensions):
        if max(_loads(instance, first_trip, k)) + _part(vehicle.initial_load, k) > _part(vehicle.capacity, k) + SLACK:
            return
    path = [
        p
        for home, trip in zip(homes, trips, strict=True)
        for p in (home, *(n + len(instance.depots) - 1 for n in trip))
    ]
    streets = [ways[leg] for leg in pairwise(path + [end] * (not vehicle.open))]
    if vehicle.open_start:
        streets[0] = [(None, 0, 0)]
    sizes = tuple(map(len, trips)) if len(trips) > 1 else None
    via = tuple(zip(accumulate(sizes), homes[1:], strict=False)) if len(set(homes)) > 1 else None
    for legs in product(*streets):
        value = _value(instance, objective, vehicle, depots, trips, legs)
        if value < inf:
            links = tuple(leg[0] for leg in legs) if instance.links else None
            yield Route(sum(trips, ()), kind, homes[0], links=links, trips=sizes, via=via), value


def _ways(instance, vehicle):
    distances = instance.distances if vehicle.distances is None else vehicle.distances
    distances = instance.distance_matrix if distances is None else distances
    durations = next(matrix for matrix in (vehicle.durations, instance.durations, distances) if matrix is not None)
    ways = {}
    for arc in product(range(len(instance.places)), repeat=2):
        way = None, float(distances[arc]), float(durations[arc])
        ways[arc] = [way] if max(way[1:]) < inf else []
    for index, link in enumerate(instance.links):
        duration = link.distance if link.duration is None else link.duration
        ways[instance.place_index[link.origin], instance.place_index[link.destination]].append(
            (index, link.distance, duration)
        )
    return ways


def _trips(instance, vehicle, trips):
    """Every way to go on from these trips that the deliveries allow."""
    if trips[-1]:
        yield trips
        if len(trips) < vehicle.max_trips:
            yield from _trips(instance, vehicle, (*trips, ()))
    load = sum(_first(instance.customers[number - 1].delivery) for number in trips[-1])
    for number, customer in enumerate(instance.customers, 1):
        fits = load + _first(customer.delivery) <= _first(vehicle.capacity) + SLACK
        if fits and all(number not in trip for trip in trips) and _may_serve(vehicle, customer):
            yield from _trips(instance, vehicle, (*trips[:-1], (*trips[-1], number)))


def _may_serve(vehicle, customer):
    is_allowed = customer.vehicle_types is None or vehicle.id in customer.vehicle_types
    return is_allowed and set(customer.skills) <= set(vehicle.skills) and customer.id not in vehicle.forbidden


def _first(load):
    return _part(load, 0)


def _part(load, dimension):
    return load[dimension] if isinstance(load, tuple) else load


def _keeps_groups(instance, trips):
    where = {instance.customers[n - 1].id: (k, stop) for k, trip in enumerate(trips) for stop, n in enumerate(trip)}
    for shipment in instance.shipments:
        one, other = where.get(shipment.origin), where.get(shipment.destination)
        if (one or other) and not (one and other and one[0] == other[0] and one < other):
            return False
    whole = all(sum(name in where for name in group) in (0, len(group)) for group in instance.together)
    exclusive = (*instance.apart, *instance.one_of, *instance.at_most_one)
    return whole and all(sum(name in where for name in group) <= 1 for group in exclusive)


def _fits(instance, vehicle, trip):
    customers = [instance.customers[number - 1] for number in trip]
    dimensions = range(instance.dimensions)
    return all(max(_loads(instance, customers, k)) <= _part(vehicle.capacity, k) + SLACK for k in dimensions)


def _loads(instance, customers, k):
    """On each leg of a trip, in one dimension."""
    loads = [sum(_part(customer.delivery, k) for customer in customers)]
    for customer in customers:
        shipped = sum(
            _part(s.load, k) * ((s.origin == customer.id) - (s.destination == customer.id)) for s in instance.shipments
        )
        loads.append(loads[-1] + _part(customer.pickup, k) - _part(customer.delivery, k) + shipped)
    return loads


def _resource_cost(instance, resource, places, open_start):
    """Along the ids of some places; infinite if the limit is passed."""

    def at(values, *where):
        return values[where] if isinstance(values, np.ndarray) else values

    level = cost = 0
    for leg, (origin, destination) in enumerate(pairwise(places)):
        i, j = instance.place_index[origin], instance.place_index[destination]
        cost += at(resource.arc_cost, i, j) * level
        level = max(
            level + at(resource.arcs, i, j) * (leg > 0 or not open_start) + at(resource.stops, j), at(resource.floor, j)
        )
        if level > at(resource.limit, j) + SLACK:
            return inf
        cost += at(resource.excess_cost, j) * max(0, level - at(resource.free, j))
        level *= destination not in resource.resets
    return cost


def _starts(stops, departure):
    starts = []
    for travel, (opens, _), service in stops:
        starts.append(max(departure + travel, opens))
        departure = starts[-1] + service
    return starts


def _latency(stops, visits, earliest, vehicle):
    """The least sum of the starts at the `visits` among the stops, each of which has one window."""
    if _duration(stops, earliest, vehicle.latest_start) > min(vehicle.max_duration + SLACK, 1e300):
        return inf
    starts = _starts(stops, max(earliest, _starts(stops, earliest)[-1] - vehicle.max_duration))
    return sum(starts[visit] for visit in visits)


def _duration(stops, early, late):
    """The shortest, over the departures from `early` to `late`. A stop has its travel, a window and its service."""
    elapsed = 0
    for travel, (opens, closes), service in stops:
        elapsed += travel
        if max(early + elapsed, opens) > closes + SLACK or early > late + SLACK:
            return inf
        wait = max(opens - elapsed - late, 0)
        early, late = max(opens - elapsed, early) - wait, min(closes - elapsed, late)
        elapsed += wait + service
    return elapsed


def _value(instance, objective, vehicle, depots, trips, legs):
    *homes, end = (instance.depots[depot] for depot in depots)
    trips = [[instance.customers[number - 1] for number in trip] for trip in trips]
    releases = [max((customer.release for customer in trip), default=0) for trip in trips]
    travel, stops, visits = iter(leg[2] / vehicle.speed for leg in legs), [], []
    for position, (home, trip, release) in enumerate(zip(homes, trips, releases, strict=True)):
        if position:
            stops += [(next(travel), [home.window], vehicle.reload_time), (0, [(release, inf)], home.service)]
        elif home.service and not vehicle.open_start:
            stops.append((0, [(0, inf)], home.service))
        for c in trip:
            windows = [(max(a, c.window[0]), min(b, c.window[1])) for a, b in c.windows or [c.window]]
            if vehicle.open_start and not stops:
                windows = [(a, min(b, vehicle.latest_start, home.window[1])) for a, b in windows]
            visits.append(len(stops))
            stops.append((next(travel), windows, c.service))
    opens, closes = (0, inf) if vehicle.open else end.window
    stops.append((next(travel, 0), [(opens, min(closes, vehicle.window[1]))], 0))
    choices = list(product(*([(time, window, service) for window in windows] for time, windows, service in stops)))
    earliest = max(homes[0].window[0], vehicle.window[0], releases[0])
    elapsed = min(_duration(choice, earliest, vehicle.latest_start) for choice in choices)
    busy, distance = sum(time + service for time, _, service in stops), sum(leg[1] for leg in legs)
    latency = None
    if instance.traffic:
        path = [place.id for home, trip in zip(homes, trips, strict=True) for place in (home, *trip)] + [end.id]
        rows = traffic_brute_force.rows_for(
            instance.traffic, stops, [instance.place_index[name] for name in path], legs
        )
        times = traffic_brute_force.best_times(vehicle, objective, stops, rows, visits, earliest)
        _, elapsed, busy, latency = times or (0, inf, 0, 0)
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    if (
        elapsed == inf
        or max(elapsed - vehicle.max_duration, distance - vehicle.max_distance, cost - vehicle.max_cost) > SLACK
    ):
        return inf
    if vehicle.max_stops is not None and sum(map(len, trips)) > vehicle.max_stops:
        return inf
    load = sum(_first(customer.delivery) for trip in trips for customer in trip)
    if vehicle.min_load_factor and load < vehicle.min_load_factor * _first(vehicle.capacity) - SLACK:
        if vehicle.underload_penalty is None:
            return inf
        cost += vehicle.underload_penalty
    customers = [customer for trip in trips for customer in trip]
    if vehicle.breaks or any(customer.soft_window for customer in customers):
        day = day_brute_force.best_day(vehicle, objective, stops, dict(zip(visits, customers, strict=True)), earliest)
        if day is None:
            return inf
        elapsed, latency = day.duration, sum(day.starts)
        cost += sum(map(day_brute_force.soft_cost, customers, day.starts))
    cost += float(day_brute_force.wages(vehicle, elapsed))
    if vehicle.load_cost:
        loads = (load for trip in trips for load in _loads(instance, trip, 0))
        cost += vehicle.load_cost * sum(leg[1] * load for leg, load in zip(legs, loads, strict=False))
        cost += vehicle.load_cost * _part(vehicle.initial_load, 0) * sum(leg[1] for leg in legs)
    for resource in instance.resources:
        if resource.vehicle_types is None or vehicle.id in resource.vehicle_types:
            places = [place.id for home, trip in zip(homes, trips, strict=True) for place in (home, *trip)]
            places += [end.id] * (not vehicle.open)
            cost += _resource_cost(instance, resource, places, vehicle.open_start)
    if cost == inf:
        return inf
    if objective.name == "latency" and latency is not None:
        return latency
    if objective.name == "latency":
        return min(_latency(choice, visits, earliest, vehicle) for choice in choices)
    if objective.name == "longest":
        return distance
    return objective.cost * cost + objective.time * busy + objective.duration * elapsed + objective.vehicles


def _skip_weight(objective):
    return 1 if objective.name == "latency" else objective.cost


def best_by_route_count(instance, objective, routes=None):
    """The least objective for each feasible number of routes, from all routes or the given pairs of route and value."""
    if (
        instance.one_of
        or instance.at_most_one
        or objective.name == "longest"
        or any(d.opening_cost or d.capacity != inf for d in instance.depots)
    ):
        return _best_of_solutions(instance, objective, all_routes(instance, objective) if routes is None else routes)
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
                    moves.append(((served | 1 << index, used), _skip_weight(objective) * customer.skip_penalty))
            for state, value in moves:
                following[state] = min(total + value, following.get(state, inf))
        states = following
    best = {}
    for (_, used), total in states.items():
        allowed = all(t.min_count <= k and (t.count is None or k <= t.count) for t, k in zip(types, used, strict=True))
        if allowed and (instance.max_routes is None or sum(used) <= instance.max_routes):
            best[sum(used)] = min(total, best.get(sum(used), inf))
    return best


def _best_of_solutions(instance, objective, routes):
    """The same where the routes depend on each other by more than their number."""
    cheapest, best = {}, {}
    for route, value in sorted(routes, key=lambda pair: -pair[1]):
        cheapest[frozenset(route.visits), route.vehicle_type, route.depot] = route, value
    for chosen, total in all_solutions(instance, objective, cheapest.values()):
        best[len(chosen)] = min(total, best.get(len(chosen), inf))
    return best


def optimum(instance, objective, routes=None):
    """The optimal objective, or None if the instance is infeasible."""
    best = best_by_route_count(instance, objective, routes)
    if not best:
        return None
    return best[min(best)] if objective.vehicles_first else min(best.values())


def all_solutions(instance, objective, routes=None):
    """Yields each solution as a tuple of routes, with its objective. For up to five customers, or few `routes`."""
    by_first = [[] for _ in instance.places]
    for route, value in all_routes(instance, objective) if routes is None else routes:
        by_first[min(route.visits)].append((route, value))
    alternatives = {name for group in (*instance.one_of, *instance.at_most_one) for name in group}

    def grow(left, chosen, values):
        if not left:
            if _go_together(instance, chosen):
                opening = objective.cost * sum(instance.depots[k].opening_cost for k in {r.depot for r in chosen})
                yield chosen, max(values, default=0) if objective.name == "longest" else sum(values) + opening
            return
        first = min(left)
        customer = instance.customers[first - 1]
        if customer.skip_penalty is not None or customer.id in alternatives:
            yield from grow(left - {first}, chosen, (*values, _skip_weight(objective) * (customer.skip_penalty or 0)))
        for route, value in by_first[first]:
            if left.issuperset(route.visits):
                yield from grow(left.difference(route.visits), (*chosen, route), (*values, value))

    return grow(frozenset(range(1, len(instance.customers) + 1)), (), ())


def _go_together(instance, routes):
    for kind, vehicle in enumerate(instance.vehicle_types):
        used = sum(route.vehicle_type == kind for route in routes)
        if used < vehicle.min_count or (vehicle.count is not None and used > vehicle.count):
            return False
    served = [(route.depot, instance.customers[number - 1]) for route in routes for number in route.visits]
    if any(sum(customer.id in group for _, customer in served) != 1 for group in instance.one_of):
        return False
    if any(sum(customer.id in group for _, customer in served) > 1 for group in instance.at_most_one):
        return False
    for position, depot in enumerate(instance.depots):
        for k, most in enumerate(depot.capacity if isinstance(depot.capacity, tuple) else [depot.capacity]):
            if sum(_part(customer.delivery, k) for home, customer in served if home == position) > most + SLACK:
                return False
    return instance.max_routes is None or len(routes) <= instance.max_routes
