"""The labelling kernel against plain enumeration, under random duals, for each pack of resources."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise, product
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp.exact.context import Context
from mipvrp.exact.master.rows import RowTable, route_row, visit_row
from mipvrp.exact.master.stabilisation import rough_duals
from mipvrp.exact.pricing.edges import suits_edges
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels import _exact
from mipvrp.kernels._exact import Duals
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import Sum
from mipvrp.model.specs.spec import by_node

from support.battery_instances import KEYS as BATTERY_KEYS
from support.battery_instances import electric, routes_on_arcs
from support.brute_force import all_routes
from support.day_instances import DAY_KEYS, day_with, mixed_day
from support.engine import EXAMPLES
from support.level_instances import KINDS, held_back_case, mixed_level_case, with_levels
from support.random_instances import OBJECTIVES, random_instance, random_objective
from support.traffic_instances import timed_case
from support.variant_instances import FURTHER_VARIANTS, instance_with

SEEDS = st.integers(0, 10**9)
CUSTOMERS = 6
SOME_OBJECTIVES = ("cost", "cost", "latency", *OBJECTIVES[:-1])


def capacity_alone(seed, rng):
    return random_instance(seed, ("matrix", "types", "costs", "fractions", "open", "links"), CUSTOMERS)


def one_more_limit(seed, rng):
    limit = rng.choice(["windows", "windows", "max_distance", "max_duration", "max_stops", "no_demand"])
    return random_instance(seed, (limit, *rng.sample(["matrix", "costs", "fractions", "depots"], 1)), CUSTOMERS, 1)


def waiting(seed, rng):
    """Each of two types has its own price of time."""
    others = rng.sample(["max_duration", "latest_start", "fractions", "matrix", "open"], 2)
    instance = random_instance(seed, ("windows", "types", *others), CUSTOMERS, 1)
    prices = zip(instance.vehicle_types, rng.sample([0, 0.25, 1, 3], 2), strict=True)
    return replace(instance, vehicle_types=tuple(replace(each, time_cost=price) for each, price in prices))


def loads_and_limits(seed, rng):
    limits = ["pickups", "min_load", "max_distance", "max_stops", "windows", "fractions", "no_demand"]
    return random_instance(seed, (rng.choice(limits[:2]), *rng.sample(limits, 2)), CUSTOMERS, 1)


def trips_and_ties(seed, rng):
    features = {
        rng.choice(["trips", "release", "windows", "shipments"]),
        *rng.sample(FURTHER_VARIANTS, rng.randint(0, 3)),
    }
    # Trips multiply the routes to try.
    customers = 4 if "trips" in features else 5
    return instance_with(seed, features | {rng.choice(["time_cost", "shifts"])}, rng.choice([0, 0.2]), customers)


def whole_clock(seed, rng):
    """Reloads at a depot that closes early, with all else that concerns time."""
    features = {"trips", "release", "end_depot", "time_cost", *rng.sample(["windows", "shifts", "shipments"], 1)}
    instance = instance_with(seed, features, 0.1, 4)
    depots = (replace(instance.depots[0], window=(0, rng.randint(30, 90))), *instance.depots[1:])
    types = (
        replace(each, max_duration=rng.choice([inf, 50, 80]), latest_start=rng.choice([inf, 25, 40]))
        for each in instance.vehicle_types
    )
    return replace(instance, depots=depots, vehicle_types=tuple(types))


def shipments_in_a_short_day(seed, rng):
    """Long services, so that the time left bounds what a path can still collect."""
    instance = instance_with(
        seed, {"shipments", *rng.sample(["matrices", "time_cost", "release", "apart"], 1)}, 0.15, 6
    )
    customers = (replace(each, service=rng.choice([0, 15, 15, 22])) for each in instance.customers)
    types = (replace(each, window=(0, rng.randint(90, 170))) for each in instance.vehicle_types)
    return replace(instance, customers=tuple(customers), vehicle_types=tuple(types))


def any_mix(seed, rng):
    return random_instance(seed, customers=CUSTOMERS, share=0.3)


def with_sums(instance, rng, names):
    """Adds sums to the spec, as a variant's rule would. `keeps_sums` is their check."""
    for route in spec_of(instance).routes:
        for name in names:
            amounts = by_node(rng.choice([0, 1, 2, 3]) for _ in instance.customers)
            limit = max(amounts.max(), amounts.sum() - rng.randint(1, 4))
            route.sums.append(Sum(name, limit, per_visit=amounts, widened=limit + 1e-6))
    return instance


def keeps_sums(instance, route):
    sums = spec_of(instance).routes[route.vehicle_type].sums
    return all(each.per_visit[list(route.visits)].sum() <= each.limit for each in sums if not each.per_distance)


def many_of_a_kind(seed, rng):
    instance, many = trips_and_ties(seed, rng), rng.choice(["sums", "bits", "dimensions"])
    if many == "sums":
        return with_sums(instance, rng, ["time", "delivery", "pickup", "stops", "idle stops", "reloads", "a", "b"])
    if many == "bits":
        one, other = (tuple(each.id for each in rng.sample(instance.customers, 2)) for _ in range(2))
        return replace(instance, apart=(*[one] * rng.choice([130, 400]), other))

    def extended(load, most):
        return (*(load if isinstance(load, tuple) else [load] * instance.dimensions), *map(rng.randint, *most))

    small, nothing, room = ([0, 0], [5, 5]), ([0, 0], [0, 0]), ([7, 7], [14, 14])
    customers = (
        replace(c, delivery=extended(c.delivery, small), pickup=extended(c.pickup, small if c.pickup else nothing))
        for c in instance.customers
    )
    return replace(
        instance,
        customers=tuple(customers),
        vehicle_types=tuple(replace(v, capacity=extended(v.capacity, room)) for v in instance.vehicle_types),
        shipments=tuple(replace(s, load=extended(s.load, small)) for s in instance.shipments),
    )


def one_level(seed, rng):
    instance = random_instance(seed, ("matrix", "costs", "fractions", "open", "links", "depots"), CUSTOMERS)
    return with_levels(instance, rng, [rng.choice([*KINDS[2:], "load_cost", "anything"])])


def few_levels(seed, rng):
    instance = random_instance(seed, ("pickups", "fractions", "open"), CUSTOMERS, 0.6)
    return with_levels(instance, rng, ["windows", rng.choice(["soft", "carried", "load_cost"])])


def any_levels(seed, rng):
    return mixed_level_case(seed, 4)


def held_back(seed, rng):
    return held_back_case(seed)


def working_day(seed, rng):
    keys = {rng.choice(["overtime", "lunch", "driving", "soft"]), *rng.sample(DAY_KEYS[:7], rng.randint(0, 3))}
    return day_with(seed, keys | set(rng.sample(["windows", "max_duration", "latest_start", "open"], 2)), 0, 4)


def batteries(seed, rng):
    return electric(
        seed, rng.sample(["windows", "time_cost", "overtime", "max_duration", "latest_start", "open"], 2), 0
    )


def any_battery(seed, rng):
    """Reloads at further depots would multiply the routes to try."""
    keys = [key for key in BATTERY_KEYS if key not in ("reload_depots", "empty_trips", "links")]
    return electric(seed, rng.sample([*keys, "release", "trips"], 3), 0.1, stations=1)


def any_day(seed, rng):
    return mixed_day(seed, 3)


def traffic(seed, rng):
    keys = rng.sample(["time_cost", "overtime", "max_duration", "latest_start"], 2)
    return timed_case(seed, ["windows", *keys], 3, 0)


def any_traffic(seed, rng):
    """Brute force needs a MIP for each route whose driving counts, so that is rare."""
    return timed_case(seed, customers=3), random_objective(seed, ("cost", "duration", "latency") * 3 + ("weighted",))


# What leads to each pack, in their order.
FOR_PACKS = (
    capacity_alone,
    one_more_limit,
    waiting,
    loads_and_limits,
    trips_and_ties,
    one_level,
    few_levels,
    batteries,
    working_day,
    traffic,
    many_of_a_kind,
)
each_pack = pytest.mark.parametrize(
    "draw",
    [
        *FOR_PACKS,
        whole_clock,
        shipments_in_a_short_day,
        any_mix,
        any_levels,
        held_back,
        any_day,
        any_traffic,
        any_battery,
    ],
)
# The share of the main sum up to which labels grow forwards: backwards alone, both ways, and forwards alone.
MIDDLES = st.sampled_from([1e-9, 0.5, 0.5, 1])


def random_cut(rng, vertices):
    denominator = rng.randint(2, 4)
    customers = rng.sample(range(1, vertices), rng.randint(3, min(5, vertices - 1)))
    memory = [a * vertices + b for a, b in combinations(range(1, vertices), 2) if rng.random() < 0.6]
    multipliers = [rng.randint(1, denominator - 1) for _ in customers]
    return _exact.RankOneRow(customers, multipliers, denominator, rng.choice([memory, []]))


def counter(row, vertices):
    """A function from a route's visits to its coefficient in the row."""
    if isinstance(row, _exact.FlowRow):
        arcs = set(product(row.tails, row.heads))
        return lambda visits: sum(leg in arcs for leg in pairwise((0, *visits, 0)))
    memory, denominator = set(row.memory), row.denominator
    multipliers = dict(zip(row.customers, row.multipliers, strict=True))

    def coefficient(visits):
        count = remainder = 0
        for tail, head in pairwise((0, *visits)):
            if memory and min(tail, head) * vertices + max(tail, head) not in memory:
                remainder = 0
            whole, remainder = divmod(remainder + multipliers.get(head, 0), denominator)
            count += whole
        return count

    return coefficient


class Problem:
    """A random instance under random duals, with every route's reduced cost."""

    def __init__(self, draw, seed, middle, neighbours=CUSTOMERS):
        rng = random.Random(seed)
        drawn = draw(seed, rng)
        instance, objective = drawn if isinstance(drawn, tuple) else (drawn, random_objective(seed, SOME_OBJECTIVES))
        context = Context(Run(instance, objective), Tuning(neighbours=neighbours))
        network = self.network = context.network
        assume(network.graphs)
        vertices = network.vertices
        edge = rng.sample(range(vertices), 2)
        flows = [*(visit_row(network, [c]) for c in range(1, vertices)), route_row(network), _exact.FlowRow(edge, edge)]
        # A symmetric search always turns half way.
        if middle != 0.5 or rng.random() < 0.3:
            flows.append(_exact.FlowRow([1], [2], directed=True))
        cuts = [random_cut(rng, vertices) for _ in range(rng.choice([0, 0, 4, 4, 4, 70]))]
        values = [rng.uniform(-0.2, 0.8) * network.unit for _ in flows]
        values += [-rng.random() * network.unit / len(cuts) for _ in cuts]
        self.rows = (*flows, *cuts)
        self.counters = [counter(row, vertices) for row in self.rows]
        self.row_set = _exact.RowSet(self.rows, vertices, len(network.graphs))
        self.duals = _exact.Duals(self.row_set, np.array(values))
        pricer = LabelPricer(context)
        self.pricer = pricer.in_state(pricer.state._replace(middle=[middle * g.horizon for g in network.graphs]))
        homes = {(graph.vehicle_type, graph.depot) for graph in network.graphs}
        routes = routes_on_arcs(network, objective) if instance.stations else all_routes(instance, objective)
        self.costs = {
            route: cost
            for route, cost in routes
            if (route.vehicle_type, route.depot) in homes and keeps_sums(instance, route)
        }
        prices = {
            visits: sum(value * count(visits) for count, value in zip(self.counters, values, strict=True))
            for visits in {route.visits for route in self.costs}
        }
        self.reduced = {route: cost - prices[route.visits] for route, cost in self.costs.items()}
        self.least = min([0, *self.reduced.values()])


@pytest.mark.parametrize("pack", range(_exact.Graph.pack_count))
def test_each_pack_is_reached(pack):
    instances = (FOR_PACKS[pack](seed, random.Random(seed)) for seed in range(10))
    networks = (Context(Run(instance, Objective.named("cost")), Tuning()).network for instance in instances)
    assert sum(any(graph.kernel.pack == pack for graph in network.graphs) for network in networks) >= 7


@each_pack
@given(SEEDS, MIDDLES)
@settings(max_examples=EXAMPLES // 4)
def test_exact_pricing_finds_the_least_reduced_cost(draw, seed, middle):
    problem = Problem(draw, seed, middle)
    problem.pricer._relaxed = [False] * len(problem.network.graphs)
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    assert min(priced.least) == pytest.approx(problem.least, abs=1e-7)
    routes = problem.network.routes(priced.columns)
    costs = np.array([problem.costs[route] for route in routes])
    if any(graph.arcs.window.any() for graph in problem.network.graphs):
        # A column need not have chosen the best windows for its route.
        assert (priced.columns.cost >= costs - 1e-7).all()
    else:
        assert priced.columns.cost == pytest.approx(costs)
    assert priced.columns.reduced_costs(problem.duals).min(initial=0) == pytest.approx(problem.least, abs=1e-7)
    reduced = costs - problem.duals.prices(*priced.columns.paths)
    assert reduced == pytest.approx([problem.reduced[route] for route in routes])
    matrix = np.zeros((len(routes), len(problem.rows)))
    columns, rows, values = problem.row_set.coefficients(*priced.columns.paths)
    matrix[columns, rows] = values
    assert matrix.tolist() == [[count(route.visits) for count in problem.counters] for route in routes]


@each_pack
@given(SEEDS, MIDDLES, st.integers(0, 3))
@settings(max_examples=EXAMPLES // 4)
def test_fixing_and_enumeration_keep_every_route_inside_the_gap(draw, seed, middle, neighbours):
    problem = Problem(draw, seed, middle, neighbours)
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    assert min(priced.least) <= problem.least + 1e-7
    gap = problem.least + 0.4 * problem.network.unit
    inside = [route for route, reduced in problem.reduced.items() if reduced < gap - 1e-7]
    problem.pricer.fix_arcs(priced, gap, inf)
    assert problem.pricer.allows(problem.network.columns_of(inside)).sum() == len(inside)

    # A second round starts from the reaches of the first.
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    problem.pricer.fix_arcs(priced, gap, inf)
    listed = problem.network.routes(problem.pricer.enumerate(priced, [], gap, 10**6))
    assert all(problem.reduced[route] < gap + 1e-7 for route in listed)

    def key(route):
        return route.vehicle_type, route.depot, frozenset(route.visits)

    cheapest = {key(route): problem.costs[route] for route in sorted(listed, key=problem.costs.get, reverse=True)}
    # A route may give way to a cheaper one with the same customers, which may itself fall outside the gap.
    outside = {}
    for route, cost in problem.costs.items():
        if problem.reduced[route] > gap - 1e-7:
            outside[key(route)] = min(cost, outside.get(key(route), inf))
    for route in inside:
        assert min(cheapest.get(key(route), inf), outside.get(key(route), inf)) <= problem.costs[route] + 1e-7


def context_with_sums(names):
    instance = with_sums(random_instance(1, (), CUSTOMERS), random.Random(1), names)
    return Context(Run(instance, Objective.named("cost")), Tuning())


def test_sums_beyond_the_general_pack_are_refused_and_not_dropped():
    (graph,) = context_with_sums(map(str, range(11))).network.graphs
    assert len(graph.sums) == 12
    with pytest.raises(_exact.Exhausted):
        context_with_sums(map(str, range(12)))


@pytest.mark.parametrize("name", ["time", "delivery", "stops", "risk"])
def test_the_name_of_a_sum_decides_nothing(name):
    one, two = (context_with_sums(names).network for names in ([name], [name, "other"]))
    assert (suits_edges(one), suits_edges(two)) == (True, False)
    assert not one.graphs[0].can_relax_load


def test_larger_labels_run_out_of_memory_sooner():
    def least_memory(names):
        """Sums that next to nothing adds to change the labels' size, and hardly their number."""
        instance = random_instance(1, ("windows",), 12, share=1)
        spec_of(instance).routes[0].sums += [Sum(name, 1, per_distance=1e-15) for name in names]
        context = Context(Run(instance, Objective.named("cost")), Tuning())
        network, pricer = context.network, LabelPricer(context)
        pricer = pricer.in_state(pricer.state._replace(relaxed=[False]))
        rows = _exact.RowSet([visit_row(network, [c]) for c in range(1, network.vertices)], network.vertices, 1)
        duals = _exact.Duals(rows, np.full(network.customers, network.unit))
        for memory in 2 ** np.arange(8, 30, 0.5):
            context.label_memory = memory
            with suppress(_exact.Exhausted):
                pricer.fork().price(duals, Effort.THOROUGH)
                return memory
        return inf

    assert 2**8 < 3 * least_memory("") < least_memory("abcdefgh") < inf


@pytest.mark.parametrize("kind", ["cvrp", "vrptw"])
def test_threads_find_the_same_routes(kind):
    def priced_on(threads):
        run = Run(mipvrp.generate(kind, customers=45, seed=3), Objective(), Limits(threads=threads))
        context = Context(run, Tuning(parallel_work=0, neighbours=20))
        pricer, rows = LabelPricer(context), RowTable(context.network, context.first_rows(on_edges=False))
        values = np.zeros(len(rows.lower))
        values[:45] = rough_duals(context.network)[1:]
        priced = pricer.price(Duals(rows.kernel, values), Effort.EXACT)
        gap = priced.least[0] + 0.1 * context.network.unit
        pricer.fix_arcs(priced, gap, inf)
        return priced.least[0], pricer.arcs, *sorted(pricer.enumerate(priced, [], gap, 10**6).cost)

    alone = priced_on(1)
    assert len(alone) > 2 and priced_on(4) == pytest.approx(alone)
