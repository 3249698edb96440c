"""What a variant's check is shown when it is asked why a customer cannot be served."""

from collections.abc import Sequence
from typing import NamedTuple

from mipvrp.model.instance import Customer, Instance, VehicleType
from mipvrp.model.verification.timing import Call


class LoneVisit(NamedTuple):
    """A route to one customer by the quickest ways, which leaves in the window `leaving`.

    Its `calls` are the visit and the end, or none if the ways are unknown. Any real route to that customer becomes
    this one if all else that it does is turned into waiting.
    """

    instance: Instance
    vehicle: VehicleType
    customer: Customer
    calls: Sequence[Call] = ()
    leaving: tuple[float, float] = (0.0, 0.0)
