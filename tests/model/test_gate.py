"""A key that no variant owns is refused by name everywhere, and changes the fingerprint."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
import pytest

import mipvrp
from mipvrp import Customer, Depot, Instance, Link, Shipment, VehicleType
from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.gate import variants_of
from mipvrp.model.objective import Objective
from mipvrp.model.runs.granularity import granularity
from mipvrp.model.variants.variant import key

PLAIN = Instance(
    [Depot("D", 0, 0)],
    [Customer(f"c{k}", 3 * k, 4 * k, delivery=2) for k in (1, 2, 3)],
    [VehicleType("van", 4)],
    rounding="nearest",
)
ROUTES = [[1], [2, 3]]
FORMULATIONS = ("time-windows", "subtour-cuts", "load-flow", "set-partitioning")


def with_curfew(part, value, declared=None):
    """The same part, of a class with one more field."""

    @dataclass(frozen=True, eq=False)
    class Extended(type(part)):
        curfew: object = field(default=0) if declared is None else declared

    return Extended(**{item.name: getattr(part, item.name) for item in fields(part)}, curfew=value)


def curfew_in(group, value=5, instance=PLAIN, declared=None):
    if not group:
        return with_curfew(instance, value, declared)
    further = {"links": [Link("c1", "c2", 1)], "shipments": [Shipment("c2", "c3")]}
    *others, last = further.get(group) or getattr(instance, group)
    return replace(instance, **{group: [*others, with_curfew(last, value, declared)]})


def certificate(folder):
    mipvrp.solve(PLAIN, certificate=folder / "proof.json", threads=1)
    return folder / "proof.json"


USES = {
    "solve": lambda i, _: mipvrp.solve(i),
    "solve with a rule": lambda i, _: mipvrp.solve(i, constraints=[mipvrp.arcs(1, 2) == 0]),
    "solve with a start": lambda i, _: mipvrp.solve(i, initial=ROUTES, time_limit=0),
    "vehicles first": lambda i, _: mipvrp.solve(i, objective="vehicles-then-cost"),
    "checkpoint": lambda i, folder: mipvrp.solve(i, checkpoint=folder / "run.state"),
    "certify": lambda i, folder: mipvrp.solve(i, certificate=folder / "out.json"),
    **{name: lambda i, _, name=name: mipvrp.solve(i, method=name) for name in ("bcp", "mip", "cpsat")},
    **{name: lambda i, _, name=name: mipvrp.solve(i, formulation=name) for name in FORMULATIONS},
    **{f"edit {name}": lambda i, _, name=name: mipvrp.build_model(i, name) for name in FORMULATIONS},
    **{name: lambda i, _, name=name: mipvrp.heuristic(i, name) for name in (*GENETIC, "insertion", "pyvrp")},
    **{name: lambda i, folder, name=name: mipvrp.convert(i, folder / name) for name in ("a.json", "a.vrp", "a.txt")},
    "own heuristic": lambda i, _: mipvrp.heuristic(i, lambda instance: ROUTES),
    "export": lambda i, folder: mipvrp.export(i, folder / "model.lp"),
    "relax": lambda i, _: mipvrp.relax(i),
    "pricer": lambda i, _: mipvrp.Pricer(i),
    "pareto": lambda i, _: mipvrp.pareto(i),
    "pool": lambda i, _: mipvrp.RoutePool(i).add(ROUTES * 4),
    "build a pool": lambda i, _: mipvrp.pool.build(i, time_limit=1),
    "gap": lambda i, _: mipvrp.gap(i, ROUTES),
    "verify": lambda i, _: mipvrp.verify(i, ROUTES),
    "plot": lambda i, folder: mipvrp.plot(i, ROUTES, folder / "routes.csv"),
    "check": lambda i, folder: mipvrp.check(i, certificate(folder)),
}
GROUPS = ("", "depots", "customers", "vehicle_types", "links", "shipments")


@pytest.mark.parametrize("use", USES)
def test_everything_refuses_a_made_up_key_by_name(use, tmp_path):
    for group in GROUPS:
        with pytest.raises(mipvrp.UnsupportedError, match=r"cannot (honour|hold) .*curfew"):
            USES[use](curfew_in(group), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} <= {"proof.json"}


def test_no_step_of_the_costs_is_claimed_for_it():
    with pytest.raises(mipvrp.UnsupportedError, match="curfew"):
        granularity(curfew_in("vehicle_types"), Objective())


@pytest.mark.parametrize("group", GROUPS[:4])
def test_at_its_default_it_changes_nothing(group):
    instance = curfew_in(group, 0)
    assert (variants_of(instance), fingerprint(instance)) == ((), fingerprint(PLAIN))
    assert mipvrp.solve(instance, threads=1).objective == 40


def test_a_field_that_is_not_compared_is_no_part_of_the_problem():
    instance = curfew_in("customers", "ring twice", declared=field(default="", compare=False))
    assert (variants_of(instance), fingerprint(instance)) == ((), fingerprint(PLAIN))


def test_each_value_and_place_of_it_has_its_own_fingerprint():
    values = (0, 5, 6, "5", (5,), np.ones(2), np.ones((1, 2)), {"a": 1}, Link("a", "b", 1), Link("a", "b", 2))
    prints = [fingerprint(curfew_in(group, value)) for group in GROUPS for value in values]
    assert len(set(prints)) == len(prints) - 3  # Four of them are the plain instance.


def test_the_fingerprint_takes_a_vehicle_type_by_its_position():
    def print_of(ids, named):
        instance = replace(PLAIN, vehicle_types=[VehicleType(ids[0], 4), VehicleType(ids[1], 9)])
        return fingerprint(curfew_in("customers", (named,), instance, key((), tuple, names_types=True)))

    assert print_of("ab", "a") == print_of("xy", "x")
    assert print_of("ab", "a") != print_of("ba", "a")


def test_released_fingerprints_stay():
    van = VehicleType("van", 4, max_trips=2, window=(1, 90), end_depot="D", durations=np.ones((4, 4)))
    rich = replace(PLAIN, vehicle_types=[van], shipments=[Shipment("c1", "c2", 1)], apart=[("c1", "c3")])
    assert [fingerprint(each)[:16] for each in (PLAIN, rich)] == ["c3f4a5bf6721dbe2", "ca89d48f29f1e6b9"]
