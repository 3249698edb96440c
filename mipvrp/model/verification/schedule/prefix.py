"""What the beginning of a route costs, by when it leaves and by when it is done."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mipvrp.model.verification.schedule.problem import FORGIVEN, Hinge


class Prefix(NamedTuple):
    """To leave at d or later, and to be done by the lag t, costs at best

        least + Σ price × max(0, d − point) over `leaving` + Σ price × max(0, point − t) over `done`,

    where d ≤ `last_departure`, t ≥ `first_done` and t − d ≥ `span`. The two sums are independent because the costs
    along a chain are convex: limits on both ends only clip its best times, as in isotonic regression.

    `done` is in the order of its points, which lie after `first_done`.
    """

    last_departure: int
    first_done: int
    span: int = 0
    least: int = 0
    leaving: tuple[Hinge, ...] = ()
    done: tuple[Hinge, ...] = ()

    def followed_by(self, length: int) -> "Prefix":
        """With a service or a pause."""
        if not length:
            return self
        done = tuple([(point + length, price) for point, price in self.done])
        return Prefix(self.last_departure, self.first_done + length, self.span + length, self.least, self.leaving, done)

    def then_at(
        self, opens: int, closes: int, early: Sequence[Hinge] = (), late: Sequence[Hinge] = ()
    ) -> "Prefix | None":
        """With a moment that lies in a window and has prices. None if that comes too late."""
        first = max(self.first_done, opens)
        if first > closes + FORGIVEN:
            return None
        closes = max(closes, first)
        last_departure = min(self.last_departure, closes - self.span)
        least, leaving, done = self.least, self.leaving, []
        for point, price in (*self.done, *early):
            if point > closes:
                least += price * (point - closes)
                point = closes
            if point > first:
                done.append((point, price))
        for due, price in late:
            if due < first:
                least += price * (first - due)
                due = first
            # A price for being late cancels as much of those for being early, the latest of them first.
            done.sort()
            while price:
                point, against = done.pop() if done and done[-1][0] > due else (due, price)
                cancelled = min(price, against)
                price -= cancelled
                if point > due:
                    least += cancelled * (point - due)
                    if due > first:
                        done.insert(0, (due, cancelled))
                    if against > cancelled:
                        done.append((point, against - cancelled))
                if point - self.span < last_departure:
                    leaving = _with(leaving, point - self.span, cancelled)
        span = max(self.span, first - last_departure)
        return Prefix(last_departure, first, span, least, leaving, tuple(sorted(done)))

    def without_dear_departures(self, most_saved: int) -> "Prefix":
        """It never pays to leave a tick later for more than the most that a tick of duration can cost."""
        leaving, last_departure, slope = [], self.last_departure, 0
        for point, price in sorted(self.leaving):
            slope += price
            if point >= last_departure or slope >= most_saved:
                last_departure = min(last_departure, point)
                break
            leaving.append((point, price))
        span = max(self.span, self.first_done - last_departure)
        return Prefix(last_departure, self.first_done, span, self.least, tuple(leaving), self.done)

    def is_no_worse_than(self, other: "Prefix", most_saved: int) -> bool:
        """Whether it can stand in for the other at no greater cost. To leave sooner costs up to `most_saved` a tick."""
        margin = other.least - self.least
        if margin < 0 or self.span > other.span or self.first_done > other.first_done:
            return False
        margin -= _greatest_excess(_mirror(self.done), _mirror(other.done), -other.first_done)
        if margin < 0:
            return False
        leaving = [*self.leaving, (self.last_departure, most_saved)]
        return margin >= _greatest_excess(leaving, other.leaving, other.last_departure)

    def total(self, driving: int, on_duration: Sequence[Hinge], longest: int) -> int | None:
        """The least cost of a whole route, with that of its duration. None if it must take too long."""
        shortest = self.span + driving
        if shortest > longest + FORGIVEN:
            return None
        leaving = [hinge for hinge in sorted(self.leaving) if hinge[0] < self.last_departure]
        departure = leaving[0][0] if leaving else self.last_departure
        end = self.done[-1][0] if self.done else self.first_done
        cost, duration = self.least, max(shortest, end - departure + driving)
        # The route leaves later or ends sooner, the cheapest way first, while that pays or is needed.
        ways = [*_stretches(leaving, self.last_departure), *_stretches(_mirror(self.done), -self.first_done)]
        for price, room in sorted(ways):
            target = max(shortest, min(longest, _worth_shortening_to(on_duration, price, duration)))
            saved = max(0, min(room, duration - target))
            cost, duration = cost + price * saved, duration - saved
        return cost + sum(price * max(0, duration - point) for point, price in on_duration)


def _with(hinges: tuple[Hinge, ...], point: int, price: int) -> tuple[Hinge, ...]:
    if hinges and hinges[-1][0] == point:
        return (*hinges[:-1], (point, hinges[-1][1] + price))
    return (*hinges, (point, price))


def _mirror(hinges: Sequence[Hinge]) -> list[Hinge]:
    """Prices before points, as prices beyond points on an axis that runs backwards."""
    return [(-point, price) for point, price in reversed(hinges)]


def _greatest_excess(hinges: Iterable[Hinge], others: Iterable[Hinge], end: int) -> int:
    """The most by which one sum of hinges exceeds another, up to `end`."""
    greatest = excess = slope = at = 0
    for point, price in sorted([*hinges, *[(point, -price) for point, price in others]]):
        if point >= end:
            break
        excess += slope * (point - at)
        greatest, slope, at = max(greatest, excess), slope + price, point
    return max(greatest, excess + slope * (end - at))


def _stretches(hinges: Sequence[Hinge], end: int) -> Iterator[tuple[int, int]]:
    """The slope and the length of each piece of a sum of hinges, which are in order and before `end`."""
    slope = 0
    for (point, price), (following, _) in zip(hinges, [*hinges[1:], (end, 0)], strict=False):
        slope += price
        yield slope, following - point


def _worth_shortening_to(on_duration: Sequence[Hinge], price: int, duration: int) -> int:
    """The duration beyond which a tick costs more than `price`; or the present one, if there is none."""
    for point, own in on_duration:
        price -= own
        if price < 0:
            return point
    return duration
