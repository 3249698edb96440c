"""What a certificate can speak of. All else is refused by name."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

from mipvrp.basics.errors import UnsupportedError
from mipvrp.model.gate import TIMED_OBJECTIVES, Gate
from mipvrp.model.instance import Instance
from mipvrp.model.variants.variant import keys_set_beyond, paths

GATE = Gate(
    "a certificate",
    (
        "time windows", "several windows", "release times", "shifts", "latest_start", "depot service",
        "optional customers", "one_of", "at_most_one", "forbidden customers", "skills", "allowed vehicle types",
        "several depots", "end depots", "open routes", "open_start", "opening_cost", "depot capacity",
        "several vehicle types", "min_count", "parallel links", "missing arcs", "matrices of vehicle types",
        "pickups", "several capacities", "min_load_factor", "initial_load", "shipments", "together", "apart",
        "max_cost", "max_distance", "max_duration", "max_stops", "several trips", "reload_depots", "empty_trips",
        "resources", "load_cost", "time_cost", "overtime", "latency objective", *TIMED_OBJECTIVES,
    ),
)  # fmt: skip
# The keys that the checker reads, or knows to mean nothing. So a key that a variant gains later is refused too.
_KEYS = paths(
    {
        "": "depots customers vehicle_types name rounding metric distances durations links max_routes shipments "
        "together apart one_of at_most_one resources",
        "depots": "id x y window service opening_cost capacity",
        "customers": "id x y place delivery pickup service window windows release skip_penalty skills vehicle_types",
        "vehicle_types": "id capacity count min_count depots end_depot open open_start fixed_cost distance_cost "
        "time_cost load_cost overtime_after overtime_cost speed window latest_start max_duration max_distance max_cost "
        "max_stops forbidden skills min_load_factor underload_penalty initial_load max_trips reload_time "
        "reload_depots empty_trips distances durations",
        "links": "origin destination distance duration",
        "shipments": "origin destination load",
        "resources": "name arcs stops floor limit arc_cost excess_cost free resets vehicle_types",
    }
)
# The weights on cost, time, duration and vehicles. None is any.
OBJECTIVES = {
    "cost": (1, 0, 0, 0),
    "time": (0, 1, 0, 0),
    "duration": (0, 0, 1, 0),
    "vehicles": (0, 0, 0, 1),
    "weighted": None,
    "vehicles-then-cost": (1, 0, 0, 0),
    "latency": (0, 0, 0, 0),
}


class Weights(NamedTuple):
    """An objective: what it counts of each thing. `penalties` are those for skipping."""

    cost: Fraction
    time: Fraction
    duration: Fraction
    vehicles: Fraction
    starts: Fraction
    penalties: Fraction

    @classmethod
    def of(cls, objective: str, weights: Sequence[float]) -> "Weights":
        cost, time, duration, vehicles = map(Fraction, weights)
        starts = Fraction(objective == "latency")
        return cls(cost, time, duration, vehicles, starts, cost + starts)


def check_scope(instance: Instance, objective: str = "cost") -> None:
    """Raises UnsupportedError naming each feature that a certificate cannot speak of."""
    refused = GATE.refused(instance)
    refused = refused or sorted({f"the key {item.name}" for _, _, item in keys_set_beyond(instance, _KEYS)})
    if objective not in OBJECTIVES:
        refused.append(f"the objective {objective}")
    if objective == "latency" and _may_leave_late(instance):
        refused.append("the objective latency where a route may have to leave late to keep its max_duration")
    if refused:
        raise UnsupportedError(f"{GATE.name} cannot honour {', '.join(refused)}")


def _may_leave_late(instance: Instance) -> bool:
    """Whether a route with a limit on its duration can have to wait. Its end would then move its earlier starts."""
    for vehicle in instance.vehicle_types:
        openings = [customer.open_times[-1][0] for customer in instance.customers]
        openings += [depot.window[0] for depot in instance.depots]
        openings += [customer.release for customer in instance.customers if vehicle.max_trips > 1]
        opens = min((instance.depots[depot].window[0] for depot in instance.depots_of(vehicle)), default=inf)
        if vehicle.max_duration < inf and max(openings) > max(opens, vehicle.window[0]):
            return True
    return False
