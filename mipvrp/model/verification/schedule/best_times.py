"""The best times for one outline. All its rules are gaps between lags, and between positions taken negative."""

from mipvrp.model.verification.schedule.differences import Gap, cheapest_values
from mipvrp.model.verification.schedule.outlines import Halt, Outline
from mipvrp.model.verification.schedule.problem import FORGIVEN, TICKS_PER_UNIT, Event, Problem
from mipvrp.model.verification.schedule.walk import Plan, PlannedPause

_ZERO = 0


class BestTimes:
    """`cost` is None if the outline cannot keep the limits."""

    def __init__(self, problem: Problem, outline: Outline) -> None:
        self._problem = problem
        self._guess = [0]
        self._firm: list[Gap] = []
        self._limits: list[Gap] = []
        self._prices: list[Gap] = []
        self._preferences: list[Gap] = []
        self._events: list[int] = []  # The variable of each one's lag.
        self._halts: list[tuple[int, Halt, int]] = []  # Each with the event that follows, and its position's variable.
        self._taken = 0
        # The present lag is at least this variable plus this length.
        self._lag, self._busy = _ZERO, 0
        self._state(outline)
        self._values = cheapest_values([*self._firm, *self._limits, *self._prices, *self._preferences], self._guess)
        self.cost = None
        if all(gap.shortfall(self._values) <= FORGIVEN for gap in self._limits):
            self.cost = sum(gap.price * max(0, gap.shortfall(self._values)) for gap in self._prices)

    def plan(self) -> Plan:
        """In the instance's unit of time."""
        events, values = self._problem.events, self._values
        times = [
            (values[lag] + event.position) / TICKS_PER_UNIT for lag, event in zip(self._events, events, strict=True)
        ]
        pauses = []
        for (event, halt, variable), rest in zip(self._halts, self._needed_rests(), strict=True):
            ahead = events[event].position + values[variable]
            if halt.breaks or rest:
                pauses.append(PlannedPause(event - 1, ahead / TICKS_PER_UNIT, halt.breaks, rest / TICKS_PER_UNIT))
        return Plan(times[0], times[1:], self._breaks_before, pauses)

    def _state(self, outline: Outline) -> None:
        problem = self._problem
        before_leaving, *steps = outline
        assert isinstance(before_leaving, Halt)
        self._taken = self._breaks_before = before_leaving.breaks
        if self._taken:
            length, opens, _ = problem.breaks[self._taken - 1]
            self._busy = opens + length
        for step in steps:
            if isinstance(step, Halt):
                self._add_halt(step)
            else:
                self._add_event(problem.events[len(self._events)], step)

        departure, end = self._events[0], self._events[-1]
        if self._taken < len(problem.breaks):
            self._at_most(end, _ZERO, problem.breaks[self._taken][2] - problem.driving)
        self._at_most(end, departure, problem.longest - problem.driving)
        self._prices += [Gap(end, departure, problem.driving - point, price) for point, price in problem.on_duration]
        for driving, pause in problem.rules:
            rested = _ZERO
            for position in (position for _, halt, position in self._halts if halt.length >= pause):
                self._at_most(rested, position, driving)
                rested = position
            self._at_most(rested, _ZERO, driving - problem.driving)

    def _add_event(self, event: Event, window: int) -> None:
        opens, closes = event.windows[window]
        lag = self._next_lag(0)
        self._at_least(lag, _ZERO, opens)
        self._at_most(lag, _ZERO, closes)
        self._prices += [Gap(_ZERO, lag, point, price) for point, price in event.early]
        self._prices += [Gap(lag, _ZERO, -point, price) for point, price in event.late]
        self._events.append(lag)
        self._busy = event.service

    def _add_halt(self, halt: Halt) -> None:
        problem, event = self._problem, len(self._events)
        leg_start, leg_end = problem.events[event - 1].position, problem.events[event].position
        position = self._variable(-leg_end)
        self._at_least(position, _ZERO, -leg_end)
        self._at_least(_ZERO, position, leg_start)
        if self._halts:
            self._at_least(self._halts[-1][2], position, 0)
        # Other things being equal, a driver pauses late, and so at the next call if that may be.
        self._preferences.append(Gap(position, _ZERO, leg_end, 1))
        self._halts.append((event, halt, position))
        if halt.breaks:
            self._at_most(self._lag, position, problem.breaks[self._taken][2] - self._busy)
        lag = self._next_lag(halt.length)
        if halt.breaks:
            self._taken += halt.breaks
            length, opens, _ = problem.breaks[self._taken - 1]
            self._at_least(lag, position, opens + length)

    def _next_lag(self, pause: int) -> int:
        least = self._busy + pause
        lag = self._variable(self._guess[self._lag] + least)
        self._at_least(lag, self._lag, least)
        self._lag, self._busy = lag, 0
        return lag

    def _variable(self, guess: int) -> int:
        self._guess.append(guess)
        return len(self._guess) - 1

    def _at_least(self, variable: int, other: int, length: int) -> None:
        """What cannot be otherwise, such as that a service ends after it starts."""
        self._firm.append(Gap(other, variable, length, self._problem.dearest << 32))
        if variable > other:
            self._guess[variable] = max(self._guess[variable], self._guess[other] + length)

    def _at_most(self, variable: int, other: int, length: int) -> None:
        """A limit, which is passed only if it must be."""
        self._limits.append(Gap(variable, other, -length, self._problem.dearest))

    def _needed_rests(self) -> list[int]:
        """For each halt, how long it must be for the sake of the driving. One that fell into a wait may be spare."""
        problem = self._problem
        positions = [-self._values[variable] for _, _, variable in self._halts]
        rests = [halt.length if problem.rules else 0 for _, halt, _ in self._halts]

        def is_spare(index: int, driving: int, pause: int) -> bool:
            before = next((positions[k] for k in reversed(range(index)) if rests[k] >= pause), 0)
            after = next((positions[k] for k in range(index + 1, len(rests)) if rests[k] >= pause), problem.driving)
            return after - before <= driving + FORGIVEN

        # Those that hold no break go first, since the others are taken anyway.
        for index in sorted(range(len(rests)), key=lambda k: self._halts[k][1].breaks):
            served = [(driving, pause) for driving, pause in problem.rules if pause <= rests[index]]
            rests[index] = max((pause for driving, pause in served if not is_spare(index, driving, pause)), default=0)
        return rests
