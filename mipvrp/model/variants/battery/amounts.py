"""How much a route takes at each station, if that is its own choice. The verifier's check asks for this.

Charging early can fill a wait but delays the visits before it, so the amounts and the times are one linear program.
"""

from collections.abc import Sequence
from math import fsum, inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.variants.battery.parts import Battery
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.linear import least_in_order
from mipvrp.model.verification.schedule.terms import Aim
from mipvrp.model.verification.timing import TOLERANCE

Windows = Sequence[tuple[float, float]]

# By how much the limits on time may be passed, in turn. The first is for rounding.
_ALLOWANCES = (0.0, 0.99 * TOLERANCE)
_ROUNDING = 1e-9


def best_amounts(
    drive: Drive, battery: Battery, used: list[float], leaving: tuple[float, float], aim: Aim
) -> list[float]:
    """`used` is the charge that each stretch takes, from the start or a station to the next station or the end.

    No more is charged than the route needs. If no amounts keep the windows, each station gives what gets it onward.
    """
    needed = np.maximum(np.cumsum(np.minimum(used, battery.capacity))[1:] - battery.capacity, 0)
    just_enough: list[float] = np.diff(needed, prepend=0).tolist()
    if len(just_enough) == 1 or not needed[-1] or not battery.charge_time or max(used) > battery.capacity + TOLERANCE:
        return just_enough
    program = _Program(drive, battery, used, needed, leaving, aim)
    # Without the limit on the duration, the fault that is named is that limit.
    for longest in dict.fromkeys((drive.terms.longest, inf)):
        for allowance in _ALLOWANCES:
            found = program.best([call.windows for call in drive.calls], longest, allowance)
            if found is not None:
                return program.amounts(found)
    return just_enough


class _Program:
    """The unknowns are the delay of the departure, the wait before each call, and the time at each station."""

    def __init__(
        self, drive: Drive, battery: Battery, used: list[float], needed: Floats, leaving: tuple[float, float], aim: Aim
    ) -> None:
        calls, (ready, latest) = drive.calls, leaving
        self._calls, self._pace = calls, battery.charge_time
        positions = np.array([call.position for call in drive.stations])
        self._stations, count = len(positions), len(calls)

        # A call starts at its `_unhindered` time, plus its row of `_delays` times the unknowns.
        before = [0.0, *(call.service for call in calls[:-1])]
        self._unhindered = ready + np.cumsum([call.travel + stay for call, stay in zip(calls, before, strict=True)])
        self._delays = np.column_stack([np.ones(count), np.tri(count), positions < np.arange(count)[:, None]])
        self._busy = fsum([*before, *(call.travel for call in calls)])
        self._departure = np.eye(1, self._delays.shape[1])[0]
        self._duration = self._delays[-1] - self._departure
        self._latest_delay = max(latest - ready, 0)

        # What has been charged by the end of each station gets the route onward, and fits into the battery.
        self._charged = np.pad(np.tri(self._stations), [(0, 0), (1 + count, 0)])
        self._needed, self._room = self._pace * needed, self._pace * np.cumsum(np.minimum(used, battery.capacity))[:-1]

        starts = self._delays[drive.served].sum(axis=0)
        ties = [self._departure, self._duration] if aim.leaves_early else [self._duration, self._departure]
        # Last, charging comes as late as it can.
        self._aims = np.array([aim.starts * starts, *ties, starts, self._charged[-1], self._charged.sum(axis=0)])

    def amounts(self, unknowns: Floats) -> list[float]:
        amounts: list[float] = (unknowns[-self._stations :] / self._pace).tolist()
        return amounts

    def best(self, windows: list[Windows], longest: float, allowance: float) -> Floats | None:
        """Where a call falls between two of its windows, it is tried before that gap and after it."""
        found = self._best_within([(own[0][0], own[-1][1]) for own in windows], longest, allowance)
        if found is None:
            return None
        for call, start in enumerate(self._unhindered + self._delays @ found):
            own = windows[call]
            missed = sum(start > closes + allowance + _ROUNDING for _, closes in own[:-1])
            if missed and start < own[missed][0] - _ROUNDING:
                sides = ([*windows[:call], side, *windows[call + 1 :]] for side in (own[:missed], own[missed:]))
                options = [self.best(side, longest, allowance) for side in sides]
                return min((each for each in options if each is not None), key=self._rank, default=None)
        return found

    def _rank(self, unknowns: Floats) -> list[float]:
        values: list[float] = (self._aims @ unknowns).round(8).tolist()
        return values

    def _best_within(self, spans: Windows, longest: float, allowance: float) -> Floats | None:
        opens, closes = np.array(spans).T
        opens = np.maximum(opens, [call.not_before for call in self._calls])
        at_most = [
            (-self._delays, self._unhindered - opens),
            (self._delays, closes + allowance - self._unhindered),
            (-self._charged, -self._needed),
            (self._charged, self._room),
            (self._departure, self._latest_delay),
            (self._duration, longest + allowance - self._busy),
        ]
        rows, limits = np.vstack([row for row, _ in at_most]), np.hstack([limit for _, limit in at_most])
        return least_in_order(self._aims, rows[limits < inf], limits[limits < inf])
