"""Users' own resources: levels that each route carries along, with limits and costs."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.resources.resource import Resource
from mipvrp.model.variants.variant import Variant, parts_key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class InstanceKeys:
    resources: tuple[Resource, ...] = parts_key(Resource)
    """Levels of your own that routes carry along."""


def _arrays(resource: Resource) -> dict[str, Floats]:
    """The fields that run over the places."""
    return {name: value for name, value in vars(resource).items() if isinstance(value, np.ndarray)}


def _validate(instance: "Instance") -> None:
    names = set()
    for resource in instance.resources:
        if resource.name in names:
            raise PartError(f"the name {shown(resource.name)} is repeated; each resource needs its own", resource)
        names.add(resource.name)
        for fault in _faults(instance, resource):
            raise PartError(f"resource {shown(resource.name)}: {fault}", resource)


def _faults(instance: "Instance", resource: Resource) -> Iterator[str]:
    # The instance knows every variant, this one too, so it can be imported only now.
    from mipvrp.model.instance import place_order

    size, order = len(instance.places), place_order(instance)
    for name, values in _arrays(resource).items():
        if values.ndim == 1 and len(values) != size:
            yield f"{name} must have {size} entries, for {order}, but has {len(values)}"
        if values.ndim == 2 and values.shape != (size, size):
            yield f"{name} must be {size} by {size}, for {order}, but has the shape {values.shape}"
    for name in resource.resets:
        if name not in instance.place_index:
            yield f"resets: there is no place {shown(name)}"
    for name in resource.vehicle_types or ():
        if all(vehicle.id != name for vehicle in instance.vehicle_types):
            yield f"vehicle_types: there is no vehicle type {shown(name)}"


def _cut_down(instance: "Instance", places: Ints) -> dict[str, Any]:
    ids = {instance.places[place].id for place in places}
    resources = []
    for resource in instance.resources:
        kept: dict[str, Any] = {name: own[np.ix_(*[places] * own.ndim)] for name, own in _arrays(resource).items()}
        resources.append(replace(resource, resets=tuple(filter(ids.__contains__, resource.resets)), **kept))
    return {"resources": tuple(resources)}


def _loosenings(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    """Without the limit of each resource in turn, and then without all of them."""

    def without(names: list[str]) -> "Instance":
        resources = (replace(each, limit=inf) if each.name in names else each for each in instance.resources)
        return replace(instance, resources=tuple(resources))

    limited = [resource.name for resource in instance.resources if np.min(resource.limit) < inf]
    for name in limited:
        yield f"the limit of resource {shown(name)}", without([name])
    if len(limited) > 1:
        yield f"the limits of the resources {', '.join(map(shown, limited))}", without(limited)


VARIANTS = [
    Variant(
        "resources",
        keys=("resources",),
        details=tuple(f"resources.{item.name}" for item in fields(Resource)),
        validate=_validate,
        cut_down=_cut_down,
        loosenings=_loosenings,
    )
]
