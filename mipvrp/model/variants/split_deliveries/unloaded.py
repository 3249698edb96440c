"""The instance whose routes a solution with split deliveries is made of."""

from dataclasses import replace

from mipvrp.model.instance import Instance


def unloaded(instance: Instance) -> Instance:
    """The instance without orders and minimum loads. With split deliveries, any of its routes may be of use."""
    return replace(
        instance,
        customers=tuple(replace(customer, delivery=0) for customer in instance.customers),
        vehicle_types=tuple(replace(vehicle, min_load_factor=0) for vehicle in instance.vehicle_types),
    )
