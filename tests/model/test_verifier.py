from dataclasses import replace
from itertools import permutations
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mipvrp.model.instance import Customer, Depot, Instance, Link, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.verifier import check_route, check_solution, route_value

from support.brute_force import all_routes
from support.random_instances import random_instance, random_objective

A = Customer("a", 3, 4, delivery=4, service=2, window=(0, 20))
B = Customer("b", 6, 8, delivery=5, service=1, window=(40, 50))


def line(customers=(A, B), depot=(0, 100), **vehicle):
    return Instance((Depot("D", 0, 0, depot),), customers, (VehicleType("van", **{"capacity": 10, **vehicle}),))


def check(instance, *routes, objective="cost", weights=None):
    routes = tuple(route if isinstance(route, Route) else Route(route) for route in routes)
    return check_solution(instance, Solution(routes), Objective.named(objective, weights))


@given(st.integers(0, 10**6))
@settings(max_examples=150)
def test_accepts_and_prices_exactly_the_routes_that_brute_force_does(seed):
    instance, objective = random_instance(seed, customers=4), random_objective(seed)
    expected = dict(all_routes(instance, objective))
    for route, value in expected.items():
        scheduled, faults = check_route(instance, route)
        assert faults == []
        assert route_value(scheduled, objective) == pytest.approx(value)
    plain = {replace(route, links=None) for route in expected if set(route.links or [None]) == {None}}
    for visits in (order for size in range(1, 5) for order in permutations(range(1, 5), size)):
        assert (check_route(instance, Route(visits))[1] == []) == (Route(visits) in plain)


@pytest.mark.parametrize(
    ("name", "weights", "value"),
    [("z", None, 47), ("z1", None, 23), ("z2", None, 36), ("z3", None, 1), ("z4", (1, 2, 3, 4), 205)],
)
def test_objectives(name, weights, value):
    assert check(line(fixed_cost=7, distance_cost=2), (1, 2), objective=name, weights=weights).objective == value


def test_a_route_leaves_as_late_as_saves_waiting():
    (route,) = check(line(), (1, 2)).routes
    assert (route.departure, route.arrivals, route.starts, route.loads) == (15, (20, 27), (20, 40), (5, 0))
    assert check(line(latest_start=5), (1, 2)).routes[0].duration == 46


@pytest.mark.parametrize(
    ("instance", "routes", "words"),
    [
        (line(capacity=8), [(1, 2)], "route 1: load 9 on leaving the depot"),
        (line((replace(A, pickup=6), B)), [(1, 2)], "route 1: load 11 on leaving customer 1 (id a)"),
        (line(), [(2, 1)], "route 1: late at customer 1 (id a)"),
        (line(depot=(0, 50)), [(1,), (2,)], "route 2: late at depot D"),
        (line(), [(1,)], "customer 2 (id b) is not served"),
        (line(), [(1, 2), (2,)], "customer 2 (id b) is served more than once, by routes [1, 2]"),
        (line(), [(1, 1), (2,)], "route 1: visits customer 1 (id a) 2 times"),
        (line(), [(1, 2), (0,)], "route 2: there is no customer 0"),
        (line(), [(1, 2), ()], "route 2: serves no customer"),
        (line(), [Route((1, 2), vehicle_type=-1)], "no vehicle type -1"),
        (line(), [Route((1, 2), quantities=(1, 5))], "leaves 1 of 4 at customer 1"),
        (line(count=1), [(1,), (2,)], "which has 1 vehicles"),
        (line(min_count=2), [(1, 2)], "min_count is 2"),
        (line(forbidden=("b",)), [(1, 2)], "customer 2 (id b) is forbidden"),
        (line(max_duration=35), [(1, 2)], "duration 36 exceeds"),
        (line(max_distance=19), [(1, 2)], "distance 20 exceeds"),
        (line(max_cost=20, fixed_cost=1), [(1, 2)], "cost 21 exceeds"),
        (line(max_stops=1), [(1, 2)], "stops 2 exceeds"),
        (line(min_load_factor=0.5), [(1,), (2,)], "route 1: load 4 is below the minimum load 5"),
        (replace(line(), max_routes=1), [(1,), (2,)], "exceed max_routes 1"),
        (replace(line(), durations=np.array([[0, 1, 1], [1, 0, inf], [1, 1, 0]])), [(1, 2)], "no arc from a to b"),
        (replace(line(), links=(Link("b", "a", 1),)), [Route((1, 2), links=(None, 0, None))], "link 0 does not lead"),
    ],
)
def test_names_each_violation(instance, routes, words):
    verdict = check(instance, *routes)
    assert not verdict.feasible
    assert [words in violation for violation in verdict.violations] == [True]


def test_an_open_route_ends_with_its_last_service_however_late():
    verdict = check(line(depot=(0, 30), open=True), (1, 2))
    assert (verdict.feasible, verdict.objective, verdict.routes[0].duration) == (True, 10, 26)


def test_penalties_are_part_of_the_cost():
    verdict = check(line((A, replace(B, skip_penalty=3)), min_load_factor=0.5, underload_penalty=100), (1,))
    assert (verdict.feasible, verdict.objective, verdict.skipped) == (True, 113, (2,))


def test_split_deliveries_serve_in_full_or_not_at_all():
    instance = replace(line((replace(A, skip_penalty=9), B), capacity=5), split_deliveries=True)
    assert check(instance, Route((1, 2), quantities=(4, 1)), Route((2,), quantities=(4,))).feasible
    assert check(instance, Route((1, 2), quantities=(0, 5))).objective == 29
    assert "gets 3 of 5" in check(instance, Route((2,), quantities=(3,))).violations[0]
    assert not check(instance, Route((2,), quantities=(float("nan"),))).feasible
