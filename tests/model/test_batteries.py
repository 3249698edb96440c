"""Stations and batteries as a user meets them: in files, plans, pools, causes and reports."""

import csv
import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest

import mipvrp
from mipvrp import (
    Battery,
    Break,
    Customer,
    Depot,
    InputError,
    Instance,
    Resource,
    Route,
    Shipment,
    Station,
    UnsupportedError,
    VehicleType,
)
from mipvrp.model.fingerprint import fingerprint

from support.tables import xlsx_file

SCHNEIDER = """\
StringID   Type       x          y          demand     ReadyTime  DueDate    ServiceTime
D0         d          0.0        0.0        0.0        0.0        500.0      0.0
S1         f          30.0       0.0        0.0        0.0        500.0      0.0
S2         f          60.0       0.0        0.0        0.0        500.0      0.0
C1         c          10.0       0.0        4.0        0.0        400.0      5.0
C2         c          75.0       0.0        4.0        0.0        400.0      5.0

Q Vehicle fuel tank capacity /70.0/
C Vehicle load capacity /10.0/
r fuel consumption rate /2.0/
g inverse refueling rate /0.5/
v average Velocity /1.0/
"""


def line(**battery):
    """The far customer needs both stations on the way out and on the way back."""
    day = (0, 500)
    return Instance(
        [Depot("D0", 0, 0, day)],
        [Customer("C1", 10, 0, 4, service=5, window=(0, 400)), Customer("C2", 75, 0, 4, service=5, window=(0, 400))],
        [VehicleType("vehicle", 10, battery={"capacity": 70, "use": 2, "charge_time": 0.5} | battery)],
        name="line",
        stations=[Station("S1", 30, 0, day), Station("S2", 60, 0, day)],
    )


def solved(instance, **options):
    return mipvrp.solve(instance, threads=1, **options)


def test_schneiders_file_is_read_and_survives_json(tmp_path):
    (tmp_path / "line.txt").write_text(SCHNEIDER)
    assert mipvrp.read(tmp_path / "line.txt") == line()
    mipvrp.convert(tmp_path / "line.txt", tmp_path / "line.json")
    assert mipvrp.read(tmp_path / "line.json") == line()
    assert mipvrp.read(tmp_path / "line.json", customers=1) == replace(line(), customers=line().customers[:1])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("S1         f", "S1         x", "line.txt.*3.*type is d"),
        ("g inverse", "h inverse", "each of Q"),
        ("/70.0/", "/0/", "battery's capacity"),
        ("v average Velocity /1.0/", "", "line for v"),
    ],
)
def test_a_bad_line_is_named(tmp_path, old, new, words):
    (tmp_path / "line.txt").write_text(SCHNEIDER.replace(old, new))
    with pytest.raises(InputError, match=words):
        mipvrp.read(tmp_path / "line.txt")


@pytest.mark.parametrize(("partial", "charged"), [(False, 240), (True, 230)])
def test_charges_are_full_or_just_enough(partial, charged):
    result = solved(line(partial=partial), objective="time")
    (route,) = result.routes
    assert (result.status, result.objective) == ("optimal", 150 + 10 + charged / 2)
    assert [charge.station for charge in route.charges] == ["S1", "S2", "S2", "S1"]
    assert sum(charge.amount for charge in route.charges) == pytest.approx(charged)


def test_a_wait_is_spent_charging():
    """Only by charging before the first window opens is the second kept."""
    customers = [Customer("a", 10, 0, window=(60, 60)), Customer("b", 40, 0, window=(90, 90))]
    van = VehicleType("van", 1, open=True, battery=Battery(31, charge_time=1, partial=True))
    stations = [Station("near", 9, 0), Station("far", 20, 0)]
    instance = Instance([Depot("d", 0, 0)], customers, [van], stations=stations)
    (route,) = mipvrp.verify(instance, [["near", "a", "far", "b"]]).routes
    assert [charge.amount for charge in route.charges] == pytest.approx([9, 0])
    assert route.starts == pytest.approx((60, 90))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_written_plan_is_read_back(tmp_path, suffix):
    result = solved(line())
    mipvrp.write(line(), result, tmp_path / f"plan.{suffix}")
    assert mipvrp.verify(line(), tmp_path / f"plan.{suffix}").routes == result.routes
    assert mipvrp.gap(line(), tmp_path / f"plan.{suffix}").entries[0].gap == pytest.approx(0, abs=1e-6)


def test_charges_alone_name_the_stations(tmp_path):
    calls = [(1, "S1"), (1, "S2"), (2, "S2"), (2, "S1")]
    routes = [{"visits": [1, 2], "charges": [{"after": after, "station": name} for after, name in calls]}]
    (tmp_path / "plan.json").write_text(json.dumps({"routes": routes}))
    assert mipvrp.verify(line(), tmp_path / "plan.json").feasible
    assert solved(line(), initial=tmp_path / "plan.json").objective == 150
    (fault,) = mipvrp.verify(line(), [[1, 2]]).violations
    assert "battery runs out on the way to" in fault and "names no station" in fault
    assert solved(line(), initial=[[1, 2]]).objective == 150


@pytest.mark.parametrize(
    ("amount", "warning"),
    [(59, " With the stated amounts, the battery runs out on the way to S2."), (61, ""), (60, None)],
)
def test_a_note_says_that_stated_amounts_were_not_judged(tmp_path, amount, warning):
    """The van comes with 0 left, since its battery lasts just from one station to the next."""
    charges = [{"after": after, "station": name} for after, name in [(1, "S1"), (1, "S2"), (2, "S2"), (2, "S1")]]
    charges[0]["amount"] = amount
    (tmp_path / "plan.json").write_text(json.dumps({"routes": [{"visits": [1, 2], "charges": charges}]}))
    verdict = mipvrp.verify(line(capacity=60, partial=True), tmp_path / "plan.json")
    note = f"Route 1 states a charge of {amount} at S1, but amounts are found anew, and the verdict is for 60.{warning}"
    assert verdict.feasible and verdict.notes == (() if warning is None else (note,))


def test_a_route_without_legs_is_drawn(tmp_path):
    instance = with_vehicle(open=True, open_start=True)
    result = solved(instance)
    assert [route.distance for route in result.routes] == [0, 0]
    mipvrp.write(instance, result, tmp_path / "plan.svg")
    assert "route-2-map-" in (tmp_path / "plan.svg").read_text()


def test_the_stop_list_and_the_page_show_the_charging(tmp_path):
    result = solved(line())
    mipvrp.write(line(), result, tmp_path / "plan.csv")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "station"]
    assert [(row["charge_left"], row["charged"]) for row in rows] == [("10", "60")] * 4
    mipvrp.write(line(), result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert "route-1-charge-" in page and "charging stop" in page


def test_a_pool_keeps_the_stations_among_the_reloads(tmp_path):
    instance = replace(
        line(), vehicle_types=[replace(line().vehicle_types[0], capacity=4, max_trips=2, count=1, battery=Battery(50))]
    )
    result = solved(instance)
    pool = mipvrp.RoutePool(instance)
    pool.add(result)
    mipvrp.pool.save(pool, tmp_path / "line.pool")
    (route,) = mipvrp.pool.load(tmp_path / "line.pool")
    assert (route.via, route.trips, route.cost) == (result.routes[0].via, (1, 1), 170)


def test_the_pricer_returns_routes_with_their_stations():
    priced = mipvrp.Pricer(line()).price([30.0, 200.0])
    assert priced.reduced_costs[0] == pytest.approx(150 - 230)
    assert [charge.station for charge in priced.routes[0].charges] == ["S1", "S2", "S2", "S1"]


def test_the_cause_names_the_customer_that_no_charge_can_reach():
    result = solved(replace(line(), stations=line().stations[1:]))
    assert result.status == "infeasible"
    assert any("C2" in note and "no charge can reach it" in note for note in result.notes)


def test_a_station_is_a_short_cut_without_a_battery():
    distances = np.array([[0, 100, 1], [100, 0, 1], [1, 1, 0]])
    van = VehicleType("van", 1, max_distance=10)
    instance = Instance(
        [Depot("d")], [Customer("c", window=(0, 5))], [van], distances=distances, stations=[Station("s")]
    )
    for result in solved(instance), solved(instance, method="bcp", warm_start="none"):
        assert (result.status, result.objective, result.routes[0].via) == ("optimal", 4, ((0, 2), (1, 2)))


def test_further_calls_of_shipments_come_before_the_stations():
    instance = replace(line(), distances=line().distance_matrix, shipments=[Shipment("D0", "C2", 1)])
    assert [place.id for place in instance.places][-2:] == ["S1", "S2"]
    assert solved(instance).objective == 150


def test_each_key_changes_the_fingerprint():
    variants = [line(), line(partial=True), line(use=1), replace(line(), stations=line().stations[::-1])]
    assert len(set(map(fingerprint, variants))) == len(variants)


def with_vehicle(**keys):
    return replace(line(), vehicle_types=[replace(line().vehicle_types[0], **keys)])


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: line(capacity=0), InputError, "'vehicle': battery capacity must be"),
        (lambda: line(range=3), InputError, "battery has no key 'range'"),
        (lambda: with_vehicle(forbidden=["S1"]), InputError, "'S1' is a station"),
        (lambda: replace(line(), distances=np.zeros((3, 3))), InputError, "then stations"),
        (lambda: replace(line(), split_deliveries=True), UnsupportedError, "stations, batteries"),
        (lambda: with_vehicle(breaks=[Break(5, (0, 9))]), UnsupportedError, "batteries cannot be combined with breaks"),
        (lambda: replace(line(), traffic={"starts": [0], "factors": [[0.5]]}), UnsupportedError, "traffic"),
        (
            lambda: replace(line(), resources=[Resource("r", stops=-1, arc_cost=1)]),
            UnsupportedError,
            "circle of stations",
        ),
        (lambda: solved(line(), method="mip"), UnsupportedError, "stations, batteries"),
    ],
)
def test_what_cannot_be_is_named(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_a_call_at_a_station_lies_within_the_route():
    verdict = mipvrp.verify(line(), [Route((1, 2), via=((3, 3),))])
    assert "must be in order and from 0 to 2" in verdict.violations[0]


STOPS = [["Name", "x", "y", "Demand", "Depot"], ["Yard", 0, 0, 0, "yes"], ["Farm", 75, 0, 4, None]]
FLEET = [
    ["Vehicle", "Capacity", "Count", "Range", "Charging time", "Partial charging"],
    ["E-van", 10, 1, 40, 20, "yes"],
    ["Diesel", 10, 0, None, None, None],
]


@pytest.mark.parametrize("title", ["Chargers", "Charging stations", "Stations", "Ladestationen"])
def test_a_workbook_has_chargers_and_a_range(tmp_path, title):
    chargers = [["Station", "x", "y", "Closes", "Power"], ["Bridge", 30, 0, 300, 50], ["Farm", None, None, None, 11]]
    path = xlsx_file(tmp_path, {"Stops": STOPS, "Fleet": FLEET, title: chargers})
    instance = mipvrp.read(path)
    assert instance.stations == (Station("Bridge", 30, 0, (0, 300)), Station("Farm charger", 75, 0, (0, inf)))
    assert [vehicle.battery for vehicle in instance.vehicle_types] == [Battery(40, 1, 0.5, True), None]
    assert [entry["column"] for entry in instance.reading.unread] == ["Power"]
    mipvrp.inspect(path, output=tmp_path / "job.toml")
    assert mipvrp.read(tmp_path / "job.toml").stations == instance.stations


def test_without_chargers_a_range_limits_the_route(tmp_path):
    van = mipvrp.read(xlsx_file(tmp_path, {"Stops": STOPS, "Fleet": FLEET})).vehicle_types[0]
    assert (van.battery, van.max_distance) == (None, 40)


def test_chargers_without_any_range_leave_it_unread(tmp_path):
    chargers = [["Station", "x", "y"], ["Bridge", 30, 0]]
    path = xlsx_file(tmp_path, {"Stops": STOPS, "Fleet": [row[:3] for row in FLEET], "Chargers": chargers})
    assert mipvrp.read(path).reading.unread == ({"table": "fleet", "column": "range"},)
