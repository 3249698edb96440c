"""Routes as rows, with the user's ids: what the tables, the map file and the page all show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import fsum, inf

from mipvrp.model.goods import Load, as_load, parts
from mipvrp.model.instance import Customer, Depot, Instance, end_of
from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import ScheduledRoute, trips_of
from mipvrp.model.verification.drive import Legs

Cell = str | float | None
Row = dict[str, Cell]

_STOP_COLUMNS = (
    "route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure",
    "delivery", "pickup", "load", "x", "y", "earliest", "latest", "leg_distance",
)  # fmt: skip
_ROUTE_COLUMNS = (
    "route", "vehicle_type", "depot", "stops", "load", "distance", "departure", "duration", "cost", "end",
)  # fmt: skip
_LOADS = ("delivery", "pickup", "load")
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
    load: Load
    delivery: Load | None = None
    leg_distance: float | None = None
    link: int | None = None


def stops_of(instance: Instance, route: ScheduledRoute) -> list[Stop]:
    """From the depot to the end depot, with the depot at each reload. An open start or end has no depot."""
    vehicle = instance.vehicle_types[route.vehicle_type]
    legs = Legs(instance, route)
    distances, travel = legs.distances, [duration / vehicle.speed for duration in legs.durations]
    stops: list[Stop] = []
    index = 0
    for trip, home in zip(trips_of(route), legs.trip_depots, strict=True):
        depot = instance.depots[home]
        loads = [parts(instance.customers[number - 1].delivery, instance.dimensions) for number in trip]
        loads.append(parts(0.0, instance.dimensions))
        load = as_load(map(fsum, zip(*loads, strict=True))) if route.quantities is None else route.load
        if stops:
            leg = len(stops) - 1
            back = (stops[-1].departure or 0.0) + travel[leg]
            reloaded = max(back, depot.window[0]) + vehicle.reload_time + depot.service
            leaves = route.arrivals[index] - travel[leg + 1] if trip else reloaded
            stops.append(Stop(depot, back, None, leaves, load, None, distances[leg]))
        else:
            stops.append(
                Stop(depot, None, route.departure if depot.service else None, route.departure + depot.service, load)
            )
        for number in trip:
            customer, start = instance.customers[number - 1], route.starts[index]
            delivery = customer.delivery if route.quantities is None else route.quantities[index]
            times = route.arrivals[index], start, start + customer.service
            stops.append(Stop(customer, *times, route.loads[index], delivery, distances[len(stops) - 1]))
            index += 1
    if not vehicle.open:
        end = instance.depots[end_of(instance, vehicle, route.depot)]
        load = route.loads[-1] if trip else stops[-1].load
        stops.append(Stop(end, route.departure + route.duration, None, None, load, None, distances[-1]))
    for leg, link in enumerate(route.links or ()):
        stops[leg + 1] = replace(stops[leg + 1], link=link)
    return stops[1:] if vehicle.open_start else stops


def load_columns(instance: Instance, names: Iterable[str]) -> list[str]:
    """The columns, with one such as "load_2" for each further dimension of a load."""
    return [column for name in names for column in (_of_load(instance, name, 0.0) if name in _LOADS else [name])]


def _of_load(instance: Instance, name: str, load: Load | None) -> Row:
    values = () if load is None else parts(load, instance.dimensions)
    return {name if dimension == 1 else f"{name}_{dimension}": value for dimension, value in enumerate(values, 1)}


def stop_columns(instance: Instance) -> list[str]:
    """Our columns, and then the user's own."""
    ours = (*_STOP_COLUMNS, "link") if instance.links else _STOP_COLUMNS
    return [*load_columns(instance, ours), *other_columns(instance)]


def route_columns(instance: Instance) -> list[str]:
    """Those of `route_rows`."""
    return load_columns(instance, _ROUTE_COLUMNS)


def other_columns(instance: Instance) -> dict[str, str]:
    """The user's heading for each column that had no role, by its name here, which differs if we use that heading."""
    names: dict[str, str] = {}
    taken = {*load_columns(instance, _STOP_COLUMNS), *TIME_COLUMNS, "link"}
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

    def row(place: Depot | Customer, start: float | None = None, **cells: Cell) -> Row:
        # Of several windows, the one that is used.
        windows = place.open_times if isinstance(place, Customer) and start is not None else ()
        opens, closes = next((each for each in reversed(windows) if each[0] <= (start or 0.0)), span(place))
        cells |= {"id": place.id, "x": place.x, "y": place.y, "start": start}
        cells["earliest"] = None if (opens, closes) == ALWAYS else opens
        cells["latest"] = None if closes == inf else closes
        cells |= {name: " ".join(column.get(place.id, "").split()) or None for name, column in texts.items()}
        return blank | {name: _tidy(cell) for name, cell in cells.items()}

    for number, route in enumerate(result.routes, 1):
        vehicle, stops = instance.vehicle_types[route.vehicle_type].id, stops_of(instance, route)
        for position, stop in enumerate(stops, int(instance.vehicle_types[route.vehicle_type].open_start)):
            place = stop.place
            yield row(
                place,
                stop.start,
                route=number,
                vehicle_type=vehicle,
                stop=position,
                kind="customer" if isinstance(place, Customer) else "depot",
                arrival=stop.arrival,
                departure=stop.departure,
                leg_distance=stop.leg_distance,
                **_of_load(instance, "delivery", stop.delivery),
                **_of_load(instance, "pickup", place.pickup if isinstance(place, Customer) else None),
                **_of_load(instance, "load", stop.load),
                **({"link": stop.link} if route.links else {}),
            )
    for number in result.skipped:
        yield row(instance.customers[number - 1], kind="skipped")


def route_rows(instance: Instance, result: Result) -> Iterator[Row]:
    """A row of `route_columns` for each route."""
    for number, route in enumerate(result.routes, 1):
        names = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        figures = (len(route.visits), *parts(route.load), route.distance, route.departure, route.duration, route.cost)
        cells: tuple[Cell, ...] = (number, *names, *figures, route.departure + route.duration)
        yield dict(zip(route_columns(instance), map(_tidy, cells), strict=True))


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, float):
        return cell
    rounded = round(cell, _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded
