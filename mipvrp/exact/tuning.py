"""The switches with which tests force cuts, enumeration and branching on tiny instances."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The defaults are what users get."""

    # Branch-and-cut goes first from this many customers a route.
    long_route: float = 14
    # The size of an ng-set, at first and at most.
    neighbours: int = 8
    most_neighbours: int = 24
    heuristic_pricing: bool = True
    capacity_cuts: bool = True
    rank_one_cuts: bool = True
    # A round of cuts is taken back if an exact pass then takes this much work, and thrice what it took before.
    rollback_work: float = 8e8
    arc_fixing: bool = True
    # The depth from which routes are enumerated.
    enumeration_depth: float = 0
    primal_heuristics: bool = True
    branching_candidates: int = 24
