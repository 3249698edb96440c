"""Certificates of tiny problems, made in process, and the families of problems that they cover."""

import random
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple
from unittest.mock import patch

from mipvrp import Instance, UnsupportedError
from mipvrp.certificates.scope import check_scope
from mipvrp.exact.certifying.recorder import Recorder
from mipvrp.exact.engine import branch_cut_price
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, with_calls
from mipvrp.solving.method import Method
from mipvrp.solving.vehicles_first import vehicles_then_cost

from support.day_instances import day_with
from support.level_instances import case_with_rows, held_back_case, mixed_level_case
from support.random_instances import random_instance, random_objective
from support.tunings import FORCED
from support.variant_instances import instance_with, mixed_instance
from support.way_instances import mixed_keys

TUNINGS = [FORCED[name] for name in ("default", "branching", "capacity cuts", "rank-1 cuts")]


def certified(instance, tuning=None, objective=None, rules=()):
    """With no warm start."""
    run, recorder = Run(instance, objective or Objective(), Limits(threads=1), Rules(instance, rules)), Recorder()
    if run.objective.vehicles_first:
        with patch("mipvrp.exact.engine.branch_cut_price", partial(branch_cut_price, tuning=tuning)):
            vehicles_then_cost(run, Method("bcp", warm_start=[], recorder=recorder))
    else:
        branch_cut_price(run, tuning=tuning, recorder=recorder)
    return recorder.certificate(run)


def as_route(entry, depots):
    route = Route(tuple(entry.visits), entry.vehicle_type, entry.depot, links=entry.links and tuple(entry.links))
    return with_calls(route, [(each.after, each.depot) for each in entry.reloads], depots)


class Case(NamedTuple):
    instance: Instance
    objective: Objective


def _rows(seed):
    rng = random.Random(f"rows {seed}")
    rows = rng.sample(["one_of", "opening_cost", "depot_capacity"], rng.randint(1, 3))
    return instance_with(seed, rows, 0.1, customers=5), random_objective(seed, ("cost", "cost", "weighted"))


def _day(seed):
    keys = random.Random(seed).sample(["time_cost", "overtime", "skills", "vehicle_types"], 2)
    return day_with(seed, keys, customers=3), random_objective(seed, ("cost", "cost", "weighted"))


FAMILIES = {
    "papers": lambda seed: (random_instance(seed), random_objective(seed)),
    "variants": lambda seed: (mixed_instance(seed), random_objective(seed)),
    "ways": lambda seed: (mixed_keys(seed), random_objective(seed)),
    "levels": mixed_level_case,
    "levels and rows": case_with_rows,
    "latency": held_back_case,
    "rows": _rows,
    "day": _day,
}


def covered_case(family, seed):
    """Without what a certificate refuses of it: the objective `longest`, or a limit on the duration under latency."""
    instance, objective = FAMILIES[family](seed)
    objective = Objective() if objective.is_minimax else objective
    with suppress(UnsupportedError):
        check_scope(instance, objective.name)
        return Case(instance, objective)
    assert objective.name == "latency"
    types = tuple(replace(vehicle, max_duration=inf) for vehicle in instance.vehicle_types)
    return Case(replace(instance, vehicle_types=types), objective)
