from collections.abc import Iterator
from math import fsum

from mipvrp.model.solution import TakenBreak
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import DrivingRule, Terms, WindowedBreak
from mipvrp.model.verification.timing import exceeds


def add_terms(drive: Drive, terms: Terms) -> None:
    for each in drive.vehicle.breaks:
        if each.window:
            terms.breaks.append(WindowedBreak(each.duration, *each.window))
        if each.after_driving:
            terms.driving_rules.append(DrivingRule(each.after_driving, each.duration))


def faults(drive: Drive) -> Iterator[str]:
    """The walk takes every break with a window, in order and no sooner than that opens."""
    breaks = drive.schedule.breaks
    for number, (start, each) in enumerate(breaks, 1):
        if exceeds(start, each.closes):
            name = f"break {number}" if len(breaks) > 1 else "the break"
            yield f"{name} can't start by {drive.moments(start, each.closes)[1]} without making the route late"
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


def _stretches(drive: Drive, least_pause: float) -> Iterator[float]:
    """The driving between the pauses that are long enough."""
    travel, rested_at = [call.travel for call in drive.calls], 0.0
    for pause in drive.schedule.pauses:
        if not exceeds(least_pause, pause.end - pause.start):
            position = fsum(travel[: pause.planned.call + 1]) - pause.planned.ahead
            yield position - rested_at
            rested_at = position
    yield fsum(travel) - rested_at
