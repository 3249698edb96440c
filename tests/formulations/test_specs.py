"""The models read the spec: they state what is in it, or refuse it by name."""

import random
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.formulations.catalogue import GATES
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.costs import Costs
from mipvrp.model.specs.resources import Sum

from support.brute_force import optimum
from support.engine import EXAMPLES, SEEDS
from support.model_cases import assert_proved, solved, solved_by_highs_alone
from support.random_instances import FEATURES, random_instance, random_objective
from support.variant_instances import instance_with


def with_wages(instance, rng):
    """Two vehicle types, of which the one with the lower wage has the dearer distance."""
    first, last = instance.vehicle_types[0], replace(instance.vehicle_types[-1], id="other", min_count=0)
    low, high = sorted(rng.sample([0, 0.2, 0.3, 1, 2, 3], 2))
    first = replace(first, time_cost=low, distance_cost=first.distance_cost + high - low, count=rng.choice([1, None]))
    return replace(instance, vehicle_types=(first, replace(last, time_cost=high, fixed_cost=rng.choice([0, 60]))))


@pytest.mark.parametrize("method", ["mip", "cpsat"])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 6)
def test_each_vehicle_type_pays_its_own_price_for_waiting(method, seed):
    rng, objective = random.Random(seed), random_objective(seed, ("cost", "cost", "weighted"))
    if rng.random() < 0.5:
        instance = random_instance(seed, [*FEATURES, *["windows", "latest_start"] * 6], customers=4, share=0.2)
    else:
        instance = instance_with(seed, ["windows", rng.choice(["end_depot", "trips", "release", "shifts"])], 0.1, 3)
    instance = with_wages(instance, rng)
    expected = optimum(instance, objective)
    assert_proved(solved(instance, objective, method, "time-windows"), expected)
    if GATES["set-partitioning"].admits(instance):
        assert_proved(solved(instance, objective, method, "set-partitioning"), expected)
        assert_proved(solved(instance, objective, method, "time-windows", vehicle_index=True), expected)
    weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
    result = mipvrp.build_model(instance, "time-windows", method=method, weights=weights).solve(threads=1)
    assert (result.objective, result.status in ("optimal", "infeasible")) == (pytest.approx(expected, abs=1e-4), True)


@pytest.mark.parametrize("vehicle_index", [False, True])
@pytest.mark.parametrize(("fixed_cost", "expected"), [(20, 20 + 20 + 0.5 * 100), (500, 20 + 3 * 100)])
def test_the_rows_alone_price_waiting(fixed_cost, expected, vehicle_index, tmp_path):
    """Our search would make up for unpaid waiting by exclusions, but another solver cannot."""
    customers = Customer("early", 5, 0, 1, window=(5, 5)), Customer("late", 10, 0, 1, window=(90, 99))
    types = VehicleType("cheap", 2, fixed_cost=fixed_cost, time_cost=0.5), VehicleType("dear", 2, time_cost=3)
    instance = Instance([Depot("D", 0, 0)], customers, types, max_routes=1)
    mipvrp.export(instance, tmp_path / "model.lp", vehicle_index=vehicle_index)
    assert solved_by_highs_alone(tmp_path / "model.lp") == pytest.approx(expected)
    run = solved(instance, Objective(), "cpsat", "time-windows", vehicle_index=vehicle_index)
    assert (run.upper, run.proved, run.counters["solves"]) == (expected, True, 1)


def two_types(**limits):
    instance = mipvrp.from_arrays([[0, 0], [3, 4], [6, 8], [0, 5]], delivery=[0, 1, 1, 1], capacity=2)
    van = replace(instance.vehicle_types[0], **limits)
    return replace(instance, vehicle_types=(van, replace(van, id="other", fixed_cost=1)))


@dataclass
class CostsWithToll(Costs):
    toll: float = 0.0


@pytest.mark.parametrize("options", [{}, {"vehicle_index": True}, {"formulation": "set-partitioning"}])
@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda route: setattr(route, "costs", CostsWithToll(toll=1)), "toll"),
        (lambda route: setattr(route.cargo[0], "deliveries", np.arange(4.0)), "deliveries that differ by vehicle type"),
        (lambda route: route.sums.append(Sum("distance", 1, per_visit=np.ones(4))), "two Sums of one name"),
    ],
)
def test_a_part_of_the_spec_that_no_row_states_is_refused(change, name, options):
    instance = two_types(max_distance=99)
    change(spec_of(instance).routes[1])
    with pytest.raises(mipvrp.UnsupportedError, match=f"cannot honour .*{name}"):
        mipvrp.build_model(instance, **options)


def test_a_sum_may_have_the_name_of_a_variable():
    instance = two_types(max_distance=20)
    for route in spec_of(instance).routes:
        route.sums = [replace(route.sums[0], name="start")]
    assert mipvrp.build_model(instance).solve().objective == pytest.approx(optimum(instance, Objective()))


def test_stops_are_counted_although_no_route_can_reach_their_limit():
    model = mipvrp.build_model(two_types(max_stops=3))
    model.problem += model.variables["stops_3"] >= 2
    assert [route.visits.index(3) for route in model.solve().routes if 3 in route.visits] == [1]
