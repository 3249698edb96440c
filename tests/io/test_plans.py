"""Plans as dispatchers and other tools write them."""

import csv
from dataclasses import replace
from datetime import time

import openpyxl
import pytest

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Link, Route, VehicleType
from mipvrp.model.reading import Reading

from support.command import call
from support.data import INSTANCES
from support.files import saved

IDS = ["Gouda", "Den Haag", "007", "Aix-en-Provence", "=1+1"]
NAMES = dict(zip(IDS, ["Baker", "Smith, J.", "Bond", "Cezanne", "Abacus"], strict=True))
TOWNS = Instance(
    [Depot("Hub", 0, 0)],
    [Customer(id, x, 4, delivery=2) for x, id in enumerate(IDS)],
    [VehicleType("van", 9)],
    reading=Reading(lines=("a table",), other_columns={"Company": NAMES, "Route": dict.fromkeys(IDS, "old")}),
)
MIXED = replace(
    TOWNS,
    depots=[Depot("Hub", 0, 0), Depot("Yard", 9, 9)],
    vehicle_types=[VehicleType("van", 9), VehicleType("big truck", 20)],
)
SPLIT = replace(TOWNS, split_deliveries=True)
WANTED = [(2, 1, 3), (5, 4)]


def numbered(*ids):
    customers = [Customer(str(id), x, 4) for x, id in enumerate(ids[1:])]
    return Instance([Depot(str(ids[0]), 0, 0)], customers, [VehicleType("van", 9)], reading=Reading(lines=("a table",)))


def verdict_on(tmp_path, content, instance=TOWNS):
    return mipvrp.verify(instance, saved(tmp_path, content.replace(" / ", "\n") + "\n"))


def visits(verdict):
    return [route.visits for route in verdict.routes]


@pytest.mark.parametrize(
    "content",
    [
        "route,id / 1,Den Haag / 1,Gouda / 1,007 / 2,=1+1 / 2,Aix-en-Provence",
        "Route No.,Stop #,Customer ID / A,3,7 / B,2,aix-en-provence / A,1,den  haag / A,2,GOUDA / B,1,'=1+1",
        "Mo / Fahrer;Reihenfolge;Kunde / J;10;Den Haag / J;15,5;Gouda / J;20;007 / A;1;=1+1 / A;2;Aix-en-Provence",
        "Tournée;N° d'arrêt;Nom du client / 1;2;Gouda / 1;1;Den Haag / 1;3;007 / 2;1;=1+1 / 2;2;Aix-en-Provence",
        "Vehicle,Stop / V1,Hub / ,Den Haag / ,Gouda / ,007 / ,Hub / V2,Depot / ,=1+1 / ,Aix-en-Provence / Total,",
        'Driver,Stops / Jo,"Den Haag, Gouda, 007" / Al,Hub -> =1+1 -> Aix-en-Provence -> Hub',
        "Driver,Route / Jo,Den Haag - Gouda - 007 / Al,=1+1 Aix-en-Provence",
        "Truck,Stop 1,Stop 2,Stop 3 / a,Den Haag,Gouda,007 / b,=1+1,Aix-en-Provence,",
        'Route,Company / 1,"Smith, J." / 1,Baker / 1,Bond / Route,Company / 2,Abacus / 2,Cezanne',
        "Van,Name,ETA / 1,007,1:15 pm / 1,Den Haag,8:00 / 1,Gouda,9:30 / 2,=1+1,23:30 / 2,Aix-en-Provence,00:20",
        "Route,Order,id / 1,5531,Den Haag / 1,5520,Gouda / 1,5525,007 / 2,18,=1+1 / 2,11,Aix-en-Provence",
        "Route,Order,id / 1,2,Gouda / 1,1,Den Haag / 1,3,007 / 2,2,Aix-en-Provence / 2,1,=1+1",
        "Van,Trip,id / a,1,Den Haag / a,1,Gouda / a,1,007 / b,1,=1+1 / b,1,Aix-en-Provence",
        "Route,Driver,id / 1,Jo,Den Haag / 1,,Gouda / 1,,007 / 2,Al,=1+1 / 2,,Aix-en-Provence",
        "Route,Visit,id / 1,2nd,Gouda / 1,1st,Den Haag / 1,3rd,007 / 2,1st,=1+1 / 2,2nd,Aix-en-Provence / Total,9,",
        "Route,Stop ID,Name / 1,53,Den Haag / 1,52,Gouda / 1,59,007 / 2,18,=1+1 / 2,11,Aix-en-Provence",
        "Ploeg,id / x,Den Haag / x,Gouda / x,007 / y,=1+1 / y,Aix-en-Provence",
        "id / Hub / Den Haag / Gouda / 007 / Hub / =1+1 / Aix-en-Provence / Hub",
        "Route,From,To / 1,Hub,Den Haag / 1,Den Haag,Gouda / 1,Gouda,007 / 2,Hub,=1+1 / 2,=1+1,Aix-en-Provence",
        "Route #1: Den Haag Gouda 007 / Route #2: Hub, =1+1, Aix-en-Provence, Hub",
        '[["Hub", "Den Haag", "Gouda", "007", "Hub"], ["=1+1", "Aix-en-Provence"]]',
        "[[0, 2, 1, 3, 0], [0, 0], [0, 5, 4, 0]]",
        "[[0, 2, 1, 3], [0, 5, 4]]",
        "TYPE : TOUR / DIMENSION : 7 / TOUR_SECTION / 5 / 1 / 3 2 / 4 / 7 / 6 / -1 / EOF",
    ],
)
def test_a_plan_is_read_in_any_layout(tmp_path, content):
    verdict = verdict_on(tmp_path, content)
    assert (visits(verdict), verdict.feasible) == (WANTED, True)


@pytest.mark.parametrize(
    "content",
    [
        "route,stop,id / 1,1,2 / 1,2,1 / 1,3,3 / 2,1,5 / 2,2,4",
        "route,stop,id / 2,0,0 / 2,3,3 / 2,2,1 / 2,1,2 / 1,1,5 / 1,2,4",
        "route,stop,address / 1,2,a / 1,1,b / 1,3,c / 2,5,d / 2,4,e",
        "route,pallets,customer / 1,4,2 / 1,5,1 / 1,1,3 / 2,2,5 / 2,3,4",
        "route,stops / 1,0-2-1-3-0 / 2,5 4",
    ],
)
def test_numeric_ids_are_told_from_other_numbers(tmp_path, content):
    assert visits(verdict_on(tmp_path, content, numbered(0, 1, 2, 3, 4, 5))) == WANTED


@pytest.mark.parametrize(
    ("instance", "content", "message"),
    [
        (TOWNS, "route,id / 1,Gouda / 1,Den Hag", "line 3: there is no place 'Den Hag'; did you mean 'Den Haag'"),
        (TOWNS, "route,seq,id / 1,1,Gouda / 1,1,007", "line 3: 'seq' is 1 for a second stop"),
        (TOWNS, "route,seq,id / 1,1,Gouda / 1,,007", "line 3: 'seq' is blank"),
        (TOWNS, "route,seq,id / 1,1,Gouda / 1,2,", "line 3: the stop has nothing under 'id'"),
        (TOWNS, "route,id / 1,Gouda / 1,Hub / 1,007", "cannot reload"),
        (TOWNS, "route,Prio,id / 1,2,Gouda / 1,1,007", "'Prio' may be the order"),
        (TOWNS, "id,Ploeg / Gouda,x / 007,x / =1+1,y", "if 'Ploeg' does, head it 'route'"),
        (TOWNS, "Route 1,Route 2 / Gouda,007", "give each stop a row"),
        (TOWNS, "day,route,id / Mon,1,Gouda / Tue,1,007", "a plan is for one day"),
        (TOWNS, "route,km / 1,20", "no column names the customers"),
        (TOWNS, "Route #1: Gouda Delft", "line 1: there is no place 'Delft'"),
        (TOWNS, "DIMENSION: 6 / TOUR_SECTION / 1 / 2", "DIMENSION is 6, but the tour has 2"),
        (MIXED, "route,depot,id / 1,Hub,Gouda", "which vehicle type"),
        (MIXED, "route,type,id / 1,van,Gouda", "which of its vehicle's depots"),
        (MIXED, "route,type,depot,id / 1,van,Hub,Gouda / 2,vna,Hub,007", "line 3.*no vehicle type 'vna'"),
        (MIXED, "vehicle,id / van,Hub / van,Gouda / van,Yard", "returns to the depot that it left"),
        (SPLIT, "route,id / 1,Gouda / 2,Gouda", "column 'quantity'"),
        (numbered(0, 7, 8), "route,stop,id / 1,1,1 / 1,2,2", "no place '1'"),
        (numbered(0, 1, 2), "route,stop,id / 1,1,7 / 1,2,8", "no place '7'"),
        (numbered(0, 101, 102), "Route #1: 101 103", "no place '103'"),
    ],
)
def test_a_plan_that_leaves_doubt_is_refused_with_the_cause(tmp_path, instance, content, message):
    with pytest.raises(InputError, match=message):
        verdict_on(tmp_path, content, instance)


def test_types_and_depots_come_from_names_columns_or_rows(tmp_path):
    for content in (
        "vehicle,id / Van 2,Yard / Van 2,Gouda / big truck-1,Hub / big truck-1,007",
        "route,Class,From depot,id / 1,van,Yard,Gouda / 2,Big Truck,Hub,007",
    ):
        routes = verdict_on(tmp_path, content, MIXED).routes
        assert [(route.visits, route.vehicle_type, route.depot) for route in routes] == [((1,), 0, 1), ((3,), 1, 0)]


def test_violations_and_notes_use_the_plans_own_words(tmp_path):
    verdict = verdict_on(tmp_path, "Driver,id,Phone / Jo,Gouda,1 / Jo,007,5 / Al,Gouda,2 / ,Den Haag,3")
    assert "customer Gouda is served more than once, by routes [1 (Jo), 2 (Al)]" in verdict.violations
    assert "customer Den Haag is not served" in verdict.violations
    assert "line 5: left out, since it names no route" in verdict.notes[0]
    assert "not used: 'Phone'" in verdict.notes[1]
    assert "routes from 'Driver', stops from 'id', order as in the rows" in verdict.reading[1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_our_own_tables_are_read_back_whole(tmp_path, suffix):
    customers = [*MIXED.customers, Customer("far", 99, 99, skip_penalty=1)]
    instance = replace(MIXED, customers=customers, split_deliveries=True, links=[Link("007", "Yard", 1)])
    routes = [Route((2, 1, 3), 1, 1, (2, 0.5, 2), (None, None, None, 0)), Route((5, 1, 4), 0, 0, (2, 1.5, 2))]
    written = mipvrp.plot(instance, routes, tmp_path / f"plan.{suffix}")
    read = mipvrp.verify(instance, tmp_path / f"plan.{suffix}")
    assert (read.feasible, read.routes, read.skipped, read.notes) == (True, written.routes, (6,), ())


def test_our_csv_is_read_after_a_spreadsheet_has_sorted_and_saved_it(tmp_path):
    mipvrp.plot(TOWNS, WANTED, tmp_path / "plan.csv")
    header, *rows = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    rows = [[cell.replace(".", ",").replace("007", "7") for cell in row] for row in sorted(rows, key=lambda r: r[4])]
    with open(tmp_path / "plan.csv", "w", newline="", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows([header[:13], *(row[:13] for row in rows)])
    assert sorted(visits(mipvrp.verify(TOWNS, tmp_path / "plan.csv"))) == WANTED


def test_a_workbook_with_merged_routes_and_time_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Route", "Customer", "Arrival"])
    for row in [(1, "Gouda", 9), (None, "Den Haag", 8), (None, 7, 10), (2, "Abacus", 8), (None, "Cezanne", 9)]:
        book.active.append([row[0], {"Abacus": "'=1+1", "Cezanne": IDS[3]}.get(row[1], row[1]), time(row[2])])
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("A5:A6")
    book.save(tmp_path / "plan.xlsx")
    assert visits(mipvrp.verify(TOWNS, tmp_path / "plan.xlsx")) == WANTED


def test_a_workbook_may_have_a_sheet_for_each_driver_beside_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    for title, ids in (("Jo", ["Den Haag", "Gouda", "007"]), ("Al", ["'=1+1", IDS[3]]), ("Draft", ["Gouda"])):
        sheet = book.create_sheet(title)
        for row in [("Stop", "Customer"), *enumerate(ids, 1)]:
            sheet.append(row)
    book.save(tmp_path / "plan.xlsx")
    verdict = mipvrp.verify(TOWNS, tmp_path / "plan.xlsx")
    assert visits(verdict) == WANTED
    assert "route 1 is Jo; route 2 is Al" in verdict.reading[-1]
    assert "not 'Draft'" in verdict.notes[0]


def test_ids_that_spell_units_are_no_second_header(tmp_path):
    assert visits(verdict_on(tmp_path, "route,id / A,m / A,t", numbered("d", "t", "m"))) == [(2, 1)]


def test_a_dispatchers_plan_is_not_replaced_by_our_table(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_bytes((INSTANCES / "plan.csv").read_bytes())
    call("solve", INSTANCES / "stops.csv", "--capacity", 30, "--speed", 60, "--initial", plan, "-o", plan)
    assert plan.read_bytes() == (INSTANCES / "plan.csv").read_bytes()


@pytest.mark.parametrize(
    ("ids", "numbers", "wanted", "note"),
    [
        ((0, 1, 2, 3), "3 1 2", (3, 1, 2), None),
        ((1, 2, 3, 4), "3 1 2", (3, 1, 2), None),
        ((1, 2, 3, 4), "1 3 2", (1, 3, 2), None),
        ((0, 3, 1, 2), "3 1 2", (3, 1, 2), "read as the customers' positions"),
        ((1, 2, 3, 4), "4 2 3", (3, 1, 2), "read as the places' ids"),
        ((1, 2, 3, 4), "1 4 2 3 1", (3, 1, 2), "read as the places' ids"),
        ((9, 101, 102, 103), "103 101 102", (3, 1, 2), "read as the places' ids"),
    ],
)
def test_a_sol_says_whether_its_numbers_were_positions_or_ids(tmp_path, ids, numbers, wanted, note):
    verdict = verdict_on(tmp_path, f"Route #1: {numbers}", numbered(*ids))
    assert visits(verdict) == [wanted]
    assert [note in remark for remark in verdict.notes] == [True] * bool(note)


def test_lists_in_python_may_have_the_depot_or_ids():
    for routes in ([[0, 2, 1, 3, 0], [0, 5, 4, 6]], [[IDS[number - 1] for number in route] for route in WANTED]):
        assert visits(mipvrp.verify(TOWNS, routes)) == WANTED
        assert [entry.feasible for entry in mipvrp.gap(TOWNS, routes).entries] == [True]
    assert visits(mipvrp.verify(numbered(1, 2, 3, 4), [[1, 4, 2, 1], [1, 3, 1]])) == [(3, 1), (2,)]
    assert "there is no customer 0" in mipvrp.verify(TOWNS, [[0, 1, 2], [3, 4]]).violations[0]


@pytest.mark.parametrize(
    ("content", "noted"),
    [
        ("Route #1: 1 2 / Cost 9.12", False),
        ("Route #1: 1 2 / Cost 9", True),
        ('{"routes": [[1, 2]], "objective": 8}', True),
        ('{"routes": [[1, 2]], "objective": 1, "objective_name": "vehicles"}', False),
        ("COMMENT : Length = 9 / TOUR_SECTION / 1 2 3 -1", True),
    ],
)
def test_a_stated_cost_that_differs_is_noted(tmp_path, content, noted):
    verdict = verdict_on(tmp_path, content, numbered(1, 2, 3))
    assert verdict.feasible
    assert ["but the recomputed cost is 9.123" in note for note in verdict.notes] == [True] * noted


def test_every_command_takes_the_plan_that_solve_wrote(tmp_path):
    stops, plan = (INSTANCES / "stops.csv", "--capacity", 30, "--speed", 60, "--json"), tmp_path / "plan.csv"
    best = call("solve", *stops, "-o", plan).json
    verdict = call("verify", *stops, plan, "--encoding", "cp1251").json
    assert verdict["routes"] == best["routes"]
    assert verdict["reading"][:-1] == best["reading"] != []
    assert call("gap", *stops, plan).json["entries"][0]["gap"] == 0
    assert call("solve", *stops, "--initial", plan).json["incumbent_source"] == "initial"
    assert call("plot", *stops, plan, "-o", tmp_path / "again.csv").status == 0
    assert (tmp_path / "again.csv").read_bytes() == plan.read_bytes()
