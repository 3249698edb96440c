"""The records that the variants' rules fill in. Solvers read these, and not the instance's keys."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.specs.costs import Costs
from mipvrp.model.specs.resources import Cargo, Clock, Energy, Level, Sum, Ties
from mipvrp.model.specs.rows import Choice, Stock
from mipvrp.model.specs.slack import Slack


@dataclass(eq=False)
class RouteSpec:
    """What a route of one vehicle type costs, and what it must keep. Types share their arrays: never write to one."""

    costs: Costs
    cargo: list[Cargo]  # By dimension.
    clock: Clock
    speed: float  # It divides the durations. Where speeds change, it is the top speed.
    sums: list[Sum] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    energy: Energy | None = None
    barred: list[int] = field(default_factory=list)  # The customers, by number, to whom all its arcs are banned.
    most_trips: int = 1
    reload_depots: tuple[int, ...] = ()  # By default, the depot that it left.
    empty_trips: bool = False  # Whether a trip may serve nobody.
    leaves: bool = True  # Otherwise it begins with its first service.
    returns: bool = True  # Otherwise it ends with its last service.
    end_depot: int | None = None  # By default, the depot that it left.
    fewest: int = 0  # The sides of the master's row on the number of these routes.
    most: float = inf

    def end_from(self, depot: int) -> int | None:
        """The depot where a route from `depot` ends; None if it does not return."""
        if not self.returns:
            return None
        return depot if self.end_depot is None else self.end_depot

    @property
    def distance_limit(self) -> float:
        """The most distance that the sums on distance alone allow."""
        return next((each.limit for each in self.sums if each.name == "distance"), inf)


@dataclass(eq=False)
class Spec:
    """A whole problem, but for its matrices and links."""

    routes: list[RouteSpec]  # By vehicle type.
    skip_penalties: Floats  # By node: the cost of leaving a customer out, and `inf` if it must be served.
    fees: Floats  # By depot: what is paid once if any route starts there.
    ties: Ties = field(default_factory=Ties)
    choices: list[Choice] = field(default_factory=list)
    stocks: list[Stock] = field(default_factory=list)
    divisible: bool = False  # Whether several routes may share a delivery.

    @property
    def optional(self) -> Mask:
        """By node, whether it may be left out."""
        return np.isfinite(self.skip_penalties)

    @property
    def tells_depots_apart(self) -> bool:
        """Whether a cheaper route to the same customers may be no better, because it is from another depot."""
        return bool(self.stocks or self.fees.any())

    @cached_property
    def disjoint_choices(self) -> list[Choice]:
        """Choices that share no customer, the required ones first. Each begins with its member of least penalty."""
        disjoint, taken = [], set[int]()
        for choice in sorted(self.choices, key=lambda each: (not each.required, -len(each.members))):
            if taken.isdisjoint(choice.members):
                taken.update(choice.members)
                members = sorted(choice.members, key=lambda number: self.skip_penalties[number])
                disjoint.append(replace(choice, members=tuple(members)))
        return disjoint

    def surely_served(self, amounts: Floats) -> Floats:
        """Of amounts by node, what every solution takes on: a required choice has its least at its first member."""
        sure = np.where(self.optional, 0.0, amounts)
        for choice in self.disjoint_choices:
            if choice.required:
                sure[choice.members[0]] = amounts[list(choice.members)].min()
        return sure

    @cached_property
    def slack(self) -> Slack:
        """By how much solvers widen this problem's limits."""
        return Slack.of_problem([route.clock for route in self.routes], self.divisible)


def by_node(amounts: Iterable[float]) -> Floats:
    """An amount for each customer, after a 0 for the depot."""
    return np.array([0.0, *amounts])
