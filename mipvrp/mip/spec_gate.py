"""A model reads only the spec, so it honours any rule whose parts of the spec it states, and must refuse the others."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from mipvrp.model.gate import Gate
from mipvrp.model.instance import Instance, remembered
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.spec import RouteSpec
from mipvrp.model.variants.variant import is_set, paths

# What is enough for routes of one trip, with one kind of goods and no ties between customers.
SIMPLE_ROUTES = paths(
    {
        "Spec": "routes skip_penalties fees choices stocks",
        "Choice": "name members required",
        "Stock": "name kind per_visit limits widened",
        "RouteSpec": "costs cargo clock speed sums barred leaves returns end_depot fewest most",
        "Costs": "per_route per_distance per_busy_time per_duration underload",
        "Cargo": "capacity deliveries pickups minimum",
        "Clock": "service windows depot_windows shift latest_start reload_time loading longest",
        "Sum": "name limit per_distance per_visit widened",
    }
)
SEVERAL_CARGOS = "a second Cargo"


@dataclass(frozen=True)
class SpecGate(Gate):
    """It also refuses each part of the spec that is in use and not `stated`, whichever variant has filled it in."""

    stated: frozenset[str]

    def refused(self, instance: Instance, objective: Objective | None = None) -> list[str]:
        return super().refused(instance, objective) or sorted(_parts_in_use(instance) - self.stated)


@remembered
def _parts_in_use(instance: Instance) -> frozenset[str]:
    spec = spec_of(instance)
    parts = set(_fields_in_use(spec))
    for route in spec.routes:
        parts.update(_complications(route, spec.routes[0]))
    return frozenset(parts)


def _fields_in_use(record: Any) -> Iterator[str]:
    """Names such as "Clock.releases", also from the records within. An array without a default is unused if all 0."""
    for item in fields(record):
        value = getattr(record, item.name)
        is_empty = isinstance(value, np.ndarray) and item.default is MISSING and not value.any()
        if is_set(record, item) and not is_empty:
            yield f"{type(record).__name__}.{item.name}"
        members = value if isinstance(value, list | tuple) and value else [value]
        for member in members if is_dataclass(members[0]) else ():
            yield from _fields_in_use(member)


def _complications(route: RouteSpec, first: RouteSpec) -> Iterator[str]:
    """What no single field shows. `first` is the first vehicle type's."""
    if len(route.cargo) > 1:
        yield SEVERAL_CARGOS
    if any(cargo.minimum for cargo in route.cargo[1:]):
        yield f"the minimum of {SEVERAL_CARGOS}"
    if route.clock.driving_limits and len(route.clock.driving_limits) + len(route.clock.breaks) > 1:
        yield "a driving break beside another break of the same vehicle"
    if len({each.name for each in route.sums}) < len(route.sums):
        yield "two Sums of one name"
    for own, other in [(route.clock, first.clock), *zip(route.cargo, first.cargo, strict=True)]:
        for name, value in vars(own).items():
            shared = getattr(other, name)
            if value is not shared and isinstance(value, np.ndarray | list) and list(value) != list(shared):
                yield f"{type(own).__name__}.{name} that differ by vehicle type"
