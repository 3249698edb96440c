"""On every covered feature, true proofs pass, and no change to a certificate or its problem proves anything false."""

import random
from contextlib import suppress
from copy import deepcopy
from dataclasses import fields, replace
from math import inf

import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, VehicleType
from mipvrp.certificates.checker import judge
from mipvrp.certificates.document import Branch, NamedRow, Reload, RouteEntry, TreeNode
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import check_solution

from support.brute_force import optimum
from support.certified import FAMILIES, TUNINGS, as_route, certified, covered_case
from support.engine import EXAMPLES, SEEDS
from support.random_instances import random_instance, random_objective
from support.random_rules import RandomRules

KINDS = {"choice": 1, "constraint": 1, "stock": 2, "routes from": 1, "served from": 2, "enough depots": 2}
UNITS = ["capacity", "time", "flags", "minimum load", "visits", "release", "max_trips"]


def assert_proves(instance, certificate, truth, rules=()):
    verdict = judge(instance, certificate, rules, threads=2)
    assert (verdict.reason, verdict.status) == (None, "infeasible" if truth is None else "optimal")
    assert verdict.objective == pytest.approx(truth, abs=1e-5)


def assert_proves_nothing_false(instance, objective, certificate, truth, rules=()):
    """Neither its own claim, nor one just above the optimum, nor that there is no solution."""
    verdict = judge(instance, certificate, rules)
    if verdict.valid and verdict.objective is not None:
        routes = tuple(as_route(entry, len(instance.depots)) for entry in certificate.routes)
        verified = check_solution(instance, Solution(routes), objective)
        assert verified.feasible and verified.objective == pytest.approx(verdict.objective, abs=1e-5)
    if verdict.valid and verdict.status == "optimal":
        assert verdict.objective == pytest.approx(truth, abs=2e-5)
    for status, bound in [("unknown", truth + 0.001), ("infeasible", None)] if truth is not None else ():
        assert not judge(instance, replace(certificate, status=status, lower_bound=bound, routes=None), rules).valid


def mutated(certificate, rng, instance):
    """With a change to one of the parts that the second format added."""
    changed, size, depots = deepcopy(certificate), len(instance.customers), len(instance.depots)
    position = rng.randrange(len(changed.tree))
    node, shift = changed.tree[position], rng.choice([-20, -3, -1, 1, 3, 20]) * changed.scale
    route, customers = rng.choice(changed.routes or [None]), range(1, size + 1)
    match rng.randrange(10):
        case 0:
            groups = [[instance.place_index[name] - depots + 1 for name in group] for group in instance.one_of]
            changed.packing_sets = [rng.choice([*groups, rng.sample(customers, min(2, size))])]
        case 1 if route:
            route.reloads = rng.choice([[], [Reload(rng.randint(0, len(route.visits)), rng.randrange(depots))]])
            route.links = None
        case 2 if route and route.links:
            route.links[rng.randrange(len(route.links))] = rng.choice([None, *range(len(instance.links))])
        case 3 if route:
            rng.shuffle(route.visits)
            route.depot = rng.randrange(depots)
        case 4 if changed.fewest_routes:
            raised = replace(changed.fewest_routes, status="unknown", routes=None, lower_bound=rng.randint(1, size))
            changed.fewest_routes = rng.choice([None, raised])
        case _ if node.branch:
            node.branch.reloads, node.branch.depot = rng.choice([None, True, False]), rng.choice([None, 0, 1])
        case 5 if node.duals:
            node.duals.unneeded = rng.sample(UNITS, 2)
        case 6 if node.duals and node.duals.rows:
            rng.choice(node.duals.rows).dual += shift
        case 7 if node.duals and len(changed.tree) == 1:
            branch = Branch([], [], None, rng.choice([-1, 0, 1]), depot=rng.randrange(depots))
            sides = (replace(node.duals, branches=[sign * abs(shift)]) for sign in (-1, 1))
            changed.tree = [TreeNode(branch, None), *(TreeNode(None, deepcopy(duals)) for duals in sides)]
        case _ if node.duals:
            kind = rng.choice(list(KINDS))
            node.duals.rows.append(NamedRow(kind, [rng.randrange(2) for _ in range(KINDS[kind])], shift))
    return changed


def easings(instance):
    """Changes to the instance's fields that each put one key back to its default."""
    for group in ("depots", "customers", "vehicle_types"):
        parts = getattr(instance, group)
        plain = type(parts[0])("plain", *([inf] if group == "vehicle_types" else []))
        for name in (item.name for item in fields(plain) if item.name not in ("id", "x", "y", "place")):
            if any(repr(getattr(part, name)) != repr(getattr(plain, name)) for part in parts):
                with suppress(InputError):
                    yield {group: tuple(replace(part, **{name: getattr(plain, name)}) for part in parts)}
    for name in ("shipments", "together", "apart", "one_of", "at_most_one", "resources", "links"):
        if getattr(instance, name):
            yield {name: ()}


@pytest.mark.parametrize("family", FAMILIES)
@given(seed=SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_a_true_proof_passes_and_no_false_one(family, seed):
    (instance, objective), rng = covered_case(family, seed), random.Random(seed)
    truth, certificate = optimum(instance, objective), certified(instance, rng.choice(TUNINGS), objective)
    assert_proves(instance, certificate, truth)
    assert_proves_nothing_false(instance, objective, certificate, truth)
    for _ in range(4):
        forged = mutated(mutated(certificate, rng, instance), rng, instance)
        assert_proves_nothing_false(instance, objective, forged, truth)
    changes = list(easings(instance))
    for change in rng.sample(changes, min(2, len(changes))):
        # The keys that are left may not go together.
        with suppress(InputError):
            other = replace(instance, **change)
            assert_proves_nothing_false(other, objective, certificate, optimum(other, objective))


@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
def test_the_same_holds_under_a_users_rules(seed):
    instance, objective, rng = random_instance(seed, customers=4), random_objective(seed), random.Random(seed)
    drawn = RandomRules(seed, instance, objective, ["constraints"])
    rules = drawn.keywords["constraints"]
    certificate = certified(instance, rng.choice(TUNINGS), objective, rules)
    assert_proves(instance, certificate, drawn.best, rules)
    assert_proves_nothing_false(instance, objective, mutated(certificate, rng, instance), drawn.best, rules)
    assert_proves_nothing_false(instance, objective, certificate, optimum(instance, objective))


def test_a_rule_counts_a_reload_as_two_arcs():
    customers = [Customer(f"c{k}", k, 1, delivery=1) for k in range(1, 5)]
    instance = Instance([Depot("D", 0, 0)], customers, [VehicleType("van", 2, count=1, max_trips=4)])
    for rule in (mipvrp.arcs(0) >= 3, mipvrp.arcs(4, 0) + mipvrp.arcs(0, 4) >= 2, mipvrp.arcs([3, 4], [3, 4]) == 0):
        truth = mipvrp.solve(instance, constraints=rule, threads=1).objective
        certificate = certified(instance, rules=[rule])
        assert_proves(instance, certificate, truth, [rule])
        assert_proves_nothing_false(instance, Objective(), certificate, truth, [rule])


def test_a_certificate_cannot_change_its_objective():
    instance = random_instance(1, (), customers=5)
    certificate = certified(instance)
    for change in ({"weights": [2, 0, 0, 0]}, {"objective": "weighted", "weights": [1, -1, 0, 0]}, {"objective": "x"}):
        assert not judge(instance, replace(certificate, **change)).valid


@pytest.mark.parametrize("key", ["capacity", "max_distance", "max_duration", "max_cost", "window"])
def test_a_bound_holds_for_a_route_inside_the_verifiers_tolerance(key):
    def instance(short_by):
        limits = {"capacity": 9, key: (0, 12 - short_by) if key == "window" else 12 - short_by}
        load = 6 if key == "capacity" else 0
        customers = [Customer("a", 3, 0, delivery=load), Customer("b", 0, 4, delivery=load)]
        return Instance([Depot("D", 0, 0)], customers, [VehicleType("van", **limits)])

    certificate = certified(instance(1e-5))
    assert judge(instance(1e-5), certificate).lower_bound == 14
    assert mipvrp.verify(instance(1e-6), [[1, 2]]).feasible
    assert not judge(instance(1e-6), certificate).valid
    together = replace(certificate, status="feasible", lower_bound=0, routes=[RouteEntry(0, 0, [1, 2])])
    assert judge(instance(1e-6), together).valid and not judge(instance(1e-5), together).valid
