"""Writing VRPLIB in PyVRP's dialect."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mipvrp.io.benchmarks.backhauls import Backhauls
from mipvrp.io.benchmarks.li_lim import paired_columns
from mipvrp.io.benchmarks.vehicle_numbers import vehicle_order
from mipvrp.io.benchmarks.vrplib.distances import WEIGHT_TYPES
from mipvrp.io.benchmarks.vrplib.keywords import VEHICLE_FIELDS
from mipvrp.io.files import limits
from mipvrp.io.files.numerals import numeral
from mipvrp.io.representable import require_representable
from mipvrp.model.gate import variants_of
from mipvrp.model.goods import parts
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.parts import span

HELD = (
    "time windows", "pickups", "optional customers", "several depots", "several vehicle types", "open routes",
    "forbidden customers", "max_duration", "max_distance", "fixed_cost", "distance_cost", "a distance matrix",
    "distances that are not Euclidean", "several capacities", "release times", "several trips",
)  # fmt: skip
# Tools disagree on every distance type but EUC_2D, so up to this size we spell the others out as a matrix.
_SPELT_OUT_PLACES = 1_500

_Keys = dict[str, str]
_Sections = dict[str, list[str]]


def render_vrplib(instance: Instance) -> str:
    """The instance with its places numbered from 1, depots first."""
    types, backhauls = instance.vehicle_types, Backhauls.of(instance)
    held = list(HELD)
    # Each of these takes the TYPE, which open routes need too.
    if not types[0].open:
        held += ["missing arcs"] if backhauls else ["shipments"]
    uses_all = bool(backhauls and not backhauls.alone and all(v.min_count == v.count for v in types))
    require_representable("VRPLIB", instance, [*held, "min_count"] if uses_all else held)
    # The vrplib package takes these words for the end of the header, wherever they stand.
    name = " ".join(instance.name.split()).replace("EOF", "Eof").replace("_SECTION", "_Section")
    keys = {"NAME": name, "TYPE": _problem_type(instance, backhauls), "DIMENSION": str(len(instance.places))}
    sections: _Sections = {}
    _add_distances(instance, keys, sections)
    if instance.shipments:
        sections["PICKUP_AND_DELIVERY"] = _numbered(paired_columns(instance, 1))
    _add_places(instance, sections, keys["TYPE"])
    if backhauls and (backhauls.alone or uses_all):
        _list_backhauls(instance, backhauls, sections)
    _add_fleet(instance, keys, sections)
    sections["DEPOT"] = [*map(str, range(1, len(instance.depots) + 1)), "-1"]
    lines = [f"{key} : {value}" for key, value in keys.items()]
    lines += [line for section, rows in sections.items() for line in (f"{section}_SECTION", *rows)]
    return "\n".join([*lines, "EOF"]) + "\n"


def _problem_type(instance: Instance, backhauls: Backhauls | None) -> str:
    used = variants_of(instance)
    if backhauls or instance.shipments:
        return "PDPTW" if not backhauls else "VRPBTW" if backhauls.alone else "VRPB"
    kinds = {"open routes": "OVRP", "pickups": "VRPSPD", "several trips": "MTVRP"}
    kind = next((kinds[name] for name in kinds if name in used), "CVRP")
    if "time windows" not in used:
        return kind
    return "MTVRPTWR" if kind == "MTVRP" and "release times" in used else f"{kind}TW"


def _numbered(rows: Iterable[Iterable[float]]) -> list[str]:
    return [" ".join(map(numeral, (number, *row))) for number, row in enumerate(rows, 1)]


def _add_distances(instance: Instance, keys: _Keys, sections: _Sections) -> None:
    rounding = instance.rounding.rstrip("1234")
    kind = {rule: name for name, rule in WEIGHT_TYPES.items()}.get((instance.metric, rounding))
    decimals = int(instance.rounding.removeprefix(rounding) or 0)
    portable = kind == "EUC_2D" and not decimals
    if instance.distances is None and kind and (portable or len(instance.places) > _SPELT_OUT_PLACES):
        keys |= {"EDGE_WEIGHT_TYPE": kind} | ({"SCALE": str(10**decimals)} if decimals else {})
    else:
        limits.check_size(len(instance.places), limits.MATRIX_PLACES, "places for a matrix")
        keys |= {"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
        # Only backhauls lack arcs here, and their TYPE bans those again.
        matrix = instance.distance_matrix
        matrix = np.nan_to_num(np.where(np.isinf(matrix), matrix.T, matrix), posinf=0)
        sections["EDGE_WEIGHT"] = [" ".join(map(numeral, row.tolist())) for row in matrix]
    if instance.coordinates is not None:
        sections["NODE_COORD"] = _numbered(instance.coordinates.tolist())


def _add_places(instance: Instance, sections: _Sections, kind: str) -> None:
    columns = {"PRIZE": "skip_penalty", "RELEASE_TIME": "release"}
    if kind != "PDPTW":
        columns = {"DEMAND": "delivery", "BACKHAUL": "pickup", "SERVICE_TIME": "service"} | columns
    for section, field in columns.items():
        size = instance.dimensions if field in ("delivery", "pickup") else 1
        values = [parts(getattr(place, field, 0) or 0, size) for place in instance.places]
        if any(map(any, values)) or section == "DEMAND":
            sections[section] = _numbered(values)
    if kind == "VRPBTW" or (kind != "PDPTW" and "time windows" in variants_of(instance)):
        sections["TIME_WINDOW"] = _numbered(map(span, instance.places))


def _list_backhauls(instance: Instance, backhauls: Backhauls, sections: _Sections) -> None:
    """As LKH has them: a list of nodes, whose demands are collected."""
    loads = (getattr(place, "pickup" if place.id in backhauls.ids else "delivery", 0) for place in instance.places)
    sections["DEMAND"] = _numbered(parts(load, instance.dimensions) for load in loads)
    nodes = sorted(instance.place_index[name] + 1 for name in backhauls.ids)
    sections["BACKHAUL"] = [" ".join(map(str, [*nodes, -1]))]


def _add_fleet(instance: Instance, keys: _Keys, sections: _Sections) -> None:
    types = instance.vehicle_types
    rows: dict[str, Sequence[Sequence[Any]]] = {}
    for key, field in VEHICLE_FIELDS.items():
        values = [getattr(vehicle, field) for vehicle in types]
        if field == "capacity" and instance.dimensions > 1:
            rows[key] = [parts(value, instance.dimensions) for value in values]
        elif len(set(values)) > 1:
            rows[key] = [[value] for value in values]
        elif values[0] != getattr(VehicleType, field, None):
            keys[key] = numeral(values[0])
    if len(instance.depots_of(types[0])) < len(instance.depots):
        rows["VEHICLES_DEPOT"] = [[instance.depots_of(vehicle)[0] + 1] for vehicle in types]
    if any(vehicle.forbidden for vehicle in types):
        numbers = {customer.id: instance.place_index[customer.id] + 1 for customer in instance.customers}
        rows["VEHICLES_ALLOWED_CLIENTS"] = [[numbers[id] for id in numbers if id not in v.forbidden] for v in types]
    if any(vehicle.max_trips > 1 for vehicle in types):
        rows["VEHICLES_RELOAD_DEPOT"] = [[instance.depots_of(vehicle)[0] + 1] for vehicle in types]
        rows["VEHICLES_MAX_RELOADS"] = [[vehicle.max_trips - 1] for vehicle in types]
    if rows or len(types) > 1:
        order = vehicle_order(instance)
        keys["VEHICLES"] = str(len(order))
        sections |= {name: _numbered(by_type[index] for index in order) for name, by_type in rows.items()}
    elif types[0].count is not None:
        keys["VEHICLES"] = str(types[0].count)
