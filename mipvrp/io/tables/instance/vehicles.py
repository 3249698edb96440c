"""The one vehicle type that options describe, and what options say about any fleet."""

from dataclasses import replace
from math import inf
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.model.goods import part, parts
from mipvrp.model.instance import VehicleType


def set_vehicle(draft: Draft) -> None:
    """Applies `--capacity` and `--speed` to the draft's vehicle type, or to a new one if it has none."""
    capacity, speed = map(draft.account.options.get, ("capacity", "speed"))
    has_speed = bool(speed or (draft.vehicle_types and not draft.row_ids))
    if not draft.vehicle_types:
        loads = [c.delivery or c.pickup for c in draft.customers] + [shipment.load for shipment in draft.shipments]
        if not capacity and any(loads):
            raise InputError(f"{draft.source}: the vehicles' capacity is missing; set --capacity or --fleet")
        draft.vehicle_types = [VehicleType("vehicle", inf)]
    if capacity:
        _change(draft, "--capacity", capacity=capacity)
        _explain_capacity(draft, capacity)
    if speed:
        from mipvrp.io.tables.values.speeds import model_speed

        _change(draft, "--speed", speed=model_speed(draft, speed))
    finish_vehicles(draft, has_speed)


def _explain_capacity(draft: Draft, capacity: float) -> None:
    """--capacity has no unit of its own, so 3000 beside loads in tonnes is easily meant as kg."""
    account, load = draft.account, draft.account.units.get("load")
    if load and load.symbol:
        account.lines.append(f"--capacity is taken in {load.symbol}, like the loads.")
        total = sum(part(customer.delivery) + part(customer.pickup) for customer in draft.customers)
        if load.symbol in ("t", "m3") and 0 < 20 * total < capacity < inf:
            account.note(draft.source, f"--capacity counts in {load.symbol}, and is far above all loads together")


def _change(draft: Draft, option: str, **fields: Any) -> None:
    if len(draft.vehicle_types) > 1:
        raise InputError(f"{draft.source}: {option} needs one vehicle type, but there are {len(draft.vehicle_types)}")
    draft.vehicle_types = [replace(draft.vehicle_types[0], **fields)]


def finish_vehicles(draft: Draft, has_speed: bool) -> None:
    """Applies `--vehicles`, and refuses what the stops lack for these vehicles."""
    account, count = draft.account, draft.account.options.get("vehicles")
    if count:
        # LKH's backhauls use every vehicle.
        uses_all = draft.backhauls and draft.vehicle_types[0].min_count
        _change(draft, "--vehicles", count=count, **({"min_count": count} if uses_all else {}))
    if draft.is_on_earth and not draft.has_durations and not (has_speed or account.has_speeds) and draft.times_bind:
        mend = "set --speed in km/h, or --durations"
        raise InputError(f"{draft.source}: times need a speed to go with lat and lon; {mend}")
    if account.if_capacity and any(min(parts(vehicle.capacity)) < inf for vehicle in draft.vehicle_types):
        raise account.if_capacity
