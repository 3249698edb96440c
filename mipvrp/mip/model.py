"""What every formulation hands to the search: a program, and the ways between its values and routes."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.mip.program import Program, Row, Terms, ones
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet, fleets
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import Verification, check_solution


def driving_fleets(instance: Instance, objective: Objective, program: Program) -> Iterator[Fleet]:
    """The fleets that have any arc to drive. Finding a fleet's arcs takes time, so this heeds the program's stop."""
    for fleet in fleets(instance, objective):
        program.check_stop()
        modelled = replace(fleet, tightened=program.strengthened)
        if len(modelled.arcs):
            yield modelled


def excluding(binaries: Sequence[int], values: Floats) -> list[Row]:
    """The row against just these values of some binaries, if there are any."""
    chosen = [column for column in binaries if values[column] > 0.5]
    return [Row("excluded", ones(binaries, -1.0) | ones(chosen), upper=len(chosen) - 1)] if binaries else []


class Model(ABC):
    """A formulation of one instance.

    `skips` are the optional customers' columns, `routes` is the column that counts routes, and `opened` has a column
    for each depot with a fee.
    """

    visits_once = True

    def __init__(self, instance: Instance, objective: Objective, program: Program, most_routes: int) -> None:
        objective.require_sum("one model")
        self.instance = instance
        self.objective = objective
        self.program = program
        self.spec = spec_of(instance)
        # The gates admit no vehicle types that differ in what the customers receive and send.
        self.goods = self.spec.routes[0].cargo
        self.customers = range(1, len(instance.customers) + 1)
        self.skips = {
            number: program.integer(f"skip_{number}", objective.penalties * penalty)
            for number, penalty in enumerate(self.spec.skip_penalties.tolist())
            if penalty < inf
        }
        limit = most_routes if instance.max_routes is None else min(most_routes, instance.max_routes)
        self.routes = program.integer("routes", upper=limit)
        fees = enumerate(self.spec.fees.tolist())
        self.opened = {depot: program.integer(f"open_{depot}", objective.cost * fee) for depot, fee in fees if fee}
        for number, choice in enumerate(self.spec.choices, 1):
            add_row = program.equal if choice.required else program.at_least
            add_row(choice.name, number, ones(self.skips[member] for member in choice.members), len(choice.members) - 1)

    @abstractmethod
    def decode(self, values: Floats) -> Solution:
        """The routes that the columns' values describe. They are not verified."""

    @abstractmethod
    def route_columns(self, solution: Solution) -> list[int]:
        """The integer columns that a solution's routes use, once for each use. LookupError if one is missing."""

    @abstractmethod
    def decisions(self) -> list[int]:
        """The binaries that fix a solution's routes and objective."""

    def inner_columns(self) -> set[int]:
        """The columns that a solution does not fix: any values will do that keep the rows at its cost."""
        return set()

    def whole_columns(self) -> list[int]:
        """The integer columns that a solution fixes."""
        inner = self.inner_columns()
        return [
            index for index, column in enumerate(self.program.columns) if column.unit is None and index not in inner
        ]

    def valid_solution(self, values: Floats, budget: Budget) -> Solution | None:
        """The values' solution, if the verifier accepts it."""
        solution = self.decode(values)
        return solution if check_solution(self.instance, solution, self.objective).feasible else None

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
        """The value of each of the `whole_columns` in a verified solution, or None if the model cannot express it."""
        try:
            used = Counter([*self.route_columns(solution), *(self.skips[number] for number in skipped)])
        except LookupError:
            return None
        used[self.routes] = len(solution.routes)
        used.update(self._opened_by(solution.routes))
        return {index: used[index] for index in self.whole_columns()}

    def exclude(self, values: Floats) -> list[Row]:
        """Rows that cut off the one solution of these values, and perhaps invalid ones."""
        return excluding(self.decisions(), values)

    def agrees(self, values: Floats, verdict: Verification) -> bool:
        """Whether the values claim just the penalties that the verifier found for their solution."""
        skipped = tuple(number for number, column in self.skips.items() if values[column] > 0.5)
        opened = {column for column in self.opened.values() if values[column] > 0.5}
        return verdict.skipped == skipped and opened == self._opened_by(verdict.routes)

    def _opened_by(self, routes: Sequence[Route]) -> set[int]:
        return {self.opened[route.depot] for route in routes if route.depot in self.opened}

    def underloaded(self, values: Floats) -> set[int]:
        """The positions of the routes that pay for being underloaded."""
        return set()

    def skip_term(self, number: int, coefficient: float = 1.0) -> Terms:
        """A customer's skip column with a coefficient; nothing for one that must be served."""
        return {self.skips[number]: coefficient} if number in self.skips else {}

    def surcharge(self, values: Sequence[float], most_routes: float) -> float:
        """If vehicles come first, a price for each route that no saving among routes of these values makes up for."""
        if not self.objective.vehicles_first:
            return 0.0
        penalties = sum(self.program.columns[column].cost for column in (*self.skips.values(), *self.opened.values()))
        return 1 + penalties + (1 + most_routes) * max(values, default=0.0)

    def limit_fleet(
        self, departures: Mapping[int, Terms], most: str = "fleet", least: str = "min_count", total: str = "routes"
    ) -> None:
        """Bounds the routes of each type, given the terms that count them, and defines `routes`, in rows so named.

        The routes of each depot get the rows of its fee and its stocks.
        """
        everyone: Terms = {}
        for kind, route in enumerate(self.spec.routes):
            terms = departures.get(kind, {})
            everyone |= terms
            if route.most < inf:
                self.program.at_most(most, kind, terms, route.most)
            if route.fewest:
                self.program.at_least(least, kind, terms, route.fewest)
        self.program.equal(total, "used", everyone | {self.routes: -1.0}, 0)
        if self.spec.tells_depots_apart:
            self._limit_depots()

    def _limit_depots(self) -> None:
        arrivals: dict[tuple[int, int], Terms] = defaultdict(dict)
        for column, _, head, _, depot in self.legs():
            arrivals[depot, head][column] = 1.0
        for depot, opened in self.opened.items():
            self.program.at_least("depot_is_used", depot, arrivals[depot, 0] | {opened: -1.0}, 0)
            for customer in self.customers:
                if arrivals[depot, customer]:
                    terms = arrivals[depot, customer] | {opened: -1.0}
                    self.program.at_most("depot_is_open", f"{depot}_{customer}", terms, 0)
        for number, stock in enumerate(self.spec.stocks, 1):
            for depot in np.flatnonzero(np.isfinite(stock.widened)).tolist():
                taken: Terms = defaultdict(float)
                for customer in self.customers:
                    for column in arrivals[depot, customer]:
                        taken[column] += float(stock.per_visit[customer])
                most = float(stock.widened[depot])
                if depot in self.opened:
                    taken[self.opened[depot]], most = -most, 0.0
                self.program.at_most("depot_limit", f"{depot}_{number}", taken, most)
