"""The engine's parameters. Tests change them to force cuts, enumeration and branching on tiny instances.

Work is counted by the kernels, roughly in nanoseconds; deciding by it rather than by the clock makes runs repeat.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Pricing
    neighbours: int = 7
    most_neighbours: int = 24
    columns_per_pass: int = 80
    smoothing: float = 0.7
    heuristic_pricing: bool = True
    # Cuts
    capacity_cuts: bool = True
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
    enumeration_labels: int = 300_000
    enumeration_depth: int = 0
    pool_mip: bool = True
    # Branching
    candidates: int = 24
    finalists: int = 3
