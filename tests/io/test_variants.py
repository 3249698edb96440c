"""The variants of routing in instance files, plans and reports."""

import csv
import json
from dataclasses import replace
from math import inf

import jsonschema
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Shipment, UnsupportedError, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.solution import plain

from support.brute_force import optimum
from support.data import ROOT, public
from support.engine import SEEDS
from support.files import saved
from support.variant_instances import instance_with, mixed_instance

SCHEMA = json.loads((ROOT / "mipvrp/io/instance.schema.json").read_text())
LI_LIM = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 3 0 -4 0 99 1 2 0\n2 3 4 4 0 99 1 0 1\n"
HEAD = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
BACKHAULS = (
    "TYPE: VRPB\nVEHICLES: 2\nCAPACITY: 9\n"
    + HEAD
    + "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 3\nBACKHAUL_SECTION\n3 -1\nEOF\n"
)
TRIPS = "TYPE: MTVRP\nVEHICLES: 1\nCAPACITY: 9\n" + HEAD + "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 3\n"
TRIPS += "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\nEOF\n"


@given(SEEDS)
@settings(max_examples=60)
def test_json_holds_everything_and_fits_the_schema(tmp_path_factory, seed):
    instance, path = mixed_instance(seed), tmp_path_factory.mktemp("json") / "mixed.json"
    mipvrp.convert(instance, path)
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)
    assert mipvrp.read(path) == instance


@given(SEEDS)
@settings(max_examples=150)
def test_a_benchmark_format_keeps_the_optimum_or_refuses(tmp_path_factory, seed):
    features = ["capacities", "release", "shipments", "trips", "backhauls", "shifts"]
    instance = instance_with(seed, {features[seed % 6], features[seed // 6 % 6]}, 0.05, customers=4)
    for name in ("mixed.vrp", "mixed.txt"):
        path = tmp_path_factory.mktemp("text") / name
        try:
            mipvrp.convert(instance, path)
        except UnsupportedError:
            assert not path.exists()
        else:
            assert optimum(mipvrp.read(path), Objective()) == pytest.approx(optimum(instance, Objective()))


@pytest.mark.parametrize(
    ("text", "name", "cost"),
    [
        (LI_LIM, "a.txt", 12),
        (LI_LIM, "a.vrp", 12),
        (BACKHAULS, "a.vrp", 18),
        (BACKHAULS.replace("VEHICLES: 2", "VEHICLES: 1"), "a.vrp", 16),
        (TRIPS, "a.vrp", 18),
    ],
)
def test_the_formats_are_read_and_written(tmp_path, text, name, cost):
    source = saved(tmp_path, text, "source.txt")
    mipvrp.convert(source, tmp_path / name)
    assert mipvrp.solve(source).objective == mipvrp.solve(tmp_path / name).objective == cost


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM.replace("1 0 1\n", "1 0 3\n"), "line 3: node 1 names node 2, which does not name it back"),
        (LI_LIM.replace("-4", "-5"), "node 1 has the load -5 and node 2 has 4"),
        (BACKHAULS.replace("3 -1", "7 -1"), "the backhaul node 7 is no customer"),
        (BACKHAULS.replace("VRPB", "CVRP"), "needs the TYPE VRPB"),
        (TRIPS.replace("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n", ""), "which TYPE MTVRP needs"),
        (TRIPS.replace("2 4\n3 5", "2 4 1\n3 5"), "expected 2 values"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        mipvrp.read(saved(tmp_path, text, "bad.txt"))


def test_fewer_customers_never_part_a_shipment(tmp_path):
    with pytest.raises(InputError, match="would keep one end of the shipment"):
        mipvrp.read(saved(tmp_path, LI_LIM, "a.txt"), customers=1)


@given(SEEDS)
@settings(max_examples=25)
def test_written_routes_are_read_back(tmp_path_factory, seed):
    instance, folder = mixed_instance(seed), tmp_path_factory.mktemp("plan")
    result = mipvrp.solve(instance, threads=1)
    for name in ("a.json", "a.csv", "a.xlsx", "a.sol") if result.routes else ():
        try:
            mipvrp.write(instance, result, folder / name)
        except UnsupportedError:
            assert name == "a.sol"
            continue
        verdict = mipvrp.verify(instance, folder / name)
        assert verdict.feasible and set(map(plain, verdict.routes)) == set(map(plain, result.routes))


def busy_day():
    customers = (
        Customer("a", 3, 0, (4, 1), windows=((0, 1), (10, 20))),
        Customer("b", 3, 4, (1, 3), release=30),
        Customer("c", 0, 4),
    )
    van = VehicleType("van", (9, 3), 1, depots=("D",), end_depot="yard", max_trips=2, reload_time=5)
    return Instance((Depot("D", 0, 0), Depot("yard", 0, 5)), customers, (van,), shipments=(Shipment("b", "c", (2, 0)),))


def test_the_stop_list_and_the_page_show_reloads_loads_and_the_end(tmp_path):
    instance = busy_day()
    result = mipvrp.solve(instance)
    assert result.routes[0].trips == (1, 2)
    for name in ("a.csv", "a.html"):
        mipvrp.write(instance, result, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["id"], row["load"], row["load_2"]) for row in rows] == [
        ("D", "4", "1"), ("a", "0", "0"), ("D", "1", "3"), ("b", "2", "0"), ("c", "0", "0"), ("yard", "0", "0"),
    ]  # fmt: skip
    assert (rows[1]["earliest"], rows[2]["departure"]) == ("10", "30")
    assert "load 2" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        (["a", "b", "c"], "exceeds the capacity 3 in dimension 2"),
        (["a", "D", "c", "b"], "it unloads it first"),
        (["a", "c", "D", "b"], "on different trips"),
        (["b", "c", "D", "a"], "its last window closes at 20"),
        (["a", "D", "b", "D", "c"], "3 trips exceed max_trips 2"),
    ],
)
def test_the_verifier_names_each_fault(route, fault):
    assert fault in " ".join(mipvrp.verify(busy_day(), [route]).violations)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"together": (("a", "b"),), "apart": (("a", "c"),)}, "apart"),
        ({"shipments": (Shipment("b", "c", (2, 4)),)}, "no vehicle has room"),
        ({"vehicle_types": (VehicleType("van", (9, inf), window=(0, 8)),)}, "shift"),
    ],
)
def test_infeasibility_has_a_cause(change, cause):
    result = mipvrp.solve(replace(busy_day(), **change))
    assert result.status == "infeasible" and cause in " ".join(result.notes)


def test_every_published_solution_verifies_at_its_value():
    if not (folder := public().parent / "wider").is_dir():
        pytest.skip("there is no folder 'wider' beside the benchmarks")
    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        file = folder / row["file"]
        (solution,) = (other for other in file.parent.glob(f"{file.stem}.*") if other != file)
        verdict = mipvrp.verify(file, solution, rounding=row["rounding"], vehicles=int(row["vehicles"] or 0) or None)
        assert verdict.feasible and verdict.objective == pytest.approx(float(row["value"]), abs=0.011), row["case"]


def test_a_vrplib_vehicle_may_reload_at_another_depot(tmp_path):
    path = tmp_path / "trips.vrp"
    path.write_text(TRIPS.replace("4 3\n", "4 0\n").replace("EOF", "DEPOT_SECTION\n1\n4\nEOF"))
    assert mipvrp.read(path).vehicle_types[0].reload_depots == ("1",)
