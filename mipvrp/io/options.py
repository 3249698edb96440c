"""The options that complete or change what a reader found."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.io.benchmarks.vrplib.distances import LAYOUTS
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.paths import is_file
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.choices import (
    account_for,
    check_all_found,
    check_sheet,
    checked_columns,
    checked_headings,
    checked_sheets,
    spelling_of,
)
from mipvrp.io.tables.instance.fleet import capacity_quantities, fleet_headings, set_fleet
from mipvrp.io.tables.instance.matrix import namings_of, parse_matrix
from mipvrp.io.tables.instance.matrix_layouts import arc_headings, is_list
from mipvrp.io.tables.instance.plausibility import check_plausible
from mipvrp.io.tables.layout.sources import file_table, frame_table, is_frame, records_table
from mipvrp.io.tables.layout.table import Row
from mipvrp.io.tables.values.speeds import is_on_earth, model_speed
from mipvrp.io.tables.values.units import KILOMETRE, MINUTE
from mipvrp.model.geometry import ROUNDINGS
from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.parts import span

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
    "columns": checked_columns,
    "ignore": checked_headings,
    "sheet": checked_sheets,
    **dict.fromkeys(("fleet", *_MATRICES), lambda table: table),
}


def checked_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that are given, each checked."""
    if unknown := sorted(options.keys() - _CHECKS.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given = {name: value for name, value in options.items() if value is not None}
    return {name: checks.named(_flag(name), _CHECKS[name], value) for name, value in given.items()}


def _flag(name: str) -> str:
    return "--column" if name == "columns" else f"--{name.replace('_', '-')}"


def begin(options: dict[str, Any]) -> Account:
    """The account of a reading. A fleet is loaded into the options here, since its capacity says which load counts."""
    account = account_for(options)
    if (source := options.get("fleet")) is not None:
        if "capacity" in options:
            raise InputError("--capacity and --fleet both set the capacity; give one of them")
        if is_file(source):
            expected = "a column 'capacity'; name it with --column capacity=HEADING"
            table = file_table(source, fleet_headings(account), spelling_of(options, "fleet"), expected, "fleet")
        else:
            table = records_table("fleet", source)
        check_sheet(table, options, "fleet", account)
        options["fleet"], account.capacity_quantities = table, capacity_quantities(table, account)
    return account


def complete(draft: Draft, account: Account, options: Mapping[str, Any]) -> Instance:
    """The instance that a draft and checked options describe. `account` is that of `begin`."""
    draft.account = account
    if "reading" in draft.settings:
        account.resume(draft.settings["reading"])
    for remark in draft.notes:
        account.note(draft.source, remark)
    draft.settings |= {name: options[name] for name in ("rounding", "split_deliveries") if name in options}
    if is_on_earth(draft):
        account.units["distance"] = KILOMETRE
        if "durations" not in options and draft.settings.get("durations") is None:
            account.units["time"] = MINUTE
    sheets: set[tuple[str, str]] = set()
    for name in _MATRICES:
        if name in options:
            draft.settings[name] = _matrix(draft, name, options, sheets)
    _equip(draft, options)
    check_all_found(options, account, draft.source)
    if account.if_capacity and any(min(parts(vehicle.capacity)) < inf for vehicle in draft.vehicle_types):
        raise account.if_capacity
    instance = draft.build()
    if draft.row_ids:
        check_plausible(instance, account, draft.source)
    if account.lines or account.notes:
        instance = replace(instance, reading=account.reading())
    return _first_customers(instance, options["customers"]) if "customers" in options else instance


def _matrix(draft: Draft, name: str, options: Mapping[str, Any], sheets: set[tuple[str, str]]) -> Floats | None:
    """A matrix over the draft's places. `sheets` are those on which one was found before."""
    ids, source = draft.ids, options[name]
    if len(set(ids)) < len(ids):
        # Building the draft reports the repeated id with its line.
        return None
    given = {id: index for index, id in enumerate(draft.row_ids or ids)}
    order = np.ix_(*[[given[id] for id in ids]] * 2)
    if not is_file(source):
        draft.account.stated_matrices.add(name)
    if is_file(source):
        headings = arc_headings(list(namings_of(draft).values()), draft.account)
        expected = f"the places' ids, such as {checks.shown(ids[0])}, or with from and to"
        table = file_table(source, headings, spelling_of(options, name), expected, name)
    elif is_frame(source):
        is_long = is_list(Row.of(name, source.columns), ids, draft.account)
        # An index that only counts the rows says nothing, if the columns have ids.
        counts = list(source.index) == list(range(len(source)))
        is_idle = counts and set(ids) <= set(map(str, source.columns)) and not set(ids) <= set(map(str, source.index))
        table = frame_table(name, source, with_index=not is_long and not is_idle, most=limits.SHEET_ROWS)
    else:
        return checks.named(name, lambda rows: checks.matrix(_huge_as_missing(rows), list(given)), source)[order]
    check_sheet(table, options, name, draft.account)
    if (table.name, table.sheet) in sheets and table.rivals and not is_list(table.header, ids, draft.account):
        raise InputError(
            f"{table.place}: this would be read as both the distances and the durations; "
            "name each with --sheet distances=NAME and --sheet durations=NAME"
        )
    sheets.add((table.name, table.sheet))
    return parse_matrix(table, draft, name)[order]


def _huge_as_missing(rows: Any) -> Any:
    """Programs write the largest whole number for a missing arc."""
    with suppress(TypeError, ValueError):
        if (huge := np.asarray(rows) > checks.LARGEST).any():
            return np.where(huge, inf, rows)
    return rows


def _equip(draft: Draft, options: Mapping[str, Any]) -> None:
    """Sets the vehicles."""
    timed, speed = draft.settings.get("durations") is not None, options.get("speed")
    if speed and timed:
        raise InputError("--speed would divide the given durations, which are travel times already; leave it out")
    has_speed = bool(speed or (draft.vehicle_types and not draft.row_ids))
    if "fleet" in options:
        has_speed = set_fleet(draft, options["fleet"], speed)
    else:
        draft.vehicle_types = draft.vehicle_types or [_default_vehicle(draft, options)]
        _change_vehicle(draft, "--capacity", capacity=options.get("capacity"))
        _explain_capacity(draft, options.get("capacity"))
        _change_vehicle(draft, "--speed", speed=speed and model_speed(draft, speed))
    _change_vehicle(draft, "--vehicles", count=options.get("vehicles"))
    if draft.backhauls and draft.vehicle_types[0].min_count:
        _change_vehicle(draft, "--vehicles", min_count=options.get("vehicles"))
    if is_on_earth(draft) and not timed and not has_speed and _times_bind(draft):
        raise InputError(
            f"{draft.source}: times need a speed to go with lat and lon; set --speed in km/h, or --durations"
        )


def _explain_capacity(draft: Draft, capacity: float | None) -> None:
    """--capacity has no unit of its own, so 3000 beside loads in tonnes is easily meant as kg."""
    account = draft.account
    if capacity and (load := account.units.get("load")) and load.symbol:
        account.lines.append(f"--capacity is taken in {load.symbol}, like the loads.")
        total = sum(part(customer.delivery) + part(customer.pickup) for customer in draft.customers)
        if load.symbol in ("t", "m3") and 0 < 20 * total < capacity < inf:
            account.note(draft.source, f"--capacity counts in {load.symbol}, and is far above all loads together")


def _default_vehicle(draft: Draft, options: Mapping[str, Any]) -> VehicleType:
    loads = [load for c in draft.customers for load in (c.delivery, c.pickup)] + [each.load for each in draft.shipments]
    if "capacity" not in options and any(loads):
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
    closes = [span(place)[1] for places in (draft.depots, draft.customers) for place in places]
    return min(closes + [min(vehicle.max_duration, vehicle.window[1]) for vehicle in draft.vehicle_types]) < inf


def _first_customers(instance: Instance, count: int) -> Instance:
    if count > len(instance.customers):
        raise InputError(f"--customers is {count}, but there are only {len(instance.customers)}")
    size = len(instance.depots) + count
    kept = {place.id for place in instance.places[:size]}

    def matrices(owner: object) -> dict[str, Any]:
        return {name: matrix[:size, :size] for name in _MATRICES if (matrix := getattr(owner, name)) is not None}

    for each in instance.shipments:
        if (each.origin in kept) != (each.destination in kept):
            ends = checks.shown(each.origin), checks.shown(each.destination)
            raise InputError(f"--customers {count} would keep one end of the shipment from {ends[0]} to {ends[1]}")
    groups: dict[str, Any] = {
        name: tuple(rest for group in getattr(instance, name) if (rest := tuple(id for id in group if id in kept)))
        for name in ("together", "apart")
    }
    return replace(
        instance,
        customers=instance.customers[:count],
        vehicle_types=tuple(
            replace(vehicle, forbidden=tuple(id for id in vehicle.forbidden if id in kept), **matrices(vehicle))
            for vehicle in instance.vehicle_types
        ),
        links=tuple(link for link in instance.links if {link.origin, link.destination} <= kept),
        shipments=tuple(each for each in instance.shipments if each.origin in kept),
        **groups,
        **matrices(instance),
    )
