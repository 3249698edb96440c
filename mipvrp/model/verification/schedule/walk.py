"""Follows a plan on the clock. Whatever the plan says, the times that result can be driven."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from mipvrp.model.verification.schedule.terms import Terms, WindowedBreak
from mipvrp.model.verification.timing import Call, drive_through, exceeds

# A planned time that is this close to the clock's differs from it only by rounding.
_ROUNDING = 5e-9


class PlannedPause(NamedTuple):
    """On the way to a `call`, with so much driving `ahead`. It holds so many `breaks`, and lasts at least `rest`."""

    call: int
    ahead: float
    breaks: int
    rest: float


class Plan(NamedTuple):
    """When to leave, the time before which each call does not start, and where to pause."""

    departure: float
    starts: Sequence[float]
    breaks_before: int = 0
    pauses: Sequence[PlannedPause] = ()


class Pause(NamedTuple):
    """A planned pause as it is taken. `breaks` has the start of each break in it."""

    planned: PlannedPause
    start: float
    end: float
    breaks: list[tuple[float, WindowedBreak]]

    def further_rests(self) -> Iterator[tuple[float, float]]:
        """The start and end of each part outside its breaks, but for mere waiting at a call."""
        clock = self.start if self.planned.ahead else self.end - self.planned.rest
        for start, duration in [*((start, each.duration) for start, each in self.breaks), (self.end, 0.0)]:
            if start - clock > _ROUNDING:
                yield clock, start
            clock = max(clock, start + duration)

    @property
    def resting(self) -> float:
        """Its time that is not mere waiting."""
        return sum(each.duration for _, each in self.breaks) + sum(end - start for start, end in self.further_rests())


class Schedule(NamedTuple):
    """`arrivals` and `starts` are by call. `breaks` has every break's start, outside the route too.

    A timekeeper adds the `busy_time` and each call's `slacks`, where the calls' fixed times do not tell them.
    """

    departure: float
    arrivals: list[float]
    starts: list[float]
    pauses: Sequence[Pause] = ()
    breaks: Sequence[tuple[float, WindowedBreak]] = ()
    busy_time: float | None = None
    slacks: list[float] | None = None


def walk(calls: Sequence[Call], plan: Plan, breaks: Sequence[WindowedBreak], ready: float) -> Schedule:
    """A route that may leave when it is `ready`. Its breaks start as early as the plan lets them."""
    to_take, taken = iter(breaks), list[tuple[float, WindowedBreak]]()

    def take(some: Iterator[WindowedBreak], clock: float) -> float:
        for each in some:
            taken.append((max(clock, each.opens), each))
            clock = taken[-1][0] + each.duration
        return clock

    clock = departure = max(ready, plan.departure, take(islice(to_take, plan.breaks_before), 0.0))
    arrivals, starts, pauses = [], [], []
    for index, (call, planned_start) in enumerate(zip(calls, plan.starts, strict=True)):
        ahead, arrival = call.travel, inf
        for planned in (each for each in plan.pauses if each.call == index):
            left = min(planned.ahead, ahead)
            start, ahead, before = clock + (ahead - left), left, len(taken)
            clock = max(take(islice(to_take, planned.breaks), start), start + planned.rest)
            pauses.append(Pause(planned._replace(ahead=ahead), start, clock, taken[before:]))
            if not ahead:
                arrival = min(arrival, start)
        clock += ahead
        if clock - planned_start < _ROUNDING:
            arrival, clock = min(arrival, clock), planned_start
        arrivals.append(min(arrival, clock))
        starts += drive_through([call._replace(travel=0.0)], clock).starts
        clock = starts[-1] + call.service
    take(to_take, clock)
    return Schedule(departure, arrivals, starts, pauses, taken)


def waits(schedule: Schedule) -> list[float]:
    """For each call, the time from the arrival to the start that is no break."""
    by_call = [start - arrival for arrival, start in zip(schedule.arrivals, schedule.starts, strict=True)]
    for pause in schedule.pauses:
        if not pause.planned.ahead:
            by_call[pause.planned.call] -= pause.resting
    return [wait if wait > _ROUNDING else 0.0 for wait in by_call]


def slacks(calls: Sequence[Call], schedule: Schedule, terms: Terms) -> list[float]:
    """How much later each call could start, with no rule broken and no more lateness charged. Wages may rise.

    The departure stays, each call keeps its window, and each pause its place. Waiting takes up a delay.
    """
    if schedule.slacks is not None:
        return schedule.slacks
    end = schedule.starts[-1]
    afterwards = [each for start, each in schedule.breaks if start >= end]
    latest = min(schedule.departure + terms.longest, _latest_start(afterwards, inf))
    by_call = [0.0] * len(calls)
    for index in reversed(range(len(calls))):
        call, start = calls[index], schedule.starts[index]
        latest -= call.service
        latest = min(latest, next((closes for _, closes in call.windows if not exceeds(start, closes)), start))
        for price in terms.late.get(index, ()):
            latest = min(latest, price.point)
        latest = max(latest, start)
        by_call[index] = latest - start if latest - start > _ROUNDING else 0.0
        behind = 0.0
        for pause in reversed(schedule.pauses):
            if pause.planned.call == index:
                ends_by = latest - (pause.planned.ahead - behind)
                latest = min(ends_by - pause.planned.rest, _latest_start([each for _, each in pause.breaks], ends_by))
                behind = pause.planned.ahead
        latest -= call.travel - behind
    return by_call


def _latest_start(breaks: Sequence[WindowedBreak], end: float) -> float:
    """Of some breaks in a row, which are over by `end`."""
    for each in reversed(breaks):
        end = min(end - each.duration, each.closes)
    return end
