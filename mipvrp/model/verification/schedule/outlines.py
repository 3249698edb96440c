"""Lists the ways to schedule a route that may be best, by dynamic programming over its legs.

An outline says which window each call takes, and which pauses lie on which leg. Its bound is its cost, unless a
pause both holds a break and ends a stretch of driving. Its position then ties the time before it to the driving after
it, and the bound takes the best end of a range of positions for each.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from mipvrp.basics.stopping import heed_limits
from mipvrp.model.verification.schedule.prefix import Prefix
from mipvrp.model.verification.schedule.problem import FORGIVEN, Event, Problem

# So few labels are not worth the time that their bounds take.
_FEW = 6


class Halt(NamedTuple):
    """A pause of at least this `length`, which holds so many of the next `breaks`."""

    breaks: int
    length: int


# In the route's order: for each event the number of its window, and before that the halts on the way to it. The
# first is always a halt, with the breaks before the departure. The breaks that none holds follow the route's end.
Outline = tuple[Halt | int, ...]


class _Label(NamedTuple):
    """A route's beginning. `reach` has, for each rule on driving, the position up to which it may drive on.

    That may be too hopeful by `doubt`. The next pause lies at the position `passed` or later.
    """

    outline: Outline
    prefix: Prefix
    breaks_taken: int
    reach: tuple[int, ...]
    doubt: int = 0
    passed: int = 0


class Outlines:
    """Those that may cost less than the `ceiling`. With a `width`, only so many beginnings go on from each call.

    No outline is dropped for the sake of a beginning in `distrusted`, whose bound has proved too hopeful.
    """

    def __init__(self, problem: Problem, distrusted: Collection[Outline], ceiling: int, width: int | None) -> None:
        self._problem, self._distrusted, self._ceiling, self._width = problem, distrusted, ceiling, width
        self.are_complete = True

    def with_bounds(self) -> list[tuple[int, Outline]]:
        """The least bound first."""
        problem = self._problem
        labels = self._at(problem.events[0], list(self._before_leaving()))
        for index, event in enumerate(problem.events[1:], 1):
            labels = self._at(event, self._on_the_way(labels, event.position))
            if len(labels) > _FEW:
                labels = self._promising(labels, problem.events[index + 1 :])
        found = []
        for label in labels:
            prefix: Prefix | None = label.prefix
            if label.breaks_taken < len(problem.breaks):
                closes = problem.breaks[label.breaks_taken][2]
                prefix = label.prefix.then_at(0, closes - problem.driving)
            bound = prefix.total(problem.driving, problem.on_duration, problem.longest) if prefix else None
            if bound is not None:
                found.append((bound, label.outline))
        return sorted(found, key=lambda pair: pair[0])

    def _promising(self, labels: list[_Label], ahead: list[Event]) -> list[_Label]:
        bounded = []
        for label in labels:
            bound = self._cost_without_waiting(label, ahead)
            if bound < self._ceiling:
                bounded.append((max(bound, self._cost_without_pauses(label.prefix, ahead)), label))
        kept = [label for bound, label in sorted(bounded, key=lambda pair: pair[0]) if bound < self._ceiling]
        if self._width and len(kept) > self._width:
            self.are_complete = False
        return kept[: self._width]

    def _cost_without_pauses(self, prefix: Prefix, ahead: list[Event]) -> int:
        """A bound on any route that begins so: it has the best times, as if it needed no further pause."""
        problem = self._problem
        for event in ahead:
            served = prefix.then_at(event.windows[0][0], event.windows[-1][1], event.early, event.late)
            if served is None:
                return problem.dearest
            prefix = served.followed_by(event.service)
        cost = prefix.total(problem.driving, problem.on_duration, problem.longest)
        return problem.dearest if cost is None else cost

    def _cost_without_waiting(self, label: _Label, ahead: list[Event]) -> int:
        """A quicker bound: the route goes on at once, and takes the fewest pauses that the driving needs."""
        problem, prefix = self._problem, label.prefix
        pausing = pauses = 0
        for reach, (driving, pause) in zip(label.reach, problem.rules, strict=True):
            needed = -((reach + FORGIVEN - problem.driving) // driving)
            pausing += max(0, needed - pauses) * pause
            pauses = max(pauses, needed)
        cost, lag, span = prefix.least, prefix.first_done, prefix.span + pausing
        for event in ahead:
            lag = max(lag, event.windows[0][0])
            for point, price in event.late:
                cost += price * (lag - point) if lag > point else 0
            lag, span = lag + event.service, span + event.service
        duration = max(span, lag - prefix.last_departure) + problem.driving
        if duration > problem.longest + FORGIVEN:
            return problem.dearest
        return cost + sum(price * max(0, duration - point) for point, price in problem.on_duration)

    def _before_leaving(self) -> Iterator[_Label]:
        problem = self._problem
        ((first, last),) = problem.events[0].windows
        reach = tuple(driving for driving, _ in problem.rules)
        for taken, free_from in enumerate([0, *(opens + length for length, opens, _ in problem.breaks)]):
            yield _Label((Halt(taken, 0),), Prefix(max(first, last), max(first, free_from)), taken, reach)

    def _at(self, event: Event, labels: list[_Label]) -> list[_Label]:
        """The labels after an event's service."""
        breaks, served = self._problem.breaks, list[_Label]()
        for outline, before, taken, reach, doubt, _ in labels:
            for number, (opens, closes) in enumerate(event.windows):
                if taken < len(breaks):
                    closes = min(closes, breaks[taken][2] - event.position - event.service)
                prefix = before.then_at(opens, closes, event.early, event.late)
                if prefix:
                    prefix = prefix.without_dear_departures(self._problem.most_saved).followed_by(event.service)
                    self._add(served, _Label((*outline, number), prefix, taken, reach, doubt, event.position))
        return served

    def _on_the_way(self, labels: list[_Label], end: int) -> list[_Label]:
        """The labels that reach the position `end`, with any pauses on the way."""
        kept, fresh = list(labels), labels
        while fresh:
            heed_limits()
            paused = [each for label in fresh for each in self._with_a_pause(label, end)]
            fresh = [label for label in paused if self._add(kept, label)]
        return [label for label in kept if min(label.reach, default=end) + FORGIVEN >= end]

    def _with_a_pause(self, label: _Label, end: int) -> Iterator[_Label]:
        problem, taken = self._problem, label.breaks_taken
        farthest = min([end, *label.reach])
        if farthest + FORGIVEN >= end:
            farthest = end
        pauses = sorted({pause for _, pause in problem.rules})
        # A pause for the driving alone comes as late as it can.
        for length in pauses:
            reach = self._reach_after(label, length, farthest)
            if reach != label.reach and (farthest == end or min(reach) > farthest):
                outline, passed = (*label.outline, Halt(0, length)), max(label.passed, farthest - label.doubt)
                yield _Label(outline, label.prefix.followed_by(length), taken, reach, label.doubt, passed)
        for count in range(1, len(problem.breaks) - taken + 1):
            least = sum(length for length, _, _ in problem.breaks[taken : taken + count])
            for length in (least, *(pause for pause in pauses if pause > least)):
                yield from self._with_breaks(label, Halt(count, length), farthest)

    def _with_breaks(self, label: _Label, halt: Halt, farthest: int) -> Iterator[_Label]:
        breaks, taken = self._problem.breaks, label.breaks_taken + halt.breaks
        begins_by = breaks[label.breaks_taken][2]
        ends_from = breaks[taken - 1][1] + breaks[taken - 1][0]
        farthest = max(label.passed, min(farthest, begins_by - label.prefix.first_done))
        ends_driving = self._reach_after(label, halt.length, farthest) != label.reach
        for nearest, last in self._ranges(label.passed, farthest) if ends_driving else [(label.passed, farthest)]:
            begun = label.prefix.then_at(0, begins_by - nearest)
            ended = begun and begun.followed_by(halt.length).then_at(ends_from - farthest, self._problem.dearest)
            if ended:
                doubt = max(label.doubt, last - nearest) if ends_driving else label.doubt
                reach = self._reach_after(label, halt.length, last)
                yield _Label((*label.outline, halt), ended, taken, reach, doubt, nearest)

    def _reach_after(self, label: _Label, length: int, position: int) -> tuple[int, ...]:
        problem = self._problem
        return tuple(
            max(reach, min(position + driving, problem.driving)) if length >= pause else reach
            for reach, (driving, pause) in zip(label.reach, problem.rules, strict=True)
        )

    def _ranges(self, first: int, last: int) -> list[tuple[int, int]]:
        """The positions from `first` to `last`, in ranges from all of which the same calls can be reached."""
        turns = self._turning_positions
        inner = turns[bisect_right(turns, first) : bisect_right(turns, last)]
        ends = [*(turn - 2 * FORGIVEN for turn in inner), last]
        return [(start, max(start, end)) for start, end in zip([first, *inner], ends, strict=True)]

    @cached_property
    def _turning_positions(self) -> list[int]:
        """Those from which full stretches of driving end just at a call."""
        problem = self._problem
        turns = {event.position for event in problem.events}
        for driving, _ in problem.rules:
            turns = {earlier for turn in turns for earlier in range(turn, -1, -driving)}
        return sorted(turns)

    def _add(self, labels: list[_Label], new: _Label) -> bool:
        """Adds a label unless another is as good, and drops those that it is as good as."""
        if any(self._is_as_good(label, new) for label in labels):
            return False
        labels[:] = [label for label in labels if not self._is_as_good(new, label)]
        labels.append(new)
        return True

    def _is_as_good(self, label: _Label, other: _Label) -> bool:
        if label.breaks_taken != other.breaks_taken or label.prefix.least > other.prefix.least:
            return False
        has_breaks_ahead = label.breaks_taken < len(self._problem.breaks)
        return (
            all(map(int.__ge__, label.reach, other.reach))
            and not (has_breaks_ahead and label.passed > other.passed)
            and label.prefix.is_no_worse_than(other.prefix, self._problem.most_saved)
            and not (self._distrusted and label.outline in self._distrusted)
        )
