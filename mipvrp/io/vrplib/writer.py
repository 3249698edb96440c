"""Writing VRPLIB in PyVRP's dialect."""

from collections.abc import Iterable, Sequence
from typing import Any

from mipvrp.io import limits
from mipvrp.io.numerals import numeral
from mipvrp.io.representable import require_representable
from mipvrp.io.vehicle_numbers import vehicle_order
from mipvrp.io.vrplib.distances import WEIGHT_TYPES
from mipvrp.io.vrplib.keywords import VEHICLE_FIELDS
from mipvrp.model.features import features
from mipvrp.model.instance import Instance, VehicleType

_HELD = (
    "time windows", "pickups", "optional customers", "several depots", "several vehicle types", "open routes",
    "forbidden customers", "max_duration", "max_distance", "fixed_cost", "distance_cost", "a distance matrix",
    "distances that are not Euclidean",
)  # fmt: skip
# Tools disagree on every distance type but EUC_2D, so up to this size we spell the others out as a matrix.
_SPELT_OUT_PLACES = 1_500

_Keys = dict[str, str]
_Sections = dict[str, list[str]]


def render_vrplib(instance: Instance) -> str:
    """The instance with its places numbered from 1, depots first."""
    require_representable("VRPLIB", instance, _HELD)
    # The vrplib package takes these words for the end of the header, wherever they stand.
    name = " ".join(instance.name.split()).replace("EOF", "Eof").replace("_SECTION", "_Section")
    keys = {"NAME": name, "TYPE": _problem_type(instance), "DIMENSION": str(len(instance.places))}
    sections: _Sections = {}
    _add_distances(instance, keys, sections)
    _add_places(instance, sections)
    _add_fleet(instance, keys, sections)
    sections["DEPOT"] = [*map(str, range(1, len(instance.depots) + 1)), "-1"]
    lines = [f"{key} : {value}" for key, value in keys.items()]
    lines += [line for section, rows in sections.items() for line in (f"{section}_SECTION", *rows)]
    return "\n".join([*lines, "EOF"]) + "\n"


def _problem_type(instance: Instance) -> str:
    pickups = any(customer.pickup for customer in instance.customers)
    kind = "OVRP" if instance.vehicle_types[0].open else "VRPSPD" if pickups else "CVRP"
    return kind + "TW" * ("time windows" in features(instance))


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
        sections["EDGE_WEIGHT"] = [" ".join(map(numeral, row.tolist())) for row in instance.distance_matrix]
    if instance.coordinates is not None:
        sections["NODE_COORD"] = _numbered(instance.coordinates.tolist())


def _add_places(instance: Instance, sections: _Sections) -> None:
    columns = {"DEMAND": "delivery", "BACKHAUL": "pickup", "SERVICE_TIME": "service", "PRIZE": "skip_penalty"}
    for section, field in columns.items():
        values = [getattr(place, field, 0) or 0 for place in instance.places]
        if any(values) or section == "DEMAND":
            sections[section] = _numbered([value] for value in values)
    if "time windows" in features(instance):
        sections["TIME_WINDOW"] = _numbered(place.window for place in instance.places)


def _add_fleet(instance: Instance, keys: _Keys, sections: _Sections) -> None:
    types = instance.vehicle_types
    rows: dict[str, Sequence[Sequence[Any]]] = {}
    for key, field in VEHICLE_FIELDS.items():
        values = [getattr(vehicle, field) for vehicle in types]
        if len(set(values)) > 1:
            rows[key] = [[value] for value in values]
        elif values[0] != getattr(VehicleType, field, None):
            keys[key] = numeral(values[0])
    if len(instance.depots_of(types[0])) < len(instance.depots):
        rows["VEHICLES_DEPOT"] = [[instance.depots_of(vehicle)[0] + 1] for vehicle in types]
    if any(vehicle.forbidden for vehicle in types):
        numbers = {customer.id: instance.place_index[customer.id] + 1 for customer in instance.customers}
        rows["VEHICLES_ALLOWED_CLIENTS"] = [[numbers[id] for id in numbers if id not in v.forbidden] for v in types]
    if rows or len(types) > 1:
        order = vehicle_order(instance)
        keys["VEHICLES"] = str(len(order))
        sections |= {name: _numbered(by_type[index] for index in order) for name, by_type in rows.items()}
    elif types[0].count is not None:
        keys["VEHICLES"] = str(types[0].count)
