"""`relax` and `Pricer` against an LP, and a plain minimum, over all routes."""

import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from math import inf
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mipvrp
from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.exact.tuning import Tuning

from support.brute_force import all_routes, optimum
from support.data import ROOT
from support.engine import EXAMPLES
from support.random_instances import OBJECTIVES, random_instance, random_objective

SEEDS = st.integers(0, 10**9)
# Without ng-sets the best path has cycles, and with a width of 1 listing fails until the sets have grown.
TUNINGS = [Tuning(), Tuning(neighbours=0, most_neighbours=0), Tuning(neighbours=0, elementary_listed=1)]


def problem(seed):
    instance, objective = random_instance(seed, share=0.2), random_objective(seed, OBJECTIVES[:-1])
    weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
    return instance, objective, {"objective": "weighted", "weights": weights}


def tuned(seed):
    return patch("mipvrp.exact.relaxation.Tuning", lambda: TUNINGS[seed % len(TUNINGS)])


def reduced_cost(route, value, duals, vehicle_duals, arc_costs):
    on_arcs = sum(arc_costs[leg] for leg in pairwise((0, *route.visits, 0)))
    return value - sum(duals[number - 1] for number in route.visits) - vehicle_duals[route.vehicle_type] + on_arcs


def identity(route):
    """A pool leaves out the links of a route that takes none."""
    return route.visits, route.vehicle_type, route.depot, route.links if set(route.links or ()) - {None} else None


def lp_value(instance, objective, routes):
    size, types = len(instance.customers), instance.vehicle_types
    skips = [(k, c.skip_penalty) for k, c in enumerate(instance.customers) if c.skip_penalty is not None]
    cover, fleet = np.zeros((size, len(routes) + len(skips) + 1)), np.zeros((len(types), len(routes) + len(skips) + 1))
    for column, (route, _) in enumerate(routes):
        cover[np.array(route.visits) - 1, column] = fleet[route.vehicle_type, column] = 1
    for column, (customer, _) in enumerate(skips, len(routes)):
        cover[customer, column] = 1
    most = [size if limit is None else limit for limit in (*(t.count for t in types), instance.max_routes)]
    costs = [*(value for _, value in routes), *(objective.cost * penalty for _, penalty in skips), 0]
    rows, sides = np.vstack([fleet, fleet.sum(axis=0), -fleet]), [*most, *(-t.min_count for t in types)]
    answer = linprog(costs, rows, sides, cover, np.ones(size))
    return answer.fun if answer.success else inf


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_first_route_is_the_least_of_all(seed):
    instance, objective, options = problem(seed)
    rng, size = np.random.default_rng(seed), len(instance.customers)
    arc_costs = rng.uniform(-8, 8, (size + 1, size + 1)) * (seed % 5 < 3)
    prices = (
        rng.uniform(-5, rng.choice([10, 30, 200]), size),
        rng.uniform(-10, 10, len(instance.vehicle_types)),
        arc_costs + arc_costs.T * (seed % 5 == 0),
    )
    true = {route: reduced_cost(route, value, *prices) for route, value in all_routes(instance, objective)}
    with tuned(seed):
        pricer = mipvrp.Pricer(instance, **options)
    found, quick = pricer.price(*prices), pricer.price(*prices, heuristic=True)
    assert (found.complete, quick.complete) == (True, False)
    assert min(found.reduced_costs, default=0) == pytest.approx(min([0, *true.values()]), abs=1e-5)
    assert pricer.price(*prices, limit=2).routes == found.routes[:2]
    for answer in (found, quick):
        plain = [mipvrp.Route(r.visits, r.vehicle_type, r.depot, links=r.links) for r in answer.routes]
        assert len(set(plain)) == len(plain)
        assert [true[route] for route in plain] == pytest.approx(sorted(answer.reduced_costs), abs=1e-5)
        assert (answer.reduced_costs < 0).all()


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_relax_is_the_lp_over_all_routes_and_its_duals_price_out(seed):
    instance, objective, options = problem(seed)
    routes = list(all_routes(instance, objective))
    with tuned(seed):
        lp, with_cuts = (mipvrp.relax(instance, cuts=cuts, **options) for cuts in (False, True))
    assert lp.bound == pytest.approx(lp_value(instance, objective, routes), abs=1e-5)
    assert (
        lp.bound - 1e-5 <= with_cuts.bound <= (inf if (best := optimum(instance, objective)) is None else best + 1e-5)
    )
    assert not lp.arc_costs.any()
    for answer in (lp, with_cuts):
        assert answer.status == ("optimal" if answer.bound < inf else "infeasible")
        if answer.status == "optimal":
            prices = answer.duals, answer.vehicle_duals, answer.arc_costs
            assert mipvrp.Pricer(instance, **options).price(*prices).routes == ()
            assert all(reduced_cost(*pair, *prices) > -1e-5 for pair in routes)
            for number, customer in enumerate(instance.customers, 1):
                served = sum(x for route, x in zip(answer.routes, answer.values, strict=True) if number in route.visits)
                assert served == pytest.approx(1) or (customer.skip_penalty is not None and served < 1)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
def test_relax_over_a_pool_uses_that_pool_alone(seed):
    instance, objective, options = problem(seed)
    routes, pool = list(all_routes(instance, objective))[:: 1 + seed % 3], mipvrp.RoutePool(instance)
    pool.add([route for route, _ in routes])
    kept = set(map(identity, pool))
    lp = mipvrp.relax(instance, pool=pool, **options)
    assert lp.bound == pytest.approx(
        lp_value(instance, objective, [p for p in routes if identity(p[0]) in kept]), abs=1e-5
    )
    assert "no bound for the instance" in lp.notes[0]


def test_threads_share_a_pricer():
    pricer = mipvrp.Pricer(ROOT / "instances" / "cvrp-20.vrp")
    duals = [mipvrp.relax(pricer.instance).duals * factor for factor in (1.05, 1.1, 1.3, 2)]
    with ThreadPoolExecutor(4) as threads:
        together = [found.routes for found in threads.map(pricer.price, duals)]
    assert all(together)
    assert together == [pricer.price(each).routes for each in duals]


def test_a_time_limit_ends_the_promise_and_keeps_the_bound_valid():
    path = ROOT / "instances" / "cvrp-50.vrp"
    assert not mipvrp.Pricer(path).price(np.full(50, 500), time_limit=0).complete
    stopped = mipvrp.relax(path, time_limit=0)
    assert (stopped.status, stopped.bound, len(stopped.duals)) == ("unknown", 0, 50)


@pytest.mark.parametrize("function", [mipvrp.relax, mipvrp.Pricer])
def test_what_is_no_sum_over_whole_routes_is_refused_by_name(function):
    instance = random_instance(1, ())
    with pytest.raises(mipvrp.UnsupportedError, match="split deliveries"):
        function(replace(instance, split_deliveries=True))
    with pytest.raises(mipvrp.UnsupportedError, match="vehicles-then-cost"):
        function(instance, objective="vehicles-then-cost")
    with pytest.raises(TypeError, match="method"):
        function(instance, method="bcp")


def test_an_instance_without_customers():
    instance = replace(random_instance(1, ()), customers=())
    assert (mipvrp.relax(instance).bound, mipvrp.Pricer(instance).price([]).routes) == (0, ())


def long_routes():
    """Windows that hardly bind, as in Solomon's second series, so that the bound rises over many passes."""
    instance = mipvrp.generate("vrptw", customers=18, capacity=1000, seed=2)
    customers = [replace(each, window=(each.window[0] / 2, 300)) for each in instance.customers]
    return replace(instance, customers=customers)


def test_relax_tells_of_rising_bounds_and_a_stop_gives_the_best_with_its_duals():
    instance, heard = long_routes(), []
    lp = mipvrp.relax(instance, threads=1, callback=lambda progress: heard.append(progress.lower_bound))
    bounds = list(dict.fromkeys(filter(None, heard)))
    assert len(bounds) > 3
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(lp.bound)
    pricer = mipvrp.Pricer(instance)
    for wanted in bounds[:3]:
        stopped = mipvrp.relax(instance, threads=1, callback=lambda progress, at=wanted: progress.lower_bound == at)
        assert (stopped.status, stopped.bound, stopped.interrupted) == ("unknown", wanted, False)
        assert stopped.notes[0].startswith("Stopped on request: the bound is valid")
        # No solution has more routes than customers, so the duals prove at least as much by themselves.
        least = min(pricer.price(stopped.duals, stopped.vehicle_duals).reduced_costs, default=0)
        assert stopped.bound <= stopped.duals.sum() + len(instance.customers) * least + 1e-4


def test_a_time_limit_gives_the_best_bound_of_relax():
    heard = []

    def remaining(limits):
        return 0.0 if len(set(filter(None, heard))) > 1 else inf

    with patch("mipvrp.model.runs.run.Limits.remaining", remaining):
        stopped = mipvrp.relax(long_routes(), threads=1, callback=lambda progress: heard.append(progress.lower_bound))
    assert (stopped.status, stopped.bound) == ("unknown", max(filter(None, heard)))
    assert stopped.notes[0].startswith("Stopped at the time limit")


def test_ctrl_c_gives_the_best_bound_of_relax():
    def press(progress):
        if progress.lower_bound and not pressed:
            pressed.append(progress.lower_bound)
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pressed = []
        returned = mipvrp.relax(long_routes(), callback=press, raise_on_interrupt=False)
        pressed = []
        with pytest.raises(KeyboardInterrupt) as raised:
            mipvrp.relax(long_routes(), callback=press)
    finally:
        signal.signal(signal.SIGINT, before)
    for answer in (returned, raised.value.relaxation):
        assert (answer.status, answer.bound, answer.interrupted) == ("unknown", pressed[0], True)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_every_bound_on_the_way_is_valid_also_with_a_cost_of_time_for_one_type(seed):
    instance, objective, options = problem(seed)
    first, *others = instance.vehicle_types
    instance, heard = replace(instance, vehicle_types=[replace(first, time_cost=0.5), *others]), []
    lp = mipvrp.relax(instance, callback=lambda progress: heard.append(progress.lower_bound or 0), **options)
    assert lp.bound == pytest.approx(lp_value(instance, objective, list(all_routes(instance, objective))), abs=1e-5)
    assert max(heard) <= lp.bound + 1e-5
    best = optimum(instance, objective)
    assert best is None or cheap_bound(instance, objective) <= best + 1e-6
