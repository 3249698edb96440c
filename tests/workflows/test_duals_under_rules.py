"""`relax` and `Pricer` under a user's rules, against all routes; and the pricer under wild duals."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import mipvrp
from mipvrp import arcs
from mipvrp.exact.tuning import Tuning
from mipvrp.model.objective import Objective
from mipvrp.model.solution import nodes_of

from support.brute_force import all_routes
from support.data import INSTANCES
from support.engine import EXAMPLES, SEEDS
from support.random_instances import random_instance

ACCEPTS = [
    None,
    lambda route: len(route.visits) <= 2,
    lambda route: route.visits[0] <= route.visits[-1],
    lambda route: route.visits[0] >= route.visits[-1],
    lambda route: sum(place * number for place, number in enumerate(route.visits)) % 3 != 1,
]


def accepted_routes(instance, accept):
    return [(route, cost) for route, cost in all_routes(instance, Objective()) if accept is None or accept(route)]


def reduced_cost(route, cost, lp):
    on_arcs = sum(lp.arc_costs[leg] for leg in pairwise(nodes_of(route)))
    on_nodes = lp.depot_costs[route.depot, [0, *route.visits]].sum() - lp.duals[np.array(route.visits) - 1].sum()
    return cost + on_arcs + on_nodes - lp.vehicle_duals[route.vehicle_type]


def random_rows(instance, rng):
    """Each is a list of terms, a sign (1 for <=, 0 for ==, -1 for >=) and a right side."""
    size = len(instance.customers)
    kind, depot = int(rng.integers(len(instance.vehicle_types))), int(rng.integers(len(instance.depots)))
    i, j = (int(node) for node in rng.permutation(size + 1)[:2])
    some = tuple(np.flatnonzero(rng.random(size + 1) < 0.6).tolist()) or (1,)
    choices = [
        ([(1, (i,), (j,), None, None)], 0, 0),
        ([(1, (i,), (j,), None, None)], -1, 0.4),
        ([(1, (0,), None, None, None)], -1, rng.uniform(1, size)),
        ([(300, some, some, None, None), (-70, (i,), None, None, None)], 1, rng.uniform(0, 500)),
        ([(1, (0,), None, kind, None)], -1, 1.5),
        ([(0.01, None, some, None, depot)], 1, rng.uniform(0, 0.01 * size)),
    ]
    return [choices[k] for k in rng.permutation(len(choices))[: rng.integers(1, 4)]]


def as_rule(terms, sign, side):
    left = sum(factor * arcs(i, j, vehicle_type=kind, depot=depot) for factor, i, j, kind, depot in terms)
    return {1: left <= side, 0: left == side, -1: left >= side}[sign]


def weight(terms, route):
    return sum(
        factor
        for factor, origins, destinations, kind, depot in terms
        for i, j in pairwise(nodes_of(route))
        if i in (origins or [i]) and j in (destinations or [j])
        if kind in (None, route.vehicle_type) and depot in (None, route.depot)
    )


def lp_value(instance, routes, rows):
    size = len(instance.customers)
    penalties = [customer.skip_penalty for customer in instance.customers]

    def over_routes(coefficient):
        return np.array([*(coefficient(route) for route, _ in routes), *[0] * size], float)

    cover = np.array([over_routes(lambda route, i=i: i in route.visits) for i in range(1, size + 1)])
    cover[:, len(routes) :] = np.eye(size)
    at_most = [(over_routes(lambda _: 1), size if instance.max_routes is None else instance.max_routes)]
    for kind, vehicle in enumerate(instance.vehicle_types):
        row = over_routes(lambda route, kind=kind: route.vehicle_type == kind)
        at_most += [(row, size if vehicle.count is None else vehicle.count), (-row, -vehicle.min_count)]
    for terms, sign, side in rows:
        row = over_routes(lambda route, terms=terms: weight(terms, route))
        at_most += [(each * row, each * side) for each in ([sign] if sign else [1, -1])]
    costs = [*(cost for _, cost in routes), *(penalty or 0 for penalty in penalties)]
    bounds = [(0, None)] * len(routes) + [(0, 0 if penalty is None else 1) for penalty in penalties]
    answer = linprog(costs, *zip(*at_most, strict=True), cover, np.ones(size), bounds)
    return answer.fun if answer.success else inf


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_relax_is_the_lp_with_the_rows_and_each_dual_is_a_slope_of_its_value(seed):
    instance, accept = random_instance(seed, share=0.15), ACCEPTS[seed % 7 % 5]
    routes, rows = accepted_routes(instance, accept), random_rows(instance, np.random.default_rng(seed))
    lp = mipvrp.relax(instance, constraints=[as_rule(*row) for row in rows], accept=accept)
    assert lp.bound == pytest.approx(lp_value(instance, routes, rows), abs=1e-5)
    assert (lp.status, len(lp.rule_duals)) == ("optimal" if lp.bound < inf else "infeasible", len(rows))
    if lp.status == "infeasible":
        return
    # The value is convex in a side, so this pins the dual down wherever the value has one slope.
    for number, (terms, sign, side) in enumerate(rows):
        for step in (-0.01 * terms[0][0], 0.01 * terms[0][0]):
            moved = [*rows[:number], (terms, sign, side + step), *rows[number + 1 :]]
            assert lp_value(instance, routes, moved) >= lp.bound + step * lp.rule_duals[number] - 1e-5
    assert all(reduced_cost(*pair, lp) > -1e-5 for pair in routes)
    assert [reduced_cost(route, route.cost, lp) for route in lp.routes] == pytest.approx([0] * len(lp.routes), abs=1e-5)
    pricer = mipvrp.Pricer(instance, accept=accept)
    found = pricer.price(lp.duals, lp.vehicle_duals, lp.arc_costs, depot_costs=lp.depot_costs)
    assert (found.routes, found.complete) == ((), True)


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_first_route_is_the_least_accepted_one(seed):
    instance, accept = random_instance(seed, share=0.15), ACCEPTS[1 + seed % 4]
    rng = np.random.default_rng(seed)
    duals = rng.uniform(-5, rng.choice([10, 30, 200]), len(instance.customers))
    true = [cost - duals[np.array(route.visits) - 1].sum() for route, cost in accepted_routes(instance, accept)]
    found = mipvrp.Pricer(instance, accept=accept).price(duals)
    assert found.complete
    assert all(map(accept, found.routes))
    assert min(found.reduced_costs, default=0) == pytest.approx(min([0, *true]), abs=1e-5)


def test_rows_from_separate_count_as_if_they_were_given():
    path = INSTANCES / "cvrp-12.vrp"
    rules = [arcs(0, i) + arcs(i, 0) <= 0.8 for i in range(1, 13)]
    at_once, lazily = mipvrp.relax(path, constraints=rules), mipvrp.relax(path, separate=lambda _: rules)
    assert mipvrp.relax(path).bound + 1 < lazily.bound == pytest.approx(at_once.bound)
    assert len(lazily.rule_duals) == 0
    assert mipvrp.Pricer(path).price(lazily.duals, lazily.vehicle_duals, lazily.arc_costs).routes == ()


def test_rows_that_no_price_can_carry_are_refused_by_name():
    instance = mipvrp.read(INSTANCES / "cvrp-12.vrp")
    (van,) = instance.vehicle_types
    rule = {"no trucks": arcs(3, 7, vehicle_type=0) == 0}
    assert mipvrp.relax(instance, constraints=rule).status == "optimal"
    with pytest.raises(mipvrp.UnsupportedError, match="cannot honour constraint no trucks"):
        mipvrp.relax(replace(instance, vehicle_types=(van, replace(van, id="other"))), constraints=rule)
    for name in ("constraints", "separate"):
        with pytest.raises(mipvrp.UnsupportedError, match=f"cannot honour {name}"):
            mipvrp.Pricer(instance, **{name: rule})


def test_accept_is_asked_afresh_also_after_an_error():
    most = []
    pricer = mipvrp.Pricer(INSTANCES / "cvrp-12.vrp", accept=lambda route: len(route.visits) <= most[-1])
    with pytest.raises(IndexError):
        pricer.price(np.full(12, 100))
    for stops in (1, 2):
        most.append(stops)
        assert len(pricer.price(np.full(12, 100)).routes[0].visits) == stops


@pytest.mark.parametrize("accept", ACCEPTS[:2])
@pytest.mark.parametrize("duals", [np.full(50, 1e9), np.tile([1e6, 0, -1e6, 1, 1e3], 10)])
def test_wild_duals_get_routes_without_a_proof(duals, accept):
    found = mipvrp.Pricer(mipvrp.read(INSTANCES / "cvrp-50.vrp", capacity=300), accept=accept).price(duals, limit=10)
    assert (len(found.routes), found.complete) == (10, False)


def test_without_a_limit_a_lagrangian_bound_holds():
    path = INSTANCES / "cvrp-50.vrp"
    lp = mipvrp.relax(path)
    with patch("mipvrp.exact.relaxation.Tuning", lambda: Tuning(work_for_least=0, work_when_content=0)):
        hasty = mipvrp.Pricer(path)
    assert not hasty.price(1.1 * lp.duals, limit=30).complete
    assert hasty.price(1.1 * lp.duals).complete
    far_off = hasty.price(np.full(50, 1e4))
    assert not far_off.complete
    assert 50 * 1e4 + len(mipvrp.heuristic(path, "insertion").routes) * far_off.reduced_costs[0] < 0


def test_a_limit_of_one_always_gets_the_least():
    path, duals = INSTANCES / "cvrp-12.vrp", np.full(12, 300)
    patient = mipvrp.Pricer(path).price(duals)
    assert patient.complete
    with patch("mipvrp.exact.relaxation.Tuning", lambda: Tuning(work_for_least=0, work_when_content=0)):
        hasty = mipvrp.Pricer(path)
    assert not hasty.price(duals, limit=2).complete
    one = hasty.price(duals, limit=1)
    assert (one.complete, one.reduced_costs.tolist()) == (True, [patient.reduced_costs[0]])
