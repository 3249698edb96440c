"""Every method's bound covers every route that the verifier accepts, also where typed thirds put one on a limit."""

import random
from dataclasses import replace
from itertools import permutations
from math import inf

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import Customer, Depot, Instance, Route, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import check_route, route_value

from support.brute_force import all_routes, optimum
from support.engine import EXAMPLES
from support.model_cases import rescaled
from support.random_instances import random_instance

LIMITS = ("capacity", "min_load", "window", "depot", "max_duration", "max_distance", "max_cost", "latest_start")
METHODS = [("bcp", None), *((m, f) for m in ("mip", "cpsat") for f in ("time-windows", "set-partitioning"))]


def on_the_edge(seed):
    """An instance in thirds or sixths, whose limits one long route meets exactly until the numbers are typed."""
    rng = random.Random(seed)
    whole = random_instance(seed, ("windows", "pickups", "matrix", "open"), customers=rng.randint(3, 5), share=0.5)
    whole = replace(whole, rounding="nearest", vehicle_types=(replace(whole.vehicle_types[0], capacity=100),))
    routes = sorted(all_routes(whole, Objective()), key=lambda pair: (-len(pair[0].visits), pair[1]))
    assume(routes)
    route, _ = check_route(whole, routes[0][0])
    tight = set(rng.sample(LIMITS, rng.randint(1, 3)))
    capacity = max(route.load, *route.loads) if "capacity" in tight else 2 * route.load
    exact = {"max_duration": route.duration, "max_distance": route.distance, "max_cost": route.cost + 30}
    vehicle = replace(
        whole.vehicle_types[0],
        capacity=capacity,
        fixed_cost=30,
        count=rng.choice([None, 1]),
        min_load_factor=route.load / capacity * ("min_load" in tight),
        underload_penalty=rng.choice([None, 20]),
        latest_start=route.departure if "latest_start" in tight else inf,
        **{name: value for name, value in exact.items() if name in tight},
    )
    starts = {n: start for n, start in zip(route.visits, route.starts, strict=True) if rng.random() < 0.5}
    customers = tuple(
        replace(customer, window=(customer.window[0], starts[n])) if "window" in tight and n in starts else customer
        for n, customer in enumerate(whole.customers, 1)
    )
    depot = whole.depots[0]
    if "depot" in tight:
        depot = replace(depot, window=(depot.window[0], route.departure + route.duration))
    whole = replace(whole, depots=(depot,), customers=customers, vehicle_types=(vehicle,))
    return rescaled(whole, 1 / rng.choice([3, 6]), 1 / rng.choice([3, 6]), decimals=rng.choice([5, 6, 6, 6, 7, 8]))


def verified_optimum(instance, objective):
    numbers = range(1, len(instance.customers) + 1)
    checked = (check_route(instance, Route(visits)) for size in numbers for visits in permutations(numbers, size))
    return optimum(instance, objective, [(r, route_value(r, objective)) for r, faults in checked if not faults])


def assert_proves(result, expected):
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == pytest.approx(expected, abs=2e-5)


@given(st.integers(0, 10**9), st.sampled_from(["cost", "cost", "duration"]))
@settings(max_examples=EXAMPLES)
def test_every_method_agrees_with_the_verifier_on_the_edge_of_each_limit(seed, objective):
    instance = on_the_edge(seed)
    expected = verified_optimum(instance, Objective.named(objective))
    for method, formulation in METHODS:
        options = {"method": method, "formulation": formulation, "objective": objective, "threads": 1}
        assert_proves(mipvrp.solve(instance, warm_start="none", **options), expected)


def thirds(load, count=None, **changes):
    customers = tuple(Customer(f"c{k}", 100, k, delivery=load) for k in range(3))
    return Instance(
        (Depot("D", 0, 0),), customers, (VehicleType("van", 2, count=count),), rounding="nearest", **changes
    )


@pytest.mark.parametrize("formulation", ["subtour-cuts", "load-flow", "time-windows", "set-partitioning"])
@pytest.mark.parametrize("method", ["mip", "cpsat"])
def test_three_typed_thirds_fit_in_every_model(method, formulation):
    assert_proves(mipvrp.solve(thirds(0.666667, 1), method=method, formulation=formulation, warm_start="none"), 202)


@pytest.mark.parametrize("excess", [1e-6, 1.0015e-6, 1.00205e-6, 1.003e-6, 1.01e-6, 2e-6])
@pytest.mark.parametrize("count", [None, 1])
def test_no_band_lies_between_the_engine_and_the_verifier(excess, count):
    instance = thirds((2 + excess) / 3, count)
    assert_proves(mipvrp.solve(instance, warm_start="none"), verified_optimum(instance, Objective()))


@pytest.mark.parametrize("method", ["mip", "cpsat"])
@pytest.mark.parametrize(("load", "expected"), [(0.666667, 202), (0.6666679, 202), (0.666669, None)])
def test_split_deliveries_may_use_the_tolerance_of_each_order(method, load, expected):
    instance = thirds(load, 1, split_deliveries=True)
    assert mipvrp.verify(instance, [Route((1, 2, 3), quantities=(0.66666696,) * 3)]).feasible == bool(expected)
    assert_proves(mipvrp.solve(instance, method=method, warm_start="none"), expected)


@pytest.mark.parametrize("prize", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("rounding", ["nearest", "exact"])
@pytest.mark.parametrize("method", ["bcp", "mip", "cpsat"])
def test_huge_penalties_do_not_pass_a_longer_plan_as_optimal(method, rounding, prize):
    plain = mipvrp.generate("cvrp", customers=6, capacity=40, seed=3)
    fleet = (replace(plain.vehicle_types[0], count=2),)

    def with_prize(value):
        customers = tuple(replace(customer, skip_penalty=value) for customer in plain.customers)
        return replace(plain, customers=customers, vehicle_types=fleet, rounding=rounding)

    best = mipvrp.solve(with_prize(1e4))
    worse = [best.routes[0].visits, best.routes[1].visits[:1]]
    for initial in (None, worse):
        result = mipvrp.solve(with_prize(prize), method=method, initial=initial, warm_start="none")
        length, shortest = (sum(route.distance for route in answer.routes) for answer in (result, best))
        assert best.skipped
        assert result.status != "optimal" or (len(result.skipped), length) == (
            len(best.skipped),
            pytest.approx(shortest),
        )
        assert result.lower_bound <= (len(best.skipped) * prize + shortest) * (1 + 1e-15)
