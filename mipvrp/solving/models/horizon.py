"""Whether a model's times reach far enough for a user's rows."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from mipvrp.formulations.parts.times import Times
from mipvrp.mip.solvers.edits import Edits


def clock_columns(schedules: Sequence[Times]) -> set[int]:
    """The columns of all starts, waits and departures, and of what is early, late or overtime."""
    by_customer = (kind for times in schedules for kind in (times.start, times.wait, times.departure))
    return {index for kind in by_customer for index in kind.values()}.union(*(times.excesses for times in schedules))


def fit_the_horizon(edits: Edits, schedules: Sequence[Times], scale: float) -> bool:
    """Whether some best solution of the edited problem keeps within the model's horizon.

    If rows only bound times, or the difference of two, any pause that no row asks for can be cut out of a schedule.
    What is left ends within the unedited problem's time and all that the rows ask for. Of other rows we cannot tell.
    """
    clocks = clock_columns(schedules)
    if not any(times.capped for times in schedules) or not edits.mention(clocks):
        return True
    waits = {index for times in schedules for index in times.wait.values()}
    opening = scale * min(times.opening for times in schedules)
    horizon = scale * min(times.horizon for times in schedules if times.capped)
    mentioned = {index for row in edits.rows for index in row.terms}
    # A user's variable with a longer range than the clock's may be a time too.
    ranges = {index: edits.bounds[index][1] - edits.bounds[index][0] for index in mentioned - clocks}
    own_times = {index for index, length in ranges.items() if length > horizon - opening}
    moments = clocks | own_times
    latest = max([opening, *(edits.bounds[index][0] for index in own_times)])
    pauses: dict[int, float] = defaultdict(float)
    for row in edits.rows:
        if not row.linear and not moments.isdisjoint(row.terms):
            return False
        for sign, side in ((1, row.lower), (-1, -row.upper)):
            terms = {index: sign * value for index, value in row.terms.items() if value}
            pushed = {index: value for index, value in terms.items() if index in moments and value > 0}
            if side == -inf or not pushed:
                continue
            pushing = {index: -value for index, value in terms.items() if index in moments and value < 0}
            if pushing and (len(pushed) > 1 or [*pushing.values()] != [*pushed.values()] or waits & pushed.keys()):
                return False
            for index, value in pushed.items():
                others = (other for other in terms if other != index and other not in pushing)
                asked = (side - sum(min(terms[k] * bound for bound in edits.bounds[k]) for k in others)) / value
                if pushing or index in waits:
                    pauses[index] = max(pauses[index], asked)
                else:
                    latest = max(latest, asked)
    # Rows between two times can chain one vehicle's schedule to another's.
    spans = [scale * times.sufficient - opening for times in schedules]
    return latest + (sum(spans) if pauses else max(spans)) + sum(pauses.values()) <= horizon
