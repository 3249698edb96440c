"""Routes as rows, with the user's ids: what the tables, the map file and the page all show."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, zip_longest
from math import fsum, inf

from mipvrp.model.goods import Load, as_load, parts
from mipvrp.model.instance import Customer, Depot, Instance, end_of, station_places
from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import ScheduledRoute, TakenBreak, trips_of
from mipvrp.model.variants.battery.parts import Station
from mipvrp.model.verification.drive import Legs
from mipvrp.model.verification.verifier import Verification

Answer = Result | Verification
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
# And those that hold a length of time.
LENGTH_COLUMNS = ("duration", "wait", "slack", "waiting", "breaks", "overtime", "earliness", "lateness")
# How the columns of a resource's level begin, and how those of a part of the cost end.
LEVEL, COST_PART = "level of ", "_cost"
_NOISE = 1e-6
# Enough for any use, and it hides the noise in a sum of tenths.
_DECIMALS = 9


@dataclass(frozen=True)
class Stop:
    """A call at a place. `start` is that of service, and `load` is on board on leaving."""

    place: Depot | Customer | Station
    arrival: float | None
    start: float | None
    departure: float | None
    load: Load
    delivery: Load | None = None
    leg_distance: float | None = None
    link: int | None = None
    visit: int | None = None  # A customer's position among the route's visits.
    charged: float | None = None  # At a station.
    charge_left: float | None = None  # On arrival, if there is a battery.


def stops_of(instance: Instance, route: ScheduledRoute) -> list[Stop]:
    """From the depot to the end depot, with each reload and station. An open start or end has no depot."""
    vehicle = instance.vehicle_types[route.vehicle_type]
    legs, reloads = Legs(instance, route), iter(route.reload_times or ())
    stops: list[Stop] = []
    visit = 0
    for trip, home in zip(trips_of(route), legs.trip_depots, strict=True):
        depot = instance.depots[home]
        loads = [parts(instance.customers[number - 1].delivery, instance.dimensions) for number in trip]
        loads.append(parts(0.0, instance.dimensions))
        load = as_load(map(fsum, zip(*loads, strict=True))) if route.quantities is None else route.load
        if stops:
            back, leaves = next(reloads)
            stops.append(Stop(depot, back, None, leaves, load))
        else:
            loading = route.departure if depot.service else None
            stops.append(Stop(depot, None, loading, route.departure + depot.service, load))
        for number in trip:
            customer, start = instance.customers[number - 1], route.starts[visit]
            delivery = customer.delivery if route.quantities is None else route.quantities[visit]
            times = route.arrivals[visit], start, start + customer.service
            stops.append(Stop(customer, *times, route.loads[visit], delivery, visit=visit))
            visit += 1
    if not vehicle.open:
        end = instance.depots[end_of(instance, vehicle, route.depot)]
        load = route.loads[-1] if trip else stops[-1].load
        stops.append(Stop(end, route.departure + route.duration, None, None, load))
    at_stations = (position for position, place in enumerate(legs.path) if place in station_places(instance))
    for position, charge, charging in zip(at_stations, route.charges or (), route.charge_times or (), strict=True):
        station = instance.places[legs.path[position]]
        stops.insert(position, Stop(station, *charging, stops[position - 1].load, charged=charge.amount))
    for leg, (distance, link, left) in enumerate(
        zip_longest(legs.distances, route.links or (), route.charge_left or ())
    ):
        stops[leg + 1] = replace(stops[leg + 1], leg_distance=distance, link=link, charge_left=left)
    return stops[1:] if vehicle.open_start else stops


def pauses_of(route: ScheduledRoute) -> tuple[TakenBreak, ...]:
    """Its breaks, or its halts in traffic. No route has both."""
    return route.breaks or route.halts or ()


def pause_kind(instance: Instance) -> str:
    """What `pauses_of` gives for its routes."""
    return "halt" if instance.traffic else "break"


def _with_breaks(stops: Sequence[Stop], breaks: Sequence[TakenBreak] | None) -> Iterator[Stop | TakenBreak]:
    """Both in the order of time. A break during a wait comes before its stop."""
    ahead = deque(breaks or ())
    for stop in stops:
        begins = next(moment for moment in (stop.start, stop.departure, stop.arrival) if moment is not None)
        while ahead and ahead[0].start < begins:
            yield ahead.popleft()
        yield stop
    yield from ahead


def visit_figures(route: ScheduledRoute) -> dict[str, Sequence[float | None]]:
    """By column, what only some instances have for each visit."""
    figures = {"wait": route.waits, "slack": route.slacks, "earliness": route.earliness, "lateness": route.lateness}
    figures |= {f"{LEVEL}{name}": levels for name, levels in (route.levels or {}).items()}
    is_timed = any(route.waits) or any(slack is not None for slack in route.slacks)
    return {name: values for name, values in figures.items() if values and (is_timed or name not in ("wait", "slack"))}


def route_figures(route: ScheduledRoute) -> dict[str, float]:
    """By column, what only some routes have: the parts of the duration, and those of the cost."""
    own_breaks = (each for each in route.breaks or () if 0 <= each.start - route.departure < route.duration - _NOISE)
    resting = fsum(each.duration for each in own_breaks)
    times = {
        "waiting": route.duration - route.time - resting,
        "breaks": resting,
        "overtime": route.overtime or 0.0,
        "earliness": fsum(route.earliness or ()),
        "lateness": fsum(route.lateness or ()),
    }
    figures = {name: time for name, time in times.items() if time > _NOISE}
    return figures | {f"{name}{COST_PART}": cost for name, cost in route.costs.items()}


def load_columns(instance: Instance, names: Iterable[str]) -> list[str]:
    """The columns, with one such as "load_2" for each further dimension of a load."""
    return [column for name in names for column in (_of_load(instance, name, 0.0) if name in _LOADS else [name])]


def _of_load(instance: Instance, name: str, load: Load | None) -> Row:
    values = () if load is None else parts(load, instance.dimensions)
    return {name if dimension == 1 else f"{name}_{dimension}": value for dimension, value in enumerate(values, 1)}


def stop_columns(instance: Instance, answer: Answer) -> list[str]:
    """The columns that every table has, the user's own, and then those that only some instances have."""
    ours = (*_STOP_COLUMNS, "link") if instance.links else _STOP_COLUMNS
    further = [*_depot_column(instance), *visit_columns(answer)]
    return [*load_columns(instance, ours), *other_columns(instance, answer), *further]


def _depot_column(instance: Instance) -> list[str]:
    """A route with an open start has no row for its depot, so where there is a choice this names it."""
    is_needed = any(each.open_start and len(instance.depots_of(each)) > 1 for each in instance.vehicle_types)
    return ["home_depot"] if is_needed else []


def visit_columns(answer: Answer) -> list[str]:
    """Those of `visit_figures` and of the battery, on any route."""
    names = {name for route in answer.routes for name in visit_figures(route)}
    if any(route.charge_left for route in answer.routes):
        names.add("charge_left")
    if any(route.charges for route in answer.routes):
        names.add("charged")
    return [*(name for name in LENGTH_COLUMNS if name in names), *sorted(names.difference(LENGTH_COLUMNS))]


def route_columns(instance: Instance, answer: Answer) -> list[str]:
    """Those of `route_rows`. A cost has columns for its parts only if there are several."""
    names = dict.fromkeys(name for route in answer.routes for name in route_figures(route))
    costs = [name for name in names if name.endswith(COST_PART)]
    times = [name for name in LENGTH_COLUMNS if name in names]
    return [*load_columns(instance, _ROUTE_COLUMNS), *times, *(costs if len(costs) > 1 else ())]


def other_columns(instance: Instance, answer: Answer) -> dict[str, str]:
    """The user's heading for each column that had no role, by its name here, which differs if we use that heading."""
    names: dict[str, str] = {}
    taken = {*load_columns(instance, _STOP_COLUMNS), *TIME_COLUMNS, "link", *map(str.lower, visit_columns(answer))}
    taken.update(_depot_column(instance))
    for heading in instance.reading.other_columns:
        name = " ".join(heading.split())
        while name.lower() in taken:
            name += " (yours)"
        taken.add(name.lower())
        names[name] = heading
    return names


def stop_rows(instance: Instance, answer: Answer) -> Iterator[Row]:
    """A row of `stop_columns` for each stop and each break, then one for each skipped customer."""
    blank: Row = dict.fromkeys(stop_columns(instance, answer))
    texts = {name: instance.reading.other_columns[heading] for name, heading in other_columns(instance, answer).items()}

    def place_cells(place: Depot | Customer | Station, start: float | None = None) -> Row:
        # Of several windows, the one that is used.
        windows = place.open_times if isinstance(place, Customer) and start is not None else ()
        opens, closes = next((each for each in reversed(windows) if each[0] <= (start or 0.0)), span(place))
        cells: Row = {"id": place.id, "x": place.x, "y": place.y, "start": start}
        cells["earliest"] = None if (opens, closes) == ALWAYS else opens
        cells["latest"] = None if closes == inf else closes
        # A further call at a place has that place's address, unless it has a row of its own.
        shared = place.place if isinstance(place, Customer) else None
        given = {name: column.get(place.id) or column.get(shared or "", "") for name, column in texts.items()}
        return cells | {name: " ".join(text.split()) or None for name, text in given.items()}

    def tidied(cells: Row) -> Row:
        return blank | {name: _tidy(cell) for name, cell in cells.items()}

    for number, route in enumerate(answer.routes, 1):
        vehicle, figures = instance.vehicle_types[route.vehicle_type], visit_figures(route)
        positions = count(int(vehicle.open_start))
        home = dict.fromkeys(_depot_column(instance), instance.depots[route.depot].id)
        for stop in _with_breaks(stops_of(instance, route), pauses_of(route)):
            cells: Row = {"route": number, "vehicle_type": vehicle.id, **home}
            if isinstance(stop, TakenBreak):
                cells |= {"kind": pause_kind(instance), "start": stop.start, "departure": stop.start + stop.duration}
            else:
                cells |= {"stop": next(positions), **place_cells(stop.place, stop.start), **_stop_cells(instance, stop)}
                if stop.visit is not None:
                    cells |= {name: values[stop.visit] for name, values in figures.items()}
            yield tidied(cells)
    for number in answer.skipped:
        yield tidied({"kind": "skipped", **place_cells(instance.customers[number - 1])})


def name_of(row: Row) -> str:
    """A row's id, or for a pause its kind."""
    return str(row["id"] or f"({row['kind']})")


def _stop_cells(instance: Instance, stop: Stop) -> Row:
    place = stop.place
    return {
        "kind": type(place).__name__.lower(),
        "arrival": stop.arrival,
        "departure": stop.departure,
        "leg_distance": stop.leg_distance,
        **_of_load(instance, "delivery", stop.delivery),
        **_of_load(instance, "pickup", place.pickup if isinstance(place, Customer) else None),
        **_of_load(instance, "load", stop.load),
        **({"link": stop.link} if instance.links else {}),
        **({"charge_left": stop.charge_left} if stop.charge_left is not None else {}),
        **({"charged": stop.charged} if stop.charged is not None else {}),
    }


def route_rows(instance: Instance, answer: Answer) -> Iterator[Row]:
    """A row of `route_columns` for each route."""
    columns = route_columns(instance, answer)
    for number, route in enumerate(answer.routes, 1):
        names = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        figures = (len(route.visits), *parts(route.load), route.distance, route.departure, route.duration, route.cost)
        cells: tuple[Cell, ...] = (number, *names, *figures, route.departure + route.duration)
        row = dict(zip(columns, cells, strict=False)) | route_figures(route)
        yield {name: _tidy(row.get(name, 0)) for name in columns}


def says_something(row: Row, column: str) -> bool:
    """Whether a cell is worth showing its column for. A slack or a charge of 0 is just what a driver needs to know."""
    return row.get(column) is not None if column in ("slack", "charge_left") else bool(row.get(column))


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, float):
        return cell
    rounded = round(cell, _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded
