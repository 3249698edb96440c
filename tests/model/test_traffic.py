"""The key `traffic`, and the verifier's schedules under it."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Route, Traffic, UnsupportedError, VehicleType
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import valid_route

from support import traffic_brute_force
from support.engine import EXAMPLES, SEEDS
from support.random_instances import random_objective
from support.traffic_instances import timed_case

RUSH_HOUR = Traffic([0, 10, 30], [[1, 0.25, 1]])


def one_visit(traffic=RUSH_HOUR, window=(0, inf), **vehicle):
    """20 away, on an open route."""
    return Instance(
        [Depot("D", 0, 0)], [Customer("A", 20, 0, window=window)], [VehicleType("van", 9, open=True, **vehicle)],
        traffic=traffic,
    )  # fmt: skip


def times_of(instance, objective="cost"):
    route = valid_route(instance, Route((1,)), Objective.named(objective))
    return route and (route.departure, route.starts[0], route.time, [(x.start, x.duration) for x in route.halts])


def test_the_speed_changes_in_the_middle_of_a_leg():
    assert times_of(one_visit(latest_start=0)) == (0, 35, 35, [])
    assert times_of(one_visit(latest_start=0, speed=2)) == (0, 10, 10, [])
    assert times_of(one_visit(window=(0, 34.9))) is None


def test_before_the_first_start_the_factor_is_1():
    assert times_of(one_visit(Traffic([10], [[0.5]]))) == (0, 30, 30, [])


def test_a_route_leaves_when_it_is_shortest_or_under_latency_as_early_as_it_may():
    assert times_of(one_visit()) == (30, 50, 20, [])
    assert times_of(one_visit(), "latency") == (0, 35, 35, [])
    assert times_of(one_visit(max_duration=26), "latency")[:3] == pytest.approx((22, 48, 26))


def test_a_vehicle_sits_out_a_jam_on_the_road_if_its_driving_counts():
    assert times_of(one_visit(latest_start=0, window=(0, 40)), "time") == (0, 40, 20, [(10, 20)])
    # It has to crawl for 8, to be in time.
    assert times_of(one_visit(latest_start=0, window=(0, 38)), "time") == (0, 38, 26, [(18, 12)])
    assert times_of(one_visit(latest_start=0, max_duration=38), "time")[:3] == pytest.approx((0, 38, 26))


def test_a_result_with_halts_is_written_and_its_timeline_names_them(tmp_path):
    instance = one_visit(latest_start=0, window=(0, 40))
    result = mipvrp.solve(instance, objective="time", threads=1)
    mipvrp.write(instance, result, tmp_path / "plan.svg", view="timeline")
    assert "halts black" in (tmp_path / "plan.svg").read_text()
    with pytest.raises(InputError, match="another instance"):
        mipvrp.write(one_visit(Traffic([0], [[0.1]])), result, tmp_path / "plan.json")


def test_slack_allows_for_the_traffic_ahead():
    customers = [Customer("A", 1, 0), Customer("B", 11, 0, window=(0, 35))]
    route = valid_route(replace(one_visit(latest_start=0), customers=customers), Route((1, 2)))
    assert route.starts == (1, 14)
    assert route.slacks == pytest.approx((9, 21))


@pytest.mark.parametrize("names", [("cost", "duration", "latency"), ("time", "weighted")], ids=["nonstop", "halts"])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_a_schedule_is_the_cheapest_then_the_shortest_then_the_earliest(names, seed):
    rng, objective = random.Random(seed), random_objective(seed, names)
    instance = timed_case(seed, rng.sample(["max_duration", "overtime", "latest_start"], 1))
    instance = replace(instance, customers=[replace(each, delivery=0) for each in instance.customers])
    visits = sorted(range(1, 4), key=lambda k: instance.customers[k - 1].open_times[-1][1])[: rng.randint(1, 3)]
    vehicle, depot, customers = instance.vehicle_types[0], instance.depots[0], instance.customers
    path = [0, *(number + len(instance.depots) - 1 for number in visits), *([] if vehicle.open else [0])]
    travel = [*instance.distances[path[:-1], path[1:]].tolist(), 0]
    opens, closes = (0, inf) if vehicle.open else depot.window
    stops = [(time, customers[k - 1].open_times, customers[k - 1].service) for k, time in zip(visits, travel)]  # noqa: B905
    stops.append((travel[len(visits)], [(opens, min(closes, vehicle.window[1]))], 0))
    rows = traffic_brute_force.rows_for(instance.traffic, stops, path, [(None, 0, time) for time in travel])
    earliest = max(depot.window[0], vehicle.window[0], *(customers[k - 1].release for k in visits))
    best = traffic_brute_force.best_times(vehicle, objective, stops, rows, range(len(visits)), earliest, True)

    route = valid_route(instance, Route(tuple(visits)), objective)
    assert (route is None) == (best is None)
    if route:
        assert (route.departure, route.duration) == pytest.approx((best.departure, best.duration), abs=1e-4)
        assert not objective.time or route.time == pytest.approx(best.busy, abs=1e-4)
        assert objective.name != "latency" or sum(route.starts) == pytest.approx(best.latency, abs=1e-5)
        waiting = sum(route.waits) + sum(halt.duration for halt in route.halts)
        assert route.time + waiting == pytest.approx(route.duration) or route.departure + route.duration == opens


@pytest.mark.parametrize(
    ("traffic", "message"),
    [
        ([1, 2], "must have starts and factors"),
        ({"starts": [0]}, "needs factors"),
        ({"starts": [0], "factor": [[1]]}, "has no key 'factor'"),
        ({"starts": [], "factors": [[]]}, "at least one time"),
        ({"starts": [0, 5, 5], "factors": [[1, 1, 1]]}, "must rise, but 5 follows 5"),
        ({"starts": [0, 5], "factors": [1, 0.5]}, "one or more rows"),
        ({"starts": [0, 5], "factors": [[1, 1], [1]]}, "in row 1 must be one for each of the 2 starts"),
        ({"starts": [0, 5], "factors": [[1, 0]]}, "must be from 0.001 to 1000, got 0"),
        ({"starts": [0], "factors": [[1]], "arcs": [[0, 1], [0, 0]]}, r"at \[0\]\[1\] must be a row of factors"),
        ({"starts": [0], "factors": [[1]], "arcs": [[0, 0], [0]]}, "square matrix"),
        ({"starts": [0], "factors": [[1]], "arcs": [[0]]}, "must be 2 by 2"),
    ],
)
def test_bad_traffic_is_named(traffic, message):
    with pytest.raises(InputError, match=f"traffic.*{message}"):
        one_visit(traffic)


def test_what_does_not_mix_with_traffic_is_refused_by_name(tmp_path):
    with pytest.raises(UnsupportedError, match="traffic cannot be combined with driving breaks"):
        one_visit(breaks=[{"duration": 1, "after_driving": 5}])
    with pytest.raises(UnsupportedError, match="traffic cannot be combined with soft windows"):
        replace(one_visit(), customers=[Customer("A", 1, 0, soft_window=(1, 2), late_cost=1)])
    with pytest.raises(UnsupportedError, match="split deliveries cannot be combined with traffic"):
        replace(one_visit(), split_deliveries=True)
    for refuses in (
        lambda: mipvrp.solve(one_visit(), method="mip"),
        lambda: mipvrp.build_model(one_visit()),
        lambda: mipvrp.convert(one_visit(), tmp_path / "day.vrp"),
    ):
        with pytest.raises(UnsupportedError, match="traffic"):
            refuses()


def test_traffic_survives_a_file_a_cut_and_shared_places_and_is_in_the_fingerprint(tmp_path):
    arcs = np.arange(16).reshape(4, 4) % 3
    customers = [Customer(name, k, 0) for k, name in enumerate("ABC", 1)]
    instance = replace(one_visit(None), customers=customers, traffic=Traffic([0, 9], [[1, 2], [2, 1], [1, 1]], arcs))
    mipvrp.convert(instance, tmp_path / "day.json")
    assert replace(mipvrp.read(tmp_path / "day.json"), name="") == instance
    assert mipvrp.read(tmp_path / "day.json", customers=2).traffic.arcs.tolist() == arcs[:3, :3].tolist()
    shared = replace(instance, shipments=[mipvrp.Shipment("A", "B", 1), mipvrp.Shipment("A", "C", 1)])
    assert shared.traffic.arcs[4].tolist() == arcs[1, [0, 1, 2, 3, 1]].tolist()

    changes = {"starts": [0, 8]}, {"factors": [[1, 2], [2, 1], [1, 3]]}, {"arcs": arcs.T[::-1]}, {"arcs": None}, {}
    others = [None, *(replace(instance.traffic, **change) for change in changes)]
    assert len({fingerprint(replace(instance, traffic=each)) for each in others}) == len(others)
