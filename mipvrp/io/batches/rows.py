"""One row of a batch's arrays as an instance."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics.checks import amount, limit, named, positive, shown, whole
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.batches.loads import exact_loads
from mipvrp.io.batches.numpy_files import Array
from mipvrp.io.benchmarks.backhauls import Backhauls
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.reading import Reading

Row = Mapping[str, Array]

_DELIVERIES_FIRST, _MIXED = 1, 2


def instance_of(row: Row, name: str, rounding: str) -> Instance:
    """A place's id is its position in `locs`, which is also its number in a tour.

    Backhauls fix the distances in a matrix, so the `rounding` cannot be set later.
    """
    xs, ys = row["locs"].T.tolist()
    depot_count = named("num_depots", positive(whole), _value(row, "num_depots", 1))
    windows = row["time_windows"].tolist() if "time_windows" in row else [(0.0, inf)] * len(xs)
    services = row["service_time"].tolist() if "service_time" in row else [0.0] * len(xs)
    if any(services[:depot_count]):
        raise UnsupportedError("cannot honour a service_time at a depot")
    is_open = _one_of(row, "open_route", (0, 1)) == 1

    given_capacity = named("the capacity", positive(limit), row["vehicle_capacity"].item())
    original = _value(row, "capacity_original", None)
    loads, capacity = exact_loads(_stored_loads(row, len(xs), depot_count), given_capacity, original)
    # An open route never comes back, so the depot's closing time does not bind it.
    depots = [
        Depot(str(place), xs[place], ys[place], window=(opens, inf if is_open else closes))
        for place, (opens, closes) in enumerate(windows[:depot_count])
    ]
    customers = [
        Customer(str(place), xs[place], ys[place], delivery, pickup, services[place], windows[place])
        for place, (delivery, pickup) in enumerate(loads.T.tolist(), depot_count)
    ]
    vehicle = VehicleType(
        "vehicle",
        capacity,
        open=is_open,
        speed=named("speed", positive(amount), _value(row, "speed", 1.0)),
        max_distance=named("distance_limit", limit, _value(row, "distance_limit", inf)),
    )
    is_rescaled = given_capacity == 1 and capacity != 1
    lines = (f"Demands were shares of a vehicle, and are now of a capacity of {capacity:g}.",) if is_rescaled else ()
    instance = Instance(tuple(depots), tuple(customers), (vehicle,), name, rounding, reading=Reading(lines))
    if loads[1].any() and _one_of(row, "backhaul_class", (_DELIVERIES_FIRST, _MIXED)) == _DELIVERIES_FIRST:
        return _with_deliveries_first(instance)
    return instance


def _value(row: Row, name: str, default: Any) -> Any:
    return row[name].item() if name in row else default


def _one_of(row: Row, name: str, values: tuple[int, int]) -> int:
    """The first value is the default."""
    value = _value(row, name, values[0])
    if value not in values:
        raise InputError(f"{name} must be {values[0]} or {values[1]}, got {shown(value)}")
    return int(value)


def _stored_loads(row: Row, places: int, depots: int) -> Array:
    """The customers' deliveries above their pickups."""
    deliveries = row["demand_linehaul"]
    both = []
    for loads in (deliveries, row.get("demand_backhaul", np.zeros_like(deliveries))):
        if len(loads) == places and loads[:depots].any():
            raise InputError("the demands have an entry for the depot, which must be 0")
        if len(loads) not in (places, places - depots):
            raise InputError(f"num_depots is {depots}, but there are {places} places and {len(loads)} demands")
        both.append(loads[depots:] if len(loads) == places else loads)
    return np.stack(both)


def _with_deliveries_first(instance: Instance) -> Instance:
    for customer in instance.customers:
        if bool(customer.delivery) == bool(customer.pickup):
            has = "both" if customer.pickup else "neither"
            raise InputError(
                f"customer {shown(customer.id)}: backhaul_class 1 needs a linehaul or a backhaul, and it has {has}"
            )
    backhauls = frozenset(customer.id for customer in instance.customers if customer.pickup)
    return Backhauls(backhauls, alone=True).imposed_on(instance)
