"""True proofs pass, and no change to a certificate or its instance makes a false claim pass."""

import json
import random
from copy import deepcopy
from dataclasses import asdict, replace
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings

import mipvrp
from mipvrp.certificates.checker import judge
from mipvrp.certificates.document import CapacityCut, RouteEntry, TreeNode
from mipvrp.exact.certifying.recorder import Recorder
from mipvrp.exact.engine import branch_cut_price
from mipvrp.exact.master.rows import RowTable
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Solution

from support.brute_force import optimum
from support.certified import TUNINGS, certified
from support.engine import EXAMPLES, SEEDS
from support.random_instances import random_instance
from support.tunings import FORCED

SCOPE = (
    "windows", "optional", "depots", "types", "matrix", "count", "min_count", "max_routes", "costs", "fractions",
    "no_demand",
)  # fmt: skip


def assert_no_false_claim(instance, certificate, truth):
    verdict = judge(instance, certificate)
    if verdict.valid and truth is not None:
        assert verdict.status != "infeasible" and verdict.lower_bound <= truth + 2e-5
    assert not verdict.valid or verdict.objective is None or verdict.objective >= truth - 1e-9


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_a_true_proof_passes(seed):
    instance = random_instance(seed, SCOPE)
    truth = optimum(instance, Objective())
    for tuning in TUNINGS:
        verdict = judge(instance, certified(instance, tuning))
        assert (verdict.reason, verdict.status) == (None, "infeasible" if truth is None else "optimal")
        assert verdict.objective == pytest.approx(truth)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_larger_trees_and_more_cuts_pass(seed):
    instance = random_instance(seed, SCOPE, customers=13, share=0.25)
    verdicts = [judge(instance, certified(instance, replace(tuning, neighbours=3))) for tuning in TUNINGS]
    assert [verdict.reason for verdict in verdicts] == [None] * len(TUNINGS)
    assert verdicts[0].objective == pytest.approx(verdicts[-1].objective)


def mutated(certificate, rng, size):
    changed = deepcopy(certificate)
    position = rng.randrange(len(changed.tree))
    node, shift = changed.tree[position], rng.choice([-3, -1, 1, 3, 20]) * changed.scale
    if node.branch and rng.random() < 0.5:
        node.branch.at += rng.choice([-1, 1])
    elif node.branch:
        changed.tree[position : position + 2] = changed.tree[position + 1 : position + 2]
    elif (duals := node.duals) is None or rng.random() < 0.1:
        del changed.tree[position]
    else:
        cut = rng.choice(duals.rank_one_cuts or [None])
        match rng.randrange(7):
            case 0 if cut:
                cut.multipliers = [rng.randrange(cut.denominator + 1) for _ in cut.multipliers]
            case 1 if cut:
                cut.memory, cut.dual = rng.choice([None, []]), cut.dual + shift
            case 2:
                duals.capacity_cuts.append(CapacityCut(rng.sample(range(1, size + 1), rng.randint(1, size)), shift))
            case 3:
                duals.routes += shift
            case 4:
                duals.ng_sets = [list(range(1, size + 1)) for _ in range(size)]
            case 5:
                changed.step += abs(shift)
            case _:
                duals.customers[rng.randrange(size)] += shift
    return changed


@given(SEEDS)
@settings(max_examples=EXAMPLES // 3)
def test_no_edit_proves_a_bound_above_the_optimum(seed):
    instance, rng = random_instance(seed, SCOPE, customers=7), random.Random(seed)
    certificate = certified(instance, rng.choice(TUNINGS))
    if certificate.status == "infeasible":
        return
    # The verifier has accepted routes of this cost, so any higher bound is a lie, and no brute force is needed.
    assert certificate.status == "optimal"
    truth = certificate.lower_bound
    lies = [("unknown", truth + 0.001), ("unknown", truth + 1), ("infeasible", None)]
    for _ in range(25):
        for status, bound in lies:
            assert not judge(instance, replace(certificate, status=status, lower_bound=bound, routes=None)).valid
        if not (certificate := mutated(certificate, rng, 7)).tree:
            break


def eased(instance, rng):
    """A larger capacity, wider windows, a cheaper arc, cheaper skipping or more vehicles."""
    distances = instance.distance_matrix.copy()
    distances[tuple(rng.sample(range(len(distances)), 2))] = 0
    types, customers = instance.vehicle_types, instance.customers
    yield replace(instance, vehicle_types=tuple(replace(v, capacity=v.capacity + rng.randint(1, 9)) for v in types))
    yield replace(instance, customers=tuple(replace(c, window=(0, c.window[1] + 15)) for c in customers))
    yield replace(instance, distances=distances, durations=instance.duration_matrix)
    yield replace(instance, customers=(replace(customers[0], skip_penalty=1), *customers[1:]))
    yield replace(instance, vehicle_types=tuple(replace(v, count=None, min_count=0) for v in types), max_routes=None)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
@example(246820)
def test_a_certificate_proves_nothing_false_of_an_easier_instance(seed):
    instance, rng = random_instance(seed, SCOPE, share=0.4), random.Random(seed)
    certificate = certified(instance, rng.choice(TUNINGS))
    for easier in eased(instance, rng):
        assert_no_false_claim(easier, certificate, optimum(easier, Objective()))


def test_a_dropped_leaf_and_false_routes_are_named():
    instances = (random_instance(seed, (), customers=9) for seed in range(99))
    pairs = ((instance, certified(instance, FORCED["branching"])) for instance in instances)
    instance, certificate = next(pair for pair in pairs if len(pair[1].tree) > 2)
    for change, reason in [
        ({"tree": certificate.tree[:-1]}, "lacks a node"),
        ({"tree": [*certificate.tree[:-1], TreeNode(None, None)]}, "do not reach the claim"),
        ({"routes": certificate.routes[1:]}, "not served"),
        ({"routes": [RouteEntry(0, 0, list(range(1, 10)))]}, "exceeds its capacity"),
    ]:
        assert reason in judge(instance, replace(certificate, **change)).reason


def test_a_planted_pruning_bug_is_caught():
    """The engine's bounds are too high, so it closes nodes that hold better solutions."""
    honest, false_proofs = RowTable.dual_value, 0
    for seed in range(12):
        instance = random_instance(seed, (), customers=7)
        truth = optimum(instance, Objective())
        start = mipvrp.solve(replace(instance, vehicle_types=(replace(instance.vehicle_types[0], max_stops=2),)))
        with patch.object(RowTable, "dual_value", lambda table, duals: 1.5 * honest(table, duals)):
            run, recorder = Run(instance, Objective(), Limits(threads=1)), Recorder()
            run.offer(Solution(start.routes), "start")
            branch_cut_price(run, recorder=recorder)
        if run.proved and run.upper > truth + 1e-4:
            false_proofs += 1
            assert not judge(instance, recorder.certificate(run)).valid
    assert false_proofs


def test_the_parser_refuses_or_judges_whatever_it_is_given(tmp_path):
    instance, rng, path = random_instance(3, ("windows",), customers=9, share=1), random.Random(0), tmp_path / "c.json"
    text, truth = json.dumps(asdict(certified(instance, FORCED["rank-1 cuts"]))), mipvrp.solve(instance).objective
    words = [
        "null",
        "-1",
        "0",
        "99",
        "1e999",
        "NaN",
        "true",
        '"x"',
        "[]",
        "{}",
        "[[[",
        "9" * 5000,
        str(2**50),
        "1.5",
        "\0",
    ]
    refused = 0
    for _ in range(400):
        at = rng.randrange(len(text))
        end = next((k for k in range(at, len(text)) if text[k] in ",]}"), at)
        begin = max(text.rfind(mark, 0, at) for mark in ":[,") + 1
        path.write_text(
            rng.choice([text[:at], text[:at] + text[at + 1 :], *[text[:begin] + rng.choice(words) + text[end:]] * 4])
        )
        try:
            verdict = mipvrp.check(instance, path)
            assert not verdict.valid or verdict.lower_bound <= truth + 2e-5
        except mipvrp.InputError as error:
            refused += 1
            assert "c.json: not a certificate" in str(error)
    assert 100 < refused < 400
