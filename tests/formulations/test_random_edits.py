"""Random rows on a model's variables, in both libraries, against brute force with the best times under those rows."""

import random
from dataclasses import replace
from itertools import accumulate, pairwise, permutations
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp

import mipvrp
from mipvrp.model.verification.verifier import check_route

from support.brute_force import all_solutions
from support.engine import EXAMPLES
from support.model_cases import HONOURED
from support.random_instances import FEATURES, random_instance, random_objective

SEEDS = st.integers(0, 10**9)
# A skipped customer's variables mean nothing, and CP-SAT's times are whole.
SERVED = [name for name in FEATURES if name not in ("optional", "fractions", "links", "costs")]


def edit(model, method, rows):
    """Adds rows, each of coefficients by name and a lower bound. A pair of nodes names the arcs between them."""
    for terms, lower in rows:
        scale = max(model.scale(name) if isinstance(name, str) else 1 for name in terms)
        total = sum(a * (model.variables[n] if isinstance(n, str) else model.arcs(*n)) for n, a in terms.items())
        model.problem.add(total >= (round(lower * scale) if method == "cpsat" else lower))


def built(instance, objective, method, formulation="time-windows", **options):
    weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
    return mipvrp.build_model(instance, formulation, method=method, weights=weights, **options)


def price_of_time(instance, objective, route):
    return objective.duration + objective.cost * instance.vehicle_types[route.vehicle_type].time_cost


def least_price(instance, objective, routes, rows):
    """The least price of the durations of routes under rows on their times, or None. It is a linear program."""
    lp, times, durations = pywraplp.Solver.CreateSolver("GLOP"), {}, []
    for route in routes:
        vehicle, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]
        clock = left = lp.NumVar(depot.window[0], vehicle.latest_start, "")
        ready = route.departure
        for number, arrival, start in zip(route.visits, route.arrivals, route.starts, strict=True):
            customer = instance.customers[number - 1]
            begins = times[f"start_{number}"] = lp.NumVar(*customer.window, "")
            times[f"wait_{number}"], times[f"departure_{number}"] = begins - clock - (arrival - ready), left
            lp.Add(times[f"wait_{number}"] >= 0)
            clock, ready = begins + customer.service, start + customer.service
        end = clock + (route.departure + route.duration - ready)
        lp.Add(end <= min(1e9, inf if vehicle.open else depot.window[1]))
        lp.Add(end - left <= min(1e9, vehicle.max_duration))
        durations.append(price_of_time(instance, objective, route) * (end - left))
    for terms, lower in rows:
        lp.Add(sum(a * times[name] for name, a in terms.items()) >= lower)
    lp.Minimize(sum(durations))
    return lp.Objective().Value() if lp.Solve() == lp.OPTIMAL else None


def figures(instance, routes):
    """What the variables and arcs of a solution mean."""
    values = {}
    for route in routes:
        legs = list(pairwise((0, *route.visits, 0)))
        places = [route.depot, *(number + len(instance.depots) - 1 for number in route.visits)]
        distances = list(accumulate(instance.distance_matrix[leg] for leg in pairwise(places)))
        for k, number in enumerate(route.visits):
            rest = sum(instance.customers[n - 1].delivery for n in route.visits[k:])
            values |= {f"stops_{number}": k + 1, f"distance_{number}": distances[k], f"delivery_{number}": rest}
            values |= {f"start_{number}": route.starts[k], f"wait_{number}": route.starts[k] - route.arrivals[k]}
            values |= {f"departure_{number}": route.departure, f"delivery_{legs[k][0]}_{number}": rest}
            collected = sum(instance.customers[n - 1].pickup for n in route.visits[: k + 1])
            values |= {f"pickup_{number}": collected, f"pickup_{number}_{legs[k + 1][1]}": collected}
        values |= dict.fromkeys(legs, 1)
    return values | {"routes": len(routes)}


def keeps(values, rows):
    return all(sum(a * values.get(name, 0) for name, a in terms.items()) >= lower - 1e-4 for terms, lower in rows)


def assert_proves(result, values, rows, expected):
    assert result.status == ("infeasible" if expected is None else "optimal"), result.notes
    assert result.objective == pytest.approx(expected, abs=1e-4)
    assert expected is None or keeps(values, rows)


def assert_proves_with_times(model, objective, rows):
    instance, candidates = model.instance, []
    for routes, value in all_solutions(instance, objective):
        scheduled = [check_route(instance, route)[0] for route in routes]
        price = least_price(instance, objective, scheduled, rows)
        if price is not None:
            unedited = sum(price_of_time(instance, objective, route) * route.duration for route in scheduled)
            candidates.append(value + price - unedited)
    result = model.solve(threads=1)
    assert_proves(result, figures(instance, result.routes), rows, min(candidates, default=None))


@given(SEEDS, st.sampled_from(["mip", "cpsat"]))
@settings(max_examples=EXAMPLES)
def test_rows_on_times(seed, method):
    rng, objective = random.Random(seed), random_objective(seed, ("cost", "duration", "duration", "weighted"))
    instance = random_instance(seed, [*SERVED, "windows", "windows"], customers=rng.randint(2, 4), share=0.2)
    instance = replace(instance, rounding="nearest" if method == "cpsat" else instance.rounding)
    if seed % 3 == 0:
        van = instance.vehicle_types[0]
        wages = replace(van, time_cost=0.5, fixed_cost=25), replace(van, id="other", min_count=0, time_cost=2)
        instance = replace(instance, vehicle_types=wages)
    model, rows = built(instance, objective, method), []
    names = [name for name in model.variables if name.startswith(("start", "wait", "departure"))]
    starts = [name for name in names if name.startswith("start")]
    for _ in range(rng.randint(1, 3) if names else 0):
        one, (first, second) = rng.choice(names), rng.sample(starts, 2)
        rows += rng.choices(
            [
                ({one: 1}, rng.randint(0, 110)),
                ({one: -1}, -rng.randint(0, 90)),
                ({first: 1, second: -1}, rng.randint(-9, 60)),
            ]
        )
    edit(model, method, rows)
    assert_proves_with_times(model, objective, rows)


@given(SEEDS, st.sampled_from(["mip", "cpsat"]))
@settings(max_examples=EXAMPLES)
def test_rows_on_arcs_loads_and_totals(seed, method):
    rng, objective = random.Random(seed), random_objective(seed, ("cost", "time", "vehicles"))
    features = [*SERVED, "max_stops", "max_distance", "pickups"]
    instance = replace(random_instance(seed, features, customers=4, share=0.25), rounding="nearest")
    model, rows = built(instance, objective, method), []
    names = [name for name in model.variables if name.startswith(("stops", "distance", "delivery", "pickup", "routes"))]
    solutions = [
        (figures(instance, [check_route(instance, route)[0] for route in routes]), value)
        for routes, value in all_solutions(instance, objective)
    ]
    for _ in range(rng.randint(1, 3)):
        arcs = {tuple(rng.sample(range(5), 2)): rng.choice([-2, -1, 1, 3]) for _ in range(3)}
        terms = rng.choice([arcs, {rng.choice(names): rng.choice([-1, 1, 1])}])
        sample = rng.choice(solutions)[0] if solutions else {}
        rows.append((terms, sum(a * sample.get(name, 0) for name, a in terms.items())))
    edit(model, method, rows)
    result = model.solve(threads=1)
    expected = min((value for values, value in solutions if keeps(values, rows)), default=None)
    assert_proves(result, figures(instance, result.routes), rows, expected)


def assignments(model, routes):
    """Each way to give the routes to vehicles of the right type and depot."""
    homes = [(route.vehicle_type, route.depot) for route in routes]
    ways = permutations(range(len(model.vehicles)), len(routes))
    return (way for way in ways if [model.vehicles[k] for k in way] == homes)


@given(SEEDS, st.sampled_from(["mip", "cpsat"]), st.sampled_from(["time-windows", "subtour-cuts"]))
@settings(max_examples=EXAMPLES)
def test_rows_on_the_arcs_of_single_vehicles(seed, method, formulation):
    rng, objective = random.Random(seed), random_objective(seed, ("cost", "time", "duration", "vehicles"))
    features = [name for name in HONOURED[formulation] if name != "links"]
    instance = random_instance(seed, features, customers=3 if formulation == "time-windows" else 4, share=0.25)
    model = built(instance, objective, method, formulation, vehicle_index=True)

    def arcs_driven(routes):
        for way in assignments(model, routes):
            yield {(*leg, k): 1 for k, r in zip(way, routes, strict=True) for leg in pairwise((0, *r.visits, 0))}

    solutions = [(arcs, value) for routes, value in all_solutions(instance, objective) for arcs in arcs_driven(routes)]
    rows = []
    for _ in range(rng.randint(1, 3) if model.vehicles else 0):
        sample = rng.choice(solutions)[0] if solutions else {}
        anywhere = [(*rng.sample(range(4), 2), rng.randrange(len(model.vehicles))) for _ in range(2)]
        terms = {arc: rng.choice([-2, -1, 1, 3]) for arc in (*anywhere, *rng.sample(list(sample), min(2, len(sample))))}
        lower = sum(a * sample.get(arc, 0) for arc, a in terms.items()) + (rng.random() < 0.2)
        model.problem.add(sum(a * model.arcs(i, j, vehicle=k) for (i, j, k), a in terms.items()) >= lower)
        rows.append((terms, lower))
    result = model.solve(threads=1)
    shown = next((arcs for arcs in arcs_driven(result.routes) if keeps(arcs, rows)), {})
    assert_proves(result, shown, rows, min((value for arcs, value in solutions if keeps(arcs, rows)), default=None))


@given(SEEDS, st.sampled_from(["mip", "cpsat"]))
@settings(max_examples=EXAMPLES // 2)
def test_rows_on_the_times_of_every_vehicle(seed, method):
    rng, objective = random.Random(seed), random_objective(seed, ("cost", "duration", "duration", "weighted"))
    instance = replace(random_instance(seed, [*SERVED, "windows"], customers=3, share=0.2), rounding="nearest")
    model = built(instance, objective, method, vehicle_index=True)
    number = rng.randint(1, 3)
    opens, closes = instance.customers[number - 1].window
    name, moment = f"start_{number}", rng.randint(int(opens), int(min(closes, 110)))
    # The row binds only the vehicle that comes: start_ik ≥ moment × Σ_j x_ijk.
    for own in [own for own in model.variables if own.startswith(f"{name}_v")]:
        calls = model.arcs(number, vehicle=int(own.rpartition("_v")[2]))
        model.problem.add(model.variables[own] >= moment * model.scale(own) * calls)
    assert_proves_with_times(model, objective, [({name: 1}, moment)])
