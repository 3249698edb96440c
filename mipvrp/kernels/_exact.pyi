"""Labelling, enumeration and cut separation. Vertex 0 is the depot; routes come end to end, cut at `offsets`."""

from collections.abc import Sequence
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.int32]
_Offsets: TypeAlias = NDArray[np.int64]

class Exhausted(Exception):
    """Time, work or labels ran out."""

class Budget:
    """Ends a kernel after `seconds`, after `work` (a few nanoseconds each), or when `interrupt[0]` is set."""

    def __init__(self, seconds: float, interrupt: NDArray[np.uint8], work: float = ...) -> None: ...
    @property
    def spent(self) -> float: ...

class LoadRules:
    """`delivery` and `pickup` are resource numbers, or -1."""

    def __init__(
        self,
        delivery: int,
        pickup: int,
        deliveries: Sequence[float],
        pickups: Sequence[float],
        capacity: float,
        minimum: float,
        underload_cost: float,
    ) -> None: ...

class DurationRules:
    """`time` is a resource number, or -1 where waiting neither costs nor counts."""

    def __init__(self, time: int, limit: float, cost: float, latest_start: float, slack: float) -> None: ...

class WideRules:
    """See graph.hpp. `steps` is arcs × (opens, closes, time to the depot), and `goods` vertices × dimensions × 3."""

    most_dimensions: int
    most_bits: int

    def __init__(
        self,
        time: int,
        depot_closes: float,
        reload_time: float,
        heads: _Indices,
        steps: _Floats,
        releases: _Floats,
        goods: _Floats,
        capacities: Sequence[float],
        shipments: Sequence[Sequence[int]],
        deadlines: _Floats,
        together: Sequence[Sequence[int]],
        apart: Sequence[Sequence[int]],
    ) -> None: ...

class Graph:
    """`use` is arcs × resources; `low` and `high` are vertices × resources. `reverse` is empty unless symmetric."""

    def __init__(
        self,
        number: int,
        tails: _Indices,
        heads: _Indices,
        costs: _Floats,
        use: _Floats,
        low: _Floats,
        high: _Floats,
        reverse: _Indices,
        loads: LoadRules,
        duration: DurationRules,
        /,
    ) -> None: ...
    def widen(self, rules: WideRules, /) -> None:
        """Adds the rules of the wider model, before any use. The graph has at most four resources."""

    @property
    def rich(self) -> bool: ...
    def route_costs(self, arcs: _Indices, offsets: _Offsets, /) -> _Floats:
        """Each route's cost; `inf` if it breaks a limit."""

class Neighbourhoods:
    """The ng-sets: vertices × `width`, padded with -1."""

    width: ClassVar[int]
    def __init__(self, lists: _Indices, /) -> None: ...
    def allows(self, stops: _Indices, offsets: _Offsets, /) -> NDArray[np.uint8]: ...

class FlowRow:
    """Counts arcs from `tails` to `heads` on `graphs` (default: all). `directed` if a route's reverse can differ."""

    def __init__(
        self, tails: Sequence[int], heads: Sequence[int], graphs: Sequence[int] = ..., directed: bool = False
    ) -> None: ...
    @property
    def tails(self) -> list[int]: ...
    @property
    def heads(self) -> list[int]: ...
    @property
    def graphs(self) -> list[int]: ...
    @property
    def directed(self) -> bool: ...

class ArcRow:
    """Adds `weights[k]` for arc `arcs[k]` of graph `graphs[k]`. `directed` if an arc's mirror image can differ."""

    def __init__(self, graphs: _Indices, arcs: _Indices, weights: _Floats, directed: bool) -> None: ...
    @property
    def directed(self) -> bool: ...
    @property
    def entries(self) -> tuple[_Indices, _Indices, _Floats]:
        """The graphs, the arcs and the weights."""

class RankOneRow:
    """`memory` holds edges as low × vertices + high, and is empty for a full memory. Denominators are 2 to 4."""

    def __init__(
        self, customers: Sequence[int], multipliers: Sequence[int], denominator: int, memory: Sequence[int], /
    ) -> None: ...
    @property
    def customers(self) -> list[int]: ...
    @property
    def multipliers(self) -> list[int]: ...
    @property
    def denominator(self) -> int: ...
    @property
    def memory(self) -> list[int]: ...

class RowSet:
    def __init__(self, rows: tuple[FlowRow | ArcRow | RankOneRow, ...], vertices: int, graphs: int, /) -> None: ...
    def coefficients(
        self, stops: _Indices, offsets: _Offsets, arcs: _Indices, graphs: _Indices, /
    ) -> tuple[_Indices, _Indices, _Floats]:
        """The routes, rows and values of the nonzeros, sorted by route."""

class Duals:
    def __init__(self, rows: RowSet, values: _Floats, /) -> None: ...
    def prices(self, stops: _Indices, offsets: _Offsets, arcs: _Indices, graphs: _Indices, /) -> _Floats:
        """Each route's coefficients times the duals."""

class Settings:
    """See pass.hpp."""

    def __init__(
        self,
        middle: float,
        enforced: int,
        arcs_per_vertex: int,
        bucket_limit: int,
        tie: float,
        max_labels: int,
        threads: int,
    ) -> None: ...

class Pass:
    """One labelling of one graph; see pass.hpp. Routes are returned as arcs and offsets."""

    def price(self, count: int, budget: Budget, /) -> tuple[tuple[_Indices, _Offsets], float, float, float, int, int]:
        """The fields of `Priced` in pass.hpp."""
    def fix_arcs(self, gap: float, budget: Budget, /) -> _Floats: ...
    def enumerate(
        self, signatures: NDArray[np.uint64], width: int, by_reduced_cost: bool, budget: Budget, /
    ) -> tuple[_Indices, _Offsets]: ...

def make_pass(
    graph: Graph, duals: Duals, neighbourhoods: Neighbourhoods, reach: _Floats, settings: Settings, /
) -> Pass: ...

class CapacityCut:
    @property
    def customers(self) -> list[int]: ...
    @property
    def vehicles(self) -> int: ...
    @property
    def violation(self) -> float: ...

def separate_capacity_cuts(
    flows: _Floats, visits: _Floats, deliveries: _Floats, pickups: _Floats, min_violation: float, budget: Budget, /
) -> list[CapacityCut]:
    """`flows` is symmetric, and loads are in vehicles. The most violated cuts come first."""

class RankOneSearch:
    """See separation.hpp."""

    def __init__(
        self, count: int, per_customer: int, min_violation: float, seeds: int, vertex_memory: bool
    ) -> None: ...

def separate_rank_one_cuts(
    stops: _Indices, offsets: _Offsets, values: _Floats, distances: _Floats, search: RankOneSearch, budget: Budget, /
) -> list[RankOneRow]: ...
