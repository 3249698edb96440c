"""Speeds that change with the time of day. Leaving later never means arriving earlier."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mipvrp.basics.arrays import Ints
from mipvrp.basics.checks import optional, part_of_type
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.model.variants.traffic.traffic import Traffic
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance

_REFUSES = ("breaks with windows", "driving breaks", "soft windows")


@dataclass(frozen=True, eq=False, kw_only=True)
class InstanceKeys:
    traffic: Traffic | None = key(None, optional(part_of_type(Traffic)))
    """How speeds change with the time of day."""


def _validate(instance: "Instance") -> None:
    if instance.traffic is None:
        return
    # The gate knows every variant, this one too, so it can be imported only now.
    from mipvrp.model.gate import variants_of

    arcs, size = instance.traffic.arcs, len(instance.places)
    if arcs is not None and len(arcs) != size:
        raise InputError(
            f"traffic: arcs must be {size} by {size}, for depots and then customers, but has the shape {arcs.shape}"
        )
    refused = [name for name in variants_of(instance) if name in _REFUSES]
    if refused:
        raise UnsupportedError(f"traffic cannot be combined with {', '.join(refused)}")


def _cut_down(instance: "Instance", places: Ints) -> dict[str, Any]:
    traffic = instance.traffic
    if traffic is None or traffic.arcs is None:
        return {"traffic": traffic}
    return {"traffic": replace(traffic, arcs=traffic.arcs[np.ix_(places, places)])}


def _loosenings(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    assert instance.traffic
    factors = np.maximum(instance.traffic.factors, 1).tolist()
    yield "the delays of traffic", replace(instance, traffic=replace(instance.traffic, factors=factors))


VARIANTS = [Variant("traffic", keys=("traffic",), validate=_validate, cut_down=_cut_down, loosenings=_loosenings)]
