"""The vehicles of a VRPLIB file."""

from collections import defaultdict
from math import inf
from typing import Any

from mipvrp.io import limits
from mipvrp.io.draft import Draft, zero_is_unlimited
from mipvrp.io.text import Line
from mipvrp.io.vehicle_numbers import type_id
from mipvrp.io.vrplib import keywords
from mipvrp.io.vrplib.document import Document
from mipvrp.model import checks
from mipvrp.model.instance import VehicleType


def add_fleet(document: Document, draft: Draft) -> None:
    """Adds the vehicle types. Identical vehicles become one type."""
    shared = _shared_fields(document)
    count = document.number("VEHICLES", checks.positive(checks.whole))
    sections = [name for name in document.sections if keywords.is_about_vehicles(name)]
    if document.word("TYPE") in keywords.TOURS:
        if count not in (None, 1):
            raise document.refuse(document.keys["VEHICLES"], f"a tour with {count} salesmen")
        count = 1
        shared.setdefault("capacity", inf)
    if "capacity" not in shared and "CAPACITY" not in sections:
        if any(customer.delivery or customer.pickup for customer in draft.customers):
            raise document.missing("CAPACITY")
        shared["capacity"] = inf
    if not sections:
        draft.add(draft.source, draft.vehicle_types, VehicleType, "vehicle", count=count, **shared)
        return
    count = len(document.rows(sections[0])) if count is None else count
    limits.check_size(count, limits.ROWS, "vehicles", document.sections[sections[0]].heading)
    columns = [_column(document, draft, name, count) for name in sections]
    alike = defaultdict(list)
    for number, vehicle in enumerate(zip(*columns, strict=True), 1):
        alike[vehicle].append(number)
    for vehicle, numbers in alike.items():
        fields = shared | dict(vehicle)
        draft.add(draft.source, draft.vehicle_types, VehicleType, type_id(numbers), count=len(numbers), **fields)


def _check_of(key: str) -> checks.Check[float]:
    return checks.positive(checks.limit) if key == "CAPACITY" else checks.amount if "COST" in key else checks.limit


def _shared_fields(document: Document) -> dict[str, Any]:
    fields: dict[str, Any] = {"open": document.word("TYPE") in keywords.OPEN}
    # LKH and CVRPLIB count service time in DISTANCE.
    if (distance := document.number("DISTANCE", checks.limit)) is not None:
        fields["max_duration"] = zero_is_unlimited(distance)
    for key, name in keywords.VEHICLE_FIELDS.items():
        givers = [document.keys[key]] if key in document.keys else []
        givers += [document.sections[key].heading] if key in document.sections else []
        givers += [document.keys["DISTANCE"]] if name == "max_duration" and distance else []
        if len(givers) > 1:
            raise givers[0].error(f"{key} is also set by line {givers[1].number}; keep one of the two")
        if key in document.keys:
            fields[name] = document.number(key, _check_of(key))
    return fields


def _column(document: Document, draft: Draft, name: str, count: int) -> list[tuple[str, Any]]:
    """For each vehicle, the field that a section sets and its value."""
    if name == "VEHICLES_DEPOT":
        depots = {depot.id for depot in draft.depots}
        return [("depots", tuple(_ids(*row, depots, "depot"))) for row in document.numbered(name, count, "depot")]
    if name == "VEHICLES_ALLOWED_CLIENTS":
        places = set(draft.ids)
        allowed = (_ids(*row, places, "node") for row in document.numbered(name, count, more="a client"))
        return [("forbidden", tuple(c.id for c in draft.customers if c.id not in ids)) for ids in allowed]
    field = keywords.VEHICLE_FIELDS[name]
    rows = document.numbered(name, count, field)
    return [(field, line.value(field, line.text.split()[1], _check_of(name))) for line, _ in rows]


def _ids(line: Line, numbers: list[float], known: set[str], kind: str) -> set[str]:
    ids = {str(line.whole(f"a {kind}", number)) for number in numbers}
    if unknown := sorted(ids - known):
        raise line.error(f"there is no {kind} {unknown[0]}")
    return ids
