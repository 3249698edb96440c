from collections.abc import Iterator
from math import fsum

from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.solution import TakenBreak
from mipvrp.model.units import amounts, moments
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.lone_visit import LoneVisit
from mipvrp.model.verification.schedule.search import best_plan, plan_with_a_fault
from mipvrp.model.verification.schedule.terms import Aim, DrivingRule, Terms, WindowedBreak
from mipvrp.model.verification.schedule.walk import Schedule, walk
from mipvrp.model.verification.timing import exceeds


def add_terms(drive: Drive, terms: Terms) -> None:
    _add_breaks(drive.vehicle, terms)


def _add_breaks(vehicle: VehicleType, terms: Terms) -> None:
    for each in vehicle.breaks:
        if each.window:
            terms.breaks.append(WindowedBreak(each.duration, *each.window))
        if each.after_driving:
            terms.driving_rules.append(DrivingRule(each.after_driving, each.duration))


def faults(drive: Drive) -> Iterator[str]:
    """The walk takes every break with a window, in order and no sooner than that opens."""
    yield from _missed(drive.instance, drive.schedule)
    for rule in drive.terms.driving_rules:
        longest = max(_stretches(drive, rule.pause))
        if exceeds(longest, rule.driving):
            yield "drives for {} without a break, over after_driving {}".format(
                *drive.amounts("time", longest, rule.driving)
            )


def figures(drive: Drive) -> dict[str, object]:
    if not any(vehicle.breaks for vehicle in drive.instance.vehicle_types):
        return {}
    taken = [TakenBreak(start, each.duration) for start, each in drive.schedule.breaks]
    taken += (TakenBreak(start, end - start) for pause in drive.schedule.pauses for start, end in pause.further_rests())
    return {"breaks": tuple(sorted(taken))}


def obstacle(visit: LoneVisit) -> str | None:
    if not (visit.vehicle.breaks and visit.calls):
        return None
    terms, route = Terms(longest=visit.vehicle.max_duration), (visit.calls, [0], visit.leaving)
    _add_breaks(visit.vehicle, terms)
    if best_plan(*route, terms, Aim()):
        return None
    schedule = walk(visit.calls, plan_with_a_fault(*route, terms), terms.breaks, visit.leaving[0])
    for fault in _missed(visit.instance, schedule):
        return fault
    reading = visit.instance.reading
    for words, call, start in zip(("service starts", "a route ends"), visit.calls, schedule.starts, strict=True):
        if exceeds(start, call.windows[-1][1]):
            return "with its breaks, {} at {}, and it must by {}".format(
                words, *moments(reading, start, call.windows[-1][1])
            )
    duration, longest = amounts(reading, "time", schedule.starts[-1] - schedule.departure, terms.longest)
    return f"with its breaks, a route takes {duration}, over max_duration {longest}"


def _missed(instance: Instance, schedule: Schedule) -> Iterator[str]:
    """The first break that starts too late. It holds up those after it."""
    for number, (start, each) in enumerate(schedule.breaks, 1):
        if exceeds(start, each.closes):
            name = f"break {number}" if len(schedule.breaks) > 1 else "the break"
            limit = moments(instance.reading, start, each.closes)[1]
            yield f"{name} can't start by {limit} without making the route late"
            return


def _stretches(drive: Drive, least_pause: float) -> Iterator[float]:
    """The driving between the pauses that are long enough."""
    travel, rested_at = [call.travel for call in drive.calls], 0.0
    for pause in drive.schedule.pauses:
        if not exceeds(least_pause, pause.end - pause.start):
            position = fsum(travel[: pause.planned.call + 1]) - pause.planned.ahead
            yield position - rested_at
            rested_at = position
    yield fsum(travel) - rested_at
