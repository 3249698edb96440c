"""The algorithms by name."""

from typing import Any

from mipvrp.heuristics.aco_hybrid import AcoHybrid
from mipvrp.heuristics.adaptations import AdaptedShipHga, AdaptedSweepGa
from mipvrp.heuristics.genetic.evolution import Algorithm
from mipvrp.heuristics.hega import Hega
from mipvrp.heuristics.pareto_ga import ParetoGa
from mipvrp.heuristics.roulette_ga import RouletteGa
from mipvrp.model.gate import variants_of
from mipvrp.model.instance import Instance

Genetic = type[Algorithm[Any]]

_ALL: tuple[Genetic, ...] = (ParetoGa, AcoHybrid, AdaptedShipHga, Hega, AdaptedSweepGa, RouletteGa)
GENETIC = {algorithm.name: algorithm for algorithm in _ALL}

# The first feature that an instance has decides.
_MADE_FOR: dict[str, Genetic] = {
    "split deliveries": AcoHybrid,
    "parallel links": Hega,
    "time windows": ParetoGa,
    "optional customers": ParetoGa,
    "several depots": AdaptedShipHga,
    "several vehicle types": AdaptedShipHga,
    "pickups": RouletteGa,
}


def fitting(instance: Instance) -> Genetic:
    """The algorithm whose paper treats the problem nearest to this one."""
    used = variants_of(instance)
    return next((algorithm for feature, algorithm in _MADE_FOR.items() if feature in used), AdaptedSweepGa)
