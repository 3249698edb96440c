"""Shipments that share a place, or have an end at a depot."""

import random
from dataclasses import replace
from itertools import chain

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Customer, Depot, Instance, Link, Resource, Shipment, VehicleType
from mipvrp.exact.context import Context
from mipvrp.exact.loose.one_warehouse import OneWarehouse
from mipvrp.exact.tuning import Tuning
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run

from support.brute_force import optimum
from support.engine import EXAMPLES, SEEDS, assert_proves, solved


def warehouse(**changes):
    customers = Customer("W", 10, 0, service=2), Customer("a", 20, 0), Customer("b", 10, 10), Customer("c", 0, 10)
    shipments = Shipment("W", "a", 4), Shipment("W", "b", 4), Shipment("c", "D", 3)
    keys = {"customers": customers, "vehicle_types": (VehicleType("van", 5),), "shipments": shipments} | changes
    return Instance((Depot("D", 0, 0),), metric="manhattan", **keys)


def drawn_and_spelt_out(seed):
    """An instance, and the same with a customer of its own for every end."""
    rng = random.Random(seed)
    ids, pairs = ["D", "a", "b"], [rng.sample(range(3), 2) for _ in range(rng.randint(2, 3))]
    matrix = np.array([[rng.randint(1, 20) * (i != j) for j in ids] for i in ids], float)
    rules = [{"service": rng.randint(0, 4), "window": (rng.randint(0, 15), rng.randint(40, 99))} for _ in ids]
    loads, used = [rng.randint(1, 5) for _ in pairs], sorted({0, *chain(*pairs)})
    fleet = (VehicleType("van", 6, 2, fixed_cost=rng.choice([0, 9]), time_cost=rng.choice([0, 1])),)
    depots = (Depot("D", **rules[0]),)
    short = Instance(
        depots, tuple(Customer(ids[k], **rules[k]) for k in used[1:]), fleet, distances=matrix[np.ix_(used, used)],
        shipments=tuple(Shipment(ids[i], ids[j], load) for (i, j), load in zip(pairs, loads, strict=True)),
    )  # fmt: skip
    ends = list(chain(*pairs))
    long = Instance(
        depots, tuple(Customer(str(k), **rules[end]) for k, end in enumerate(ends)), fleet,
        distances=matrix[np.ix_([0, *ends], [0, *ends])],
        shipments=tuple(Shipment(str(2 * k), str(2 * k + 1), load) for k, load in enumerate(loads)),
    )  # fmt: skip
    return short, long


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_each_end_is_a_call_of_its_own(seed):
    short, long = drawn_and_spelt_out(seed)
    result, expected = mipvrp.solve(short, threads=1, method="bcp", warm_start="none"), optimum(long, Objective())
    assert (result.status, result.objective) == ("infeasible" if expected is None else "optimal", expected)


def test_results_show_places_and_shipments(tmp_path):
    instance = warehouse()
    result = mipvrp.solve(instance, threads=1)
    (route,) = result.routes
    assert (result.objective, route.ids) == (60, ("W", "a", "W", "b", "c", "D"))
    assert (route.loaded, route.unloaded) == ((0, None, 1, None, 2, None), (None, 0, None, 1, None, 2))
    for name in ("plan.json", "plan.csv", "plan.sol"):
        mipvrp.plot(instance, result, tmp_path / name)
        assert mipvrp.verify(instance, tmp_path / name).routes == result.routes
    mipvrp.convert(instance, tmp_path / "instance.json")
    assert replace(mipvrp.read(tmp_path / "instance.json"), name="") == instance == replace(instance)


@pytest.mark.parametrize(
    ("plan", "cost"),
    [
        ([["W", "a", "W", "b", "c", "D"]], 60),
        ([["D", "W", "b", "D"], ["D", "W", "a", "D"], ["D", "c", "D"]], 100),
        ([["D", "W", "a", "b", "c", "D", "D"]], 60),
    ],
)
def test_a_plan_names_places(plan, cost):
    verdict = mipvrp.verify(warehouse(vehicle_types=(VehicleType("van", 8),)), plan)
    assert (verdict.violations, verdict.objective) == ((), cost)


def test_a_shared_customers_own_goods_are_a_call_of_their_own():
    own, *others = warehouse().customers[:4]
    instance = warehouse(customers=(replace(own, delivery=2), *others))
    assert [(c.id, c.delivery) for c in instance.customers if c.x == 10 and c.y == 0] == [
        ("W", 2),
        ("W#2", 0),
        ("W#3", 0),
    ]


def test_a_skipped_shipment_pays_for_its_customers_alone():
    *others, last = warehouse().customers[:4]
    instance = warehouse(customers=(*others, replace(last, y=500, skip_penalty=7)))
    assert mipvrp.solve(instance, threads=1).objective == 60 + 7


def test_what_speaks_of_a_place_speaks_of_all_its_calls():
    instance = warehouse(
        vehicle_types=(VehicleType("van", 5, forbidden=("W",)),), apart=(("W", "c"),), together=(("W", "a"),),
        links=(Link("W", "b", 1),), resources=(Resource("dirt", stops=[0, 1, 2, 3, 4], resets=("W",)),),
    )  # fmt: skip
    (dirt,) = instance.resources
    assert instance.vehicle_types[0].forbidden == dirt.resets == ("W", "W#2")
    assert (instance.apart, instance.together) == ((("W", "c"), ("W#2", "c")), (("W", "W#2", "a"),))
    assert ([link.origin for link in instance.links], dirt.stops.tolist()) == (["W", "W#2"], [0, 1, 2, 3, 4, 1, 0])
    with pytest.raises(mipvrp.UnsupportedError, match="several shipments"):
        warehouse(one_of=(("W", "c"),))


def test_the_first_customers_keep_their_calls():
    assert [customer.id for customer in mipvrp.read(warehouse(), customers=3).customers] == ["W", "a", "b", "W#2"]


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_one_warehouse_is_searched_as_a_depot(seed):
    rng = random.Random(seed)

    def place(kind, name, **keys):
        hours = rng.choice([(0, 400), (rng.randint(0, 30), rng.randint(50, 120))])
        return kind(name, rng.randint(0, 20), rng.randint(0, 20), window=hours, service=rng.choice([0, 3]), **keys)

    origin, names = rng.choice("DW"), "abc"[: rng.randint(2, 3)]
    customers = [place(Customer, name, skip_penalty=rng.choice([None, 25])) for name in names + origin.strip("D")]
    van = VehicleType("van", 6, 2, fixed_cost=rng.choice([0, 9]), time_cost=rng.choice([0, 1]), open=rng.random() < 0.3)
    direction = rng.choice([1, -1])
    shipments = [Shipment(*(origin, name)[::direction], rng.randint(1, 5)) for name in names]
    instance = Instance((place(Depot, "D"),), customers, (van,), rounding="nearest", shipments=shipments)
    context = Context(Run(instance, Objective()), Tuning())
    assert OneWarehouse.suits(context)
    expected = optimum(instance, Objective())
    assert_proves(solved(instance, Objective()), expected)
    loose = optimum(OneWarehouse(context).instance, Objective())
    assert expected is None or loose <= expected + 1e-9
