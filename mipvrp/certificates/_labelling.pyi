"""Node 0 is the depot. Matrices are square over the nodes, and no number is beyond 2^59 in size."""

from collections.abc import Callable, Sequence

_Matrix = Sequence[Sequence[int]]

class Resource:
    """An arc adds its `use`, 0 or more. The sum is raised to the head's `low`, and must not pass its `high`."""

    def __init__(self, use: _Matrix, low: Sequence[int], high: Sequence[int], /) -> None: ...

class Cut:
    """`memory` says for tail × nodes + head whether the remainder survives that arc."""

    def __init__(
        self, multipliers: Sequence[int], denominator: int, penalty: int, memory: Sequence[bool], /
    ) -> None: ...

def least_cost(
    costs: _Matrix, resources: Sequence[Resource], ng: _Matrix, cuts: Sequence[Cut], tick: Callable[[], None], /
) -> int | None:
    """The least cost of an ng-route with the cuts' penalties, at most 0; None if there are too many labels.

    There are one to three resources, and an ng-set has up to 32 customers. `tick` is called often, and may raise.
    """
