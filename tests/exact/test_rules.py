"""The engine under users' rules, with each of its parts forced on, against plain enumeration."""

from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mipvrp.exact.engine import branch_cut_price
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules

from support.engine import EXAMPLES
from support.random_instances import FEATURES, OBJECTIVES, random_instance, random_objective
from support.random_rules import KINDS, RandomRules
from support.tunings import FORCED


@pytest.mark.parametrize("kinds", [*((kind,) for kind in KINDS), KINDS], ids="+".join)
@given(seed=st.integers(0, 10**9))
@settings(max_examples=EXAMPLES // 4)
def test_every_part_agrees_with_enumeration(kinds, seed):
    # Plain instances are symmetric, which labelling and branch-and-cut make use of.
    features = FEATURES if seed % 3 else ("count",)
    instance = random_instance(seed, features, customers=2 + seed % 4, share=0.2)
    objective = random_objective(seed, OBJECTIVES[:-1])
    rules = RandomRules(seed, instance, objective, kinds)
    for name, tuning in FORCED.items():
        run = Run(instance, objective, Limits(), Rules(instance, **rules.keywords))
        branch_cut_price(run, tuning=tuning)
        assert run.proved, name
        assert run.upper == (inf if rules.best is None else pytest.approx(rules.best, abs=1e-5)), name
        assert run.best is None or rules.kept_by(run.best.solution.routes)
