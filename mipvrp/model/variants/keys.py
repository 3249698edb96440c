"""The registry of the keys that variants add to the model's parts: each class lists them as its bases.

They are given by keyword only, so the positions of the other fields stay.
"""

from mipvrp.model.variants import (
    battery,
    breaks,
    depot_capacity,
    initial_load,
    load_cost,
    one_of,
    open_start,
    opening_cost,
    overtime,
    resources,
    shipments,
    skills,
    soft_windows,
    time_cost,
    traffic,
    trips,
)


class VehicleTypeKeys(
    skills.VehicleTypeKeys,
    breaks.VehicleTypeKeys,
    battery.VehicleTypeKeys,
    overtime.VehicleTypeKeys,
    load_cost.VehicleTypeKeys,
    time_cost.VehicleTypeKeys,
    initial_load.VehicleTypeKeys,
    open_start.VehicleTypeKeys,
    trips.VehicleTypeKeys,
):
    """What variants add to a `VehicleType`."""


class CustomerKeys(soft_windows.CustomerKeys, skills.CustomerKeys, shipments.CustomerKeys):
    """What variants add to a `Customer`."""


class DepotKeys(depot_capacity.DepotKeys, opening_cost.DepotKeys, trips.DepotKeys):
    """What variants add to a `Depot`."""


class InstanceKeys(battery.InstanceKeys, traffic.InstanceKeys, one_of.InstanceKeys, resources.InstanceKeys):
    """What variants add to an `Instance`."""
