"""The engine alone, with no warm start, against brute force."""

from dataclasses import replace
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.exact.engine import branch_cut_price, priced_routes, routes_within_gap
from mipvrp.exact.tuning import Tuning
from mipvrp.instances.read import read
from mipvrp.model.network.fleets import fleets
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.verification.verifier import check_route

from support.brute_force import all_routes, optimum
from support.data import ROOT, edge_cases
from support.engine import EXAMPLES, SEEDS, SUMS, assert_every_part_proves, assert_proves, solved
from support.random_instances import FEATURES, random_instance, random_objective
from support.tunings import FORCED


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_every_part_agrees_with_brute_force_on_all_features(seed):
    instance, objective = random_instance(seed), random_objective(seed, SUMS)
    expected = optimum(instance, objective)
    assert_every_part_proves(instance, objective, expected)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_every_part_agrees_with_brute_force_on_tight_fleets(seed):
    instance = random_instance(seed, ("windows", "count", "fractions"), customers=8, share=0.6)
    expected = optimum(instance, Objective())
    assert_every_part_proves(instance, Objective(), expected)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_the_parts_agree_with_each_other_beyond_brute_force(seed):
    instance, objective = random_instance(seed, customers=12, share=0.15), random_objective(seed, SUMS)
    reference = solved(instance, objective)
    for name in ("rank-1 cuts", "enumeration in the tree"):
        tuning = replace(FORCED[name], neighbours=3, capacity_cuts=True)
        assert_proves(solved(instance, objective, tuning, threads=2), reference.upper if reference.best else None)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
def test_routes_that_only_the_slack_allows_are_forbidden(seed):
    instance = random_instance(seed, [name for name in FEATURES if name != "min_load"], customers=3)
    expected = optimum(instance, Objective())
    with patch("mipvrp.model.specs.slack.TOLERANCE", 1.1):
        assert_every_part_proves(instance, Objective(), expected)


@pytest.mark.parametrize(("path", "expected"), edge_cases())
def test_edge_cases(path, expected):
    assert_proves(solved(read(path), Objective()), expected)


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_cheap_bound_and_the_root_are_valid(seed):
    instance, objective = random_instance(seed), random_objective(seed, SUMS)
    expected, run = optimum(instance, objective), Run(instance, objective)
    assert all(check_route(instance, route)[1] == [] for route in priced_routes(run))
    assert max(cheap_bound(instance, objective), run.bound) <= (inf if expected is None else expected + 1e-7)


def test_without_an_incumbent_every_customer_set_is_enumerated():
    instance = random_instance(3, ("windows",), customers=6, share=1)
    listed = [frozenset(route.visits) for route in routes_within_gap(Run(instance, Objective()))]
    assert len(listed) == len(set(listed))
    assert set(listed) == {frozenset(route.visits) for route, _ in all_routes(instance, Objective())}


def test_the_routes_within_the_gap_hold_the_optimum():
    run = solved(read(ROOT / "instances" / "cvrp-20.vrp"), Objective())
    listed = {frozenset(route.visits) for route in routes_within_gap(run)}
    assert {frozenset(route.visits) for route in run.best.solution.routes} <= listed


def test_one_thread_repeats_exactly():
    instance = read(ROOT / "instances" / "cvrp-20.vrp")
    first, second = (solved(instance, Objective(), Tuning(rank_one_cuts=False)) for _ in range(2))
    assert (first.best, first.counters) == (second.best, second.counters)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_pricing_that_stops_early_goes_on_at_a_whole_solution(seed):
    instance = replace(random_instance(seed, ("windows",), customers=7), rounding="exact")
    run = solved(instance, Objective(), replace(FORCED["fixing"], close_enough=1e9))
    assert_proves(run, optimum(instance, Objective()))


def test_a_tree_without_memory_for_open_nodes_goes_depth_first():
    instance = read(ROOT / "instances" / "cvrp-12.vrp")
    run = solved(instance, Objective(), replace(FORCED["branching"], neighbours=2, bytes_per_node=inf))
    assert_proves(run, solved(instance, Objective()).upper)


def test_running_out_of_labels_proves_nothing():
    run = Run(read(ROOT / "instances" / "cvrp-50.vrp"), Objective(), Limits(memory=4e6))
    branch_cut_price(run, tuning=Tuning(heuristic_pricing=False))
    assert not run.proved
    assert "could not finish" in run.notes[0]


def test_an_instance_too_large_to_price_is_left_to_the_heuristics():
    instance = read(ROOT / "instances" / "cvrp-12.vrp")
    run, best = Run(instance, Objective(), Limits(memory=1)), solved(instance, Objective()).best
    branch_cut_price(run, lambda: run.offer(best.solution, "heuristic"), Tuning(patience_seconds=0.2))
    assert (run.upper, run.proved) == (best.objective, False)


def test_a_limit_on_stops_that_cannot_bind_still_removes_the_arcs_that_checkpoints_expect():
    # A route from c to a would go around the ring twice, and so pass the limit.
    ring = [[0, 1, inf, inf], [inf, 0, 1, inf], [inf, inf, 0, 1], [1, 1, inf, 0]]
    van = VehicleType("van", 9, max_stops=3)
    instance = Instance([Depot("D")], [Customer(name) for name in "abc"], [van], distances=ring)
    (fleet,) = fleets(instance, Objective())
    assert len(fleet.arcs) == 4
