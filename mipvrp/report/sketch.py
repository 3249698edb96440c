"""All that a picture shows, without the matrices, so that it is small enough to send to another process."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.goods import Load, part, parts
from mipvrp.model.instance import Instance
from mipvrp.model.reading import Reading, qualified
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import TakenBreak
from mipvrp.report.layout import counted, number, percent, printable, shown_status
from mipvrp.report.positions import GEOGRAPHIC, map_positions
from mipvrp.report.stops import Stop, pause_kind, pauses_of, stops_of

# Tableau's twenty, the strong shades first.
COLOURS = (
    "#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf",
    "#aec7e8", "#ffbb78", "#98df8a", "#ff9896", "#c5b0d5", "#c49c94", "#f7b6d2", "#c7c7c7", "#dbdb8d", "#9edae5",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """`positions` are by id, and `history` has a row of seconds, objective and bound for each step of the search."""

    title: str
    routes: list[list[Stop]]
    pauses: list[tuple[TakenBreak, ...]]
    pause_kind: str
    vehicles: list[str]
    capacities: set[float]
    # Where loads have several dimensions, each stop's load is that of the fullest, in percent of its capacity.
    in_percent: bool = False
    positions: dict[str, tuple[float, float]]
    depots: list[str]
    stations: list[str]
    batteries: list[float | None]  # By route, the capacity of its own.
    skipped: list[str]
    approximate: bool
    geographic: bool
    reading: Reading
    history: Floats
    seconds: float
    objective_name: str

    @classmethod
    def of(cls, instance: Instance, result: Result) -> "Sketch":
        """The sketch of a result. A route's vehicle is named only if there are several types."""
        types = [instance.vehicle_types[route.vehicle_type] for route in result.routes]
        routes, in_percent = [stops_of(instance, route) for route in result.routes], instance.dimensions > 1
        if in_percent:
            routes = [
                [replace(stop, load=_fullest(stop.load, v.capacity)) for stop in stops]
                for stops, v in zip(routes, types, strict=True)
            ]
        return cls(
            title=headline(result),
            routes=routes,
            pauses=[pauses_of(route) for route in result.routes],
            pause_kind=pause_kind(instance),
            in_percent=in_percent,
            vehicles=[vehicle.id if len(instance.vehicle_types) > 1 else "" for vehicle in types],
            capacities={100.0} if in_percent else {part(vehicle.capacity) for vehicle in types} - {inf},
            positions=dict(zip(instance.place_index, map(tuple, map_positions(instance).tolist()), strict=True)),
            depots=[depot.id for depot in instance.depots],
            stations=[station.id for station in instance.stations],
            batteries=[vehicle.battery.capacity if vehicle.battery else None for vehicle in types],
            skipped=[instance.customers[number - 1].id for number in result.skipped],
            approximate=instance.coordinates is None,
            geographic=instance.coordinates is not None and instance.metric in GEOGRAPHIC,
            reading=Reading(clock=instance.reading.clock, units=dict(instance.reading.units)),
            history=np.array(result.statistics.get("history", []), float).reshape(-1, 3),
            seconds=result.seconds,
            objective_name=result.objective_name,
        )


def _fullest(load: Load, capacity: Load) -> float:
    return max(100 * carried / (part(capacity, dimension) or inf) for dimension, carried in enumerate(parts(load)))


def colour(route_number: int) -> str:
    """The colour of a route, counted from 1."""
    return COLOURS[(route_number - 1) % len(COLOURS)]


def headline(result: Result) -> str:
    """The result in a line."""
    status = shown_status(result.status, bool(result.routes))
    parts = [status, f"{result.objective_name} {number(result.objective)}", counted(len(result.routes), "route")]
    if result.status == "feasible" and result.gap is not None:
        parts.append(f"gap {percent(result.gap)}")
    line = printable(qualified(", ".join(parts), result.unread))
    return f"{printable(result.instance)}: {line}" if result.instance else line
