from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from math import fsum

from mipvrp.model.solution import Charge
from mipvrp.model.variants.battery.amounts import best_amounts
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Aim, Terms
from mipvrp.model.verification.timing import exceeds


def add_terms(drive: Drive, terms: Terms) -> None:
    if drive.vehicle.battery and drive.stations:
        terms.plan_stays = partial(_charge, drive)


def faults(drive: Drive) -> Iterator[str]:
    vehicle, stations = drive.vehicle, drive.stations
    for call in stations:
        start, closes = drive.soonest.starts[call.position], call.station.window[1]
        if exceeds(start, closes):
            time, limit = drive.moments(start, closes)
            yield f"late at station {call.station.id}: arrives at {time}, its window closes at {limit}"
    if stations and vehicle.open_start and stations[0].after == 0:
        yield f"a route with an open start begins with its first service, and not at station {stations[0].station.id}"
    if stations and vehicle.open and stations[-1].after == len(drive.customers):
        yield f"an open route ends with its last service, and not at station {stations[-1].station.id}"
    for place, left in zip(drive.legs.path[1:], _left_on_arrival(drive), strict=False):
        if exceeds(0.0, left):
            hint = "; the route names no station" if drive.instance.stations and not stations else ""
            yield f"the battery runs out on the way to {drive.place_name(place)}, short by {-left:.12g}{hint}"
            break


def figures(drive: Drive) -> dict[str, object]:
    instance, schedule = drive.instance, drive.schedule
    found: dict[str, object] = {}
    if instance.stations or any(vehicle.battery for vehicle in instance.vehicle_types):
        found["charges"] = tuple(Charge(call.after, call.station.id, call.amount) for call in drive.stations)
        times = []
        for call in drive.stations:
            start = schedule.starts[call.position]
            times.append((schedule.arrivals[call.position], start, start + drive.calls[call.position].service))
        found["charge_times"] = tuple(times)
    if drive.vehicle.battery:
        found["charge_left"] = tuple(max(left, 0.0) for left in _left_on_arrival(drive))
    return found


def _charge(drive: Drive, ready: float, latest: float, aim: Aim) -> dict[int, float]:
    """Settles each station's amount, and returns the time that it takes."""
    battery = drive.vehicle.battery
    assert battery
    legs = [0, *(call.leg + 1 for call in drive.stations), len(drive.legs.distances)]
    used = [battery.use * fsum(drive.legs.distances[first:end]) for first, end in pairwise(legs)]
    if battery.partial:
        amounts = best_amounts(drive, battery, used, (ready, latest), aim)
    else:
        amounts = [min(amount, battery.capacity) for amount in used[:-1]]
    for call, amount in zip(drive.stations, amounts, strict=True):
        call.amount = amount
    return {call.position: battery.charge_time * call.amount for call in drive.stations}


def _left_on_arrival(drive: Drive) -> Iterator[float]:
    """The charge at the end of each leg. What a station cannot put in is lost, and so is what the battery lacked."""
    battery = drive.vehicle.battery
    if not battery:
        return
    left, charged = battery.capacity, {call.leg: call.amount for call in drive.stations}
    for leg, distance in enumerate(drive.legs.distances):
        left -= battery.use * distance
        yield left
        if leg in charged:
            left = min(max(left, 0.0) + charged[leg], battery.capacity)
