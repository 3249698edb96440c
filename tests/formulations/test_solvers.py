"""Seeding, limits, refusals and the choice of solver."""

import time
from dataclasses import replace
from math import inf
from types import SimpleNamespace

import numpy as np
import pulp
import pytest

from mipvrp import arcs
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.mip.program import Column, Program, Stopped
from mipvrp.mip.solvers.pulp_solvers import PulpSession
from mipvrp.mip.solvers.session import Budget, News, watch
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.network import fleets
from mipvrp.model.network.drivable import drivable_arcs
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, Solution
from mipvrp.solving.models.methods import solve_model, translate
from mipvrp.solving.models.orders import orders_of
from mipvrp.solving.models.selection import METHODS, check_model

from support.brute_force import optimum
from support.cbc import needs_cbc
from support.model_cases import assert_proved, case, solved


def scattered(customers, capacity=60, **fields):
    places = tuple(Customer(f"c{k}", k * 37 % 101, k * k % 89, 1 + k % 9, **fields) for k in range(1, customers + 1))
    return Instance((Depot("D", 50, 50),), places, (VehicleType("van", capacity),))


def one_route_each(instance):
    return Solution(tuple(Route((number,)) for number in range(1, len(instance.customers) + 1)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formulation", ["time-windows", "subtour-cuts", "load-flow", "set-partitioning"])
def test_the_solvers_first_solution_is_the_seed(formulation, method):
    instance = scattered(9, capacity=15)
    # Nothing would find this solution by chance: it is poor, and not the trivial one.
    seed = Solution((Route((1, 7)), Route((2, 9, 4)), Route((3,)), Route((5, 6)), Route((8,))))
    model = orders_of(instance, Objective()).model(Program(formulation, method == "cpsat"))
    run, found = Run(instance, Objective()), []

    def hear(news):
        if news.values is not None:
            found.append(model.decode(news.values))
            run.limits.interrupt.fill(1)

    translate(model.program, method, None).session().solve(model.encode(seed, ()), Budget(run), hear)
    assert {frozenset(route.visits) for route in found[0].routes} == {frozenset(route.visits) for route in seed.routes}


@pytest.mark.parametrize("method", METHODS)
def test_the_incumbent_is_the_answer_when_time_runs_out_in_building(method):
    instance = scattered(200)
    run = Run(instance, Objective(), Limits(deadline=time.monotonic() + 0.2))
    run.offer(one_route_each(instance), "given")
    assert solve_model(run, method) == "subtour-cuts"
    assert run.best.source == "given"
    assert not run.proved


@pytest.mark.parametrize("method", METHODS)
def test_bounds_arrive_on_the_way_and_an_interrupt_ends_the_search(method):
    run = Run(scattered(40), Objective())
    run.listeners.append(lambda run: run.limits.interrupt.fill(run.bound > 0))
    solve_model(run, method, "load-flow")
    assert run.bound > 0
    assert not run.proved


def test_a_solver_that_ignores_a_stop_is_left_behind():
    run = Run(scattered(1), Objective())
    run.limits.interrupt.fill(1)
    assert watch(lambda send: time.sleep(30) or News(bound=9), lambda: None, Budget(run)) == News()


@pytest.mark.parametrize("verdict", [News(bound=inf, complete=True), News(np.ones(1), 9, complete=True)])
def test_a_solver_that_was_cut_short_proves_nothing(verdict):
    run, heard = Run(scattered(1), Objective()), []

    def work(send):
        send(News(bound=1))
        run.limits.interrupt.fill(1)
        send(News(bound=9))
        return verdict

    assert watch(work, lambda: None, Budget(run), heard.append) == News(verdict.values)
    assert max(news.bound for news in heard) == 1


@pytest.mark.parametrize(("name", "bound"), [("CPLEX_CMD", -inf), ("GUROBI", inf)])
def test_only_what_pulp_really_learns_of_a_solver_is_believed(name, bound, monkeypatch):
    given = {}

    def solver_without_a_solution(name, **options):
        given.update(options)
        if pulp.__version__.startswith("3."):
            return SimpleNamespace(solve=lambda problem: pulp.LpStatusInfeasible)
        return SimpleNamespace(solve=lambda problem: SimpleNamespace(status=pulp.LpSolveStatus.Infeasible))

    monkeypatch.setattr(pulp, "getSolver", solver_without_a_solution)
    session = PulpSession(name, [Column("x", 0, 1, 1, None)], [], lambda steps: None)
    assert session.solve(None, Budget(Run(scattered(1), Objective())), print).bound == bound
    assert 0 < given["gapRel"] < 1e-11  # PuLP takes 0 for none.


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((scattered(3), "mip", "flows"), "unknown formulation 'flows'; choose from time-windows"),
        ((scattered(3), "mip", None, "nothing"), "solver 'nothing' is not available; PuLP finds .*HiGHS"),
        ((scattered(3), "cpsat", None, "HiGHS"), "is for the method mip"),
        ((scattered(1000), "mip"), "too large: 1,001,000 variables.*--method bcp"),
        ((scattered(60), "cpsat", "set-partitioning"), "too large: it has about .* routes.*--pool"),
    ],
)
def test_refusals_name_their_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        check_model(arguments[0], Objective(), *arguments[1:])


@pytest.mark.parametrize("formulation", ["subtour-cuts", "load-flow"])
def test_a_feature_is_refused_by_name(formulation):
    with pytest.raises(UnsupportedError, match=f"{formulation} cannot honour time windows"):
        check_model(scattered(3, window=(0, 500)), Objective(), "mip", formulation)


def test_a_model_beyond_the_memory_limit_is_refused():
    assert check_model(scattered(200), Objective(), "mip") == "subtour-cuts"
    with pytest.raises(InputError, match=r"40,200 variables.*the limit is 0\.25 GiB"):
        solved(scattered(200), Objective(), "mip", memory=2**28)


def test_rules_whose_rows_pass_the_memory_limit_end_the_building():
    instance = scattered(40)
    run = Run(instance, Objective(), Limits(memory=170 * 2**20))
    run.rules = Rules(instance, [arcs() + arcs(1) * (1 + k) <= 1000 + k for k in range(100)])
    solve_model(run, "mip")
    assert not run.proved and "too large to build within 0.166 GiB" in run.notes[-1]


@pytest.mark.parametrize("formulation", ["load-flow", "time-windows", "set-partitioning"])
def test_a_stop_is_heeded_between_the_arcs_of_any_two_fleets(formulation, monkeypatch):
    types = tuple(VehicleType(f"van{k}", 1) for k in range(50))
    instance, found = replace(scattered(2), vehicle_types=types), []
    monkeypatch.setattr(fleets, "drivable_arcs", lambda *fleet: found.append(fleet) or drivable_arcs(*fleet))
    with pytest.raises(Stopped):
        orders_of(instance, Objective()).model(Program(formulation, stop=lambda: len(found) >= 3))
    assert len(found) == 3


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (scattered(8), "set-partitioning"),
        (scattered(30), "subtour-cuts"),
        (scattered(30, pickup=2), "load-flow"),
        (scattered(30, window=(0, 500)), "time-windows"),
    ],
)
def test_the_formulation_is_chosen_from_the_instance(instance, expected):
    assert check_model(instance, Objective(), "mip") == expected


@needs_cbc
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("formulation", ["time-windows", "subtour-cuts"])
def test_cbc_proves_the_same_optima(formulation):
    for seed in range(6):
        instance, objective = case(formulation, seed)
        assert_proved(solved(instance, objective, "mip", formulation, "cbc"), optimum(instance, objective))


@needs_cbc
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_temporary_folder_that_cbc_cannot_take_is_named(tmp_path, monkeypatch):
    (tmp_path / "Ann Lee").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "Ann Lee"))
    with pytest.raises(InputError, match="Ann Lee; set TMPDIR"):
        solved(*case("time-windows", 0), "mip", "time-windows", "cbc")
