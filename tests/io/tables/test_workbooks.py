"""One small day as different analysts keep it, each with the instance that was meant and with what must be unread."""

from math import inf

import pytest

import mipvrp
from mipvrp import Break

from support.tables import csv_file, facts, rows_of, unread, xlsx_file

ELM, OAK, ASH, YARD, DOCK = "52.2|0.2", "52.3|0.1", "52.1|0.3", "52.0|0.0", "52.4|0.4"
ORDERS = f"Customer|Lat|Lon|Weight (kg)\nElm|{ELM}|100\nOak|{OAK}|200\nAsh|{ASH}|300"
STOPS = ORDERS.replace("\n", f"\nYard|{YARD}|\n", 1)
VANS = "Vehicle|Capacity (kg)|Count\nVan|500|2\nTruck|900|1"
DEPOT = f"Name|Lat|Lon\nYard|{YARD}"
KM = "|Yard|Elm|Oak|Ash\nYard|0|33|44|30\nElm|34|0|17|16\nOak|45|17|0|33\nAsh|30|16|33|0"
IN_KM = [[0, 33, 44, 30], [34, 0, 17, 16]]
PLAIN = {
    "depots": ["Yard"],
    "Yard": {},
    "Elm": {"delivery": 100},
    "Oak": {"delivery": 200},
    "Ash": {"delivery": 300},
    "Van": {"capacity": 500, "count": 2},
    "Truck": {"capacity": 900, "count": 1},
}
CASES = {}


def plus(table, *columns):
    """A table with further columns, each a heading and its cells between bars."""
    cells = [column.split("|") for column in columns]
    return "\n".join("|".join(parts) for parts in zip(table.splitlines(), *cells, strict=True))


def case(name, sheets, unread=(), options=None, **changes):
    """`changes` say by id how the instance differs from the plain one. None takes a part away."""
    both = {key: PLAIN[key] | own if isinstance(own, dict) and key in PLAIN else own for key, own in changes.items()}
    CASES[name] = (
        sheets,
        options or {},
        {key: own for key, own in (PLAIN | both).items() if own is not None},
        list(unread),
    )


def orders(name, *columns, vans=(), **meant):
    case(name, {"Orders": plus(STOPS, *columns), "Vehicles": plus(VANS, *vans)}, **meant)


def fleet(name, *columns, **meant):
    case(name, {"Orders": STOPS, "Vehicles": plus(VANS, *columns)}, **meant)


def both(**fields):
    return {"Van": fields, "Truck": fields}


SPEED = "Speed (km/h)|60|60"
NO_VANS = {"Van": None, "Truck": None}

# Sheets.
case("any order", {"Depot": DEPOT, "Fleet": VANS, "Deliveries": ORDERS})
case("unnamed sheets", {"Sheet1": VANS, "Sheet2": DEPOT, "Sheet3": ORDERS})
case(
    "titles", {"Vans": f"Our vans\n\n{VANS}", "Sites": f"Warehouse|Lat|Lon\nYard|{YARD}", "Mon": f"Orders\n\n{ORDERS}"}
)
case(
    "German",
    {
        "Fahrzeuge": "Fahrzeug|Nutzlast (t)|Anzahl|Standort\nVan|0.5|2|Yard\nTruck|0.9|1|Yard",
        "Aufträge": ORDERS.replace("Customer|Lat|Lon|Weight", "Kunde|Breitengrad|Längengrad|Gewicht"),
        "Lager": DEPOT,
    },
    **both(depots=("Yard",)),
)
case(
    "depots by their codes",
    {"Orders": ORDERS, "Trucks": plus(VANS, "Home|N|s"), "Hubs": f"Name|Code|Lat|Lon\nNorth|N|{YARD}\nSouth|S|{DOCK}"},
    depots=["N", "S"], N={}, S={}, Yard=None, Van={"depots": ("N",)}, Truck={"depots": ("S",)},
)  # fmt: skip
case(
    "customers with hours, one of them the depot",
    {
        "Customers": f"ID|Name|Lat|Lon|Opening hours|Town\n1|Depot|{YARD}|7:00-18:00|Ely\n2|E|{ELM}|9:00-12:00|Ely\n"
        f"3|O|{OAK}||March\n4|A|{ASH}|8:00-17:00|Ely\n5|Idle|{DOCK}|8:00-9:00|March",
        "Order book": "Order|Customer ID|Kg|Slot\nElm|2|100|11:00-14:00\nOak|3|200|\nAsh|4|300|",
        "Vehicles": plus(VANS, SPEED),
    },
    depots=["1"], Yard=None, Elm={"window": (660, 720)}, Ash={"window": (480, 1020)}, **{"1": {"window": (420, 1080)}},
)  # fmt: skip
case(
    "two orders of one customer",
    {"Orders": "Client|Weight (kg)\nElm|100\nOak|200\nelm|300", "Addresses": f"Client|Lat|Lon\nElm|{ELM}\nOak|{OAK}"}
    | {"Depot": DEPOT, "Vans": VANS},
    Ash=None, elm={"delivery": 300},
)  # fmt: skip
case(
    "products",
    {
        "Orders": f"Customer|Lat|Lon|SKU|Qty\nYard|{YARD}||\nElm|{ELM}|P1|10\nOak|{OAK}|P2|4\nAsh|{ASH}|P1|30",
        "Products": "SKU|Description|Unit weight (kg)\nP1|Flour|10\nP2|Sand|50",
        "Vehicles": VANS,
    },
)
case(
    "vehicles and their types",
    {
        "Orders": STOPS,
        "Vehicle types": "Type|Payload (kg)|Cost per km\nSmall|500|0.4\nLarge|900|0.7",
        "Vehicles": "Reg|Type\nAB12 CDE|Small\nAB13 CDF|Small\nXY20 ZZZ|Large",
    },
    **NO_VANS, **{id: {"capacity": 500, "count": 1, "distance_cost": 0.4} for id in ("AB12 CDE", "AB13 CDF")},
    **{"XY20 ZZZ": {"capacity": 900, "count": 1, "distance_cost": 0.7}},
)  # fmt: skip
case(
    "windows on a sheet of their own",
    {"Stops": STOPS, "Windows": "Customer|Earliest|Latest\nOak|9:00|10:00", "Vehicles": plus(VANS, SPEED)},
    Oak={"window": (540, 600)},
)
case(
    "collections on a sheet of their own",
    {"Collections": f"Customer|Lat|Lon|Weight (kg)\nFir|{DOCK}|50", "Deliveries": STOPS, "Vehicles": VANS},
    Fir={"pickup": 50},
)
case(
    "settings with units",
    {
        "Parameters": "Name|Value|Unit\nCompany|Acme\nTruck capacity|0.9|t\nNumber of vehicles|3\nSpeed|30|km/h\n"
        "Service time per stop|10|min\nMax route duration|8|h\nCost per km|0.5\nFuel price|1.45\n"
        "Depot latitude|52\nDepot longitude|0",
        "Orders": ORDERS,
    },
    ["Fuel price"], **NO_VANS, depots=["depot 1"], Yard=None, **{"depot 1": {}},
    **{id: {"service": 10} for id in ("Elm", "Oak", "Ash")},
    vehicle={"capacity": 900, "count": 3, "speed": 0.5, "max_duration": 480, "distance_cost": 0.5},
)  # fmt: skip
case(
    "settings beside a fleet",
    {"Orders": STOPS, "Fleet": VANS, "Config": "Average speed (km/h):|30\nStart time|08:00\nEnd time|16:00"},
    **both(speed=0.5, window=(480, 960)),
)
case(
    "settings across",
    {"Orders": STOPS, "Settings": "Capacity (kg)|Speed (km/h)|Depot opens\n900|30|08:00"},
    **NO_VANS, Yard={"window": (480, inf)}, vehicle={"capacity": 900, "speed": 0.5},
)  # fmt: skip
case("instructions", {"Read me": "Fill in the orders.\nAsk Pat for help.", "Orders": STOPS, "Vans": VANS})
case("holidays", {"Orders": STOPS, "Vans": VANS, "Holidays": "Name|Day\nPat|2026-03-02"}, ["Holidays"])
case(
    "a plan",
    {"Orders": STOPS, "Vans": VANS, "Old": "Customer|Van|Start|End\nElm|1|9:00|9:15\nOak|1|9:30|9:45"},
    ["Old"],
)
case("tolls", {"Orders": STOPS, "Vans": VANS, "Tolls": "From|To|Charge\nElm|Oak|4\nOak|Ash|6"}, ["Tolls"])
case("another day", {"Mon": STOPS, "Tue": STOPS.replace("300", "5"), "Vans": VANS}, ["Tue"])
case(
    "a capacity in place of the fleet", {"Orders": STOPS, "Vans": VANS}, ["Vans"], {"capacity": 700},
    **NO_VANS, vehicle={"capacity": 700},
)  # fmt: skip

case(
    "a setting in words",
    {"Orders": STOPS, "Vans": VANS, "Settings": "Company|Acme\nSpeed (km/h)|60\nAim|use few vans please"},
    ["Aim"],
)  # fmt: skip
case(
    "a total of depots",
    {"Orders": ORDERS, "Vans": VANS, "Depots": f"{DEPOT}\nDock|{DOCK}\nTotal|104.4|0.4"},
    depots=["Yard", "Dock"],
    Dock={},
)
case("units said twice", {"Orders": STOPS, "Vans": VANS.replace("\n", "\n|kg|\n", 1)})

# Matrices.
case("a grid", {"Road km": KM, "Orders": ORDERS, "Vans": VANS, "Depot": DEPOT}, distances=IN_KM)
case(
    "a list with both measures",
    {"Stops": "Name|Kg\nYard|\nElm|100", "Vans": VANS}
    | {"Legs": "Origin|Destination|Miles|Mins\nYARD|Elm|10|20\nelm|Yard|11|21"},
    Oak=None, Ash=None, distances=[[0, 10], [11, 0]], durations=[[0, 20], [21, 0]],
)  # fmt: skip
case(
    "a grid by postcodes",
    {
        "Orders": "Order|Postcode|Kg\nElm|CB1|100\nOak|CB2|200\nAsh|CB1|300",
        "Depots": "Name|Post code\nYard|CB9",
        "Vans": VANS,
        "Distances": "|CB1|CB2|CB9\nCB1|-|5|7\nCB2|5|-|8\nCB9|7|8|-",
    },
    distances=[[0, 7, 8, 7], [7, 0, 5, 0]],
)
case(
    "miles that do not say so",
    {"Orders": STOPS, "Vans": VANS, "Distances": KM.replace("33|44|30", "20|25|20")}, ["distances"],
    distances=[[0, 32.187, 40.234, 32.187], [54.718, 0, 27.359, 25.75]],
)  # fmt: skip
case(
    "a failed look-up",
    {"Orders": "Name|Kg\nYard|\nElm|100\nOak|200\nAsh|300", "Vans": VANS, "km": KM.replace("|17|", "|0|")},
    ["distances"], distances=[IN_KM[0], [34, 0, inf, 16]],
)  # fmt: skip
case(
    "times in place of a speed",
    {"Orders": STOPS, "Vans": plus(VANS, SPEED), "Drive times (min)": KM}, ["Speed (km/h)"], durations=IN_KM,
)  # fmt: skip

case(
    "a base that only the fleet and the matrix have",
    {"Orders": "Customer|Kg\nElm|100\nOak|200\nAsh|300", "Vans": plus(VANS, "Depot|Yard|Yard"), "Distances": KM},
    distances=IN_KM, **both(depots=("Yard",)),
)  # fmt: skip

# Fleets.
for names, count in {
    "V01|V02": 1,
    "Van A|Van B": 1,
    "B-XY 123|M-AB 45": 1,
    "3.5t|7.5t": None,
    "Type 1|Type 2": None,
}.items():
    one, other = names.split("|")
    case(
        f"vehicles called {names}", {"Orders": STOPS, "Fleet": f"Vehicle|Max kg\n{one}|500\n{other}|900"},
        [] if count else ["count"], **NO_VANS,
        **{id: {"capacity": size} | ({"count": 1} if count else {}) for id, size in ((one, 500), (other, 900))},
    )  # fmt: skip
fleet("a status", "Status|In service|Off road", Truck={"count": 0})
fleet("a status in German", "Zustand|nicht verfügbar|einsatzbereit", Van={"count": 0})
fleet("a status that is not known", "Status|Available|Leased", unread=["Status"])
fleet("a mark for repairs", "VOR||x", Truck={"count": 0})
fleet("ticks", "Available today|x|", unread=["Available today"], Truck={"count": 0})
fleet(
    "several costs", "Diesel (£/km)|0.3|0.4", "Tyres per km|0.1|0.1", "Driver cost per day|100|120",
    "Lease per day|20|30",
    Van={"distance_cost": 0.4, "fixed_cost": 120}, Truck={"distance_cost": 0.5, "fixed_cost": 150},
)  # fmt: skip
fleet("a total", "Fuel per km|0.3|0.4", "Total cost per km|0.5|0.5", unread=["Fuel per km"], **both(distance_cost=0.5))
fleet("a blank rate", "€/km|0.5|", unread=["€/km"], Van={"distance_cost": 0.5}, Truck={"distance_cost": 0})
fleet("emissions", "CO2 per km|0.2|0.6", unread=["CO2 per km"])
fleet("a wage", SPEED, "Cost/km|1|1", "Driver wage (€/h)|18|24", Van={"time_cost": 0.3}, Truck={"time_cost": 0.4})
fleet(
    "overtime", SPEED, "Cost/km|1|1", "Hourly rate|18|18", "Regular hours|8|8", "Overtime rate|27|27",
    **both(time_cost=0.3, overtime_after=480, overtime_cost=0.15),
)  # fmt: skip
fleet(
    "time and a half", SPEED, "Cost/km|1|1", "Wage per hour|12|12", "OT after (h)|8|8", "OT multiplier|1.5|1.5",
    **both(time_cost=0.2, overtime_after=480, overtime_cost=0.1),
)  # fmt: skip
fleet(
    "a break", SPEED, "Break (min)|30|", "Break earliest|12:00|", "Break latest|13:30|",
    Van={"breaks": (Break(30, window=(720, 810)),)},
)  # fmt: skip
fleet("a fixed lunch", SPEED, "Lunch|12:00-12:45|12:00-12:45", **both(breaks=(Break(45, window=(720, 720)),)))
fleet(
    "a break after driving", SPEED, "Rest break (min)|45|45", "Max driving before break (h)|4.5|4.5",
    **both(breaks=(Break(45, after_driving=270),)),
)  # fmt: skip
fleet(
    "a plain fleet",
    "Make|Ford|MAN",
    "Driver|Ann Holt|Ben Oakes",
    "Colour|red|white",
    "Year|2019|2022",
    "Notes|New tyres|",
)
case(
    "homes",
    {"Jobs": ORDERS, "Crews": plus(VANS, "Home lat|52|52.4", "Home lng|0|0.4")},
    Yard=None, depots=["Base of Van", "Base of Truck"], **{"Base of Van": {}, "Base of Truck": {}},
    Van={"depots": ("Base of Van",)}, Truck={"depots": ("Base of Truck",)},
)  # fmt: skip
case(
    "starts and ends among the stops",
    {"Stops": f"{STOPS}\nDock|{DOCK}|", "Vans": plus(VANS, "Starts at|Yard|Dock", "Finishes at|Dock|Dock")},
    depots=["Yard", "Dock"], Dock={},
    Van={"depots": ("Yard",), "end_depot": "Dock"}, Truck={"depots": ("Dock",), "end_depot": "Dock"},
)  # fmt: skip
case(
    "dated shifts",
    {
        "Orders": plus(STOPS, "Due||03.03.2026 10:00||"),
        "Vans": plus(VANS, SPEED, "From|02.03.2026 08:00|03.03.2026 08:00", "To|02.03.2026 16:00|03.03.2026 16:00"),
    },
    Elm={"window": (0, 2040)}, Van={"window": (480, 960)}, Truck={"window": (1920, 2400)},
)  # fmt: skip
case(
    "technicians",
    {
        "Visits": f"Job|Lat|Lon|Duration (min)|Trade\nYard|{YARD}||\nElm|{ELM}|30|Gas\nOak|{OAK}|45|Plumbing",
        "Engineers": "Engineer|Qualifications|Speed (km/h)\nVan|gas, plumbing|60\nTruck|gas|60",
    },
    Ash=None, Elm=None, Oak=None, **NO_VANS,
)  # fmt: skip
CASES["technicians"][2].update(
    Elm={"service": 30, "skills": ("Gas",)},
    Oak={"service": 45, "skills": ("Plumbing",)},
    Van={"capacity": inf, "count": 1, "skills": ("Gas", "Plumbing")},
    Truck={"capacity": inf, "count": 1, "skills": ("Gas",)},
)

# Orders.
LIFT = {"Oak": {"skills": ("tail lift",)}, "Truck": {"skills": ("tail lift",)}}
orders("marks on both sides", "Needs tail-lift?||N|Y|N", vans=["Has tail lift|N|Y"], **LIFT)
orders("a mark and a label", "Tail lift required|||x|", vans=["Equipment||tail lift"], **LIFT)
orders("a label and a mark", "Requirements|||tail lift|", vans=["Tail lift|0|1"], **LIFT)
orders(
    "two words for cold", "Goods||Ambient|Chilled|Ambient", vans=["Refrigerated|no|yes"],
    Oak={"skills": ("refrigerated",)}, Truck={"skills": ("refrigerated",)},
)  # fmt: skip
orders(
    "zones on both sides", "Zone||N|S|N", vans=["Zone|N|N; S"], unread=["Zone"],
    Elm={"skills": ("N",)}, Oak={"skills": ("S",)}, Ash={"skills": ("N",)},
    Van={"skills": ("N",)}, Truck={"skills": ("N", "S")},
)  # fmt: skip
orders("a need in a remark", "Notes|||needs tail lift|", vans=["Tail lift|no|yes"], unread=["Notes", "Tail lift"])
orders("a locked vehicle", "Must go on||van|any|", Elm={"vehicle_types": ("Van",)})
orders("a locked driver", "Driver|||Ben|", vans=["Driver|Ann|Ben"], Oak={"vehicle_types": ("Truck",)})
orders("a banned vehicle", "Excluded vehicle||Truck||", Elm={"vehicle_types": ("Van",)})
orders("an access rule", "Access||Van only||", Elm={"vehicle_types": ("Van",)})
orders("D and C", "D/C||D|C|D", Oak={"delivery": None, "pickup": 200})
orders("drops and collections", "Job type||Drop-off|Collection|Drop-off", Oak={"delivery": None, "pickup": 200})
orders("an exchange", "Type||Delivery|Collection|Swap", unread=["Type"], Oak={"delivery": None, "pickup": 200})
orders("on hold", "Order status||Open|On hold|Open", Oak=None)
orders("a mark for cancelled", "Cancelled?|||yes|", Oak=None)
orders("cancelled in a remark", "Comment|||Cancelled by phone|", unread=["Comment"])
orders("included", "Include||Y|N|Y", Oak=None)
orders(
    "a slot within hours", "Open||8:00|9:00|", "Close||17:00|12:00|", "Slot from|||11:00|", "Slot to|||13:00|",
    vans=[SPEED], Elm={"window": (480, 1020)}, Oak={"window": (660, 720)},
)  # fmt: skip
orders(
    "a closure in two columns", "Hours||9:00-17:00||", "Lunch from||12:00||", "Lunch to||13:00||", vans=[SPEED],
    Elm={"window": (540, 1020), "windows": ((540, 720), (780, 1020))},
)  # fmt: skip
orders(
    "lateness", "Closes||17:00||", "Deadline||10:00|11:00|", "Lateness cost (€/h)||30||", vans=[SPEED],
    Elm={"window": (0, 1020), "soft_window": (0, 600), "late_cost": 0.5}, Oak={"window": (0, 660)},
)  # fmt: skip
orders(
    "cages", "Roll cages||1|2|3", vans=["Max roll cages|4|8"],
    Elm={"delivery": (100, 1)}, Oak={"delivery": (200, 2)}, Ash={"delivery": (300, 3)},
    Van={"capacity": (500, 4)}, Truck={"capacity": (900, 8)},
)  # fmt: skip
orders("a prize", "Prize||0|50|70", "Mandatory||yes|no|yes", Oak={"skip_penalty": 50})
case(
    "a depot for each order",
    {"Orders": plus(ORDERS, "Depot|Yard|Dock|"), "Vans": plus(VANS, "Depot|Yard|Dock")}
    | {"Depots": f"{DEPOT}\nDock|{DOCK}"},
    depots=["Yard", "Dock"], Dock={}, Elm={"vehicle_types": ("Van",)}, Oak={"vehicle_types": ("Truck",)},
    Van={"depots": ("Yard",)}, Truck={"depots": ("Dock",)},
)  # fmt: skip
case(
    "pallets and their weight",
    {
        "Orders": f"Name|Lat|Lon|Pallets|Kg per pallet\nYard|{YARD}||\nElm|{ELM}|2|50\nOak|{OAK}|1|200\n"
        f"Ash|{ASH}|3|100",
        "Vans": plus(VANS, "Pallet spaces|4|8"),
    },
    Elm={"delivery": (100, 2)}, Oak={"delivery": (200, 1)}, Ash={"delivery": (300, 3)},
    Van={"capacity": (500, 4)}, Truck={"capacity": (900, 8)},
)  # fmt: skip
case(
    "one address twice",
    {"Orders": STOPS.replace(f"Ash|{ASH}", f"Elm|{ELM}").replace("Customer", "Name"), "Vans": VANS},
    Ash=None, **{"Elm (2)": {"delivery": 300}},
)  # fmt: skip

orders("classes under a heading for names", "Code||A|B|A", unread=["Code"])
orders("out and in", "Direction||Out|In|Out", Oak={"delivery": None, "pickup": 200})
orders(
    "a fine", "Due||10:00||", "Fine per hour late||30||", vans=[SPEED], Elm={"soft_window": (0, 600), "late_cost": 0.5}
)
orders("a profit", "Profit||0|50|70", "Must visit||yes|no|yes", Oak={"skip_penalty": 50})
case(
    "French",
    {"Commandes": ORDERS, "Véhicules": VANS.replace("Count", "Nombre"), "Dépôt": "Nom|Yard\nLatitude|52\nLongitude|0"},
)

orders("labels with capitals", "Tier||Gold Plus|Silver Basic|Gold Plus", unread=["Tier"])
orders("a kind of service", "Service||Next day|Economy|Next day", unread=["Service"])
orders("how to unload", "Unload by||Hand|Crane|Hand", unread=["Unload by"])
orders("a rating", "Driver rating||1|2|1", unread=["Driver rating"])
orders("a last time", "Window||8:00-12:00||", "Last entry||11:00||", vans=[SPEED], unread=["Last entry"],
       Elm={"window": (480, 720)})  # fmt: skip
orders(
    "a booking within a store's hours",
    "Store opens||9:00||", "Store closes||15:00||", "Booked from||8:00||", "Booked to||10:00||",
    vans=[SPEED], Elm={"window": (540, 600)},
)  # fmt: skip
orders(
    "shares of a cost in brackets", vans=["Fixed cost (vehicle)|30|50", "Fixed cost (driver)|20|25"],
    Van={"fixed_cost": 50}, Truck={"fixed_cost": 75},
)  # fmt: skip
orders(
    "several tags on a vehicle", "Required tags||gas||", vans=["Tags|gas|gas + oil"], unread=["Required tags"],
    Elm={"skills": ("gas",)}, Van={"skills": ("gas",)}, Truck={"skills": ("gas", "oil")},
)  # fmt: skip
orders("data without a heading", "||3|4|3", unread=["column 5"])
case("short forms", {"Orders": STOPS, "Vehicles": VANS.replace("Count", "N_VEH").replace("Capacity", "MAX_WGT")})
case("a setting above the header", {"Orders": f"Max hours|3\n\n{STOPS}", "Vehicles": VANS}, unread=["Max hours"])
case("a note on a stop", {"Orders": STOPS, "Vans": VANS, "Notes": "No truck to Oak."}, unread=["Notes"])
case(
    "a list of cancellations",
    {"Orders": STOPS, "Vans": VANS, "Cancellations": f"Customer|Lat|Lon\nOak|{OAK}"},
    unread=["Cancellations"],
)
case(
    "order lines",
    {
        "Orders": f"Order no|Lat|Lon\nElm|{ELM}\nOak|{OAK}\nAsh|{ASH}",
        "Lines": "Order no|SKU|Gross kg|Vehicle\nElm|K-10|60|\nOak|K-10|200|\nElm|K-22|40|Van\nAsh|K-31|300|",
        "Vans": VANS,
        "Depot": DEPOT,
    },
    Elm={"vehicle_types": ("Van",)},
)

# Shipments.
CARRIED = {"Elm": None, "Oak": None, "Ash": None}
case(
    "a shipment in a row",
    {
        "Jobs": "Ref|Collection lat|Collection lon|Collection window|Drop lat|Drop lon|Deliver by|Kg\n"
        f"J1|{ELM}|8:00-9:00|{OAK}|12:00|100",
        "Vans": plus(VANS, SPEED),
        "Base": DEPOT,
    },
    **CARRIED, **{"J1 pickup": {"window": (480, 540)}, "J1 delivery": {"window": (0, 720)}},
    shipments=[("J1 pickup", "J1 delivery", 100)],
)  # fmt: skip
case(
    "shipments between sites",
    {
        "Transports": "Origin|Destination|Weight (kg)\nElm|Oak|100\nYard|Ash|50",
        "Sites": f"Site|Lat|Lon|Kind\nElm|{ELM}|Shop\nYard|{YARD}|Depot\nOak|{OAK}|Shop\nAsh|{ASH}|Shop\n"
        f"Fir|{DOCK}|Shop",
        "Vans": VANS,
    },
    **{id: {"delivery": None} for id in CARRIED}, **{"Yard#2": {"place": "Yard", "skip_penalty": 0}},
    shipments=[("Elm", "Oak", 100), ("Yard#2", "Ash", 50)],
)  # fmt: skip
case(
    "a shipment in two rows",
    {
        "Stops": f"Name|Job no|Action|Lat|Lon|Kg\nYard|||{YARD}|\nOak|7|Drop|{OAK}|100\nElm|7|Collect|{ELM}|100\n"
        f"Ash|8|Drop|{ASH}|300",
        "Vans": VANS,
    },
    Elm={"delivery": None}, Oak={"delivery": None}, shipments=[("Elm", "Oak", 100)],
)  # fmt: skip


def test_a_matrix_may_name_the_depot_by_its_id_and_the_stops_by_another_column(tmp_path):
    sheets = {"Orders": ORDERS.replace("Customer", "Wo"), "Vans": VANS, "Depot": DEPOT, "Km": KM}
    instance = mipvrp.read(xlsx_file(tmp_path, {title: rows_of(text) for title, text in sheets.items()}))
    assert [list(row) for row in instance.distances[:2]] == IN_KM


def without_nones(meant):
    return {
        id: {k: v for k, v in own.items() if v is not None} if isinstance(own, dict) else own
        for id, own in meant.items()
    }


@pytest.mark.parametrize("name", CASES)
def test_a_workbook_is_read_as_it_was_meant_and_so_is_its_job_file(tmp_path, name):
    sheets, options, meant, expected_unread = CASES[name]
    path = xlsx_file(tmp_path, {title: rows_of(text) for title, text in sheets.items()})
    instance = mipvrp.read(path, **options)
    assert (facts(instance), unread(instance)) == (without_nones(meant), expected_unread)
    mipvrp.inspect(path, tmp_path / "job.toml", **options)
    again = mipvrp.read(tmp_path / "job.toml")
    assert (again, again.reading.unread) == (instance, instance.reading.unread)


@pytest.mark.parametrize(
    "name", ["any order", "two orders of one customer", "products", "settings beside a fleet", "a grid"]
)
def test_the_same_tables_may_be_separate_files(tmp_path, name):
    sheets, _, meant, _ = CASES[name]
    paths = [csv_file(tmp_path, rows_of(text), f"{title}.csv") for title, text in sheets.items()]
    main = next(path for path in paths if path.stem in ("Orders", "Deliveries"))
    assert facts(mipvrp.read(main, tables=[path for path in paths if path != main])) == without_nones(meant)
