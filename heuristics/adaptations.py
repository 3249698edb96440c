"""What two of the papers' algorithms need for problems, objectives and improvement that their papers lack."""

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.genetic.population import Genes, Population
from mipvrp.heuristics.ship_hga import ShipHga
from mipvrp.heuristics.sweep_ga import SweepGa
from mipvrp.model.specs.building import spec_of


class AdaptedShipHga(ShipHga):
    """With shipments and groups, and under improvement."""

    def clustered_ports(self) -> list[list[int]]:
        """Ports that must share a voyage go with the first of them."""
        brings: dict[int, list[int]] = {}
        for first, *others in spec_of(self.problem.instance).ties.companions:
            brings |= {first: [first, *others]} | {port: [] for port in others}
        return [[each for port in ports for each in brings.get(port, [port])] for ports in super().clustered_ports()]

    def improve_some(self, population: Population) -> Population:
        """There is no need where every child is improved anyway."""
        return population if self.improver else super().improve_some(population)


class AdaptedSweepGa(SweepGa):
    """With vehicles first, and under improvement."""

    def weights(self) -> Floats:
        """If vehicles come first, one weighs as much as a whole solution, and a violation twice that."""
        solution = (self.vehicles.sample.cost or 1) if self.problem.objective.vehicles_first else 0
        return np.asarray(super().weights() + np.array([0, solution, 2 * solution]))

    def cross(self, parents: Genes) -> Genes:
        """Improved, the customers are in the order of a sweep, so that a cut parts sectors and spares most routes."""
        if not self.improver:
            return super().cross(parents)
        order = np.roll(np.argsort(self.angles), self.rng.integers(parents.shape[1]))
        return super().cross(parents[:, order])[:, np.argsort(order)]
