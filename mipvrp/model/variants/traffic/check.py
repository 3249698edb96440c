from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import fsum, inf

from mipvrp.model.parts import Window
from mipvrp.model.solution import TakenBreak
from mipvrp.model.variants.traffic.best_starts import Leg, Tariff, best_starts
from mipvrp.model.variants.traffic.road import ROUNDING, Period, Road
from mipvrp.model.variants.traffic.traffic import Traffic
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Aim, Price, Terms
from mipvrp.model.verification.schedule.walk import Pause, PlannedPause, Schedule
from mipvrp.model.verification.timing import drive_through, exceeds

# A price on the duration, beside the others, that only lets the shorter schedule win a tie.
_TIE_BREAKER = 1e-7
_NO_TRAFFIC = Road((), (1.0,))


def add_terms(drive: Drive, terms: Terms) -> None:
    if drive.instance.traffic:
        terms.timekeeper = partial(_schedules, drive, _roads(drive, drive.instance.traffic))


def figures(drive: Drive) -> dict[str, object]:
    if not drive.instance.traffic:
        return {}
    return {"halts": tuple(TakenBreak(halt.start, halt.end - halt.start) for halt in drive.schedule.pauses)}


def _roads(drive: Drive, traffic: Traffic) -> list[Road]:
    """That of the leg to each call."""
    legs = zip(pairwise(drive.legs.path), drive.legs.durations, strict=True)
    rows = (0 if traffic.arcs is None else traffic.arcs[ends] for ends, duration in legs if duration)
    return [Road(traffic.starts, (1.0, *traffic.factors[next(rows)])) if x.travel else _NO_TRAFFIC for x in drive.calls]


def _schedules(drive: Drive, roads: list[Road], ready: float, latest: float, aim: Aim) -> tuple[Schedule, Schedule]:
    soonest = _soonest(drive, roads, ready)
    # Where the starts are to be early, no halt may put them off.
    driving = 0.0 if aim.starts else aim.busy_time
    on_duration = [Price(0.0, aim.duration), *(Price(x.point, aim.cost * x.per_unit) for x in drive.terms.on_duration)]
    scale = max(driving, aim.starts, *(price for _, price in on_duration)) or 1.0
    on_duration = [Price(point, price / scale) for point, price in on_duration]
    on_duration.append(Price(0.0, 0.0 if aim.leaves_early else _TIE_BREAKER))

    legs = _legs(drive, roads, soonest, latest, aim.starts / scale)
    starts = best_starts(legs, Tariff(driving / scale, on_duration, drive.terms.longest))
    schedule = _walk(drive, legs, starts or [ready, *soonest.starts], may_halt=bool(aim.busy_time))
    return schedule._replace(slacks=_slacks(drive, roads, schedule)), soonest


def _soonest(drive: Drive, roads: list[Road], ready: float) -> Schedule:
    """Of leaving at once and never halting. A call that has missed all its windows starts late."""
    soonest, clock = Schedule(ready, [], []), ready
    for call, road in zip(drive.calls, roads, strict=True):
        soonest.arrivals.append(road.arrival(clock, call.travel))
        soonest.starts.extend(drive_through([call._replace(travel=0.0)], soonest.arrivals[-1]).starts)
        clock = soonest.starts[-1] + call.service
    return soonest


def _legs(drive: Drive, roads: list[Road], soonest: Schedule, latest: float, per_start: float) -> list[Leg]:
    """Each window admits the soonest start, and closes by a time at which some best schedule has ended."""
    calls, ready = drive.calls, soonest.departure
    changes = [change for road in roads for change in road.changes[-1:]]
    horizon = max(soonest.starts[-1], *changes, *(call.windows[-1][0] for call in calls))
    horizon += fsum(call.service + call.travel / min(road.factors) for call, road in zip(calls, roads, strict=True))

    def windows_from(start: float, windows: Sequence[Window]) -> list[Window]:
        left = [(opens, closes) for opens, closes in windows if not exceeds(start, closes)]
        return [(max(opens, start), max(min(closes, horizon), start)) for opens, closes in left] or [(start, start)]

    legs, stay = [Leg(0.0, _NO_TRAFFIC, 0.0, windows_from(ready, [(ready, latest)]))], 0.0
    for position, (call, road, start) in enumerate(zip(calls, roads, soonest.starts, strict=True)):
        price = per_start if position in drive.served else 0.0
        legs.append(Leg(stay, road, call.travel, windows_from(start, call.windows), price))
        stay = call.service
    return legs


def _walk(drive: Drive, legs: list[Leg], planned: list[float], may_halt: bool) -> Schedule:
    """Whatever is planned, the times that result can be driven."""
    arrivals, starts, halts, busy = [], [planned[0]], [], [call.service for call in drive.calls]
    for call, (leg, start) in enumerate(zip(legs[1:], planned[1:], strict=True)):
        clock = starts[-1] + leg.stay
        arrival = leg.road.arrival(clock, leg.travel)
        starts.append(start if start > arrival - ROUNDING else arrival)
        driven = leg.road.least_driving(clock, starts[-1], leg.travel) if may_halt else [Period(clock, arrival, 0.0)]
        ahead = leg.travel
        for begins, ends, factor in driven:
            if begins > clock + ROUNDING:
                halts.append(Pause(PlannedPause(call, ahead, 0, begins - clock), clock, begins, []))
            busy.append(ends - begins)
            clock, ahead = ends, ahead - factor * (ends - begins)
        arrivals.append(clock if clock < starts[-1] - ROUNDING else starts[-1])
    return Schedule(starts[0], arrivals, starts[1:], halts, busy_time=fsum(busy))


def _slacks(drive: Drive, roads: list[Road], schedule: Schedule) -> list[float]:
    """How much later each call could start, with the same departure and windows, and no rule broken."""
    departure = schedule.starts[0] if drive.vehicle.open_start and drive.trips[0] else schedule.departure
    latest = departure + drive.terms.longest
    slacks = []
    for call, road, start in reversed(list(zip(drive.calls, roads, schedule.starts, strict=True))):
        closes = next((closes for _, closes in call.windows if not exceeds(start, closes)), start)
        latest = max(min(latest - call.service, closes), start)
        slacks.append(latest - start if latest > start + ROUNDING else 0.0)
        latest = road.departure(latest, call.travel) if latest < inf else inf
    return slacks[::-1]
