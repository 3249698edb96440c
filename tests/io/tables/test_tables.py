import datetime as dt
from math import inf

import openpyxl
import pytest

from mipvrp import read

from support.data import INSTANCES
from support.files import refusal, saved

STOPS = "id,x,y,demand\nD,0,0,0\n007,1.5,2,1200\nNA,3,4,5\n1E5,5,6,7\n"
IDS = "id,demand\nD,0\na,1\nb,1\n"


def stops(folder, content, **options):
    return read(saved(folder, content, "stops.csv"), **{"capacity": 9999, **options})


def workbook(folder, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet("Stops")
    for row in rows:
        sheet.append(row)
    change(sheet)
    book.save(folder / "stops.xlsx")
    return folder / "stops.xlsx"


def test_ids_come_back_as_typed(tmp_path):
    assert [customer.id for customer in stops(tmp_path, STOPS).customers] == ["007", "NA", "1E5"]


@pytest.mark.parametrize(
    "content",
    [
        STOPS.replace(",", ";").replace("1.5", "1,5"),
        STOPS.replace(",", ";").replace("1.5", "1,5").replace("1200", "1.200"),
        STOPS.replace(",", ";"),
        STOPS.replace("1200", '"1,200"'),
        STOPS.replace("1200", "1\u202f200"),
        STOPS.replace("1.5", '"1,5" '),
        STOPS.replace(",", "\t").encode("utf-16"),
        "sep=~\n" + STOPS.replace(",", "~"),
        "Orders, week 12\n,,,\n" + STOPS.replace("\n", ",,\n,,,\n"),
        "Name: Monday\n" + STOPS,
        STOPS.replace(",", " , ").replace("id", "ID").replace("demand", "Demand (kg)"),
        STOPS.replace("D,0,0,0", "# from the office\nD,0,0"),
        "y,depot,delivery,name,x\n2,,1200,007,1.5\n0,Yes,,D,0\n4,no,5,NA,3\n6,0,7,1E5,5",
    ],
)
def test_an_ordinary_table_reads_as_a_clean_one(tmp_path, content):
    assert stops(tmp_path, content) == stops(tmp_path, STOPS)


def test_other_columns_are_named_once(tmp_path, caplog):
    stops(tmp_path, "id,name,x,y,demand,phone\nD,Yard,0,0,0,1\na,Shop,1,1,1,2\n")
    assert [record.getMessage().split(": ", 1)[1] for record in caplog.records] == ["not used: 'name', 'phone'"]


def test_a_code_page_is_announced_and_can_be_named(tmp_path, caplog):
    assert stops(tmp_path, STOPS.replace("NA", "Café").encode("cp1252")).customers[1].id == "Café"
    assert "line 4: not UTF-8" in caplog.text
    cyrillic = STOPS.replace("NA", "Склад").encode("cp1251")
    assert stops(tmp_path, cyrillic, encoding="cp1251").customers[1].id == "Склад"


def test_a_stray_byte_or_a_separate_accent_spoils_no_name(tmp_path):
    content = STOPS.replace("NA", "Cafe\u0301").encode().replace(b"1E5", b"Zo\xeb")
    assert [customer.id for customer in stops(tmp_path, content).customers[1:]] == ["Café", "Zoë"]


@pytest.mark.parametrize(("mark", "expected"), [(",", 1200), (".", 1.2)])
def test_an_ambiguous_number_needs_the_decimal_mark(tmp_path, mark, expected):
    path = saved(tmp_path, "id;x;y;demand\nD;0;0;0\na;1;1;1.200\n")
    assert "line 3: demand '1.200' is ambiguous" in refusal(path, capacity=9)
    assert read(path, capacity=9, decimal=mark).customers[0].delivery == expected


@pytest.mark.parametrize(
    ("typed", "minutes"),
    [("8:30", 510), ("08:30:30", 510.5), ("2 PM", 840), ("12:15am", 15), ("25:00", 1500), ("90", 90)],
)
def test_clock_times_count_in_minutes(tmp_path, typed, minutes):
    assert stops(tmp_path, f"id,x,y,latest\nD,0,0,\na,1,1,{typed}\n").customers[0].window == (0, minutes)


def test_on_the_earth_distances_are_kilometres_and_speeds_are_per_hour(tmp_path):
    path = saved(tmp_path, "id,lat,lon,latest\nD,0,0,\na,1,0,9:00\n")
    instance = read(path, speed=30)
    assert instance.distance_matrix[0, 1] == pytest.approx(111.195, abs=1e-3)
    assert instance.duration_matrix[0, 1] / instance.vehicle_types[0].speed == pytest.approx(222.39, abs=1e-2)
    assert "set --speed in km/h" in refusal(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (STOPS.replace("NA", "007"), "line 4: the id '007' is repeated"),
        (STOPS.replace("1200", "lots"), "line 3: demand must be a number, got 'lots'"),
        (STOPS.replace("1200", "NaN"), "line 3: demand must be a number, got 'NaN'"),
        (STOPS.replace("1200", "-3"), "line 3: customer '007': delivery must not be negative, got -3"),
        (STOPS.replace("1.5", "1,5"), "line 3: '1200' stands beyond the 4 headings"),
        (STOPS.replace("1.5", ""), "line 3: customer '007': needs both coordinates"),
        (STOPS.replace("NA", '"NA'), "line 4: a quote is not closed"),
        (STOPS.replace("D,0,0,0\n", ""), "line 2: '007' is a depot, which can have no delivery"),
        (STOPS.replace("demand", "demnad"), "line 1: unknown column 'demnad'; did you mean 'demand'?"),
        ("id,x,y,delivery,demand\nD,0,0,0,0\na,1,1,2,3\n", "'delivery' and 'demand' both give delivery"),
        (STOPS.replace("demand", "service (kg)"), "line 1: service (kg) cannot be in 'kg'"),
        (STOPS[:-3], "line 5: 3 cells under 4 headings; is the file cut short?"),
        ("id,x,y,depot\nD,0,0,\n", "no row is marked as a depot"),
        ("id,x,y,earliest,latest\nD,0,0,,\na,1,1,14:00,9:00\n", "line 3: the window closes at 9:00"),
        ("id,x,y,earliest,latest\nD,0,0,,\na,1,1,8.5,9:00\n", "line 3: '8.5' is ambiguous among clock times"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_fault_gets_its_line_value_and_cause(tmp_path, content, message):
    assert message in refusal(saved(tmp_path, content), capacity=9999)


def test_demands_need_a_capacity(tmp_path):
    assert "set --capacity or --fleet" in refusal(saved(tmp_path, STOPS))


def test_a_workbook_is_searched_for_its_table_and_time_cells_are_minutes(tmp_path):
    rows = [["Week 12"], [], [None, "id", "x", "y", "service", "earliest", "latest"], [None, "D", 0, 0]]
    rows.append([None, 7, 1.5, "2", dt.time(0, 10), dt.time(8, 30), dt.timedelta(hours=25)])
    path = workbook(tmp_path, rows, lambda sheet: setattr(sheet["B5"], "number_format", "000"))
    (customer,) = read(path).customers
    assert (customer.id, customer.x, customer.y, customer.service, customer.window) == ("007", 1.5, 2, 10, (510, 1500))


@pytest.mark.parametrize(
    ("cell", "change", "message"),
    [
        ("=1+1", lambda sheet: None, "a formula with no value"),
        (dt.date(2024, 5, 1), lambda sheet: None, "only the date"),
        (None, lambda sheet: sheet.merge_cells("D2:D3"), "merged"),
    ],
)
def test_a_cell_that_is_not_what_it_seems_is_refused(tmp_path, cell, change, message):
    path = workbook(tmp_path, [["id", "x", "y", "latest"], ["D", 0, 0, "10:00"], ["a", 1, 1, cell]], change)
    assert "sheet 'Stops', row 3: latest" in refusal(path) and message in refusal(path)


def test_a_fleet_table_has_a_vehicle_types_keys():
    van, truck = read(INSTANCES / "stops.csv", fleet=INSTANCES / "fleet.csv").vehicle_types
    assert (van.id, van.count, van.distance_cost, van.max_duration, van.speed) == ("van", 3, 0.5, 480, 70 / 60)
    assert truck.forbidden == ("Amsterdam", "Leiden")


def test_an_id_in_a_fleet_table_may_hold_a_space_but_must_exist(tmp_path):
    fleet = saved(tmp_path, 'capacity,forbidden,min_load_factor\n50,"Den Haag, Gouda",75%\n')
    (vehicle,) = read(INSTANCES / "stops.csv", fleet=fleet, speed=60).vehicle_types
    assert (vehicle.forbidden, vehicle.min_load_factor) == (("Den Haag", "Gouda"), 0.75)
    fleet = saved(tmp_path, "capacity,forbidden\n50,Paris\n")
    assert "line 2: vehicle type 'type 1': there is no customer 'Paris'" in refusal(
        INSTANCES / "stops.csv", fleet=fleet, speed=60
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",b,D,a,z\na,4,3,0,9\nb,0,5,6,9\nD,2,0,1,9\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("Road km\nfrom;d;A;B\nD;;1,5;2\na;3;;-\nb;5;6;\n", [[0, 1.5, 2], [3, 0, inf], [5, 6, 0]]),
        ("D,a,b,id\n0,1,2,D\n3,0,4,a\n5,6,0,b\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",D,a,b\nD,,,\na,1,,\nb,2,3,\n", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    ],
)
def test_a_matrix_is_matched_by_its_ids(tmp_path, content, expected):
    assert stops(tmp_path, IDS, distances=saved(tmp_path, content)).distance_matrix.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",D,a\nD,0,1\na,1,0\n", "line 1: the matrix has no column for 'b'"),
        (",D,a,b\nD,0,1,2\na,1,0,-3\nb,1,1,0\n", "line 3: the entry for 'b' must not be negative, got -3"),
        (",D,a,b\nD,0,1,2\nD,1,0,3\nb,1,1,0\n", "line 3: the row 'D' is repeated"),
    ],
)
def test_a_fault_in_a_matrix_gets_its_place(tmp_path, content, message):
    assert message in refusal(saved(tmp_path, IDS, "stops.csv"), capacity=5, distances=saved(tmp_path, content))


def test_given_durations_are_minutes_and_take_no_speed(tmp_path):
    path, times = (
        saved(tmp_path, "id,lat,lon\nD,0,0\na,1,0\n", "stops.csv"),
        saved(tmp_path, ",D,a\nD,0,1:30\na,80,0\n"),
    )
    instance = read(path, durations=times)
    assert (instance.duration_matrix.tolist(), instance.vehicle_types[0].speed) == ([[0, 90], [80, 0]], 1)
    assert "--speed would divide" in refusal(path, durations=times, speed=50)
