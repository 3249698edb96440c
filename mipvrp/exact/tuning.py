"""The engine's parameters. Tests change them to force cuts, enumeration and branching on tiny instances.

Work is counted by the kernels, roughly in nanoseconds; deciding by it rather than by the clock makes runs repeat.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Branch-and-cut goes first from this many customers a route.
    long_route: float = 14
    edge_stalls: int = 3
    size_power: float = 0.5
    edge_share: float = 0.01
    edge_patience: int = 8
    patience: int = 1
    branch_patience: int = 1
    # Pricing
    neighbours: int = 7
    most_neighbours: int = 24
    columns_per_pass: int = 80
    root_box: float = 0.15
    box: float = 0.05
    pool_box: float = 0.05
    slight: float = 0.01
    back: int = 2
    ratio: float = 2
    few: int = 10
    heuristic_pricing: bool = True
    # Cuts
    capacity_cuts: bool = True
    capacity_per_round: int = 40
    rank_one_cuts: bool = True
    rank_one_per_round: int = 60
    vertex_memory: bool = False
    # Rank-1 cuts stop once an exact pass takes the first, and are taken back if it takes the second.
    slow_pricing: float = 4e8
    rollback_pricing: float = 2e9
    # A round that closes less than this share of the gap is a stall.
    stall_share: float = 0.03
    stalls: int = 3
    # Closing
    arc_fixing: bool = True
    # Enumeration may hold one path of each length for so much work spent on the node, within these limits.
    work_per_path: float = 8000
    enumeration_width: tuple[int, int] = (5000, 1_000_000)
    enumeration_depth: int = 0
    pool_mip: bool = True
    # Branching
    candidates: int = 24
    finalists: int = 3
