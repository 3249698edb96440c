"""The rows of a fleet as vehicle types: their bases, their breaks and overtime, and which stops may use which."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from mipvrp.basics.checks import shown, suggestion
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.instance.chargers import settle_battery
from mipvrp.io.tables.instance.vehicles import finish_vehicles
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.job import Job, Roles
from mipvrp.io.tables.roles.joined import Joined, called, join_key, labels_in
from mipvrp.io.tables.values.coordinates import read_points
from mipvrp.io.tables.values.fleet import fleet_values, listed_ids
from mipvrp.io.tables.values.stops import Stop, row_ids
from mipvrp.model.goods import parts
from mipvrp.model.instance import Depot, VehicleType
from mipvrp.model.parts import ALWAYS

Fields = dict[str, Any]


def fleet_table(job: Job, account: Account) -> Joined | None:
    """The fleet with its defaults. Without one, settings about vehicles describe a single type."""
    fleets = job.of_kind("fleet")
    for settings in job.of_kind("settings") if not fleets else ():
        if any(column.role.startswith("fleet.") for column in settings.columns):
            fleets = [Roles("fleet", settings.table, [])]
    if not fleets:
        return None
    table = Joined(fleets[0], job, account)
    table.fill("fleet", [True] * len(table.rows))
    # An option overrules a setting.
    overruled = [c for c in table.columns if c.role in account.options and c.table.header is not fleets[0].table.header]
    is_settings = not job.of_kind("fleet")
    table.columns = [c for c in table.columns if c not in overruled and not (is_settings and c.role in account.options)]
    return table


def add_bases(draft: Draft, table: Joined) -> list[Fields]:
    """Each vehicle's id and its depots. A position at which no depot lies becomes one."""
    found: list[Fields] = [{"id": id or f"type {k}"} for k, id in enumerate(table.texts("id"), 1)]
    if not table.roles.columns:
        found[0]["id"] = "vehicle"
    shared = [depot.id for depot in draft.depots]
    only_in_matrix = not shared and "distances" in draft.account.matrices
    for role, prefix, word in (("depots", "", "Base"), ("end_depot", "end_", "End")):
        points, on_earth = read_points(table, prefix)
        if on_earth is not None and on_earth != draft.is_on_earth:
            raise table.table.header.error("the fleet and the stops must both have lat and lon, or both x and y")
        cells = table.values(role, partial(_names_in, known=set(draft.ids)))
        for row, fields, point, names in zip(table.rows, found, points, cells, strict=True):
            if point != (None, None):
                name = " ".join(names) if names else f"{word} of {fields['id']}"
                names = [_depot_at(draft, point, name, row)]
            for name in names or ():
                if only_in_matrix and not _same(name, draft.depots):
                    draft.add(row, draft.depots, Depot, name)
            ids = [next(iter(_same(name, draft.depots)), name) for name in names or ()]
            if ids:
                fields[role] = ids if role == "depots" else " ".join(ids)
    for row, fields in zip(table.rows, found, strict=True):
        if "depots" not in fields and len(draft.depots) > len(shared):
            if not shared:
                raise row.error("this vehicle has no base, and there is no depot; give it a position")
            fields["depots"] = shared
    return found


def _names_in(column: Column, known: set[str]) -> list[list[str] | None]:
    """Each cell's depots. A name that is one in another spelling is not split at its spaces."""
    spelled = set(map(join_key, known))

    def names(cell: Any) -> list[str]:
        is_one = column.role == "end_depot" or (isinstance(cell, str) and join_key(cell) in spelled)
        return [as_text(cell)] if is_one else listed_ids(cell, known)

    return column.read(names)


def _same(name: str, depots: Sequence[Depot]) -> list[str]:
    return [d.id for d in depots if d.id == name] or [d.id for d in depots if join_key(d.id) == join_key(name)]


def _depot_at(draft: Draft, point: tuple[float | None, float | None], name: str, row: Row) -> str:
    there = next((depot for depot in draft.depots if (depot.x, depot.y) == point), None)
    if there is None:
        draft.add(row, draft.depots, Depot, name, *point)
    return (there or draft.depots[-1]).id


def set_fleet(draft: Draft, table: Joined, bases: Sequence[Fields]) -> None:
    """Replaces the draft's vehicle types by those of a fleet's rows."""
    records, options = fleet_values(table, draft), draft.account.options
    _note_missing_columns(table, records)
    has_loads = any(any(parts(load)) for c in draft.customers for load in (c.delivery, c.pickup)) or draft.shipments
    given = options.get("capacity") or next(
        (vehicle.capacity for vehicle in draft.vehicle_types if not table.roles.columns), None
    )
    draft.vehicle_types = []
    for number, row, values, base in zip(table.numbers, table.rows, records, bases, strict=True):
        if not values.pop("available", True):
            values["count"] = 0
        if "capacity" not in values:
            if given is None and values.get("count") != 0 and (has_loads or table.all("capacity")):
                mend = "" if table.all("capacity") else "; name its column with --column capacity=HEADING"
                mend = mend if table.roles.columns else "; set --capacity or --fleet"
                raise table.unmatched.get(number) or row.error(f"the capacity is missing{mend}")
            values["capacity"] = given or inf
        values |= {key: None for key in ("count", "max_stops") if values.get(key) == inf}
        if "max_reloads" in values:
            values["max_trips"] = min(values.pop("max_reloads") + 1, values.get("max_trips", inf))
        if values.get("max_trips") == inf:
            values["max_trips"] = max(len(draft.customers), 1)
        settle_battery(values, row, table, draft)
        _settle_overtime(values, row)
        _settle_break(values, row, table.read.get("break"))
        draft.add(row, draft.vehicle_types, VehicleType, **base, **values)
    finish_vehicles(draft, has_speed=all("speed" in values or values.get("count") == 0 for values in records))


def _note_missing_columns(table: Joined, records: Sequence[Fields]) -> None:
    account, header = table.account, table.table.header
    if any(column.is_literal for column in table.all("capacity")):
        return
    if len(records) > 1 and not any("count" in values for values in records):
        mend = "add the column, or give count a default in the job file"
        account.note_guess(
            header, f"there is no column count, so any number of each vehicle may be used; {mend}", "fleet", "count"
        )
    has_rate = "distance_cost" in account.options or any("distance_cost" in values for values in records)
    if not has_rate and any(column.filled and not column.is_documented for column in table.all("time_cost")):
        guess = "there is no cost for a distance, so 1 is taken; add a column, or a default in the job file"
        account.note_guess(header, guess, "fleet", "distance_cost")


def _settle_overtime(values: Fields, row: Row) -> None:
    """The model has what an hour of overtime costs on top of any other."""
    wage = values.get("time_cost", 0.0)
    if "overtime_factor" in values:
        values["overtime_rate"] = wage * values.pop("overtime_factor")
    if "overtime_rate" in values:
        values["overtime_cost"] = values.pop("overtime_rate") - wage
        if values["overtime_cost"] < 0:
            raise row.error("overtime would cost less than other time; if it comes on top, its role is overtime_cost")


def _settle_break(values: Fields, row: Row, column: Column | None) -> None:
    """A break has a length, and a window in which it starts or a limit on the driving before it."""
    length, driving, end = (values.pop(role, None) for role in ("break", "break_after_driving", "break_end"))
    first, last = values.pop("break_window", ALWAYS)
    is_timed = (first, last) != ALWAYS or end is not None
    if length is None and is_timed and first:
        # Without a length, it fills the time that is given.
        length, last, end = (end or last) - first, first, None
    if length == inf or (length is None and (is_timed or driving is not None)):
        raise row.error("the break has no length; name its column with --column break=HEADING")
    if not length:
        return
    if column and not is_timed and driving is None:
        raise row.error(
            "nothing says when the break is taken; add a column 'break window', such as 12:00-13:30, or 'break after "
            f"driving (h)', or plan without it: add --ignore {column.argument}"
        )
    if end is not None:
        last = min(last, end - length)
    windowed = [{"duration": length, "window": (first, last if last < inf else first)}] if is_timed else []
    values["breaks"] = windowed + ([{"duration": length, "after_driving": driving}] if driving else [])


def restrict_vehicles(draft: Draft, fleet: Joined | None, stops: Sequence[Stop]) -> None:
    """Gives each customer the vehicle types that its row allows, and says if it needs a skill that none has."""
    types = draft.vehicle_types
    names: dict[str, list[str]] = {vehicle.id: [vehicle.id] for vehicle in types}
    for column in [*fleet.all("group"), *fleet.all("key")] if fleet else ():
        for vehicle, text in zip(types, column.as_texts(), strict=True):
            names.setdefault(text, []).append(vehicle.id)
    allowed: dict[str, tuple[Row, list[str]]] = {}
    offered = {skill for vehicle in types for skill in vehicle.skills}
    for table in dict.fromkeys(stop.table for stop in stops):
        own = [stop for stop in stops if stop.table is table and not stop.is_depot]
        # Each line of an order may limit its vehicles.
        rows = list(enumerate(row_ids(table))) if table.roles.lines else [(stop.index, stop.id) for stop in own]
        for column in (c for c in table.columns if c.role in ("vehicle_types", "banned_vehicles", "from_depot")):
            cells = column.read(partial(labels_in, known={*names, *draft.ids}))
            for index, stop_id in rows:
                labels, row = cells[index], column.table.rows[index]
                if not labels:
                    continue
                named = _from_depots(draft, labels, row) if column.role == "from_depot" else _named(labels, names, row)
                so_far = allowed.get(stop_id, (row, [vehicle.id for vehicle in types]))[1]
                allowed[stop_id] = row, [id for id in so_far if (id in named) != (column.role == "banned_vehicles")]
        lacking = sorted({skill for stop in own for skill in stop.fields.get("skills", ())} - offered)
        for column in [*table.all("skills"), *table.all("skill")][:1] if lacking else ():
            table.account.note(column.table.header, f"no vehicle offers {some(lacking)}")
    customers, draft.customers = draft.customers, []
    for customer in customers:
        if customer.id in allowed and len(allowed[customer.id][1]) < len(types):
            row, ids = allowed[customer.id]
            draft.add(row, draft.customers, replace, customer, vehicle_types=ids)
        else:
            draft.customers.append(customer)


def _named(labels: Sequence[str], names: dict[str, list[str]], row: Row) -> set[str]:
    found = set()
    for label in labels:
        meant = [label] if label in names else called(label, names)
        if not meant:
            raise row.error(f"the fleet has no vehicle {shown(label)}; {suggestion(label, names)}")
        found |= {id for name in meant for id in names[name]}
    return found


def _from_depots(draft: Draft, labels: Sequence[str], row: Row) -> set[str]:
    """The vehicle types that start at these depots."""
    depots, found = {id for label in labels for id in _same(label, draft.depots)}, set()
    if not depots:
        raise row.error(f"there is no depot {shown(labels[0])}")
    for vehicle in draft.vehicle_types:
        own = set(vehicle.depots or (depot.id for depot in draft.depots))
        if own <= depots:
            found.add(vehicle.id)
        elif own & depots:
            cause = (
                f"this stop is tied to {shown(labels[0])}, and the vehicle {shown(vehicle.id)} may start elsewhere too"
            )
            raise row.error(f"{cause}; give each row of the fleet one depot", UnsupportedError)
    return found
