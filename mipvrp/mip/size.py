"""Refuses a model that is too large, before any of it is built."""

from collections.abc import Sequence

from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.specs.building import spec_of

MOST_ARCS = 400_000
# The interpreter with its libraries, and an arc with its flows and rows in the program, the library and the solver.
_BASE_BYTES, _BYTES_PER_ARC = 150 * 2**20, 8_000
# The same in parts, for the rows that a user's rules and further limits add.
BYTES_PER_COLUMN, BYTES_PER_ROW, BYTES_PER_TERM = 600, 1000, 200
# A model this small is nothing beside the interpreter, and no limit is a reason to stop building it.
_LEAST_BYTES = 16 * 2**20
ADVICE = "use --method bcp for a proof or a bound, or mipvrp heuristic for routes alone"


def arcs_of(instance: Instance, vehicles: Sequence[int] | None = None) -> int:
    """The arc variables before any is eliminated; `vehicles` counts the copies for each type, if there are any."""
    total, nodes = 0, 1 + len(instance.customers)
    for kind, route in enumerate(spec_of(instance).routes):
        copies = len(instance.depots_of(instance.vehicle_types[kind])) * (vehicles[kind] if vehicles else 1)
        heads = sum(map(len, route.clock.windows[1:]))
        # Each depot for reloads gives a further arc between each two customers.
        ways = 1 + (max(len(route.reload_depots), 1) if route.most_trips > 1 else 0)
        total += copies * ways * (nodes * heads + len(instance.links))
    return total


def bytes_for_a_model(memory: float) -> float:
    """What a limit of `memory` bytes leaves."""
    return max(memory - _BASE_BYTES, _LEAST_BYTES)


def room(memory: float) -> int:
    """How many arc or route variables a model may have within `memory` bytes."""
    return int(max(0, min(MOST_ARCS, (memory - _BASE_BYTES) / _BYTES_PER_ARC)))


def check_size(formulation: str, variables: int, memory: float, advice: str) -> None:
    """Raises InputError with the model's size and what to use instead, unless there is `room`."""
    if variables > room(memory):
        limit = f"{MOST_ARCS:,} variables" if variables > MOST_ARCS else f"{memory / 2**30:.3g} GiB"
        raise InputError(
            f"the {formulation} model is too large: {variables:,} variables and about "
            f"{(_BASE_BYTES + _BYTES_PER_ARC * variables) / 2**30:.2g} GiB, and the limit is {limit}; {advice}"
        )
