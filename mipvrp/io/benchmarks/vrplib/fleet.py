"""The vehicles of a VRPLIB file."""

from collections import defaultdict
from math import inf
from typing import Any

from mipvrp.basics import checks
from mipvrp.io.benchmarks.vehicle_numbers import type_id
from mipvrp.io.benchmarks.vrplib import keywords
from mipvrp.io.benchmarks.vrplib.document import Document
from mipvrp.io.draft import Draft, zero_is_unlimited
from mipvrp.io.files import limits
from mipvrp.io.files.text import Line
from mipvrp.model.goods import Load, as_load
from mipvrp.model.instance import VehicleType


def add_fleet(document: Document, draft: Draft) -> None:
    """Adds the vehicle types. Identical vehicles become one type."""
    shared = _shared_fields(document)
    count = document.number("VEHICLES", checks.positive(checks.whole))
    sections = [name for name in document.sections if keywords.is_about_vehicles(name)]
    if document.kind in keywords.TOURS:
        if count not in (None, 1):
            raise document.refuse(document.keys["VEHICLES"], f"a tour with {count} salesmen")
        count = 1
        shared.setdefault("capacity", inf)
    if "capacity" not in shared and "CAPACITY" not in sections:
        if draft.shipments or any(customer.delivery or customer.pickup for customer in draft.customers):
            raise document.missing("CAPACITY")
        shared["capacity"] = inf
    if not sections:
        shared.pop("max_reloads", None)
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
        fields["max_trips"] = _max_trips(draft, fields)
        draft.add(draft.source, draft.vehicle_types, VehicleType, type_id(numbers), count=len(numbers), **fields)


def _max_trips(draft: Draft, fields: dict[str, Any]) -> int:
    """Takes out of the fields what an instance does not need. Without a limit, each customer may have a trip."""
    depots, reloads = fields.pop("reload_depots", ()), fields.pop("max_reloads", inf)
    if not depots or not reloads:
        return 1
    if len({*depots, *fields.get("depots", [depot.id for depot in draft.depots])}) > 1:
        fields["reload_depots"] = tuple(depots)
    return int(min(reloads + 1, max(len(draft.customers), 1)))


def _value(line: Line, words: list[str], key: str, name: str) -> Load:
    """A vehicle's value under a key, which errors call `name`. Only a capacity may have several numbers."""
    if key != "CAPACITY":
        return line.value(name, " ".join(words), checks.amount if "COST" in key else checks.limit)
    if len(words) > 1:
        return as_load(line.value(key, word, checks.limit) for word in words)
    return line.value(name, " ".join(words), checks.positive(checks.limit))


def _shared_fields(document: Document) -> dict[str, Any]:
    fields: dict[str, Any] = {"open": document.kind in keywords.OPEN}
    # LKH and CVRPLIB count service time in DISTANCE.
    distance = document.number("DISTANCE", checks.limit)
    if distance is not None:
        fields["max_duration"] = zero_is_unlimited(distance)
    for key, name in keywords.VEHICLE_FIELDS.items():
        givers = [document.keys[key]] if key in document.keys else []
        givers += [document.sections[key].heading] if key in document.sections else []
        givers += [document.keys["DISTANCE"]] if name == "max_duration" and distance else []
        if len(givers) > 1:
            raise givers[0].error(f"{key} is also set by line {givers[1].number}; keep one of the two")
        if key in document.keys:
            fields[name] = _value(document.keys[key], document.keys[key].text.split(), key, key)
    if "VEHICLES_MAX_RELOADS" in document.keys:
        fields["max_reloads"] = document.number("VEHICLES_MAX_RELOADS", checks.whole)
    return fields


def _column(document: Document, draft: Draft, name: str, count: int) -> list[tuple[str, Any]]:
    """For each vehicle, the field that a section sets and its value."""
    depots = {depot.id for depot in draft.depots}
    if name == "VEHICLES_RELOAD_DEPOT":
        rows = document.numbered(name, count, more="a depot")
        return [("reload_depots", frozenset(_ids(*row, depots, "depot"))) for row in rows]
    if name == "VEHICLES_MAX_RELOADS":
        rows = document.numbered(name, count, "reloads")
        return [("max_reloads", line.whole("reloads", most)) for line, (most,) in rows]
    if name == "VEHICLES_DEPOT":
        return [("depots", tuple(_ids(*row, depots, "depot"))) for row in document.numbered(name, count, "depot")]
    if name == "VEHICLES_ALLOWED_CLIENTS":
        places = set(draft.ids)
        allowed = (_ids(*row, places, "node") for row in document.numbered(name, count, more="a client"))
        return [("forbidden", tuple(c.id for c in draft.customers if c.id not in ids)) for ids in allowed]
    field = keywords.VEHICLE_FIELDS[name]
    rows = document.numbered(name, count, field, more=field if name == "CAPACITY" else None)
    return [(field, _value(line, line.text.split()[1:], name, field)) for line, _ in rows]


def _ids(line: Line, numbers: list[float], known: set[str], kind: str) -> set[str]:
    ids = {str(line.whole(f"a {kind}", number)) for number in numbers}
    if ids - known:
        raise line.error(f"there is no {kind} {min(ids - known)}")
    return ids
