"""A table of chargers becomes the instance's stations, and a vehicle's range its battery."""

from math import inf
from typing import Any

from mipvrp.io.draft import Draft
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.io.tables.values.coordinates import read_points
from mipvrp.io.tables.values.windows import hull, read_spans
from mipvrp.model.variants.battery.parts import Battery, Station


def add_stations(draft: Draft, table: Joined) -> None:
    """A charger at a depot or a customer may have that place's name, and then needs no position of its own."""
    points, on_earth = read_points(table)
    if on_earth is not None and on_earth != draft.is_on_earth:
        raise table.table.header.error("the chargers and the stops must both have lat and lon, or both x and y")
    windows = read_spans(table, ("window", "earliest", "latest"), hull([depot.window for depot in draft.depots]))
    others = {place.id: (place.x, place.y) for place in draft.places}
    stations = draft.settings["stations"] = list(draft.settings.get("stations", ()))
    for row, name, point, window in zip(table.rows, table.texts("id"), points, windows, strict=True):
        position = others.get(name, point) if point == (None, None) else point
        own_name = f"{name} charger" if name in others else name or f"charger {len(stations) + 1}"
        draft.add(row, stations, Station, own_name, *position, window)


def settle_battery(values: dict[str, Any], row: Row, table: Joined, draft: Draft) -> None:
    """A battery's charge counts in distance. Where there is no charger, a range is only a limit on the route."""
    reach, time, partial = (values.pop(role, None) for role in ("range", "charging_time", "partial_charging"))
    if reach is None or reach == inf:
        if time and draft.settings.get("stations"):
            raise row.error("a charging time needs the vehicle's range; name its column with --column range=HEADING")
        return
    if not draft.settings.get("stations"):
        values["max_distance"] = min(reach, values.get("max_distance", inf))
        return
    if reach <= 0:
        raise row.error("the range must be above 0; leave it blank for a vehicle without a battery")
    if time is None:
        guess = "charging is taken to take no time; add a column 'charging time', for an empty battery"
        table.account.note_guess(row, guess, "fleet", "charging_time")
    values["battery"] = Battery(reach, 1.0, (time or 0.0) / reach, bool(partial))


def note_missing_ranges(draft: Draft, chargers: Joined) -> None:
    """Chargers that no vehicle needs suggest a range that was not read, such as one given in kWh."""
    if draft.settings["stations"] and not any(vehicle.battery for vehicle in draft.vehicle_types):
        guess = "no vehicle has a range, so none has to charge; give the fleet a column 'range', as a distance"
        chargers.account.note_guess(chargers.table.header, guess, "fleet", "range")
