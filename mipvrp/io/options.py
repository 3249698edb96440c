"""The options that complete or change what a reader found."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from mipvrp.io.draft import Draft
from mipvrp.io.paths import is_file
from mipvrp.io.tables.fleet import FLEET_COLUMNS, set_fleet
from mipvrp.io.tables.matrix import heading_counter, parse_matrix
from mipvrp.io.tables.sources import file_table, frame_table, is_frame, records_table
from mipvrp.io.tables.table import Spelling
from mipvrp.io.vrplib.distances import LAYOUTS
from mipvrp.model import checks
from mipvrp.model.errors import InputError
from mipvrp.model.geometry import ROUNDINGS, Floats
from mipvrp.model.instance import Instance, VehicleType

_MINUTES_IN_AN_HOUR = 60
_MATRICES = ("distances", "durations")
_CHECKS: dict[str, checks.Check[Any]] = {
    "rounding": checks.one_of(ROUNDINGS),
    "vehicles": checks.positive(checks.whole),
    "customers": checks.whole,
    "split_deliveries": checks.flag,
    "matrix_format": lambda layout: checks.one_of([name.lower() for name in LAYOUTS])(layout).upper(),
    "capacity": checks.positive(checks.limit),
    "speed": checks.positive(checks.amount),
    "encoding": checks.text,
    "decimal": checks.one_of((".", ",")),
    **dict.fromkeys(("fleet", *_MATRICES), lambda table: table),
}


def checked_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that are given, each checked."""
    if unknown := sorted(options.keys() - _CHECKS.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given = {name: value for name, value in options.items() if value is not None}
    return {name: checks.named(f"--{name.replace('_', '-')}", _CHECKS[name], value) for name, value in given.items()}


def spelling_of(options: Mapping[str, Any]) -> Spelling:
    """The options on how files are written."""
    return Spelling(options.get("encoding"), options.get("decimal"))


def complete(draft: Draft, options: Mapping[str, Any]) -> Instance:
    """The instance that a draft and checked options describe."""
    draft.settings |= {name: options[name] for name in ("rounding", "split_deliveries") if name in options}
    for name in _MATRICES:
        if name in options:
            draft.settings[name] = _matrix(draft, name, options[name], spelling_of(options))
    _equip(draft, options)
    instance = draft.build()
    return _first_customers(instance, options["customers"]) if "customers" in options else instance


def _matrix(draft: Draft, name: str, source: Any, spelling: Spelling) -> Floats | None:
    ids = draft.ids
    if len(set(ids)) < len(ids):
        # Building the draft reports the repeated id with its line.
        return None
    if is_file(source):
        table = file_table(source, heading_counter(ids), spelling, f"the places' ids, such as {checks.shown(ids[0])}")
    elif is_frame(source):
        table = frame_table(name, source, with_index=True)
    else:
        given = {id: index for index, id in enumerate(draft.row_ids or ids)}
        order = [given[id] for id in ids]
        return checks.named(name, lambda rows: checks.matrix(rows, list(given)), source)[np.ix_(order, order)]
    return parse_matrix(table, ids, clock_times=name == "durations")


def _equip(draft: Draft, options: Mapping[str, Any]) -> None:
    """Sets the vehicles. With latitude and longitude, users give km/h while the model's clock runs in minutes."""
    timed = draft.settings.get("durations") is not None
    on_earth = draft.settings.get("metric") == "great-circle" and not timed
    unit, speed = _MINUTES_IN_AN_HOUR if on_earth else 1, options.get("speed")
    if speed and timed:
        raise InputError("--speed would divide the given durations, which are travel times already; leave it out")
    has_speed = bool(speed or draft.vehicle_types)
    if "fleet" in options:
        if "capacity" in options:
            raise InputError("--capacity and --fleet both set the capacity; give one of them")
        source, spelling = options["fleet"], spelling_of(options)
        if is_file(source):
            table = file_table(source, FLEET_COLUMNS.count, spelling, "a column 'capacity'")
        else:
            table = records_table("fleet", source)
        has_speed = set_fleet(draft, table, unit, speed)
    else:
        draft.vehicle_types = draft.vehicle_types or [_default_vehicle(draft, options)]
        _change_vehicle(draft, "--capacity", capacity=options.get("capacity"))
        _change_vehicle(draft, "--speed", speed=speed and speed / unit)
    _change_vehicle(draft, "--vehicles", count=options.get("vehicles"))
    if on_earth and not has_speed and _times_bind(draft):
        raise InputError(
            f"{draft.source}: times need a speed to go with lat and lon; set --speed in km/h, or --durations"
        )


def _default_vehicle(draft: Draft, options: Mapping[str, Any]) -> VehicleType:
    if "capacity" not in options and any(customer.delivery or customer.pickup for customer in draft.customers):
        raise InputError(f"{draft.source}: the vehicles' capacity is missing; set --capacity or --fleet")
    return VehicleType("vehicle", inf)


def _change_vehicle(draft: Draft, option: str, **change: Any) -> None:
    if None not in change.values():
        if len(draft.vehicle_types) > 1:
            raise InputError(
                f"{draft.source}: {option} needs one vehicle type, but there are {len(draft.vehicle_types)}"
            )
        draft.vehicle_types = [replace(draft.vehicle_types[0], **change)]


def _times_bind(draft: Draft) -> bool:
    closes = [place.window[1] for places in (draft.depots, draft.customers) for place in places]
    return min(closes + [vehicle.max_duration for vehicle in draft.vehicle_types]) < inf


def _first_customers(instance: Instance, count: int) -> Instance:
    if count > len(instance.customers):
        raise InputError(f"--customers is {count}, but there are only {len(instance.customers)}")
    size = len(instance.depots) + count
    kept = {place.id for place in instance.places[:size]}
    matrices = {name: matrix[:size, :size] for name in _MATRICES if (matrix := getattr(instance, name)) is not None}
    return replace(
        instance,
        customers=instance.customers[:count],
        vehicle_types=tuple(
            replace(vehicle, forbidden=tuple(id for id in vehicle.forbidden if id in kept))
            for vehicle in instance.vehicle_types
        ),
        links=tuple(link for link in instance.links if {link.origin, link.destination} <= kept),
        **matrices,
    )
