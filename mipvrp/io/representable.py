"""Refusing to write an instance in a format that would drop a part of it."""

from collections.abc import Collection

from mipvrp.basics.errors import UnsupportedError
from mipvrp.model.gate import variants_of
from mipvrp.model.instance import Instance


def require_representable(format_name: str, instance: Instance, held: Collection[str]) -> None:
    """Raises UnsupportedError naming everything that the instance uses beyond a plain CVRP and `held`."""
    types = instance.vehicle_types
    choices = {len(instance.depots_of(vehicle)) for vehicle in types}
    used = {
        "a distance matrix": instance.distances is not None,
        "a duration matrix": instance.durations is not None,
        "distances that are not Euclidean": instance.distances is None and instance.metric != "euclidean",
        "fixed_cost": any(vehicle.fixed_cost for vehicle in types),
        "distance_cost": any(vehicle.distance_cost != 1 for vehicle in types),
        "speed": any(vehicle.speed != 1 for vehicle in types),
        "max_routes": instance.max_routes is not None,
        "a fleet of no vehicles": all(vehicle.count == 0 for vehicle in types),
        "open beside closed routes": len({vehicle.open for vehicle in types}) > 1,
        "a choice among some of the depots": choices not in ({1}, {len(instance.depots)}),
        "reload_time": any(vehicle.max_trips > 1 and vehicle.reload_time for vehicle in types),
        "reloads at a choice of depots": any(v.max_trips > 1 and len(instance.depots_of(v)) > 1 for v in types),
        "shipments beside other loads": bool(instance.shipments)
        and (instance.dimensions > 1 or any(c.delivery or c.pickup for c in instance.customers)),
        "a skip_penalty of 0": any(customer.skip_penalty == 0 for customer in instance.customers),
    }
    names = [*variants_of(instance), *(name for name, present in used.items() if present)]
    if lost := [name for name in names if name not in held]:
        raise UnsupportedError(f"{format_name} cannot hold {', '.join(lost)}; write .json instead")
