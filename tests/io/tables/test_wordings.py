"""Other dispatchers' words give the same instance, and words that may mean something else never pass in silence."""

import pytest

import mipvrp
from mipvrp import InputError

from support.tables import csv_file, problem, rows_of, unread, xlsx_file

ORDERS = """Customer|Lat|Lon|Weight (kg)|service|earliest|latest|closed|Status|Type|Tail lift
Yard|52.0|0.0
Elm|52.2|0.2|100|10|9:00|15:00|12:00-13:00|Confirmed|DEL|yes
Oak|52.3|0.1|200|20|8:00|11:00||Cancelled|DEL|no
Ash|52.1|0.3|300|15|9:30|16:00||Confirmed|COL|no"""
FLEET = """Vehicle|Capacity (kg)|count|fixed cost|Cost per km|speed|shift start|shift end|Condition|Has tail lift
Van|500|2|40|0.5|50|7:00|17:00|Available|no
Luton|700|3|50|0.6|45|7:30|17:00|Workshop|no
Rigid|900|1|70|0.8|40|8:00|18:00|Available|yes"""
BARE_ORDERS = """Customer|Lat|Lon|Weight (kg)
Yard|52.0|0.0|
Elm|52.2|0.2|100
Oak|52.3|0.1|200
Ash|52.1|0.3|300
Fir|52.4|0.2|50"""
BARE_FLEET = "Vehicle|Capacity (kg)|Count\nVan|500|2\nTruck|900|1"

# For a heading or a label above, others that mean the same.
WORDINGS = {
    "Weight (kg)": "Gross kg;Shipped weight kg;Est. order wt (kg)",
    "service": "Est. service time (mins);Time to unload (min);Minutes at each stop",
    "earliest": "Deliver no earlier than;Requested from;No delivery before",
    "latest": "SLA deadline;Need by;Latest ETA;Required delivery time",
    "closed": "Do not deliver;Unavailable hours;Blackout slot",
    "Confirmed": "In progress;To be delivered;Awaiting delivery",
    "Cancelled": "Declined;Do not ship",
    "COL": "PUP;RMA",
    "Tail lift": "Liftgate req'd;T/Lift",
    "Capacity (kg)": "Carries (kg);Load allowance kg",
    "count": "# of units;Number of lorries;Vehicles on hand;max_available",
    "fixed cost": "Call-out cost;Standing charge;Cost to use",
    "Cost per km": "Km charge;var_cost_km",
    "speed": "Typical speed (km/h);Cruising kph",
    "shift start": "Duty start;Start date/time;First departure",
    "shift end": "Off shift;Must be back by",
    "Available": "Idle;Back in service",
    "Workshop": "In shop;OOS;Awaiting parts;Not in service",
}


def read(folder, orders, fleet, **options):
    stops, vehicles = csv_file(folder, rows_of(orders)), csv_file(folder, rows_of(fleet), "fleet.csv")
    return mipvrp.read(stops, fleet=vehicles, **options)


def plus(table, column):
    return "\n".join(map("|".join, zip(table.splitlines(), column.split("|"), strict=True)))


@pytest.mark.parametrize(("usual", "other"), [(a, b) for a, others in WORDINGS.items() for b in others.split(";")])
def test_other_words_give_the_same_instance(tmp_path, usual, other):
    tables = [
        table.replace(f"|{usual}|", f"|{other}|").replace(f"|{usual}\n", f"|{other}\n") for table in (ORDERS, FLEET)
    ]
    assert tables != [ORDERS, FLEET]
    assert problem(read(tmp_path, *tables, strict=True)) == problem(read(tmp_path, ORDERS, FLEET))


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("orders", "Restricted hours||8:00-9:30||8:00-9:00|"),
        ("orders", "Planned arrival||8:10|9:25|10:40|11:05"),
        ("orders", "Max vehicle weight (kg)||3500|7500|3500|18000"),
        ("orders", "Status||Open|Part delivered|Open|Open"),
        ("orders", "Status||Open|Not picked|Cancelled|Open"),
        ("orders", "Notes||Ring the bell|Small van only||"),
        ("orders", "Comments|||Not before 10:00||"),
        ("orders", "Remarks||Frozen||Frozen|"),
        ("orders", "Xyz|||LEZ-4471||"),
        ("orders", "Account band||Gold|Silver|Gold|Gold"),
        ("orders", "Xyz||Raw Meat|Baked Bread|Raw Meat|Raw Meat"),
        ("fleet", "No. of drivers|1|2"),
        ("fleet", "Standing charge per week|200|350"),
        ("fleet", "Standard hours|8|9"),
        ("fleet", "Top speed (km/h)|120|90"),
        ("fleet", "Status|Available|Service due"),
        ("fleet", "Status|Available|No MOT"),
        ("fleet", "Notes|Off road until Friday|"),
    ],
)
def test_what_may_mean_something_else_is_refused_or_unread(tmp_path, table, column):
    tables = {"orders": BARE_ORDERS, "fleet": BARE_FLEET}
    tables[table] = plus(tables[table], column)
    with pytest.raises(InputError, match=column.partition("|")[0].partition(" (")[0]):
        read(tmp_path, **tables, strict=True, speed=50)


@pytest.mark.parametrize(
    "column",
    [
        "Xyz||Thandiwe Mokoena|Deshawn Whitlock|Thandiwe Mokoena|Thandiwe Mokoena",
        "Xyz||Okafor, Chidi|Lindqvist, Tove|Okafor, Chidi|Okafor, Chidi",
        "Sold by||Tamsin|Jolyon|Tamsin|Tamsin",
        "Contact person||Tamsin|Jolyon|Tamsin|Tamsin",
        "Notes for driver||Do not block the gate|Call 30 min before|Call 30 min before|Call 30 min before",
    ],
)
def test_people_and_plain_remarks_raise_no_alarm(tmp_path, column):
    assert not unread(read(tmp_path, plus(BARE_ORDERS, column), BARE_FLEET))


@pytest.mark.parametrize(
    ("sheets", "advice"),
    [
        ({"Day": f"{BARE_ORDERS}\n\n{BARE_FLEET}"}, "row 8: .* below the stops.* sheet of their own"),
        ({"Day": f"{BARE_FLEET}\n\n{BARE_ORDERS}"}, "row 1: .* above the stops"),
        ({"Day": plus(BARE_ORDERS, "|||||").replace("(kg)|", "(kg)||Vehicle|Capacity (kg)|Count")}, "beside the stops"),
        ({"Orders": BARE_ORDERS, "Vans": "|Van|Truck\nCapacity (kg)|500|900\nCount|2|1"}, "Transpose"),
        ({"Orders": BARE_ORDERS, "Sheet2": "|Van|Truck\nCapacity (kg)|500|900\nCount|2|1"}, "Transpose"),
    ],
)
def test_a_misplaced_fleet_is_refused_with_what_to_move(tmp_path, sheets, advice):
    with pytest.raises(InputError, match=advice):
        mipvrp.read(xlsx_file(tmp_path, {title: rows_of(text) for title, text in sheets.items()}))
