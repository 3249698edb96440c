"""A user's routes, with all else that their file says."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mipvrp.model.solution import Solution


@dataclass(frozen=True)
class StatedCost:
    """What a file says that its routes cost. `slack` allows for rounding; `objective` is its name, if given."""

    source: str
    value: float
    slack: float = 0.0
    objective: str | None = None


@dataclass(frozen=True)
class Plan:
    """`names` are the user's own for the routes, if there are any. `reading` and `notes` are as in a `Result`.

    `is_users_table` says that the file is a table in the user's own layout, which we could not write again.
    `amounts` has, by a route's visits, what the file says that it charges at each station.
    """

    solution: Solution
    names: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    stated: StatedCost | None = None
    is_users_table: bool = False
    amounts: Mapping[tuple[int, ...], tuple[float | None, ...]] = field(default_factory=dict, hash=False)
