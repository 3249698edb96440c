"""Refuses a model that is too large, before any of it is built."""

from collections.abc import Sequence

from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance

MOST_ARCS = 400_000
# The interpreter with its libraries, and an arc with its flows and rows in the program, the library and the solver.
_BASE_BYTES, _BYTES_PER_ARC = 150 * 2**20, 8_000
ADVICE = "use --method bcp for a proof or a bound, or mipvrp heuristic for routes alone"


def arcs_of(instance: Instance, vehicles: Sequence[int] | None = None) -> int:
    """The arc variables before any is eliminated; `vehicles` counts the copies for each type, if there are any."""
    nodes = 1 + len(instance.customers)
    copies = vehicles or [1] * len(instance.vehicle_types)
    layers = sum(
        len(instance.depots_of(v)) * count * min(v.max_trips, 2)
        for v, count in zip(instance.vehicle_types, copies, strict=True)
    )
    heads = sum(len(customer.open_times) for customer in instance.customers)
    return layers * (nodes * heads + len(instance.links))


def room(memory: float) -> int:
    """How many arc or route variables a model may have within `memory` bytes."""
    return int(max(0, min(MOST_ARCS, (memory - _BASE_BYTES) / _BYTES_PER_ARC)))


def check_size(formulation: str, variables: int, memory: float, instance: Instance) -> None:
    """Raises InputError with the model's size and what to use instead, unless there is `room`."""
    if variables > room(memory):
        limit = f"{MOST_ARCS:,} variables" if variables > MOST_ARCS else f"{memory / 2**30:.3g} GiB"
        advice = "use mipvrp heuristic for routes, and mipvrp gap for a bound" if instance.split_deliveries else ADVICE
        raise InputError(
            f"the {formulation} model is too large: {variables:,} variables and about "
            f"{(_BASE_BYTES + _BYTES_PER_ARC * variables) / 2**30:.2g} GiB, and the limit is {limit}; {advice}"
        )
