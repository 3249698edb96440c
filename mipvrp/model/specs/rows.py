"""The kinds of row in which a rule on several routes together is stated."""

from dataclasses import dataclass, field

import numpy as np

from mipvrp.basics.arrays import Floats


@dataclass(frozen=True)
class Choice:
    """Customers, by their numbers, of whom at most one is served; exactly one if it is `required`.

    A member without a penalty is left out for free. `name` is the instance's key that holds such groups.
    """

    name: str
    members: tuple[int, ...]
    required: bool


@dataclass(frozen=True, eq=False)
class Stock:
    """Something of which each depot has so much, and that each visit takes from the depot of its route.

    `per_visit` is by node, and never negative. `limits` are by depot, and `kind` names their unit. A rule leaves
    `widened` alone: it becomes the limits with their slack. Solvers get only stocks that can run out.
    """

    name: str
    kind: str
    per_visit: Floats
    limits: Floats
    widened: Floats = field(default_factory=lambda: np.empty(0))
    dimension: int = 0  # Of the load.
