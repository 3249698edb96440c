"""Route evaluation, insertion, local search and annealing.

Places 1..n are the customers, the depots follow, and place 0 is where open routes end. All numbers are finite unless
said otherwise; limits may be `inf`. Long calls release the GIL.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

class Vehicle:
    """A vehicle type at one depot. Costs are weighted by the objective; an infinite one is a hard limit."""

    def __init__(
        self,
        type: int,
        start: int,
        end: int,
        capacity: float,
        min_load: float,
        underload_cost: float,
        fixed_cost: float,
        distance_cost: float,
        pace: float,
        latest_start: float,
        max_duration: float,
        max_distance: float,
        max_stops: float,
        opens: float,
        closes: float,
        max_trips: int,
        reload_time: float,
        capacities: Sequence[float],
    ) -> None: ...

class Goods:
    """One dimension of the loads, by place. A gain is a pickup, and what shipments add or take."""

    def __init__(self, deliveries: Sequence[float], gains: Sequence[float], weight: float) -> None: ...

class Wide:
    """The rules for which every route is inspected whole. `releases` and `windows` are by place."""

    def __init__(
        self,
        goods: Sequence[Goods],
        releases: Sequence[float],
        windows: Sequence[Sequence[tuple[float, float]]],
        shipments: Sequence[tuple[int, int]],
        companions: Sequence[Sequence[int]],
        apart: Sequence[Sequence[int]],
    ) -> None: ...

class VehicleType:
    """`barred` is 1 for each place that the type may not visit."""

    def __init__(self, min_count: int, max_count: int, barred: Sequence[int]) -> None: ...

class PlannedRoute:
    """A route. Without `quantities` it makes whole deliveries. `reloads` has 1 for each visit that follows one."""

    def __init__(
        self, vehicle: int, visits: Sequence[int], quantities: Sequence[float] = (), reloads: Sequence[int] = ()
    ) -> None: ...
    @property
    def reloads(self) -> list[int]: ...
    @property
    def vehicle(self) -> int: ...
    @property
    def visits(self) -> list[int]: ...
    @property
    def quantities(self) -> list[float]: ...
    @property
    def links(self) -> list[int]:
        """The link of each leg, the last included, or -1 for the matrix's arc. Empty without parallel streets."""

class Plan:
    """Routes with their objective value and the number of rules that they break."""

    @property
    def routes(self) -> list[PlannedRoute]: ...
    @property
    def route_count(self) -> int: ...
    @property
    def cost(self) -> float: ...
    @property
    def violations(self) -> int: ...

class SearchData:
    """An instance and an objective.

    A row of `sites` has delivery, pickup, service, opening, closing and skip cost (`inf` if required). A row of
    `streets` has tail, head, link, distance and duration; between such places the matrices hold the least values.
    A `wide` problem has `own_matrices`: each type's distances and durations, without the streets.
    The `score_` methods decode a row of each table and write its cost, routes and violations to `scores`.
    """

    def __init__(
        self,
        customers: int,
        sites: _Floats,
        vehicles: Sequence[Vehicle],
        types: Sequence[VehicleType],
        distances: _Floats,
        distances_transposed: _Floats,
        durations: _Floats,
        durations_transposed: _Floats,
        streets: _Floats,
        per_busy_time: float,
        per_duration: float,
        max_routes: int,
        timed: bool,
        splits: bool,
        fewest_routes: bool,
        wide: Wide | None,
        own_matrices: Sequence[tuple[_Floats, _Floats]],
    ) -> None: ...
    def decode_parted(self, tour: Sequence[int], types: Sequence[int], /) -> Plan:
        """Zeros part the tour into routes, and route k has a vehicle of `types[k]` at its best depot."""

    def decode_giant(self, tour: Sequence[int], turns: Sequence[float], /) -> Plan:
        """Cuts a tour wherever the next customer would break a limit.

        `turns` is empty, or has a number t in [0, 1) for each gap, ends included: of k streets it takes number ⌊tk⌋.
        """

    def score_parted(self, tours: NDArray[np.int32], types: NDArray[np.int32], scores: _Floats, /) -> None: ...
    def score_giant(self, tours: NDArray[np.int32], turns: _Floats, scores: _Floats, /) -> None: ...

class Search:
    """For one thread. A call that takes `seconds` ends by then, or as soon as `interrupt[0]` is set."""

    def __init__(self, data: SearchData, seed: int) -> None: ...
    def insert(self, routes: Sequence[PlannedRoute], customers: Sequence[int], may_open: bool = True) -> Plan:
        """Takes distinct customers off the routes, then inserts each where it breaks no limit and costs least.

        Ties go to the least waiting. A customer who fits nowhere opens a route, even beyond the fleet, or stays out.
        """

    def improve(
        self,
        routes: Sequence[PlannedRoute],
        iterations: int,
        heat: float,
        chill: float,
        most_routes: int,
        seconds: float,
        interrupt: NDArray[np.uint8],
    ) -> Plan:
        """Completes and repairs the routes by local search and `iterations` steps of ruin and recreate.

        The temperature falls from `heat` to `chill`, in units of the mean cost of a leg. The plan gets at most
        `most_routes`, unless its load needs more.
        """

    def log_routes_below(self, cost: float, /) -> None:
        """From now on, annealing logs the feasible routes of the plans that it accepts at up to this cost."""

    def take_logged_routes(self) -> list[PlannedRoute]:
        """The routes logged since the last call: the cheapest so far for each vehicle and set of customers."""

    def shrink(
        self, routes: Sequence[PlannedRoute], iterations: int, seconds: float, interrupt: NDArray[np.uint8]
    ) -> Plan:
        """Empties routes of a feasible plan for as long as their customers find room elsewhere."""
