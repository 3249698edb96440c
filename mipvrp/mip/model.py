"""What every formulation hands to the search: a program, and the ways between its values and routes."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from mipvrp.basics.arrays import Floats
from mipvrp.mip.program import Program, Row, Terms, ones
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import Verification


class Model(ABC):
    """A formulation of one instance.

    `skips` are the optional customers' columns, and `routes` is the column that counts routes.
    """

    def __init__(self, instance: Instance, objective: Objective, program: Program, most_routes: int) -> None:
        self.instance = instance
        self.objective = objective
        self.program = program
        self.customers = range(1, len(instance.customers) + 1)
        self.skips = {
            number: program.integer(f"skip_{number}", objective.cost * customer.skip_penalty)
            for number, customer in enumerate(instance.customers, 1)
            if customer.skip_penalty is not None
        }
        limit = most_routes if instance.max_routes is None else min(most_routes, instance.max_routes)
        self.routes = program.integer("routes", upper=limit)

    @abstractmethod
    def decode(self, values: Floats) -> Solution:
        """The routes that the columns' values describe. They are not verified."""

    @abstractmethod
    def route_columns(self, solution: Solution) -> list[int]:
        """The integer columns that a solution's routes use, once for each use. LookupError if one is missing."""

    @abstractmethod
    def decisions(self) -> list[int]:
        """The binaries that fix a solution's routes and objective."""

    def legs(self) -> Iterator[tuple[int, int, int, int, int]]:
        """For each arc that a column drives: the column, the arc's two nodes, the vehicle type and the depot."""
        raise NotImplementedError("this model has no directed arcs")

    def route_terms(self, values: Floats) -> list[Terms]:
        """For each route of `decode`, the binaries that are all 1 only if that route is driven."""
        raise NotImplementedError("this model has no directed arcs")

    def separate(self, values: Floats) -> list[Row]:
        """Inequalities that every solution meets and these values do not."""
        return []

    def encode(self, solution: Solution, skipped: tuple[int, ...]) -> Terms | None:
        """The value of each integer column in a verified solution, or None if the model cannot express it."""
        try:
            used = Counter([*self.route_columns(solution), *(self.skips[number] for number in skipped)])
        except LookupError:
            return None
        used[self.routes] = len(solution.routes)
        return {index: used[index] for index, column in enumerate(self.program.columns) if column.unit is None}

    def exclude(self, values: Floats) -> list[Row]:
        """Rows that cut off the one solution of these values, and perhaps invalid ones."""
        chosen = [column for column in self.decisions() if values[column] > 0.5]
        terms = ones(self.decisions(), -1.0) | ones(chosen)
        return [Row("excluded", terms, upper=len(chosen) - 1)] if terms else []

    def agrees(self, values: Floats, verdict: Verification) -> bool:
        """Whether the values claim just the penalties that the verifier found for their solution."""
        return verdict.skipped == tuple(number for number, column in self.skips.items() if values[column] > 0.5)

    def underloaded(self, values: Floats) -> set[int]:
        """The positions of the routes that pay for being underloaded."""
        return set()

    def skip_term(self, number: int, coefficient: float = 1.0) -> Terms:
        """A customer's skip column with a coefficient; nothing for one that must be served."""
        return {self.skips[number]: coefficient} if number in self.skips else {}

    def surcharge(self, values: Sequence[float], most_routes: float) -> float:
        """If vehicles come first, a price for each route that no saving among routes of these values makes up for."""
        penalties = sum(self.program.columns[column].cost for column in self.skips.values())
        return (1 + penalties + (1 + most_routes) * max(values, default=0.0)) * self.objective.vehicles_first

    def limit_fleet(
        self, departures: Mapping[int, Terms], most: str = "fleet", least: str = "min_count", total: str = "routes"
    ) -> None:
        """Bounds the routes of each type, given the terms that count them, and defines `routes`, in rows so named."""
        everyone: Terms = {}
        for kind, vehicle in enumerate(self.instance.vehicle_types):
            terms = departures.get(kind, {})
            everyone |= terms
            if vehicle.count is not None:
                self.program.at_most(most, kind, terms, vehicle.count)
            if vehicle.min_count:
                self.program.at_least(least, kind, terms, vehicle.min_count)
        self.program.equal(total, "used", everyone | {self.routes: -1.0}, 0)
