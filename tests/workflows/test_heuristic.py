"""`heuristic`, as a function and as a command."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

import mipvrp
from mipvrp.cli.main import main
from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.heuristics.genetic.evolution import evolve
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.seeding.heuristic_runs import search
from mipvrp.seeding.warm_start import warm_start

from support.brute_force import optimum
from support.data import ROOT, edge_cases
from support.model_cases import split_case
from support.random_instances import random_instance, random_objective
from support.searchers import plane, searcher_for
from support.split_brute_force import split_optimum

SMALL = {"population": 12, "generations": 5}
# Enough generations for both kinds of breeding to come up.
IMPROVED = {"population": 3, "generations": 4, "exchange": 0.5}
CVRP = mipvrp.generate("cvrp", customers=20, capacity=70)
every_algorithm = pytest.mark.parametrize("name", GENETIC)


@every_algorithm
@pytest.mark.parametrize("improve", [False, True])
def test_every_algorithm_copes_with_every_feature(name, improve, caplog):
    found = feasible = 0
    for seed in range(30):
        instance, objective = random_instance(seed), random_objective(seed)
        run = Run(instance, objective)
        search(run, name, improve, IMPROVED if improve else SMALL)
        best = optimum(instance, objective)
        feasible += best is not None
        found += run.best is not None
        assert run.best is None or objective.vehicles_first or run.upper >= best - 1e-6
    assert not caplog.records, "the verifier dropped a proposal"
    assert found >= (0.95 if improve else 0.75) * feasible


@cache
def split_cases():
    return [(*split_case(seed), split_optimum(*split_case(seed))) for seed in range(40)]


@every_algorithm
@pytest.mark.parametrize("improve", [False, True])
def test_every_algorithm_solves_split_deliveries(name, improve, caplog):
    cases = split_cases()
    if not (improve or GENETIC[name].splits):
        cases = [case for case in cases if max(c.delivery for c in case[0].customers) <= 2]
    found = optimal = feasible = 0
    for instance, objective, best in cases:
        run = Run(instance, objective)
        search(run, name, improve, IMPROVED if improve else SMALL)
        assert run.best is None or run.upper >= best - 1e-6
        feasible += best is not None
        found += run.best is not None
        optimal += run.best is not None and run.upper <= best + 1e-6
    assert not caplog.records, "the verifier dropped a proposal"
    assert feasible >= 5 and found >= (0.9 if improve else 0.7) * feasible
    assert optimal >= (0.85 if improve else 0.4) * feasible


@every_algorithm
def test_every_algorithm_copes_with_the_edge_cases(name, caplog):
    outcomes = [
        (mipvrp.heuristic(path, name, settings=SMALL), best) for path, best in (case.values for case in edge_cases())
    ]
    assert all(result.objective is None or result.objective >= best - 1e-6 for result, best in outcomes)
    assert sum(result.status == "feasible" for result, _ in outcomes) >= 0.75 * sum(
        best is not None for _, best in outcomes
    )
    assert not caplog.records, "the verifier dropped a proposal"


def test_the_improvement_step_of_the_ships_pays():
    instance = mipvrp.generate("ships", shape=1)
    general, hybrid = (
        mipvrp.heuristic(instance, "ship-hga", settings={"generations": 20, "improvement": step})
        for step in (False, True)
    )
    assert hybrid.objective < 0.9 * general.objective


@every_algorithm
@pytest.mark.parametrize("improve", [False, True])
def test_a_seed_and_a_generation_count_repeat(name, improve):
    settings = IMPROVED if improve else SMALL
    first, second = (mipvrp.heuristic(CVRP, name, improve=improve, settings=settings, seed=5) for _ in range(2))
    assert first.routes == second.routes
    assert (first.status, first.method, first.lower_bound) == ("feasible", name, None)


@every_algorithm
def test_evolution_keeps_its_best_and_makes_progress(name):
    algorithm = GENETIC[name]
    settings = replace(algorithm.defaults, population=30, generations=100)
    instance = mipvrp.generate("ships") if name == "ship-hga" else mipvrp.generate("cvrp", customers=40, capacity=150)
    made = algorithm(searcher_for(instance), settings)
    best = [population.best().scores[0, [2, 0]].tolist() for population in evolve(made)]
    assert all(after <= before for before, after in pairwise(best)) and best[-1] < best[0]


@every_algorithm
def test_no_time_is_no_crash(name):
    assert mipvrp.heuristic(CVRP, name, time_limit=0).status in ("feasible", "unknown")


@pytest.mark.parametrize("name", ["sweep-ga", "insertion"])
def test_improvement_uses_the_time_limit(name):
    assert mipvrp.heuristic(plane([(1, 0), (0, 1)]), name, improve=True, time_limit=0.3).seconds >= 0.3


def test_an_algorithm_that_cannot_split_says_so():
    instance = plane([(3, 4, {"delivery": 5})], capacity=2, split_deliveries=True)
    with pytest.raises(mipvrp.UnsupportedError, match="sweep-ga cannot honour split deliveries"):
        mipvrp.heuristic(instance, "sweep-ga")
    assert mipvrp.heuristic(instance, "sweep-ga", improve=True).objective == 30


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("tabu", {}, "unknown heuristic 'tabu'; choose from pareto-ga"),
        ("hega", {"size": 3}, "hega has no setting 'size'; it has population"),
        ("hega", {"population": 1}, "population of hega must be a whole number of 2 or more"),
        ("hega", {"generations": "2.5"}, "must be a whole number"),
        ("hega", {"mutation": "nan"}, "must be a number from 0 to 1"),
        ("sweep-ga", {"hill-climbing": "maybe"}, "must be true or false"),
        ("pyvrp", {"population": 3}, "pyvrp has no settings"),
    ],
)
def test_bad_names_and_settings_are_named(name, settings, message):
    with pytest.raises(mipvrp.InputError, match=message):
        mipvrp.heuristic(CVRP, name, settings=settings)


def test_a_users_function_gets_the_seed_and_can_be_improved():
    def singles(instance, seed):
        assert seed == 3
        return [[number] for number in range(1, len(instance.customers) + 1)]

    instance = plane([(1, 0), (2, 0)])
    result = mipvrp.heuristic(instance, singles, seed=3)
    assert (result.objective, result.incumbent_source) == (6, "singles")
    assert mipvrp.heuristic(instance, singles, seed=3, improve=True).objective == 4


def test_good_routes_are_kept_for_pools():
    run = Run(CVRP, Objective())
    with warm_start(run, ["pareto-ga"]):
        pass
    assert len({route.visits for route in run.routes}) > 2 * len(run.best.solution.routes)
    assert all(isinstance(route, mipvrp.ScheduledRoute) for route in run.routes)


def test_the_command_writes_a_solution_that_verifies(tmp_path, capsys):
    file, output = str(ROOT / "instances" / "cvrp-12.vrp"), str(tmp_path / "found.sol")
    flags = ["--algorithm", "roulette-ga", "--set", "generations=3", "--set", "multi-round=false"]
    assert main(["heuristic", file, *flags, "-o", output, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == mipvrp.verify(file, output).objective
