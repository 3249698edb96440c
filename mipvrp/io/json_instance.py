"""Our own instance format, which holds everything that the model can say."""

import json
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.json_document import Node
from mipvrp.io.files.numerals import tidy
from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.geometry import METRICS, ROUNDINGS
from mipvrp.model.instance import Customer, Depot, Instance, Link, Shipment, VehicleType
from mipvrp.model.variants.variant import added_checks, added_parts

FORMAT = "mipvrp-instance/1"
GATE = Gate("JSON", EVERY_VARIANT)

_PARTS: dict[str, Any] = {
    "depots": Depot,
    "customers": Customer,
    "vehicle_types": VehicleType,
    "links": Link,
    "shipments": Shipment,
}
_ADDED_PARTS = added_parts(Instance)
_REQUIRED = ("depots", "customers", "vehicle_types")
_MATRICES = ("distances", "durations")
_SETTINGS: dict[str, checks.Check[object]] = {
    "name": checks.text,
    "rounding": checks.one_of(ROUNDINGS),
    "metric": checks.one_of(METRICS),
    "split_deliveries": checks.flag,
    "max_routes": checks.whole,
    **dict.fromkeys(("together", "apart"), checks.each(checks.each(checks.identifier))),
    **{key: check for key, check in added_checks(Instance).items() if key not in _ADDED_PARTS},
}
# `from` is no name for a field in Python.
_KEYS = {"origin": "from", "destination": "to"}
# JSON has no infinity, and a null capacity is more often a gap in the data than a wish for no limit.
_UNLIMITED = "unlimited"


def parse_json(root: Node) -> Draft:
    """Reads an instance. A null is a key left out, or a missing arc in a matrix."""
    text = root.text
    root.check_format(FORMAT)
    if "routes" in root.value:
        raise root.error("this is a solution, not an instance")
    members = root.members(["format", "$schema", *_SETTINGS, *_PARTS, *_ADDED_PARTS, *_MATRICES], _REQUIRED)
    size = len(root["depots"].as_list()) + len(root["customers"].as_list())
    size += len(root["stations"].as_list()) if "stations" in members else 0
    limits.check_size(size, limits.PLACES, "places", text.name)
    draft = Draft(text.name, {key: root[key].checked(check) for key, check in _SETTINGS.items() if key in members})
    draft.settings.setdefault("name", text.stem)
    for key, kind in _PARTS.items():
        if key in members:
            _add_parts(draft, root[key], getattr(draft, key), kind, size)
    for key, kind in _ADDED_PARTS.items():
        if key in members:
            _add_parts(draft, root[key], draft.settings.setdefault(key, []), kind, size)
    if not draft.vehicle_types:
        raise root["vehicle_types"].error("needs at least one vehicle type")
    for key in _MATRICES:
        if key in members:
            draft.settings[key] = _matrix(root[key], size)
    return draft


def _add_parts(draft: Draft, node: Node, parts: list[Any], kind: Any, size: int) -> None:
    names = {_KEYS.get(field.name, field.name): field.name for field in fields(kind)}
    required = [_KEYS.get(field.name, field.name) for field in fields(kind) if field.default is MISSING]
    for item in node.items():
        values = {names[key]: value for key, value in item.members(names, required).items()}
        if "capacity" in values:
            values["capacity"] = _replaced(values["capacity"], _UNLIMITED, inf)
        values |= {key: _matrix(item[key], size) for key in _MATRICES if key in values}
        draft.add(item, parts, kind, **values)


def _replaced(load: Any, old: object, new: object) -> Any:
    if isinstance(load, list):
        return [new if each == old else each for each in load]
    return new if load == old else load


def _matrix(node: Node, size: int) -> Floats:
    def entries(part: Node) -> list[Any]:
        if len(values := part.as_list()) != size:
            raise part.error(f"has {len(values)} entries, but there are {size} places")
        return values

    entries(node)
    return np.array([_matrix_row(row, entries(row), index) for index, row in enumerate(node.items())])


def _matrix_row(row: Node, entries: list[Any], diagonal: int) -> Floats:
    values = [inf if value is None else value for value in entries] if None in entries else entries.copy()
    values[diagonal] = 0
    # Checking a whole row at once is quick; entry by entry finds the place of a fault.
    with suppress(OverflowError):
        if set(map(type, values)) <= {int, float} and ((array := np.array(values, dtype=float)) >= 0).all():
            return array
    return np.array([v if k == diagonal or v == inf else row[k].checked(checks.amount) for k, v in enumerate(values)])


def render_json(instance: Instance) -> str:
    """The instance with a line for each part and matrix row, and without values that are the default."""
    GATE.require(instance)
    settings = {"format": FORMAT, "name": instance.name, "rounding": instance.rounding}
    settings |= _changed(instance, [key for key in _SETTINGS if key not in settings])
    lines = [f'"{key}": {_compact(value)}' for key, value in settings.items()]
    lists: dict[str, list[Any]] = {
        key: [_changed(part) for part in getattr(instance, key)] for key in _PARTS | _ADDED_PARTS
    }
    lists = {key: items for key, items in lists.items() if items or key in _REQUIRED}
    for key in _MATRICES:
        if (matrix := getattr(instance, key)) is not None:
            lists[key] = [_plain(row) for row in matrix.tolist()]
    for key, items in lists.items():
        lines.append(f'"{key}": [' + ",".join(f"\n    {_compact(item)}" for item in items) + "\n  ]")
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def _changed(part: Any, names: list[str] | None = None) -> dict[str, Any]:
    members = {
        _KEYS.get(field.name, field.name): _plain(getattr(part, field.name))
        for field in fields(part)
        if (names is None or field.name in names)
        and (isinstance(getattr(part, field.name), np.ndarray) or getattr(part, field.name) != field.default)
    }
    if "capacity" in members:
        members["capacity"] = _replaced(members["capacity"], None, _UNLIMITED)
    return members


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if is_dataclass(value):
        return _changed(value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return None if value == inf else tidy(value)
    return value


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
