"""Windows, shifts, releases, and the duration of a route with its limit and its prices."""

from fractions import Fraction
from math import inf

import numpy as np

from mipvrp.certificates.resources import ZERO, Action, Leg, Move, Resource, Step, joined
from mipvrp.certificates.translation.setting import Setting


class Clock(Resource):
    """It has those of these levels that the fleet needs, and 0 in place of the others.

    `now` is the time, if the route leaves as early as it can. `busy` is the time spent without waiting. `latest` is
    minus the time that it would be if the route left as late as it can and never waited. So an opening that is later
    still is what the route must have `waited` in all. A trip chooses a release to wait for, and `released` is minus
    that. A visit chooses one of its windows.
    """

    def __init__(self, setting: Setting) -> None:
        instance, vehicle, weights, levels = setting.instance, setting.vehicle, setting.weights, setting.levels
        self._setting, self._vehicle, self._levels = setting, vehicle, levels
        self._home = instance.depots[setting.depot]
        self._ready = max(self._home.window[0], vehicle.window[0])
        self._last_departure = min(vehicle.latest_start, self._home.window[1] if vehicle.open_start else inf)
        opens, closes = (0.0, inf) if setting.end is None else instance.depots[setting.end].window
        self._end_window = opens, min(closes, vehicle.window[1])
        self._releases = sorted({self._ready, *(max(customer.release, self._ready) for customer in instance.customers)})
        visits = [window for customer in instance.customers for window in customer.open_times]
        windows = [self._end_window, *visits, *(instance.depots[depot].window for depot in setting.reload_depots)]
        self._last_opening = Fraction(max(*self._releases, *(opens for opens, _ in windows)))
        self._horizon = self._last_opening + levels.most_legs * self._longest_leg()
        closings = [Fraction(closes) for _, closes in windows if closes < self._horizon]

        self._duration_price = weights.duration + weights.cost * Fraction(vehicle.time_cost)
        self._busy_price = weights.time + self._duration_price
        self._overtime_price = weights.cost * Fraction(vehicle.overtime_cost) if vehicle.overtime_after < inf else ZERO
        needs_duration = vehicle.max_duration < self._horizon or self._overtime_price
        minds_waiting = (needs_duration or self._duration_price) and self._last_opening > self._ready

        def level(is_needed: object) -> int:
            return levels.new("time") if is_needed else 0

        self._now, self._busy = level(closings or weights.starts), level(needs_duration)
        self._latest, self._waited = level(minds_waiting), level(minds_waiting)
        self._released = levels.new("release") if len(self._releases) > 1 else 0
        if self._now:
            close_early = sum(closes < self._end_window[1] for _, closes in visits)
            levels.leading.append((4 if 2 * close_early > len(visits) else 2, self._now))
        if vehicle.max_duration < self._horizon:
            levels.leading.append((1, self._busy))

    def begin(self) -> list[Move]:
        loading = self._spend(ZERO if self._vehicle.open_start else Fraction(self._home.service))
        # An open start leaves with its first service, whose window says by when.
        latest = min(inf if self._vehicle.open_start else self._last_departure, float(self._last_opening))
        moves = []
        for release in self._releases:
            if self._is_in_time(release, self._last_departure):
                steps = [
                    Step(Action.RAISE, self._now, Fraction(release)),
                    Step(Action.SET, self._released, -Fraction(release)),
                    Step(Action.SET, self._latest, -Fraction(max(latest, release))),
                ]
                moves.append(joined([_move(steps), loading]))
        return moves

    def drive(self, leg: Leg) -> Move:
        return self._spend(leg.travel)

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        customer, price = self._setting.customers[number], self._setting.weights.starts
        steps = [Step(Action.LIMIT, self._released, -Fraction(customer.release))]
        steps += [Step(Action.CHARGE, self._now, factor=price)] if price else []
        last = self._last_departure if opens_route else inf
        starts = [move for opens, closes in customer.open_times for move in self._start(opens, min(closes, last))]
        return [joined([start, _move(steps), self._spend(Fraction(customer.service))]) for start in starts]

    def reload(self, depot: int) -> list[Move]:
        place = self._setting.instance.depots[depot]
        reloading, loading = self._spend(Fraction(self._vehicle.reload_time)), self._spend(Fraction(place.service))
        return [
            joined([arrival, reloading, wait, _move([Step(Action.SET, self._released, -Fraction(release))]), loading])
            for arrival in self._start(*place.window)
            for release in self._releases
            for wait in self._start(release, inf)
        ]

    def end(self) -> list[Move]:
        vehicle = self._vehicle
        steps = [Step(Action.ADD, self._busy, source=self._waited), *self._within_duration()]
        if self._duration_price:
            steps.append(Step(Action.CHARGE, self._waited, factor=self._duration_price))
        if self._overtime_price:
            steps.append(Step(Action.CHARGE, self._busy, Fraction(vehicle.overtime_after), factor=self._overtime_price))
        return [joined([arrival, _move(steps)]) for arrival in self._start(*self._end_window)]

    def _spend(self, time: Fraction) -> Move:
        if not time:
            return Move()
        steps = [Step(Action.ADD, level, time) for level in (self._now, self._busy) if level]
        if self._latest:
            steps.append(Step(Action.ADD, self._latest, -min(time, self._last_opening)))
        return Move(steps, self._busy_price * time if self._busy_price else ZERO)

    def _start(self, opens: float, closes: float) -> list[Move]:
        """Of a call inside a window."""
        if not self._is_in_time(opens, closes):
            return []
        steps = [self._levels.limit(self._now, self._horizon if closes > self._horizon else Fraction(closes))]
        steps.append(self._not_after(closes))
        if opens > self._ready:
            steps.append(Step(Action.RAISE, self._now, Fraction(opens)))
            steps.append(Step(Action.RAISE, self._waited, Fraction(opens), source=self._latest))
        return [_move([*steps, *self._within_duration()])]

    def _within_duration(self) -> list[Step]:
        if self._vehicle.max_duration >= self._horizon:
            return []
        longest = Fraction(self._vehicle.max_duration)
        return [self._levels.limit(self._busy, longest, self._last_opening + longest)]

    def _not_after(self, closes: float) -> Step:
        """To be later than the last opening saves no waiting."""
        if closes >= self._last_opening:
            return Step(Action.RAISE, self._latest, -self._last_opening)
        return Step(Action.RAISE, self._latest, -Fraction(closes), leeway=self._levels.leeway(self._last_opening))

    def _is_in_time(self, moment: float, closes: float) -> bool:
        return moment <= closes or moment <= Fraction(closes) + self._levels.leeway(Fraction(closes))

    def _longest_leg(self) -> Fraction:
        """With all that can be done at its ends."""
        instance, durations = self._setting.instance, self._setting.matrices[1]
        travel = [float(durations[np.isfinite(durations)].max(initial=0))]
        travel += [link.distance if link.duration is None else link.duration for link in instance.links]
        service = max((customer.service for customer in instance.customers), default=0)
        stays = service, self._vehicle.reload_time, max(depot.service for depot in instance.depots)
        return sum(map(Fraction, stays), Fraction(max(travel)) / Fraction(self._vehicle.speed))


def _move(steps: list[Step]) -> Move:
    """Without the steps on levels that the fleet does not need."""
    return Move([step for step in steps if step.level])
