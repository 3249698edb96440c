"""Identifies an instance by all that decides whether a route is feasible and what it costs.

Stored pools carry the fingerprint, so its recipe is part of their format. The name and the numbers of vehicles are
left out: a route stays valid when they change.
"""

import json
from collections.abc import Iterator
from dataclasses import astuple
from hashlib import sha256
from numbers import Real

import numpy as np

from mipvrp.model.instance import Instance

_FIELDS = {
    "depots": "id x y window",
    "customers": "id x y window delivery pickup service skip_penalty",
    "vehicle_types": "capacity depots fixed_cost distance_cost speed open latest_start max_duration max_distance "
    "max_cost max_stops forbidden min_load_factor underload_penalty",
    "links": "origin destination distance duration",
}
# Fields that came later count only where they are set, so that an instance without them keeps its fingerprint.
_LATER_FIELDS = {"customers": "windows release", "vehicle_types": "window end_depot max_trips reload_time"}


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
    return digest.hexdigest()


def _later_values(instance: Instance) -> Iterator[tuple[str, object]]:
    for group, names in _LATER_FIELDS.items():
        for index, item in enumerate(getattr(instance, group)):
            for name in names.split():
                if getattr(item, name) != getattr(type(item), name):
                    yield f"{group}[{index}].{name}", getattr(item, name)
    for index, vehicle in enumerate(instance.vehicle_types):
        for name in ("distances", "durations"):
            if (matrix := getattr(vehicle, name)) is not None:
                yield f"vehicle_types[{index}].{name}", matrix
    yield from (("shipment", astuple(each)) for each in instance.shipments)
    yield from ((name, group) for name in ("together", "apart") for group in getattr(instance, name))


def _plain(value: object) -> object:
    """Makes 5 and 5.0 the same."""
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, Real) else value
