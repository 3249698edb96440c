"""Identifies an instance by all that decides whether a route is feasible and what it costs.

Stored pools carry the fingerprint, so its recipe is part of their format. The name and the numbers of vehicles are
left out: a route stays valid when they change. The lists here are frozen. Any other key joins the fingerprint by
itself, where it is set.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import Field, fields, is_dataclass
from hashlib import sha256
from numbers import Real
from typing import Any

import numpy as np

from mipvrp.model.instance import Instance
from mipvrp.model.variants.variant import keys_set_beyond, parts_in, paths

_FIELDS = {
    "depots": "id x y window",
    "customers": "id x y window delivery pickup service skip_penalty",
    "vehicle_types": "capacity depots fixed_cost distance_cost speed open latest_start max_duration max_distance "
    "max_cost max_stops forbidden min_load_factor underload_penalty",
    "links": "origin destination distance duration",
}
# Fields that came later count only where they are set, so that an instance without them keeps its fingerprint.
_LATER_FIELDS = {"customers": "windows release", "vehicle_types": "window end_depot max_trips reload_time"}
# What the recipe below has a place for, or leaves out on purpose.
_FROZEN_KEYS = paths(_FIELDS) | paths(_LATER_FIELDS) | paths({
    "": "depots customers vehicle_types name rounding metric split_deliveries distances durations links max_routes "
    "shipments together apart",
    "vehicle_types": "id count min_count distances durations",
    "shipments": "origin destination load",
})  # fmt: skip


def fingerprint(instance: Instance) -> str:
    """A SHA-256 digest in hexadecimal."""
    parts = [
        [_plain(getattr(item, name)) for item in getattr(instance, group) for name in names.split()]
        for group, names in _FIELDS.items()
    ]
    measuring = [instance.metric, instance.rounding] if instance.distances is None else None
    digest = sha256(json.dumps([parts, measuring, bool(instance.split_deliveries)]).encode())
    for matrix in (instance.distances, instance.durations):
        digest.update(b"none" if matrix is None else np.ascontiguousarray(matrix, dtype="<f8").data)
    for name, value in _later_values(instance):
        content = (
            np.ascontiguousarray(value, "<f8").tobytes()
            if isinstance(value, np.ndarray)
            else json.dumps(_plain(value)).encode()
        )
        digest.update(name.encode() + content)
    for addition in sorted(_additions(instance)):
        digest.update(addition.encode())
    return digest.hexdigest()


def _later_values(instance: Instance) -> Iterator[tuple[str, object]]:
    for group, names in _LATER_FIELDS.items():
        for index, item in enumerate(getattr(instance, group)):
            for name in names.split():
                if getattr(item, name) != getattr(type(item), name):
                    yield f"{group}[{index}].{name}", getattr(item, name)
    for index, vehicle in enumerate(instance.vehicle_types):
        for name in ("distances", "durations"):
            matrix = getattr(vehicle, name)
            if matrix is not None:
                yield f"vehicle_types[{index}].{name}", matrix
    yield from (("shipment", (each.origin, each.destination, each.load)) for each in instance.shipments)
    yield from ((name, group) for name in ("together", "apart") for group in getattr(instance, name))


def _additions(instance: Instance) -> Iterator[str]:
    """Each other key that is set, with its place and value."""
    # The ids of vehicle types are no part of the fingerprint, so only their positions tell which is meant.
    positions = {vehicle.id: position for position, vehicle in enumerate(instance.vehicle_types)}

    def content(value: object, names_types: bool) -> object:
        if is_dataclass(value):
            return {item.name: keyed(value, item) for item in fields(value) if item.compare}
        if isinstance(value, Mapping):
            return sorted(json.dumps(content(pair, names_types)) for pair in value.items())
        if isinstance(value, np.ndarray):
            return [value.shape, sha256(np.ascontiguousarray(value, "<f8").data).hexdigest()]
        if isinstance(value, tuple | list):
            return [content(item, names_types) for item in value]
        return positions[value] if names_types and isinstance(value, str) else _plain(value)

    def keyed(owner: object, item: Field[Any]) -> object:
        return content(getattr(owner, item.name), item.metadata.get("names_types", False))

    for group, position, item in keys_set_beyond(instance, _FROZEN_KEYS):
        yield json.dumps([group, position, item.name, keyed(parts_in(instance, group)[position], item)])


def _plain(value: object) -> object:
    """Makes 5 and 5.0 the same."""
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, Real) else value
