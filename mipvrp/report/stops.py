"""Routes as rows, with the user's ids: what the tables, the map file and the page all show."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from mipvrp.model.instance import Customer, Depot, Instance, matrix_arcs
from mipvrp.model.result import Result
from mipvrp.model.solution import ScheduledRoute

Cell = str | float | None
Row = dict[str, Cell]

_STOP_COLUMNS = (
    "route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure",
    "delivery", "pickup", "load", "x", "y", "earliest", "latest", "leg_distance",
)  # fmt: skip
ROUTE_COLUMNS = (
    "route", "vehicle_type", "depot", "stops", "load", "distance", "departure", "duration", "cost", "end",
)  # fmt: skip
# Of either kind of row, the columns that hold a moment.
TIME_COLUMNS = frozenset(("arrival", "start", "departure", "earliest", "latest", "end"))
# Enough for any use, and it hides the noise in a sum of tenths.
_DECIMALS = 9


@dataclass(frozen=True)
class Stop:
    """A call at a place. `start` is that of service, and `load` is on board on leaving."""

    place: Depot | Customer
    arrival: float | None
    start: float | None
    departure: float | None
    load: float
    delivery: float | None = None


def stops_of(instance: Instance, route: ScheduledRoute) -> list[Stop]:
    """From the depot to the depot, or to the last customer of an open route."""
    depot = instance.depots[route.depot]
    stops = [Stop(depot, None, None, route.departure, route.load)]
    for index, number in enumerate(route.visits):
        customer, start = instance.customers[number - 1], route.starts[index]
        delivery = customer.delivery if route.quantities is None else route.quantities[index]
        stops.append(
            Stop(customer, route.arrivals[index], start, start + customer.service, route.loads[index], delivery)
        )
    if not instance.vehicle_types[route.vehicle_type].open:
        stops.append(Stop(depot, route.departure + route.duration, None, None, route.loads[-1]))
    return stops


def stop_columns(instance: Instance) -> list[str]:
    """Our columns, and then the user's own."""
    return [*_STOP_COLUMNS, *["link"] * bool(instance.links), *other_columns(instance)]


def other_columns(instance: Instance) -> dict[str, str]:
    """The user's heading for each column that had no role, by its name here, which differs if we use that heading."""
    names: dict[str, str] = {}
    taken = {*_STOP_COLUMNS, *TIME_COLUMNS, "link"}
    for heading in instance.reading.other_columns:
        name = " ".join(heading.split())
        while name.lower() in taken:
            name += " (yours)"
        taken.add(name.lower())
        names[name] = heading
    return names


def stop_rows(instance: Instance, result: Result) -> Iterator[Row]:
    """A row of `stop_columns` for each stop, then one for each skipped customer."""
    blank: Row = dict.fromkeys(stop_columns(instance))
    texts = {name: instance.reading.other_columns[heading] for name, heading in other_columns(instance).items()}

    def row(place: Depot | Customer, **cells: Cell) -> Row:
        opens, closes = place.window
        cells |= {"id": place.id, "x": place.x, "y": place.y}
        cells |= {"earliest": None if place.window == (0, inf) else opens, "latest": None if closes == inf else closes}
        cells |= {name: " ".join(column.get(place.id, "").split()) or None for name, column in texts.items()}
        return blank | {name: _tidy(cell) for name, cell in cells.items()}

    for number, route in enumerate(result.routes, 1):
        vehicle, stops = instance.vehicle_types[route.vehicle_type].id, stops_of(instance, route)
        legs = [None, *_leg_distances(instance, route, stops)]
        for position, stop in enumerate(stops):
            place = stop.place
            yield row(
                place,
                route=number,
                vehicle_type=vehicle,
                stop=position,
                kind="customer" if isinstance(place, Customer) else "depot",
                arrival=stop.arrival,
                start=stop.start,
                departure=stop.departure,
                delivery=stop.delivery,
                pickup=place.pickup if isinstance(place, Customer) else None,
                load=stop.load,
                leg_distance=legs[position],
                **({"link": route.links[position - 1]} if route.links and position else {}),
            )
    for number in result.skipped:
        yield row(instance.customers[number - 1], kind="skipped")


def _leg_distances(instance: Instance, route: ScheduledRoute, stops: list[Stop]) -> list[float]:
    path = np.array([instance.place_index[stop.place.id] for stop in stops])
    arcs: list[float] = matrix_arcs(instance, path[:-1], path[1:])[0].tolist()
    links = route.links or [None] * len(arcs)
    return [arc if link is None else instance.links[link].distance for arc, link in zip(arcs, links, strict=True)]


def route_rows(instance: Instance, result: Result) -> Iterator[Row]:
    """A row of ROUTE_COLUMNS for each route."""
    for number, route in enumerate(result.routes, 1):
        names = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        figures = (len(route.visits), route.load, route.distance, route.departure, route.duration, route.cost)
        cells: tuple[Cell, ...] = (number, *names, *figures, route.departure + route.duration)
        yield dict(zip(ROUTE_COLUMNS, map(_tidy, cells), strict=True))


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, float):
        return cell
    rounded = round(cell, _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded
