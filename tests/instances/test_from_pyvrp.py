"""PyVRP evaluates every route of small random models. A conversion has the same routes and optimum, or is refused."""

import random
from contextlib import suppress
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import inf

import pytest
import pyvrp
from hypothesis import given, settings
from pyvrp import Activity
from pyvrp.constants import MAX_VALUE

import mipvrp
from mipvrp.io.plans.given_plans import as_solution
from mipvrp.model.verification.verifier import check_route

from support.engine import EXAMPLES, SEEDS

pytestmark = pytest.mark.filterwarnings("ignore")


def random_model(seed):
    """Of three stops, with any of PyVRP's features."""
    rng, model = random.Random(seed), pyvrp.Model()
    dimensions, is_timed = rng.choice([0, 1, 1, 1, 2]), rng.random() < 0.85

    def some(chance, **ranges):
        return {key: rng.randint(*span) for key, span in ranges.items() if rng.random() < chance}

    def load(least, most):
        return [rng.randint(least, most) for _ in range(dimensions)]

    def window(chance, prefix=""):
        spans = {f"{prefix}tw_early": (0, 40), f"{prefix}tw_late": (40, 110)}
        return some(chance if is_timed else 0, **spans)

    places = [model.add_location(rng.randint(0, 12), rng.randint(0, 12)) for _ in range(5)]
    depots = [
        model.add_depot(rng.choice(places), **window(0.4), **some(0.3, service_duration=(1, 9)))
        for _ in range(rng.randint(1, 2))
    ]
    form = rng.choice(["clients", "clients", "group", "shipment"])
    for _ in range({"clients": 3, "group": 2, "shipment": 1}[form]):
        times = window(0.3) | some(0.4, service_duration=(1, 8))
        times |= some(0.4, release_time=(0, min(times.get("tw_late", 80), 80)))
        name = rng.choice(["", "", "", "clients 1", "load pickup"])
        prize = some(0.7, prize=(0, 60))
        model.add_client(
            rng.choice(places), load(0, 6), load(0, 4), **times, **prize, required=rng.random() < 0.6, name=name
        )
    if form == "group":
        group, place, goods = model.add_client_group(required=rng.random() < 0.6), rng.choice(places), load(0, 5)
        for opens in rng.sample(range(0, 90, 10), 2):
            copy = {"tw_early": opens, "tw_late": opens + 12} | some(0.2, prize=(1, 60), service_duration=(1, 9))
            model.add_client(
                place if rng.random() < 0.8 else rng.choice(places), goods, **copy, required=False, group=group
            )
    if form == "shipment":
        times = window(0.3, "pickup_") | window(0.3, "delivery_")
        times |= some(0.4, pickup_service_duration=(1, 5), delivery_service_duration=(1, 5))
        ends, required = rng.choices(places, k=2), rng.random() < 0.5
        model.add_shipment(*ends, **times, amount=load(0, 6), prize=rng.randint(0, 60), required=required, name="load")
    profiles = [model.add_profile() for _ in range(rng.randint(1, 2))]
    for profile in profiles:
        noise, gaps = rng.choice([0, 0, 15]), rng.choice([0, 0, 0.15])
        for a, b in permutations(places, 2):
            lengths = [abs(a.x - b.x) + abs(a.y - b.y) + rng.randint(0, noise) for _ in range(2)]
            if rng.random() < gaps:
                lengths = rng.choice([[MAX_VALUE, MAX_VALUE], [lengths[0], MAX_VALUE], [MAX_VALUE, lengths[1]]])
            model.add_edge(a, b, *lengths, profile)
    for _ in range(rng.randint(1, 2)):
        start, keys = rng.choice(depots), window(0.3)
        keys |= some(0.3, start_late=(keys.get("tw_early", 0), 40), shift_duration=(10, 90), max_overtime=(0, 20))
        keys |= some(0.3, fixed_cost=(0, 30), unit_distance_cost=(0, 2), max_distance=(15, 70), max_reloads=(0, 2))
        keys.setdefault("max_reloads", 3 if len(depots) == 1 else 2)
        keys |= some(0.5, unit_overtime_cost=(1, 3)) | some(0.4, unit_duration_cost=(1, 3))
        capacity = load(5, 10) if rng.random() < 0.95 else load(0, 0)
        keys |= {"initial_load": [rng.randint(0, room) for room in capacity]} if rng.random() < 0.3 else {}
        keys["reload_depots"] = rng.choice([[], [start], depots, depots[-1:]])
        model.add_vehicle_type(
            rng.randint(1, 2), capacity, start, rng.choice(depots), profile=rng.choice(profiles), **keys
        )
    return model


def all_routes(data):
    """Every order of every set of stops, with up to three reloads anywhere: also first, last and twice in a row."""
    stops = [f"C{index}" for index in range(data.num_clients)] + ["L0", "U0"] * data.num_shipments
    copies = {f"C{index}" for group in data.groups() for index in group.clients}
    orders = (order for size in range(1, 4) for order in permutations(stops, size) if len(copies & set(order)) < 2)
    for order in orders:
        for number, kind in enumerate(data.vehicle_types()):
            for reloads in range(min(kind.max_trips, 4)):
                all_gaps = combinations_with_replacement(range(len(order), -1, -1), reloads)
                for gaps, depots in product(all_gaps, product(kind.reload_depots, repeat=reloads)):
                    names = list(order)
                    for gap, depot in zip(gaps, depots, strict=True):
                        names.insert(gap, f"D{depot}")
                    # A shipment must be loaded and then unloaded on one trip.
                    with suppress(ValueError):
                        yield pyvrp.Route(data, [Activity(name) for name in names], number)


def cost_of(route):
    """An edge of `MAX_VALUE` is missing, so a route that pays for one is as good as infeasible."""
    cost = route.fixed_vehicle_cost() + route.distance_cost() + route.duration_cost()
    return cost if route.is_feasible() and cost < MAX_VALUE else inf


def optimum_of(data, routes):
    evaluator, best = pyvrp.CostEvaluator([0] * data.num_load_dimensions, 0, 0), inf
    cheapest = {}
    for route in sorted((route for route in routes if cost_of(route) < inf), key=cost_of):
        stops = frozenset((stop.type, stop.idx) for stop in route if not stop.is_depot())
        cheapest.setdefault((route.vehicle_type(), stops), route)
    for chosen in (chosen for size in range(4) for chosen in combinations(cheapest, size)):
        visited = [stop for _, stops in chosen for stop in stops]
        if len(set(visited)) == len(visited):
            # PyVRP refuses more vehicles than there are.
            with suppress(RuntimeError):
                solution = pyvrp.Solution(data, [cheapest[key] for key in chosen])
                best = min(best, evaluator.cost(solution) if solution.is_feasible() else inf)
    return best


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_a_conversion_is_the_same_problem(seed):
    data = random_model(seed).data()
    instance = mipvrp.from_pyvrp(data)
    routes, theirs = list(all_routes(data)), {}

    @cache
    def our_cost(route):
        scheduled, faults = check_route(instance, route)
        return inf if faults or instance.vehicle_types[route.vehicle_type].count == 0 else scheduled.cost

    for route in routes:
        (ours,) = as_solution(pyvrp.Solution(data, [route]), instance).routes
        # The clients of a group are one customer, who is served in the best of their windows.
        # An empty trip that can gain nothing is left out.
        may_be_cheaper = data.groups() or len(ours.trips or [0]) < route.num_trips()
        assert our_cost(ours) == cost_of(route) or (may_be_cheaper and our_cost(ours) < cost_of(route)), route
        theirs[ours] = min(theirs.get(ours, inf), cost_of(route))
    assert theirs == {route: our_cost(route) for route in theirs}
    best, result = optimum_of(data, routes), mipvrp.solve(instance, threads=1, warm_start="none")
    assert (result.status, result.objective) == (("infeasible", None) if best == inf else ("optimal", best))


def two_depots(start=None, release=0, way_home=10, **vehicle):
    """Two clients that each fill the vehicle. Every edge is 10 long, but those from the clients to the second depot."""
    model = pyvrp.Model()
    places = [model.add_location(x, 0) for x in range(4)]
    first, second = model.add_depot(places[0], **start or {}), model.add_depot(places[1])
    for place in places[2:]:
        model.add_client(place, delivery=5, release_time=release)
    for a, b in permutations(places, 2):
        length = way_home if a.x > b.x == 1 else 10
        model.add_edge(a, b, length, length)
    model.add_vehicle_type(1, 5, first, second, reload_depots=[first], **vehicle)
    return model.data()


@pytest.mark.parametrize(
    ("keys", "objective"),
    [
        ({"way_home": 20}, 50),
        ({"way_home": 100, "unit_distance_cost": 0}, 0),
        ({"start": {"tw_early": 50}, "start_late": 20}, 40),
        ({"start": {"tw_early": 50}, "start_late": 20, "shift_duration": 70}, 40),
        ({"start": {"tw_early": 50}, "start_late": 20, "shift_duration": 69}, None),
        ({"start": {"tw_early": 50}, "start_late": 20, "unit_duration_cost": 2}, 40 + 2 * 70),
        ({"release": 20, "start_late": 20}, 40),
        ({"release": 21, "start_late": 20}, 40),
        ({"release": 21, "start_late": 20, "max_reloads": 1}, None),
        ({"way_home": 21}, 50),
    ],
)
def test_waits_and_empty_trips_are_pyvrps(keys, objective):
    assert mipvrp.solve(mipvrp.from_pyvrp(two_depots(**keys)), threads=1).objective == objective


def test_an_empty_trip_costs_what_it_drives():
    data = two_depots(way_home=21)

    def solution(stops):
        return pyvrp.Solution(data, [pyvrp.Route(data, [Activity(name) for name in stops.split()], 0)])

    assert mipvrp.verify(mipvrp.from_pyvrp(data), solution("D0 C0 D0 D0 C1")).objective == 51
    assert mipvrp.RoutePool(mipvrp.from_pyvrp(data)).add(solution("C0 D0 C1")) == 1
    assert mipvrp.verify(mipvrp.from_pyvrp(data), solution("C0 D0 C1 D0")).objective == 50


@pytest.mark.parametrize(("way_home", "is_short_cut"), [(20, False), (21, True)])
def test_empty_trips_join_the_fingerprint_only_where_they_can_matter(way_home, is_short_cut):
    (vehicle,) = mipvrp.from_pyvrp(two_depots(way_home=way_home)).vehicle_types
    assert vehicle.empty_trips == is_short_cut
