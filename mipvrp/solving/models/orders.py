"""Whether routes may share an order decides which models are built, and how they are searched."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from mipvrp.basics.errors import UnsupportedError
from mipvrp.formulations import catalogue
from mipvrp.formulations.parts.each_vehicle import enough_of_each
from mipvrp.formulations.set_partitioning import NAME as SET_PARTITIONING
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.mip.model import Model, driving_fleets
from mipvrp.mip.program import Program
from mipvrp.mip.routes import enumeration
from mipvrp.mip.routes.split_routes import SplitRoutes
from mipvrp.mip.routes.whole_routes import valued
from mipvrp.mip.search.verified_search import Connect, Search
from mipvrp.mip.size import ADVICE
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, plain
from mipvrp.solving.models.edited_search import EditedSearch
from mipvrp.solving.models.split_search import EditedSplitSearch, SplitSearch


class Orders:
    """Each order is on one route. A user's `rules` get no rows in a model yet, only the room for them."""

    advice = ADVICE
    edited_search: type[EditedSearch] = EditedSearch

    def __init__(self, instance: Instance, objective: Objective, rules: Rules | None) -> None:
        self.instance, self.objective, self.rules = instance, objective, rules

    def has_every_vehicle(self, vehicle_index: bool, editable: bool) -> bool:
        """Whether the first model has variables for each vehicle that could be needed."""
        return vehicle_index

    def model(self, program: Program, vehicle_index: bool = False) -> Model:
        """Fills a program with the formulation that it is named after."""
        instance, objective, has_rules = self.instance, self.objective, bool(self.rules)
        if program.name == SET_PARTITIONING:
            # Tightening only speeds up the listing, so even a model that is not strengthened has it.
            fleets = (replace(fleet, tightened=True) for fleet in driving_fleets(instance, objective, program))
            limit = enumeration.most_routes(program.memory)
            routes = enumeration.routes_of(fleets, program.stop, limit, every_order=has_rules)
            return SetPartitioning(instance, objective, program, routes, self.rules)
        if vehicle_index:
            return catalogue.by_vehicle(instance, objective, program)
        return catalogue.on_shared_arcs(instance, objective, program, directed=has_rules)

    def model_on(self, pool: Iterable[Route], program: Program) -> Model:
        """Fills a program with the choice among some routes."""
        routes = valued(self.instance, self.objective, map(plain, pool))
        return SetPartitioning(self.instance, self.objective, program, routes, self.rules)

    def prove(self, run: Run, source: str, empty: Callable[[], Program], connect: Connect, vehicle_index: bool) -> None:
        """Searches until the run is finished."""
        with run.timing("building"):
            model = self.model(empty(), vehicle_index)
        Search(model, Budget(run), source, proves=True).solve(connect)


class SplitOrders(Orders):
    """Routes may share a customer. The model always has a vehicle index, and a proof adds vehicles in stages."""

    advice = "use mipvrp heuristic for routes, and mipvrp gap for a bound"
    edited_search = EditedSplitSearch

    def has_every_vehicle(self, vehicle_index: bool, editable: bool) -> bool:
        return editable

    def model(self, program: Program, vehicle_index: bool = False) -> Model:
        counts = enough_of_each(self.instance, self.objective, program)
        return catalogue.split(self.instance, self.objective, program, counts)

    def model_on(self, pool: Iterable[Route], program: Program) -> Model:
        if program.editable:
            raise UnsupportedError("an editable model over a pool cannot honour split deliveries; use the method pool")
        assert not self.rules, "rules may call for more vehicles on a route than the model allows"
        return SplitRoutes(self.instance, self.objective, program, pool)

    def prove(self, run: Run, source: str, empty: Callable[[], Program], connect: Connect, vehicle_index: bool) -> None:
        SplitSearch(run, source, empty, connect).solve()


def orders_of(instance: Instance, objective: Objective, rules: Rules | None = None) -> Orders:
    """The way to model a problem."""
    return (SplitOrders if instance.split_deliveries else Orders)(instance, objective, rules)
