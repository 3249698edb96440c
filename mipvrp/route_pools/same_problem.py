"""Recognises a problem that came by another way in: from PyVRP, say, and not from its file.

The fingerprint goes by how an instance is written down. This digest leaves out ids and coordinates, and goes by the
arcs that they stand for. It only decides whether a pool is worth verifying again, so nothing rests on it.
"""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256
from numbers import Real

import numpy as np

from mipvrp.model.instance import Instance, VehicleType, matrix_arcs, remembered

# As for the fingerprint, one pool serves for any number of vehicles. A type's depots and arcs are taken in apart.
_LEFT_OUT = {"id", "name", "x", "y", "metric", "rounding", "distances", "durations", "count", "min_count", "max_routes"}
_MOST_ARCS = 250_000


@remembered
def problem_digest(instance: Instance) -> str:
    """A SHA-256 digest in hexadecimal."""
    type_positions = {vehicle.id: position for position, vehicle in enumerate(instance.vehicle_types)}

    def content(value: object, positions: Mapping[str, int]) -> object:
        if isinstance(value, str):
            return positions.get(value, value)
        if isinstance(value, Real):
            return float(value)
        if isinstance(value, np.ndarray):
            return sha256(np.ascontiguousarray(value, "<f8").data).hexdigest()
        if isinstance(value, Mapping):
            return sorted(json.dumps(content(pair, positions)) for pair in value.items())
        if isinstance(value, tuple | list):
            items = [content(item, positions) for item in value]
            # A load of one dimension may be written either way.
            return items[0] if len(items) == 1 else items
        return keys_set(value) if is_dataclass(value) else value

    def keys_set(part: object) -> dict[str, object]:
        """A key that keeps its default is left out, so that new keys change no digest."""
        keys: dict[str, object] = {}
        for item in fields(part):  # type: ignore[arg-type]
            value = getattr(part, item.name)
            if item.compare and item.name not in _LEFT_OUT and value is not item.default:
                positions = type_positions if item.metadata.get("names_types") else instance.place_index
                keys[item.name] = content(value, positions)
                if keys[item.name] == content(item.default, positions):
                    del keys[item.name]
        if isinstance(part, VehicleType):
            keys |= {"depots": instance.depots_of(part), "arcs": _arcs_digest(instance, part)}
        return keys

    return sha256(json.dumps(keys_set(instance), sort_keys=True).encode()).hexdigest()


def _arcs_digest(instance: Instance, vehicle: VehicleType) -> str:
    """Of the arcs from each place to all others, or in a large instance to the next few."""
    places = len(instance.places)
    steps = np.arange(1, min(places, 2 + _MOST_ARCS // places))
    tails = np.repeat(np.arange(places), len(steps))
    distances, durations = matrix_arcs(instance, tails, (tails + np.tile(steps, places)) % places, vehicle)
    digest = sha256(np.ascontiguousarray(distances, "<f8").data)
    # A model without times has durations of 0, where a file has none and so the distances.
    if durations[np.isfinite(durations)].any() and not np.array_equal(durations, distances):
        digest.update(np.ascontiguousarray(durations, "<f8").data)
    return digest.hexdigest()
