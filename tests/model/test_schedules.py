"""The verifier's schedules: against brute force, and on days whose best schedule is known."""

import random
from dataclasses import replace
from itertools import pairwise
from math import inf, sqrt

import pytest

import mipvrp
from mipvrp import Break, Customer, Depot, Instance, Route, VehicleType
from mipvrp.model.solution import TakenBreak, Timetable
from mipvrp.model.verification.drive import Drive, Legs
from mipvrp.model.verification.schedule import search
from mipvrp.model.verification.verifier import check_route
from mipvrp.report.schedules import schedules_text

from support.day_brute_force import best_day
from support.day_instances import DAY_KEYS, day_with, mixed_day
from support.random_instances import random_objective


def on_a_line(places, customers=(), **vehicle):
    """An open route through customers at these distances from the depot, and its faults."""
    keys = [*customers, *[{}] * len(places)]
    stops = [Customer(f"c{k}", x, 0, **keys[k]) for k, x in enumerate(places)]
    instance = Instance([Depot("home", 0, 0)], stops, [VehicleType("van", 9, open=True, **vehicle)])
    return check_route(instance, Route(tuple(range(1, len(places) + 1))))


def some_route(instance, seed):
    """On a vehicle that only its times can keep from it."""
    vehicle = replace(instance.vehicle_types[0], capacity=inf)
    customers = [replace(customer, skills=(), vehicle_types=None) for customer in instance.customers]
    visits = tuple(random.Random(seed).sample(range(1, len(customers) + 1), len(customers)))
    route = Route(visits, trips=(1, len(visits) - 1) if vehicle.max_trips > 1 else None)
    return replace(instance, customers=customers, vehicle_types=[vehicle]), route


def assert_is_best(instance, seed):
    instance, route = some_route(instance, seed)
    objective = random_objective(seed, ("cost", "cost", "weighted", "duration", "latency"))
    drive = Drive(instance, route, Legs(instance, route))
    stops, customers = [call[:3] for call in drive.calls], dict(zip(drive.served, drive.customers, strict=True))
    best = best_day(drive.vehicle, objective, stops, customers, max(drive.waits_for.values()))
    found, faults = check_route(instance, route, objective)
    assert bool(faults) == (best is None)
    assert sum(found.costs.values()) == pytest.approx(found.cost)
    if best is None:
        return
    assert (found.duration, found.departure, found.starts) == best[1:]
    assert all(one.start + one.duration <= other.start for one, other in pairwise(found.breaks or ()))
    again, faults = check_route(instance, route, objective, Timetable(found.departure, found.starts))
    assert (faults, again.starts, again.duration, again.cost) == ([], found.starts, found.duration, found.cost)
    for visit, slack in enumerate(found.slacks):
        delayed = (*found.starts[:visit], found.starts[visit] + (5 if slack is None else slack))
        later, faults = check_route(
            instance, route, objective, Timetable(found.departure, delayed + found.starts[visit + 1 :])
        )
        assert not faults
        assert later.starts[: visit + 1] != delayed or later.costs.get("lateness", 0) <= found.costs.get("lateness", 0)


@pytest.mark.parametrize("key", [key for key in DAY_KEYS if key not in ("skills", "vehicle_types")])
def test_each_key_alone_gives_the_schedule_of_brute_force(key):
    for seed in range(12):
        assert_is_best(day_with(seed, [key]), seed)


@pytest.mark.parametrize("width", [1, 30])
def test_mixed_keys_give_the_schedule_of_brute_force(width, monkeypatch):
    monkeypatch.setattr(search, "_WIDTH", width)
    for seed in range(width, width + 25):
        assert_is_best(mixed_day(seed), seed)
        assert_is_best(day_with(seed, ["breaks", "driving", "soft", "time_cost"], customers=3), seed)


def test_a_schedule_scales_with_its_times():
    """Brute force takes only whole numbers."""
    scale = sqrt(2)
    for seed in range(25):
        instance, route = some_route(day_with(seed, ["lunch", "driving", "soft", "time_cost"], share=0), seed)
        (van,) = instance.vehicle_types
        lunch, rest = van.breaks
        breaks = (
            Break(scale * lunch.duration, [scale * time for time in lunch.window]),
            Break(scale * rest.duration, after_driving=scale * rest.after_driving),
        )
        customers = [
            replace(c, service=scale * c.service, soft_window=c.soft_window and [scale * t for t in c.soft_window])
            for c in instance.customers
        ]
        scaled = replace(instance, customers=customers, vehicle_types=[replace(van, speed=1 / scale, breaks=breaks)])
        whole, real = (check_route(each, route)[0] for each in (instance, scaled))
        untimed = van.fixed_cost + whole.distance
        assert real.cost - untimed == pytest.approx(scale * (whole.cost - untimed), abs=1e-6)


def test_a_break_outside_the_route_costs_nothing():
    route, faults = on_a_line([10], breaks=[Break(30, (0, 0)), Break(30, (500, 600))], time_cost=1)
    assert (faults, route.departure, route.duration) == ([], 30, 10)
    assert route.breaks == (TakenBreak(0, 30), TakenBreak(500, 30))


def test_a_long_leg_holds_several_pauses():
    route, faults = on_a_line([100], breaks=[Break(5, after_driving=30)])
    assert (faults, route.arrivals) == ([], (115,))
    assert route.breaks == (TakenBreak(30, 5), TakenBreak(65, 5), TakenBreak(100, 5))


def test_lunch_is_a_part_of_the_pause_for_driving():
    route, _ = on_a_line([400], breaks=[Break(30, (200, 210)), Break(45, after_driving=270)], latest_start=0)
    assert (route.duration, route.breaks) == (445, (TakenBreak(210, 30), TakenBreak(240, 15)))


def test_a_wait_is_listed_as_a_break_only_if_the_driving_needs_it():
    stops = [{"window": (50, 50)}, {"window": (100, 100)}]
    route, _ = on_a_line([20, 40, 60], stops, breaks=[Break(10, after_driving=45)], latest_start=0)
    assert (route.breaks, route.waits) == ((TakenBreak(20, 10),), (20, 30, 0))


def test_an_outline_whose_bound_is_too_hopeful_gives_way_to_another():
    """Two breaks that each end a stretch of driving tie the times before the one to those after the other."""
    distances = [[0, 4, 9], [9, 0, 3], [8, 9, 0]]
    stops = Customer("a"), Customer("b", service=2, windows=[(10, 12), (16, 22)])
    van = VehicleType("van", 1, breaks=[Break(1, (7, 7)), Break(2, (19, 19)), Break(2, after_driving=6)])
    route, faults = check_route(Instance([Depot("home")], stops, [van], distances=distances), Route((1, 2)))
    assert (faults, route.duration, route.departure, route.starts) == ([], 21, 13, (17, 22))


def test_the_cost_has_its_parts():
    stops = [{"window": (0, 10), "soft_window": (14, 20), "early_cost": 1}, {"soft_window": (0, 15), "late_cost": 3}]
    route, _ = on_a_line([10, 20], stops, fixed_cost=7, time_cost=0.5, overtime_after=12, overtime_cost=2)
    assert route.costs == {"fixed": 7, "distance": 20, "time": 10, "overtime": 16, "earliness": 4, "lateness": 15}
    assert (route.cost, route.overtime, route.earliness, route.lateness) == (72, 8, (4, 0), (0, 5))


def test_slack_counts_the_windows_ahead_and_the_waits_before_them():
    route, _ = on_a_line(
        [10, 20, 30, 40], [{"window": (0, 50)}, {"window": (25, 60)}, {"window": (0, 38)}], latest_start=0
    )
    assert route.slacks == (8, 3, 3, None)


@pytest.mark.parametrize(("longest", "slacks"), [(inf, (7, 7, None)), (34, (4, 4, 4))])
def test_slack_ends_at_a_rule_or_at_lateness_whatever_the_wages(longest, slacks):
    stops = [{"window": (0, 50)}, {"soft_window": (0, 27), "late_cost": 1}, {}]
    route, _ = on_a_line([10, 20, 30], stops, time_cost=1, overtime_after=31, overtime_cost=2, max_duration=longest)
    assert route.slacks == slacks


@pytest.mark.parametrize(
    ("stop", "vehicle", "fault"),
    [
        (
            {"window": (10, 10), "service": 50},
            {"breaks": [Break(5, (20, 30))]},
            "the break can't start by 30 without making the route late",
        ),
        ({"window": (0, 12)}, {"breaks": [Break(5, after_driving=6)]}, "starts at 15, its time window closes at 12"),
        ({}, {"breaks": [Break(5, after_driving=6)], "max_duration": 12}, "duration 15 exceeds max_duration 12"),
        ({"skills": ["cold"]}, {}, "needs the skill 'cold', which vehicle type van lacks"),
    ],
)
def test_a_route_with_no_legal_schedule_has_times_and_says_why(stop, vehicle, fault):
    route, (found,) = on_a_line([10], [stop], **vehicle)
    assert fault in found
    assert route.cost == 10


@pytest.mark.parametrize(("excess", "pauses"), [(9e-7, 0), (2e-6, 1)])
def test_limits_hold_within_the_tolerance(excess, pauses):
    route, faults = on_a_line([10 + excess], breaks=[Break(5, after_driving=10)])
    assert (faults, len(route.breaks)) == ([], pauses)
    _, faults = on_a_line([10 + excess], [{"window": (0, 15)}], breaks=[Break(5, (3, 3))])
    assert len(faults) == pauses


def test_times_may_be_seconds_since_1970():
    noon = 1_700_000_000
    route, faults = on_a_line(
        [600], [{"window": (noon + 900, noon + 900)}], breaks=[Break(1800, (noon + 500, noon + 900))]
    )
    assert (faults, route.departure, route.breaks) == ([], noon + 300, (TakenBreak(noon + 900, 1800),))


def test_plain_windows_show_their_tightest_stops_and_wages_show_all():
    stops = [Customer("far", 20, 0, window=(0, 50)), Customer("near", 10, 0, window=(0, 12))]

    def text(**vehicle):
        instance = Instance([Depot("home", 0, 0)], stops, [VehicleType("van", 9, **vehicle)])
        return schedules_text(instance, mipvrp.verify(instance, [[2, 1]]))

    assert text().startswith("Stops with the least slack: near (2), far (30).")
    assert [line.split()[-1] for line in text(time_cost=1).splitlines()[:4]] == ["slack", "0", "2", "30"]


def test_a_driving_limit_in_another_unit_is_refused():
    with pytest.raises(mipvrp.InputError, match=r"after_driving 4\.5 .* 1800"):
        on_a_line([1800], [{}], breaks=[{"duration": 0.75, "after_driving": 4.5}])
