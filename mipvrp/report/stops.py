"""Routes as rows, with the user's ids: what the tables, the map file and the page all show."""

from collections.abc import Iterator
from dataclasses import dataclass

from mipvrp.model.instance import Customer, Depot, Instance
from mipvrp.model.result import Result
from mipvrp.model.solution import ScheduledRoute

Cell = str | float | None
Row = dict[str, Cell]

STOP_COLUMNS = (
    "route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure",
    "delivery", "pickup", "load", "x", "y",
)  # fmt: skip
ROUTE_COLUMNS = ("route", "vehicle_type", "depot", "stops", "load", "distance", "departure", "duration", "cost")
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


def stop_rows(instance: Instance, result: Result) -> Iterator[Row]:
    """A row of STOP_COLUMNS for each stop, then one for each skipped customer."""
    for number, route in enumerate(result.routes, 1):
        vehicle = instance.vehicle_types[route.vehicle_type].id
        for position, stop in enumerate(stops_of(instance, route)):
            place = stop.place
            kind, pickup = ("customer", place.pickup) if isinstance(place, Customer) else ("depot", None)
            cells = (stop.arrival, stop.start, stop.departure, stop.delivery, pickup, stop.load, place.x, place.y)
            yield _row(STOP_COLUMNS, number, vehicle, position, kind, place.id, *cells)
    for number in result.skipped:
        customer = instance.customers[number - 1]
        yield dict.fromkeys(STOP_COLUMNS) | {"kind": "skipped", "id": customer.id, "x": customer.x, "y": customer.y}


def route_rows(instance: Instance, result: Result) -> Iterator[Row]:
    """A row of ROUTE_COLUMNS for each route."""
    for number, route in enumerate(result.routes, 1):
        names = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        figures = (len(route.visits), route.load, route.distance, route.departure, route.duration, route.cost)
        yield _row(ROUTE_COLUMNS, number, *names, *figures)


def _row(columns: tuple[str, ...], *cells: Cell) -> Row:
    return dict(zip(columns, map(_tidy, cells), strict=True))


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, float):
        return cell
    rounded = round(cell, _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded
