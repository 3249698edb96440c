"""The checker's reading of a route against the verifier's, with the keys mixed densely and no solver in between."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Link, Resource, Shipment, UnsupportedError, VehicleType
from mipvrp.certificates._labelling import least_cost
from mipvrp.certificates.checker import judge
from mipvrp.certificates.document import FORMAT, Certificate, Duals, Refuted, Reload, RouteEntry, TreeNode
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.scope import Weights, check_scope
from mipvrp.certificates.whole_numbers import graph_of
from mipvrp.exact.certifying.network import weights_of
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import route_value, valid_route

from support.certified import as_route, certified
from support.engine import EXAMPLES, SEEDS

SIZE, SCALE, REWARD = 4, 10**6, 10**14
DEPOTS, CUSTOMERS = ["D", "E"], ["a", "b", "c", "d"]
PLACES = DEPOTS + CUSTOMERS
OBJECTIVES = [*map(Objective.named, ["cost", "cost", "duration", "latency"]), Objective.named(weights=[1, 2, 3, 4])]


def dense_instance(rng):
    """Its keys may not go together."""
    draw, large = rng.randint, rng.choice([1, 1000])

    def some(**keys):
        return {name: value for name, value in keys.items() if rng.random() < 0.3}

    def row(least, most):
        return [draw(least, most) for _ in PLACES]

    def window():
        return draw(0, 40), draw(40, 150)

    def customer(name):
        windows = [(draw(0, 9), draw(9, 30)), (draw(40, 60), 200)]
        keys = some(pickup=draw(0, 5), service=draw(0, 5), window=window(), windows=windows, release=draw(0, 30))
        return Customer(name, draw(0, 9), draw(0, 9), delivery=draw(0, 5), **keys)

    depots = [Depot(name, draw(0, 9), draw(0, 9), **some(window=window(), service=draw(0, 4))) for name in DEPOTS]
    keys = some(fixed_cost=3, distance_cost=1.5, time_cost=0.5, load_cost=0.25, initial_load=draw(1, 3), speed=0.7)
    keys |= some(open=True, open_start=True, end_depot="E", window=window(), latest_start=draw(10, 60))
    keys |= some(max_duration=draw(20, 90), max_distance=draw(20, 50), max_cost=draw(20, 60), max_stops=3)
    keys |= some(min_load_factor=0.4, underload_penalty=7, overtime_after=draw(5, 30), overtime_cost=2)
    if rng.random() < 0.5:
        keys |= some(reload_time=2, reload_depots=DEPOTS, empty_trips=True) | {"max_trips": draw(2, 3)}
    amounts = some(arcs=[row(-2, 5) for _ in PLACES], floor=row(0, 3), resets=rng.sample(PLACES, 2), free=row(-2, 5))
    amounts |= some(limit=[rng.choice([None, 9 * large]) for _ in PLACES], arc_cost=0.5, excess_cost=row(0, 2))
    resource = Resource("own", stops=[rng.choice([-1, 2, 3 * large]) for _ in PLACES], **amounts)
    links = [Link(*rng.sample(PLACES, 2), draw(0, 9), draw(0, 9)) for _ in range(12)]
    rules = some(resources=[resource], links=links, shipments=[Shipment("a", "b", 3)])
    rules |= some(together=[["b", "c"]], apart=[["a", "d"]])
    return Instance(depots, list(map(customer, CUSTOMERS)), [VehicleType("van", draw(8, 20), **keys)], **rules)


def dense_case(rng):
    while True:
        with suppress(InputError, UnsupportedError):
            instance, objective = dense_instance(rng), rng.choice(OBJECTIVES)
            check_scope(instance, objective.name)
            return instance, objective


def random_route(rng, instance, depot):
    vehicle, visits = instance.vehicle_types[0], rng.sample(range(1, SIZE + 1), rng.randint(1, SIZE))
    reloads = sorted(rng.randint(0, len(visits)) for _ in range(rng.randrange(vehicle.max_trips)))
    reloads = [Reload(after, rng.randrange(2) if vehicle.reload_depots else depot) for after in reloads]
    path = [DEPOTS[depot], *(CUSTOMERS[visit - 1] for visit in visits)]
    for reload in reversed(reloads):
        path.insert(1 + reload.after, DEPOTS[reload.depot])
    path += [] if vehicle.open else [vehicle.end_depot or DEPOTS[depot]]
    link_for = {(link.origin, link.destination): number for number, link in enumerate(instance.links)}
    return RouteEntry(0, depot, visits, reloads, [link_for.get(leg) for leg in pairwise(path)])


def least_in_this_order(graph, visits):
    """What the labelling finds if the arcs of these visits are rewarded, without those rewards."""
    nodes, arcs = list(range(SIZE + 1)), list(pairwise([0, *visits, 0]))
    prices = [-REWARD * ((tail, head) in arcs) for tail in nodes for head in nodes] * 2
    least, _ = least_cost(graph, prices, nodes, [[], *[nodes[1:]] * SIZE], [], 0, lambda: None)
    return (least + REWARD * len(arcs)) / SCALE


@given(SEEDS)
@settings(max_examples=EXAMPLES * 2)
def test_a_route_has_the_verifiers_value_and_the_labelling_finds_it(seed):
    rng = random.Random(seed)
    (instance, objective), depot = dense_case(rng), rng.randrange(2)
    fleet = Problem(instance, Weights.of(objective.name, weights_of(objective))).fleets[0, depot]
    graph = graph_of(fleet, SCALE, (), ())
    for _ in range(8):
        route = random_route(rng, instance, depot)
        verified = valid_route(instance, as_route(route, len(DEPOTS)), objective)
        if verified is None:
            with pytest.raises(Refuted):
                fleet.drive(route)
        else:
            value = route_value(verified, objective)
            assert float(fleet.drive(route).cost) == pytest.approx(value, abs=1e-6)
            assert least_in_this_order(graph, route.visits) <= value + 1e-6


def in_a_row(count, vehicle, **keys):
    customers = [Customer(f"c{x}", x, 0, delivery=50) for x in range(1, count + 1)]
    return Instance([Depot("D", 0, 0)], customers, [vehicle], **keys)


def claim_of_routes(*visits):
    routes = [RouteEntry(0, 0, each) for each in visits]
    return Certificate(FORMAT, "feasible", 0, routes, 1, 0, [], [TreeNode(None, None)])


def test_an_initial_load_pays_its_load_cost():
    light = in_a_row(2, VehicleType("van", 200, load_cost=1))
    heavy = in_a_row(2, VehicleType("van", 200, load_cost=1, initial_load=10))
    assert not judge(heavy, certified(light)).valid
    assert judge(heavy, certified(heavy)).objective == 4 + 50 * 3 + 10 * 4


def test_a_level_that_rises_far_and_falls_a_little_hides_no_route():
    """The only route meets three large amounts, and then a small negative one."""
    one_way = [[1 if head == (tail + 1) % 5 else inf for head in range(5)] for tail in range(5)]
    resource = Resource("own", stops=[0, 1000, 1000, 1000, -1])
    instance = in_a_row(4, VehicleType("van", inf), distances=one_way, resources=[resource])
    duals = Duals([100] * 4, 0, [0], [], [], [], [[1, 2, 3, 4]] * 4)
    assert mipvrp.verify(instance, [[1, 2, 3, 4]]).feasible
    assert not judge(instance, Certificate(FORMAT, "infeasible", None, None, 1, 0, [], [TreeNode(None, duals)])).valid


def test_a_minimum_load_far_above_each_delivery_is_certified():
    instance = in_a_row(8, VehicleType("van", 400, count=1, min_count=1, min_load_factor=1))
    instance = replace(instance, customers=[replace(each, skip_penalty=0) for each in instance.customers])
    assert judge(instance, certified(instance)).objective == 16


def test_a_huge_amount_elsewhere_excuses_no_level_above_its_limit():
    arcs = [[0, 3, 3], [0, 0, 3], [-1, 1e14, 0]]
    instance = in_a_row(2, VehicleType("van", inf), resources=[Resource("own", arcs=arcs, limit=5.9)])
    assert judge(instance, claim_of_routes([1], [2])).valid
    assert "resource own" in judge(instance, claim_of_routes([1, 2])).reason


def test_a_huge_factor_elsewhere_excuses_no_broken_rule():
    instance, rule = in_a_row(2, VehicleType("van", inf)), 1e13 * mipvrp.arcs(2, 1) + mipvrp.arcs(0) <= 1
    assert judge(instance, claim_of_routes([1, 2]), [rule]).valid
    assert "constraint 1" in judge(instance, claim_of_routes([1], [2]), [rule]).reason
