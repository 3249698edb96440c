"""A customer is served only by a vehicle that has the skills that it needs, and that is of a type that it allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mipvrp.basics.checks import each, identifier, optional, shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    skills: tuple[str, ...] = key((), each(identifier))
    """What its vehicles offer, as words."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CustomerKeys:
    skills: tuple[str, ...] = key((), each(identifier))
    """What a vehicle must offer to serve it: all of these words."""
    vehicle_types: tuple[str, ...] | None = key(None, optional(each(identifier)), names_types=True)
    """The ids of the only vehicle types that may serve it."""


def _validate(instance: "Instance") -> None:
    known = {vehicle.id for vehicle in instance.vehicle_types}
    for customer in instance.customers:
        for name in customer.vehicle_types or ():
            if name not in known:
                cause = f"vehicle_types: there is no vehicle type {shown(name)}"
                raise PartError(f"customer {shown(customer.id)}: {cause}", customer)


def _without_skills(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    customers = tuple(replace(customer, skills=()) for customer in instance.customers)
    yield "the skills that customers need", replace(instance, customers=customers)


def _without_allowed_types(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    customers = tuple(replace(customer, vehicle_types=None) for customer in instance.customers)
    yield "the customers' vehicle_types", replace(instance, customers=customers)


VARIANTS = [
    Variant("skills", keys=("customers.skills", "vehicle_types.skills"), loosenings=_without_skills),
    Variant(
        "allowed vehicle types",
        keys=("customers.vehicle_types",),
        validate=_validate,
        loosenings=_without_allowed_types,
    ),
]
