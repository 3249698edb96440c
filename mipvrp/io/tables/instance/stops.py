"""A table with a row for each place."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.instance.groups import add_groups, settle_shipment_roles
from mipvrp.io.tables.instance.place_types import drop_return_row, marked_depots, take_pickups, unmarked_depot
from mipvrp.io.tables.layout.extra_rows import drop_extra_rows
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Table, as_text
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.columns import Roles, heading_counter
from mipvrp.io.tables.roles.headings import PLAN, STOPS, Rank
from mipvrp.io.tables.roles.unread import check_unread_stops, further_windows, holds_amounts, holds_clock_times, refusal
from mipvrp.io.tables.values.amounts import heading_unit, read_amounts
from mipvrp.io.tables.values.coordinates import read_points
from mipvrp.io.tables.values.loads import quantity_of, read_loads, take_dimensions
from mipvrp.io.tables.values.windows import read_times
from mipvrp.model.goods import parts
from mipvrp.model.instance import VehicleType

_LOADS = ("delivery", "pickup")
_AMOUNTS = (*_LOADS, "skip_penalty")
# The ways to say where a stop is, and when. A table uses one of each.
_PLACES = (("x", "y"), ("lat", "lon"), ("coordinates",))
_WINDOWS = (("window",), ("earliest", "latest"))


def stop_headings(account: Account) -> Headings:
    """Finds the header of a table of stops."""
    return heading_counter(STOPS, account, ("x", "lat", "coordinates", *_LOADS, "service", "window", "latest", "depot"))


def parse_stops(table: Table, account: Account, options: Mapping[str, Any]) -> Draft:
    """The places of a table. The first is the depot, unless a column marks the depots."""
    _check_not_a_matrix(table)
    roles = Roles.of(table, STOPS, account)
    settle_shipment_roles(roles)
    for ways in (_PLACES, _WINDOWS):
        _keep_one_way(roles, ways)
    axes = [column for way in _PLACES for role in way if (column := roles.first(role))]
    numbers = [column for role in (*_AMOUNTS, "service", "capacity") if (column := roles.first(role))]
    numbers += [column for role in _LOADS for column in _measured(roles, role, account)[1:]]
    numbers += roles.candidates.get("shipment_load", [])
    # Coordinates take their decimal mark from any column, but do not settle that of the others.
    for_axes = replace(table)
    for_axes.settle_decimal_mark([column.index for column in (*axes, *numbers)])
    table.settle_decimal_mark([column.index for column in numbers], [column.index for column in axes])
    needed = [] if "distances" in options else axes
    drop_extra_rows(table, account, roles.candidates.get("id", []), needed, numbers, axes)
    if not table.rows:
        raise InputError(f"{table.header}: no rows follow")
    drop_return_row(table, roles.first("id"), axes, account)
    for_axes.rows = table.rows
    columns = _columns(roles, account, options)
    points, on_earth = read_points(columns, for_axes, account)
    ids = _ids(columns, table, account)
    amounts: dict[str, list[Any]] = {role: loads for role in _LOADS if (loads := read_loads(columns, role, account, 0))}
    loaded = [any(any(parts(loads[k] or 0)) for loads in amounts.values()) for k in range(len(ids))]
    if "skip_penalty" in columns:
        amounts["skip_penalty"] = read_amounts(columns["skip_penalty"], account)
    types = roles.candidates.get("type", [])
    depots = marked_depots(columns, types, loaded) or unmarked_depot(table, ids, loaded, account)
    take_pickups(columns, types, amounts, account)
    times = read_times(columns, table.rows, depots, account, on_earth and "durations" not in options)
    draft = Draft(table.name, {"name": table.title, "metric": "great-circle" if on_earth else "euclidean"})
    draft.row_ids, draft.account = ids, account
    for k, row in enumerate(table.rows):
        values = {role: cells[k] for role, cells in amounts.items() if cells[k] is not None}
        x, y = points[k]
        draft.add_place(row, depots[k], ids[k], x=x, y=y, **times[k], **values)
    add_groups(draft, columns, ids)
    if "capacity" in columns:
        _add_vehicle(draft, columns["capacity"])
    _report(roles, columns, ids, account)
    given = {k for role in amounts.keys() & set(_LOADS) for k, load in enumerate(amounts[role]) if load is not None}
    blank = [row for k, row in enumerate(table.rows) if k not in given and not depots[k]]
    if blank and (columns.keys() & set(_LOADS) or options.keys() & {"capacity", "fleet"}):
        account.note(blank[0], f"no delivery or pickup, so 0 is taken ({len(blank)} such rows)")
    return draft


def _check_not_a_matrix(table: Table) -> None:
    top = [as_text(cell) for cell in table.header.cells[1:]]
    if len(top) > 1 and set(top) == {as_text(row.cells[0]) for row in table.rows}:
        raise InputError(
            f"{table.header}: this is a matrix, with the same ids on both edges; give a table of stops, which needs "
            "only a column id, and this file as --distances"
        )


def _keep_one_way(roles: Roles, ways: tuple[tuple[str, ...], ...]) -> None:
    """Of several ways to say the same, keeps the surest one, and the earlier among equals that are not our own."""
    found = {way: [column for role in way if (column := roles.first(role))] for way in ways}
    for way, columns in found.items():
        if ways is _PLACES and len(columns) == 1 < len(way):
            if columns[0].rank <= Rank.OWN or (columns[0].rank == Rank.USUAL and sum(map(len, found.values())) == 1):
                (other,) = set(way) - {columns[0].role}
                raise InputError(
                    f"{roles.table.header}: there is a column {columns[0].role}, but none {other}; "
                    f"name it with --column {other}=HEADING"
                )
            del roles.candidates[columns.pop().role]
    ranks = {way: min(c.rank + 9 * (not c.filled) for c in columns) for way, columns in found.items() if columns}
    best = [way for way, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1 and (ranks[best[0]] <= Rank.OWN or ways is _WINDOWS):
        one, other = (shown(found[way][0].heading) for way in best[:2])
        raise InputError(f"{roles.table.header}: the columns {one} and {other} say the same in two ways; --ignore one")
    for way in ranks.keys() - {best[-1] if ("lat", "lon") not in best else ("lat", "lon")} if best else ():
        for role in way:
            roles.candidates.pop(role, None)


def _columns(roles: Roles, account: Account, options: Mapping[str, Any]) -> dict[str, Column]:
    """The column that is read for each role."""
    measured = {quantity_of(column) for role in _LOADS for column in _measured(roles, role, account)}
    unused, columns = ["id", "type", "capacity"], further_windows(roles)
    if len(measured) > 1:
        account.load_quantities = [quantity for quantity in account.capacity_quantities if quantity in measured]
        unused += _LOADS
        for role in _LOADS:
            columns |= take_dimensions(roles, role, account.load_quantities)
    for role in _LOADS:
        _prefer_capacity_quantity(roles.candidates.get(role, []), account)
    columns |= {role: roles.only(role) for role in roles.candidates if role not in unused}
    if len(ends := columns.keys() & {"earliest", "latest"}) == 1:
        # Alone and over plain numbers, a word such as To may mean anything.
        (end,) = ends
        if columns[end].rank == Rank.VAGUE and not holds_clock_times(columns[end]):
            del columns[end], roles.candidates[end]
    if ids := roles.ids():
        columns["id"] = ids
    capacity = roles.first("capacity")
    if capacity and not options.keys() & {"capacity", "fleet"} and columns.keys() & set(_LOADS):
        columns["capacity"] = capacity
    check_unread_stops(roles, columns)
    loads = [columns[role] for role in _LOADS if role in columns]
    if "capacity" not in columns and not options.keys() & {"capacity", "fleet"}:
        # Without a capacity, a column such as Weight is only information.
        for column in loads if all(column.rank > Rank.OWN for column in loads) else ():
            del columns[column.role]
            remark = f"{shown(column.heading)} limits nothing, since there is no capacity; set --capacity or --fleet"
            account.note(roles.table.header, remark)
    unknown = [column for column in roles.unread(columns) if holds_amounts(column)]
    if not any(role in columns for way in _PLACES for role in way) and "distances" not in options:
        hint = f", such as {some(column.heading for column in unknown)}," if unknown else ""
        raise InputError(
            f"{roles.table.header}: each stop needs both coordinates, and no heading names them; name the "
            f"columns{hint} with --column x=HEADING and y=HEADING (or lat and lon), or give --distances"
        )
    if unknown and not any(columns[role].filled for role in columns.keys() & set(_LOADS)):
        account.if_capacity = refusal(unknown[0], " holds numbers, and no column gives the demand.", "delivery")
    return columns


def _measured(roles: Roles, role: str, account: Account) -> list[Column]:
    """The filled columns of a role that measure what one of several capacities does."""
    quantities = account.capacity_quantities
    return [
        c for c in roles.candidates.get(role, ()) if len(quantities) > 1 and c.filled and quantity_of(c) in quantities
    ]


def _prefer_capacity_quantity(loads: list[Column], account: Account) -> None:
    """Between a weight and pallets, takes what the fleet's capacity measures."""
    if len(loads) > 1 and loads[0].rank > Rank.OWN:
        alike = [c for c in loads if (unit := heading_unit(c)) and [unit.quantity] == account.capacity_quantities]
        if len(alike) == 1:
            loads.remove(alike[0])
            loads.insert(0, replace(alike[0], rank=Rank.OWN))


def _ids(columns: Mapping[str, Column], table: Table, account: Account) -> list[str]:
    account.numbered = "id" not in columns
    if account.numbered:
        return [str(number) for number in range(len(table.rows))]
    ids = [id or "" for id in columns["id"].read(as_text)]
    if slashed := [(row, id) for row, id in zip(table.rows, ids, strict=True) if id.startswith("//")]:
        account.note(slashed[0][0], f"{shown(slashed[0][1])} has numbers beside it, so it is a stop and no comment")
    return ids


def _add_vehicle(draft: Draft, column: Column) -> None:
    capacities = set(read_amounts(column, draft.account)) - {None, 0}
    if len(capacities) > 1:
        raise column.error("differs between the stops, so it is not the vehicles' capacity; set --capacity or --fleet")
    for capacity in capacities:
        draft.add(column.table.header, draft.vehicle_types, VehicleType, "vehicle", capacity)


def _report(roles: Roles, columns: Mapping[str, Column], ids: list[str], account: Account) -> None:
    account.note_table(roles.table, "stops")
    roles.report(columns, account, "Stops")
    for column in roles.unread(columns):
        texts = (as_text(row.cells[column.index]) for row in roles.table.rows)
        heading = column.heading + f" ({column.index + 1})" * (column.heading in account.other_columns)
        account.other_columns[heading] = dict(zip(ids, texts, strict=True))
        if any(match.role == "day" for match in PLAN.matches(column.heading)) and (
            (days := len(set(map(as_text, column.filled)))) > 1
        ):
            remark = f"{shown(column.heading)} has {days} different days, but all rows are planned together"
            account.note(roles.table.header, remark)
        if column.role in _LOADS and column.filled:
            account.spare_loads.append(column.heading)
