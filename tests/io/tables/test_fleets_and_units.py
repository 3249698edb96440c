"""Fleets under other headings, and units that are converted or refused."""

from math import inf

import pytest

import mipvrp
from mipvrp import InputError

from support.tables import VAN, csv_file, day, notes, plain_day, problem, read_rows, xlsx_file


def with_fleet(folder, rows, stops=None, **options):
    return read_rows(folder, stops or day(), fleet=csv_file(folder, rows, "fleet.csv"), **{"speed": 60} | options)


@pytest.mark.parametrize(
    ("headings", "cell", "field", "value"),
    [
        (
            "Vehicles;# vehicles;No. of trucks;Anzahl;Nombre de véhicules;Cantidad;Available;Number;numVehicles",
            3,
            "count",
            3,
        ),
        ("Vehicle;Vehicle type;Vehicle number;Fahrzeug;Véhicule;Tipo", 3, "id", "3"),
        ("Daily cost (€);Fixkosten;Coût fixe;Coste fijo;Cost/day;Fixed cost per route;€/day", 9, "fixed_cost", 9),
        ("Fixed cost;Cost per day", "$1,200.50", "fixed_cost", 1200.5),
        (
            "€/km;Cost per km (EUR);Kosten pro km;Coût au km;Coste por km;costPerKm;Rate (£/km);Km rate",
            2,
            "distance_cost",
            2,
        ),
        ("Cost per mile;distance_cost ($/mi)", 1.609344, "distance_cost", 1),
        ("distance_cost;Variable cost", "€0.50/km", "distance_cost", 0.5),
        (
            "Max hours;Shift length (h);Max. Arbeitszeit (Std.);Durée max (h);max_duration_h;Working hours",
            8,
            "max_duration",
            480,
        ),
        ("Max shift;Max route time;Shift;Working time;Working hours", "8:00", "max_duration", 480),
        ("max_duration;Max working time", "7.5 h", "max_duration", 450),
        ("Range (mi);Max miles;max_distance_miles", 100, "max_distance", 160.9344),
        ("Reichweite;Max km;Autonomie (km);Max km per day", 100, "max_distance", 100),
        ("Max stops;Max. Stopps;Maximum number of customers;Stops per route", 4, "max_stops", 4),
        ("Avg speed (km/h);km/h;Vitesse;speed_kmh;Geschwindigkeit", 90, "speed", 1.5),
        ("Speed (m/s)", 25, "speed", 1.5),
        ("Latest departure", "0930", "latest_start", 570),
        ("Return to depot", "no", "open", True),
        ("Min load factor (%)", 75, "min_load_factor", 0.75),
        ("Year;Height (m);Driver phone;Empty weight (kg);Fuel consumption (l/100km)", 12, "max_distance", inf),
    ],
)
def test_a_fleets_heading_is_matched_and_its_unit_converted(tmp_path, headings, cell, field, value):
    found = {h: with_fleet(tmp_path, [["Payload", h], [30, cell]]).vehicle_types[0] for h in headings.split(";")}
    assert {h: getattr(vehicle, field) for h, vehicle in found.items()} == dict.fromkeys(found, value)


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Overtime rate per hour", 30, "--column overtime_after="),
        ("Max driving time (h)", 9, "driving hours"),
        ("Aantal", 3, "--column count=Aantal"),
        ("Actieradius (km)", 200, "--column max_distance="),
        ("Cost", 40, "a cost or a limit"),
        ("max_duration", 8, "hours or minutes"),
        ("speed (furlongs)", 8, "cannot be in 'furlongs'"),
    ],
)
def test_what_may_limit_a_fleet_is_never_left_out(tmp_path, heading, cell, message):
    rows = [["id", "capacity", heading], ["van", 30, cell]]
    with pytest.raises(InputError, match=message):
        with_fleet(tmp_path, rows)
    assert with_fleet(tmp_path, rows, ignore=heading).vehicle_types[0].capacity == 30


def test_column_options_find_the_table_that_has_the_heading(tmp_path):
    columns = {"id": "Klant", "fleet.id": "Wagen", "capacity": "Laadvermogen"}
    instance = with_fleet(tmp_path, [["Wagen", "Laadvermogen"], ["bus", 30]], day(id="Klant"), columns=columns)
    assert (instance.customers[0].id, instance.vehicle_types[0].id) == ("Gouda", "bus")


@pytest.mark.parametrize(
    ("rows", "counts"),
    [
        ([["Plate", "capacity"], ["AB-1", 30], ["AB-2", 20]], [1, 1]),
        ([["id", "capacity"], ["a", 30], ["b", 30], ["c", 20]], [1, 1, 1]),
        ([["id", "capacity"], ["van", 20], ["truck", 30]], [None, None]),
    ],
)
def test_a_fleet_without_counts_says_how_it_is_taken(tmp_path, rows, counts):
    instance = with_fleet(tmp_path, rows)
    assert [vehicle.count for vehicle in instance.vehicle_types] == counts and "no column count" in notes(instance)


@pytest.mark.parametrize(
    ("load", "capacity", "cell", "expected"),
    [
        ("Demand (t)", "Capacity (kg)", 1100, 1.1),
        ("Weight", "capacity", "2 t", 2),
        ("Litres", "Capacity (m3)", 1.1, 1100),
    ],
)
def test_a_capacity_is_converted_to_the_unit_of_the_loads(tmp_path, load, capacity, cell, expected):
    assert with_fleet(tmp_path, [[capacity], [cell]], day(demand=load)).vehicle_types[0].capacity == expected


@pytest.mark.parametrize(
    ("load", "capacity"), [("Pallets", "Payload"), ("Demand (sacks)", "Capacity (kg)"), ("Weight", "Pallet capacity")]
)
def test_loads_of_two_kinds_are_not_compared(tmp_path, load, capacity):
    with pytest.raises(InputError, match="cannot be converted"):
        with_fleet(tmp_path, [[capacity], [30]], day(demand=load))


def test_of_several_loads_the_one_with_a_capacity_counts(tmp_path):
    stops = day(demand="Weight (kg)", other=["Pallets", None, 1, 2, 3])
    assert [c.delivery for c in with_fleet(tmp_path, [["Max pallets"], [4]], stops).customers] == [1, 2, 3]
    both = [["Max pallets", "Max weight (kg)"], [4, 30]]
    assert with_fleet(tmp_path, both, day(demand="Weight (kg)")).vehicle_types[0].capacity == 30
    instance = with_fleet(tmp_path, both, stops, columns={"delivery": "Pallets"})
    assert (instance.customers[0].delivery, instance.vehicle_types[0].capacity) == ((1, 13), (4, 30))


def test_units_in_cells_are_converted(tmp_path):
    assert problem(read_rows(tmp_path, day(demand=["demand", "-", "13 kg", "0.009t", "6000 g"]))) == problem(
        plain_day()
    )
    with pytest.raises(InputError, match="line 3: demand 700 has no unit"):
        read_rows(tmp_path, day(demand=["demand", None, 700, "1.2 t", 900]))


def test_a_unit_in_a_cells_format_counts(tmp_path):
    def show_units(book):
        for cell, unit in zip(book.active["D"][2:], ("kg", "kg", "g"), strict=True):
            cell.number_format = f'0 "{unit}"'

    path = xlsx_file(tmp_path, {"Day": day(demand=["demand", None, 13, 9, 6000])}, show_units)
    assert problem(mipvrp.read(path, **VAN)) == problem(plain_day())


def test_a_rate_for_each_km_is_converted_to_distances_in_miles(tmp_path):
    stops = day(lat=["x (miles)", 0, 1, 2, 3], lon=["y (miles)", 0, 1, 2, 3])
    assert with_fleet(tmp_path, [["capacity", "Cost/km"], [30, 1]], stops).vehicle_types[0].distance_cost == 1.609344


def test_two_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be converted"):
        with_fleet(tmp_path, [["capacity", "Fixed cost (€)", "Cost per km ($)"], [30, 9, 1]])


@pytest.mark.parametrize("workbook", [False, True])
def test_a_column_of_units_counts(tmp_path, workbook):
    rows = day(demand=["Qty", None, 13, 0.009, 6000], service=["service", None, 0.5, 45, 15])
    for row, load, time in zip(
        rows, ("UOM", None, "kg", "t", "g"), ("Time unit", None, "h", "min", "min"), strict=True
    ):
        row[4:5] = [load, row[4], time]
    instance = mipvrp.read(xlsx_file(tmp_path, {"Day": rows}) if workbook else csv_file(tmp_path, rows), **VAN)
    assert problem(instance) == problem(plain_day()) and "in the units of 'UOM'" in instance.reading.lines[0]
    assert not instance.reading.notes


def test_cents_become_euros(tmp_path):
    (van,) = with_fleet(tmp_path, [["capacity", "ct/km", "Fixkosten"], [30, 45, 80]]).vehicle_types
    assert (van.distance_cost, van.fixed_cost) == (0.45, 80)


@pytest.mark.parametrize("heading", ["Available", "In service", "Aktiv"])
def test_a_vehicle_that_is_not_available_is_not_used(tmp_path, heading):
    instance = with_fleet(tmp_path, [["id", "capacity", heading], ["a", 30, "yes"], ["b", 30, "no"]])
    assert [vehicle.count for vehicle in instance.vehicle_types] == [1, 0]
