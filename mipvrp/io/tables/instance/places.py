"""The stops as depots and customers, with the groups and shipments that tie them to each other."""

import re
import unicodedata
from collections import defaultdict

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.files.text import file_stem
from mipvrp.io.tables.cells.row import as_text, is_mark, is_uncalculated, yes_or_no
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import PLAN
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.roles.stops import LOADS
from mipvrp.io.tables.values.amounts import read_amounts
from mipvrp.io.tables.values.stops import Stop
from mipvrp.model.instance import Shipment, VehicleType


def draft_of_stops(roles: Roles, stops: list[Stop], on_earth: bool) -> Draft:
    """The places, and a vehicle if the table gives its capacity. The account learns what was read."""
    account, name = roles.account, roles.table.name
    settings = {"name": file_stem(name), "metric": "great-circle" if on_earth else "euclidean"}
    draft = Draft(name, settings, row_ids=[stop.id for stop in stops], account=account)
    for stop in stops:
        draft.add_place(stop.row, stop.is_depot, stop.id, **stop.fields)
    draft.settings |= {role: _groups(roles, role, stops) for role in ("together", "apart") if role in roles.read}
    _add_shipments(draft, roles, stops)
    if "capacity" in roles.read:
        _add_vehicle(draft, roles.read["capacity"])
    roles.table.note_unseen("stops", account)
    roles.report("stops")
    _keep_other_columns(roles, stops)
    if account.has_capacity or roles.read.keys() & set(LOADS):
        unloaded = [stop.row for stop in stops if not stop.is_depot and stop.fields.keys().isdisjoint(LOADS)]
        account.note_rows(unloaded, "no delivery or pickup, so 0 is taken")
    return draft


def _groups(roles: Roles, role: str, stops: list[Stop]) -> list[list[str]]:
    """Stops with the same label are a group."""
    groups = defaultdict(list)
    for stop, text in zip(stops, roles.read[role].as_texts(), strict=True):
        for label in _labels(text):
            if not is_mark(label) or yes_or_no(label):
                groups[label].append(stop.id)
    lone = [label for label, ids in groups.items() if len(ids) == 1]
    if lone:
        roles.note(f"only one stop has the label {min(lone)!r} under {roles.read[role].heading!r}")
    return [groups[label] for label in sorted(groups)]


def _labels(text: str) -> set[str]:
    """Those of one cell, without what typing them again may change."""
    tidied = " ".join(unicodedata.normalize("NFKC", text.replace("\n", ";")).casefold().split())
    return {label.strip(" .") for label in re.split("[;|,]", tidied)} - {""}


def _add_shipments(draft: Draft, roles: Roles, stops: list[Stop]) -> None:
    """A stop that names a destination ships its `shipment_load` there."""
    targets, sizes = roles.read.get("shipment_to"), roles.read.get("shipment_load")
    destinations = targets.as_texts() if targets else [""] * len(stops)
    loads = read_amounts(sizes, roles.account) if sizes else [None] * len(stops)
    for stop, destination, load in zip(stops, destinations, loads, strict=True):
        if load and len(roles.account.load_quantities) > 1:
            cause = "a table gives a shipment one kind of load, and there are several; use JSON"
            raise stop.row.error(cause, UnsupportedError)
        if destination:
            draft.add(stop.row, draft.shipments, Shipment, stop.id, destination, load or 0.0)
        elif sizes and load:
            raise sizes.error("needs the id of the stop that gets it, in a column 'shipment to'", stop.row)
    if draft.shipments and not sizes:
        roles.note("there is no column 'shipment load', so shipments take no room")


def _add_vehicle(draft: Draft, column: Column) -> None:
    capacities = set(read_amounts(column, draft.account)) - {None, 0}
    if len(capacities) > 1:
        raise column.error("differs between the stops, so it is not the vehicles' capacity; set --capacity or --fleet")
    for capacity in capacities:
        draft.add(column.table.header, draft.vehicle_types, VehicleType, "vehicle", capacity)


def _keep_other_columns(roles: Roles, stops: list[Stop]) -> None:
    """Their texts go into the plans that we write, and may name the places in a matrix or a plan."""
    account = roles.account
    for column in roles.unread():
        cells = {stop.id: stop.row.cells[column.index] for stop in stops}
        texts = {id: "" if is_uncalculated(cell) else as_text(cell) for id, cell in cells.items()}
        is_repeated = column.heading in account.other_columns
        account.other_columns[f"{column.heading} ({column.index + 1})" if is_repeated else column.heading] = texts
        days = len(column.texts & set(texts.values()))
        if days > 1 and any(match.role == "day" for match in PLAN.matches(column.heading)):
            roles.note(f"{shown(column.heading)} has {days} different days, but all rows are planned together")
        if column.role in LOADS and column.filled:
            account.spare_loads.append(column.heading)
