"""Seeded random rules for a tiny instance, each with a plain twin that shares no code with the product."""

import operator
import random
import zlib
from dataclasses import dataclass
from itertools import pairwise

import mipvrp

from support.brute_force import all_solutions

KINDS = ("constraints", "separate", "accept")
_FACTORS = (1, 1, -1, 2, 0.5, -0.25, 1 / 3, -1.7, 2**0.5)


@dataclass
class Row:
    """Terms are (factor, origins, destinations, vehicle type, depot), where None matches any."""

    terms: list
    sense: object = operator.le
    side: float = 0.0

    def value(self, routes):
        return sum(
            factor
            for factor, origins, destinations, kind, depot in self.terms
            for route in routes
            for a, b in pairwise((0, *route.visits, 0))
            if (origins is None or a in origins) and (destinations is None or b in destinations)
            if kind in (None, route.vehicle_type) and depot in (None, route.depot)
        )

    def holds(self, routes):
        return self.sense(round(self.value(routes) - self.side, 9), 0)

    @property
    def expression(self):
        return sum(f * mipvrp.arcs(a, b, vehicle_type=kind, depot=depot) for f, a, b, kind, depot in self.terms)

    @property
    def rule(self):
        return self.sense(self.expression, self.side)


class RandomRules:
    """`keywords` go to the product, and `best` is the optimum that plain enumeration finds, or None."""

    def __init__(self, seed, instance, objective, kinds=KINDS):
        self._rng, self._seed, self._instance = random.Random(f"rules {seed}"), seed, instance
        self._solutions = sorted(
            all_solutions(instance, objective), key=lambda pair: (objective.vehicles_first * len(pair[0]), pair[1])
        )
        self._listed, self._lazy = (self._rows() if kind in kinds else [] for kind in KINDS[:2])
        self._refused = self._rng.choice([0.2, 0.5]) if "accept" in kinds else 0
        given = [row.rule for row in self._listed], self._separate, self._accepts
        self.keywords = {kind: value for kind, value in zip(KINDS, given, strict=True) if kind in kinds}
        self.solutions = [pair for pair in self._solutions if self.kept_by(pair[0])]
        self.best = self.solutions[0][1] if self.solutions else None

    def kept_by(self, routes):
        return all(row.holds(routes) for row in self._listed + self._lazy) and all(map(self._accepts, routes))

    def _accepts(self, route):
        links = tuple(link for link in route.links or () if link is not None)
        text = repr((self._seed, route.visits, route.vehicle_type, route.depot, links))
        return zlib.crc32(text.encode()) / 2**32 >= self._refused

    def _separate(self, flow):
        return [row.rule for row in self._lazy if not row.sense(round(flow.value(row.expression) - row.side, 9), 0)]

    def _rows(self):
        return [self._row() for _ in range(self._rng.randint(1, 3))]

    def _row(self):
        """Mostly one that some solution keeps and the best one breaks."""
        rng, instance = self._rng, self._instance
        nodes = range(len(instance.customers) + 1)

        def ends():
            return rng.choice([None, *[[rng.choice(nodes)]] * 3, rng.sample(nodes, rng.randint(1, len(nodes)))])

        def fleet(options):
            return rng.choice([None, None, rng.randrange(len(options))])

        terms = range(rng.randint(1, 4))
        types, depots = instance.vehicle_types, instance.depots
        row = Row([(rng.choice(_FACTORS), ends(), ends(), fleet(types), fleet(depots)) for _ in terms])
        if self._solutions:
            row.side = row.value(rng.choice(self._solutions)[0])
            row.sense = operator.le if row.side < row.value(self._solutions[0][0]) else operator.ge
        row.sense = operator.eq if rng.random() < 0.2 else row.sense
        row.side += rng.choice([0, 0, 0, 0.1, -0.1])
        return row
