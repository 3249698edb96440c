"""A table with a row for each vehicle type."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.extra_rows import drop_extra_rows
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Table, as_text, yes_or_no
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.columns import Roles, heading_counter, ignore_flag
from mipvrp.io.tables.roles.headings import FLEET, Rank, words
from mipvrp.io.tables.roles.unread import check_unread_fleet, holds_clock_times, refusal
from mipvrp.io.tables.values.amounts import heading_unit, read_amounts, read_rates
from mipvrp.io.tables.values.doubts import Doubt
from mipvrp.io.tables.values.loads import quantity_of, read_loads, take_dimensions
from mipvrp.io.tables.values.speeds import read_speeds
from mipvrp.io.tables.values.time_columns import HOURS_IN_A_DAY, read_durations, settle_times
from mipvrp.io.tables.values.windows import in_night_shift, moment_entries, read_shifts
from mipvrp.model.instance import VehicleType

_SHIFT = {"shift_start": "earliest", "shift_end": "latest", "shift": "window"}
_PLATES = {"plate", "registration", "reg", "kennzeichen", "immatriculation", "matricula", "placa"}


def fleet_headings(account: Account) -> Headings:
    """Finds the header of a fleet."""
    return heading_counter(FLEET, account, ("capacity",))


def capacity_quantities(table: Table, account: Account) -> list[str]:
    """What each of a fleet's capacities measures, such as mass; "" for one that does not say."""
    columns = Roles.of(table, FLEET, account).candidates.get("capacity", [])
    return list(dict.fromkeys(quantity_of(column) for column in columns if column.filled))


def set_fleet(draft: Draft, table: Table, speed: float | None) -> bool:
    """Replaces the draft's vehicle types, and says whether each has a speed. `speed` is for the rows without one."""
    account = draft.account
    roles = Roles.of(table, FLEET, account)
    if "capacity" not in roles.candidates:
        raise InputError(f"{table.header}: the capacity is missing; name its column with --column capacity=HEADING")
    numbers = [
        first
        for first, *_ in roles.candidates.values()
        if first.kind not in ("text", "ids", "mark", "moment", "window")
    ]
    numbers += roles.candidates["capacity"][1:] if account.load_quantities else []
    table.settle_decimal_mark([column.index for column in numbers])
    drop_extra_rows(table, account, roles.candidates.get("id", []), roles.candidates["capacity"][:1], numbers)
    if not table.rows:
        raise InputError(f"{table.header}: no vehicle types follow")
    columns = _columns(roles, draft)
    # A speed says in which unit times and distances count, so it comes first.
    speeds = read_speeds(draft, columns.get("speed"), speed, len(table.rows))
    shift = {_SHIFT[role]: column for role, column in columns.items() if role in _SHIFT}
    cells: dict[str, Sequence[Any]] = {"speed": speeds, "capacity": read_loads(columns, "capacity", account, inf) or []}
    cells |= {role: _values(c, draft) for role, c in columns.items() if c.role not in (*cells, *_SHIFT)}
    if shift:
        cells["window"] = read_shifts(shift, table.rows, [depot.window for depot in draft.depots], account)
    records = [{role: own[k] for role, own in cells.items() if own[k] is not None} for k in range(len(table.rows))]
    account.note_table(table, "fleet")
    roles.report(columns, account, "Fleet")
    if "count" not in columns:
        _count_vehicles(records, roles, account)
    draft.vehicle_types = []
    for number, (row, values) in enumerate(zip(table.rows, records, strict=True), 1):
        if "capacity" not in values:
            raise InputError(f"{row}: the capacity is missing")
        if "returns" in values:
            values.setdefault("open", not values.pop("returns"))
        if not values.pop("available", True):
            values["count"] = 0
        values |= {key: None for key in ("count", "max_stops") if values.get(key) == inf}
        if "max_reloads" in values:
            values["max_trips"] = min(values.pop("max_reloads") + 1, values.get("max_trips", inf))
        if values.get("max_trips") == inf:
            values["max_trips"] = max(len(draft.customers), 1)
        draft.add(row, draft.vehicle_types, VehicleType, **{"id": f"type {number}", **values})
    return None not in speeds


def _columns(roles: Roles, draft: Draft) -> dict[str, Column]:
    """The column that is read for each role."""
    account, base = draft.account, roles.first("depots")
    # A column such as Base may name a town and no depot.
    if base and base.rank == Rank.VAGUE and not set(map(as_text, base.filled)) & set(draft.ids):
        del roles.candidates["depots"]
    capacities, load = roles.candidates["capacity"], account.units.get("load")
    alike = [
        column for column in capacities if load and (unit := heading_unit(column)) and unit.quantity == load.quantity
    ]
    if (
        len(alike) == 1
        and capacities[0].rank > Rank.CHOSEN
        and (capacities[0].rank > Rank.OWN or heading_unit(capacities[0]))
    ):
        capacities.remove(alike[0])
        capacities.insert(0, replace(alike[0], rank=Rank.CHOSEN))
    columns = take_dimensions(roles, "capacity", account.load_quantities)
    columns |= {role: roles.only(role) for role in roles.candidates if role != "id" and role not in columns}
    for role in columns.keys() & _SHIFT.keys():
        if columns[role].rank == Rank.VAGUE and not holds_clock_times(columns[role]):
            raise refusal(columns[role], " may give a shift.", role)
    if "shift" in columns and (ends := columns.keys() & {"shift_start", "shift_end"}):
        raise refusal(columns[min(ends)], f" and {shown(columns['shift'].heading)} both give the shift.", min(ends))
    if ids := roles.ids():
        columns["id"] = ids
    if (
        further := [column for column in roles.unread(columns) if column.role == "capacity" and column.filled]
    ) and account.spare_loads:
        raise UnsupportedError(
            f"{roles.table.header}: {shown(further[0].heading)} and the stops' {shown(account.spare_loads[0])} may be "
            "a second kind of load. To keep both limits, end each pair of headings with its unit, such as (kg) and "
            f"(m3). To plan without it, add {ignore_flag(further[0])}"
        )
    check_unread_fleet(roles, columns)
    return columns


def _values(column: Column, draft: Draft) -> list[Any]:
    table, account = column.table, draft.account
    match column.kind:
        case "text":
            return column.read(as_text)
        case "mark":
            return column.read(yes_or_no)
        case "ids":
            known = set(draft.ids)
            return column.read(lambda cell: _ids(cell, known))
        case "share":
            percent = "%" if heading_unit(column) else ""
            return column.read(lambda cell: table.share(as_text(cell).rstrip("%") + "%" if percent else cell))
        case "count":
            return column.read(table.number)
        case "rate":
            return read_rates(column, account)
        case "duration" if column.role == "reload_time":
            return [duration.value if duration else None for duration in read_durations(column, account)]
        case "duration":
            return _longest_durations(column, account)
        case "moment":
            entries, hours = moment_entries(column, table.rows), [depot.window for depot in draft.depots]
            settle_times([entry for entry in entries if entry], account, account.in_minutes)
            return [in_night_shift(entry.moment.value, hours, account) if entry else None for entry in entries]
    return read_amounts(column, account)


def _longest_durations(column: Column, account: Account) -> list[float | None]:
    durations = read_durations(column, account)
    plain = [(row, d) for row, d in zip(column.table.rows, durations, strict=True) if d and d.is_plain]
    if account.in_minutes and (short := [(row, d) for row, d in plain if 0 < d.value <= HOURS_IN_A_DAY]):
        row, text, mend = short[0][0], short[0][1].text, "end the heading with (h) or (min)"
        refusal = column.error(f"{text} may be hours or minutes, and sets max_duration; {mend}", row)
        if not column.is_documented:
            raise refusal
        if not column.is_literal:
            account.doubts.append(Doubt(refusal, limit=lambda limit: limit * (60 if limit <= HOURS_IN_A_DAY else 1)))
        account.note(row, f"max_duration {text} is taken as minutes, not hours; {mend}")
    return [duration.value if duration else None for duration in durations]


def _count_vehicles(records: list[dict[str, Any]], roles: Roles, account: Account) -> None:
    """Without a count, a row is a type of which there are any number, unless the table lists single vehicles."""
    plates = any(_PLATES & set(words(column.heading)) for column in roles.candidates.get("id", ()))
    kinds = {repr([pair for pair in values.items() if pair[0] not in ("id", "available")]) for values in records}
    literal = roles.candidates["capacity"][0].is_literal
    if plates or (len(kinds) < len(records) and not literal):
        for values in records:
            values["count"] = 1
        sign = "the rows have number plates" if plates else "some rows are alike"
        account.note(roles.table.header, f"there is no column count and {sign}, so each row is taken as one vehicle")
    elif len(records) > 1 and not literal:
        account.note(roles.table.header, "there is no column count, so any number of each vehicle may be used")


def _ids(cell: Any, known: Collection[str]) -> list[str]:
    """A list of ids in one cell. Since an id may hold a comma or a space, a known one is not split further."""
    if isinstance(cell, list | tuple | set):
        return [as_text(item) for item in cell]
    ids = [as_text(cell)]
    for separator in (r"[;|\n]", ",", r"\s"):
        ids = [part.strip() for id in ids for part in ([id] if id in known else re.split(separator, id))]
    return [id for id in ids if id]
