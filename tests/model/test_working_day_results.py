"""The working day in results, files and notes."""

import csv
import json
from dataclasses import replace

import pytest

import mipvrp
from mipvrp import Break, Customer, Depot, Instance, Resource, VehicleType
from mipvrp.report.text import result_text
from mipvrp.solving.infeasibility import infeasibility_causes

VAN = VehicleType(
    "van", 1, count=1, max_trips=2, reload_time=3, time_cost=1, overtime_after=40, overtime_cost=2, latest_start=0,
    breaks=[Break(5, (15, 15)), Break(4, (200, 210))],
)  # fmt: skip
DAY = Instance(
    [Depot("home", 0, 0)],
    [
        Customer("a", 10, 0, delivery=1, window=(0, 12), soft_window=(0, 8), late_cost=3),
        Customer("b", 0, 10, delivery=1, window=(40, 60)),
        Customer("far", 900, 0, skip_penalty=7),
    ],
    [VAN],
    resources=[Resource("risk", stops=2)],
)


@pytest.fixture(scope="module")
def result():
    return mipvrp.solve(DAY, threads=1)


def test_the_parts_of_the_cost_add_up(result):
    assert result.costs == {"distance": 40, "time": 50, "overtime": 20, "lateness": 6, "penalties": 7}
    assert result.objective == 123
    assert "time 50, distance 40, overtime 20, penalties 7, lateness 6" in result_text(DAY, result)


def test_the_files_hold_the_breaks_and_are_read_back(result, tmp_path):
    for suffix in ("json", "csv", "xlsx"):
        mipvrp.write(DAY, result, tmp_path / f"day.{suffix}")
        verdict = mipvrp.verify(DAY, tmp_path / f"day.{suffix}")
        assert (verdict.routes, verdict.costs, verdict.notes) == (result.routes, result.costs, ())
    (route,) = json.loads((tmp_path / "day.json").read_text())["routes"]
    assert route["breaks"] == [{"start": 15, "duration": 5}, {"start": 200, "duration": 4}]
    rows = list(csv.DictReader((tmp_path / "day.csv").read_text("utf-8-sig").splitlines()))
    names = ("kind", "arrival", "start", "departure", "wait", "lateness", "level of risk")
    assert [" ".join(row[name] or "-" for name in names) for row in rows] == [
        "depot - - 0 - - -",
        "customer 10 10 10 0 2 2",
        "break - 15 20 - - -",
        "depot 25 - 28 - - -",
        "customer 38 40 40 2 0 6",
        "depot 50 - - - - -",
        "break - 200 204 - - -",
        "skipped - - - - - -",
    ]


@pytest.mark.parametrize(
    ("customer", "vehicle", "cause"),
    [
        ({"skills": ["cold"]}, {}, "no vehicle has the skill 'cold'"),
        ({"skills": ["a", "b"]}, {"skills": ["a"]}, "van: the vehicle lacks the skill 'b'; bike: the vehicle lacks"),
        ({"vehicle_types": []}, {}, "the vehicle is not among its vehicle_types"),
        ({"window": (10, 10), "service": 9}, {"breaks": [Break(2, (12, 14))]}, "the break can't start by 14"),
        ({"window": (0, 11)}, {"breaks": [Break(2, after_driving=6)]}, "service starts at 12, and it must by 11"),
        ({}, {"breaks": [Break(2, after_driving=6)], "max_duration": 25}, "takes 26, over max_duration 25"),
    ],
)
def test_a_customer_whom_no_vehicle_can_serve_has_a_cause(customer, vehicle, cause):
    van = VehicleType("van", 1, **vehicle)
    types = van, replace(van, id="bike", skills=["b"])
    (sentence,), unservable = infeasibility_causes(Instance(DAY.depots, [Customer("a", 10, 0, **customer)], types))
    assert cause in sentence
    assert unservable == ["a"]


def test_the_notes_name_the_breaks_if_there_is_a_plan_without_them():
    customers = Customer("a", 10, 0, window=(10, 16)), Customer("b", 10, 10, window=(20, 22))
    vans = [VehicleType("van", 1, count=1, breaks=[Break(5, (3, 15))])]
    notes = mipvrp.solve(Instance(DAY.depots, customers, vans)).notes
    assert "The instance is feasible without the breaks with windows." in notes


def test_spare_vehicles_serve_the_customers_of_their_type():
    customers = [Customer(name, 10, 0, delivery=1, vehicle_types=["van"]) for name in "ab"]
    notes = mipvrp.solve(
        Instance(DAY.depots, customers, [VehicleType("van", 1, count=1), VehicleType("bike", 1)])
    ).notes
    assert any("1 more of van" in note for note in notes)
