"""What the variants' checks ask of a route's schedule."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from mipvrp.model.verification.schedule.walk import Schedule

# From the earliest and the latest departure and the aim, the best schedule and the soonest, which judges lateness.
Timekeeper = Callable[[float, float, "Aim"], tuple["Schedule", "Schedule"]]
# From the same, how long some calls take, by their positions.
Stays = Callable[[float, float, "Aim"], dict[int, float]]


class Price(NamedTuple):
    """A cost for each unit of time beyond a `point`, on one side of it."""

    point: float
    per_unit: float


class WindowedBreak(NamedTuple):
    duration: float
    opens: float
    closes: float


class DrivingRule(NamedTuple):
    """Never more `driving` than this without a `pause` this long."""

    driving: float
    pause: float


@dataclass
class Terms:
    """The prices are parts of the route's cost, whatever the objective. `early` and `late` are by position of call.

    A check whose legs take no fixed time sets a `timekeeper`, which then schedules the route by these terms. One
    that only decides how long some calls take sets `plan_stays`.
    """

    longest: float = inf
    on_duration: list[Price] = field(default_factory=list)
    early: defaultdict[int, list[Price]] = field(default_factory=lambda: defaultdict(list))
    late: defaultdict[int, list[Price]] = field(default_factory=lambda: defaultdict(list))
    breaks: list[WindowedBreak] = field(default_factory=list)
    driving_rules: list[DrivingRule] = field(default_factory=list)
    timekeeper: Timekeeper | None = None
    plan_stays: Stays | None = None

    @property
    def has_pauses(self) -> bool:
        return bool(self.breaks or self.driving_rules)


@dataclass
class Aim:
    """The objective's weights on the terms' prices, the duration, the busy time, and the start of each service.

    Ties go to the shortest schedule, then to the earliest departure, then to the earliest starts. An aim that
    `leaves_early` swaps the first two.
    """

    cost: float = 0.0
    duration: float = 0.0
    busy_time: float = 0.0
    starts: float = 0.0
    leaves_early: bool = False
