"""Resources, costs on the load and latency as users meet them: files, flags, results, errors and refusals."""

import json
import random
from dataclasses import replace
from math import inf, nan

import jsonschema
import numpy as np
import pytest

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Resource, Route, UnsupportedError, VehicleType
from mipvrp.exact.context import Context
from mipvrp.exact.pricing.edges import suits_edges
from mipvrp.exact.tuning import Tuning
from mipvrp.heuristics.search.vehicle_types import searched_spec
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.seeding.subproblems import _rest

from support.command import call
from support.data import INSTANCES, ROOT
from support.level_instances import KINDS, mixed_level_case, with_levels

LINE = Instance(
    [Depot("D", 0, 0)],
    [Customer(name, 10 * k, 0, delivery=k) for k, name in enumerate("abc", 1)],
    [VehicleType("van", 9, max_trips=2)],
)
CVRP = mipvrp.read(INSTANCES / "cvrp-12.vrp")


def with_resource(instance=LINE, **fields):
    return replace(instance, resources=[Resource("heat", **fields)])


def test_each_leg_takes_the_steps_in_their_order():
    fields = {"arcs": 2, "stops": [1, 3, -9, 0], "floor": [0, 0, 1, 0], "arc_cost": 10, "excess_cost": 100, "free": 4}
    verdict = mipvrp.verify(with_resource(**fields, resets=["D"]), [Route((1, 2, 3), trips=(2, 1))])
    # The levels are 5, 1, 4 at the depot, then 2 and 5.
    assert verdict.routes[0].levels == {"heat": (5, 1, 2)}
    assert verdict.objective == 100 + 10 * (5 + 1 + 2) + 100 * (1 + 1)
    broken = mipvrp.verify(with_resource(**fields, limit=[3, 5, 5, 5]), [[1, 2], [3]])
    assert broken.violations[0] == "route 1: resource 'heat' reaches 4 at depot D, over its limit 3"


def test_a_route_under_latency_leaves_as_early_as_its_duration_allows():
    customers = [LINE.customers[0], replace(LINE.customers[1], window=(100, 200))]
    for longest, departure in ((inf, 0), (70, 50)):
        instance = replace(LINE, customers=customers, vehicle_types=[VehicleType("van", 9, 1, max_duration=longest)])
        result = mipvrp.solve(instance, objective="latency", threads=1)
        assert (result.routes[0].departure, result.objective) == (departure, departure + 110)


@pytest.mark.parametrize("seed", range(25))
def test_json_holds_resources_and_fits_the_schema(seed, tmp_path):
    instance, path = mixed_level_case(seed)[0], tmp_path / "mixed.json"
    mipvrp.convert(instance, path)
    jsonschema.validate(json.loads(path.read_text()), json.loads((ROOT / "mipvrp/io/instance.schema.json").read_text()))
    assert mipvrp.read(path) == instance
    assert fingerprint(mipvrp.read(path)) == fingerprint(instance)


def test_the_command_shows_levels_and_reads_its_own_answer(tmp_path):
    file, answer = tmp_path / "heat.json", tmp_path / "answer.json"
    mipvrp.convert(with_resource(stops=[0, 1, 1, 1], limit=2), file)
    solved = call("solve", file, "--json", "-o", answer, "-o", tmp_path / "stops.csv").json
    assert sorted(route["levels"]["heat"] for route in solved["routes"]) == [[1], [1, 2]]
    assert call("verify", file, answer, "--json").json["objective"] == solved["objective"] == 80


def test_each_key_changes_the_fingerprint():
    changes = [{}, {"resets": ["a"]}, {"resets": ["b"]}, {"vehicle_types": []}, {"stops": [0, 0, 0, 1]}]
    changes += [{name: 1} for name in ("arcs", "stops", "floor", "limit", "arc_cost", "excess_cost", "free")]
    instances = [LINE, mipvrp.read(LINE, load_cost=1), *(with_resource(**change) for change in changes)]
    assert len(set(map(fingerprint, instances))) == len(instances)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"stops": [0, 1, 2]}, "stops must have 4 entries, for depots and then customers, but has 3"),
        ({"arcs": np.ones((3, 4))}, r"arcs must be 4 by 4, .* \(3, 4\)"),
        ({"arcs": [1, 2, 3, 4]}, "arcs must be one number or a square matrix"),
        ({"arcs": [[1, 2], [3]]}, "arcs must have rows of one length"),
        ({"limit": np.ones((4, 4))}, "limit must be one number or a list"),
        ({"stops": [0, 1, nan, 2]}, r"stops at \[2\] must be a number, got nan"),
        ({"stops": [0, "1", 2, 2]}, r"stops at \[1\] must be a number, got '1'"),
        ({"arcs": [[0, None], [0, 0]]}, r"arcs at \[0\]\[1\] must be a number, got None"),
        ({"free": [0, 0, 0, inf]}, r"free at \[3\] must be finite"),
        ({"stops": {"a": 1}}, "stops must be one number or a list"),
        ({"limit": nan}, "limit must be a number"),
        ({"arc_cost": -np.eye(4)[::-1]}, r"arc_cost at \[0\]\[3\] must not be negative"),
        ({"excess_cost": -1}, "excess_cost must not be negative"),
        ({"floor": [0, -1, 0, 0]}, r"floor at \[1\] must not be negative"),
        ({"resets": "a"}, "resets must be a list"),
        ({"resets": ["z"]}, "resets: there is no place 'z'"),
        ({"vehicle_types": ["bus"]}, "vehicle_types: there is no vehicle type 'bus'"),
    ],
)
def test_a_bad_value_is_named_with_its_place(fields, message):
    with pytest.raises(InputError, match=f"^resource 'heat': {message}"):
        with_resource(**fields)


def test_a_fault_in_a_file_has_its_line(tmp_path):
    mipvrp.convert(with_resource(stops=[0, 1, 2, 3]), tmp_path / "a.json")
    text = (tmp_path / "a.json").read_text()
    for wrong, cause in (("[0, 1]", "must have 4"), ("[0, 1, NaN, 3]", "must be a number"), ('0, "limt": 1', "limit")):
        (tmp_path / "a.json").write_text(text.replace("[0, 1, 2, 3]", wrong))
        with pytest.raises(InputError, match=rf"a.json, line \d+, resources\[0\].*{cause}"):
            mipvrp.read(tmp_path / "a.json")
    with pytest.raises(InputError, match="'heat' is repeated"):
        replace(LINE, resources=[Resource("heat"), Resource("heat")])


@pytest.mark.parametrize(
    ("fields", "sentence"),
    [
        ({"stops": [0, 1, 7, 1], "limit": 5}, "No vehicle can serve b: resource '{heat}' is at least 7 there"),
        ({"arcs": LINE.distance_matrix, "limit": 50}, "resource '{heat}' is at least 60 back at depot D"),
        ({"stops": 3, "limit": 2}, "resource '{heat}' is at least 3 there, over its limit 2"),
        ({"stops": [0, 4, -1, 4], "limit": 5}, "The instance is feasible without the limit of resource '{heat}'."),
        ({"stops": [0, 4, 4, 4], "limit": 9, "vehicle_types": ["van"]}, "2 vehicles (1 more of van)"),
    ],
)
def test_the_causes_of_infeasibility_name_the_resource(fields, sentence):
    fleet = [VehicleType("van", 9, count=1), VehicleType("bike", 0.5, count=1)]
    instance = replace(LINE, vehicle_types=fleet, resources=[Resource("{heat}", **fields, excess_cost=0)])
    result = mipvrp.solve(instance, threads=1)
    assert result.status == "infeasible"
    assert sentence in " ".join(result.notes).replace("van: ", "")


def test_a_smaller_instance_keeps_its_part_of_each_resource():
    whole = with_levels(CVRP, random.Random(3), KINDS)
    for part, numbers in ((mipvrp.read(whole, customers=3), (1, 2, 3)), (_rest(whole, [2, 7, 9], []), (2, 7, 9))):
        (small,), (large,) = mipvrp.verify(part, [[1, 2, 3]]).routes, mipvrp.verify(whole, [numbers]).routes
        assert (small.levels, small.cost) == (large.levels, large.cost)


@pytest.mark.parametrize("form", ["stops", "arcs", "no limit at the depot"])
def test_a_capacity_said_as_a_resource_is_solved_as_one(form):
    demands, capacity = [0, *(each.delivery for each in CVRP.customers)], CVRP.vehicle_types[0].capacity
    amounts = {"arcs": [demands] * len(demands)} if form == "arcs" else {"stops": demands}
    limit = [None, *[capacity] * 12] if form == "no limit at the depot" else capacity
    instance = with_resource(mipvrp.read(CVRP, capacity=inf), **amounts, limit=limit)
    ours, theirs = (Context(Run(each, Objective()), Tuning()).network for each in (instance, CVRP))
    assert suits_edges(ours) and ours.fewest_routes == theirs.fewest_routes > 1
    assert searched_spec(instance).routes[0].cargo[0].capacity == capacity
    assert mipvrp.solve(instance, threads=1).objective == mipvrp.solve(CVRP, threads=1).objective


def test_the_flags_set_keys_of_the_one_vehicle_type(tmp_path):
    flags = ["--min-vehicles", "2", "--distance-cost", "0", "--load-cost", "1.5", "--time-cost", "3"]
    assert call("convert", INSTANCES / "cvrp-12.vrp", *flags, "-o", tmp_path / "a.json").status == 0
    (van,) = mipvrp.read(tmp_path / "a.json").vehicle_types
    assert (van.min_count, van.distance_cost, van.load_cost, van.time_cost) == (2, 0, 1.5, 3)
    with pytest.raises(InputError, match="--load-cost must not be negative"):
        mipvrp.read(LINE, load_cost=-1)
    with pytest.raises(InputError, match="--min-vehicles needs an instance with one vehicle type"):
        mipvrp.read(replace(LINE, vehicle_types=[VehicleType("a", 9), VehicleType("b", 9)]), min_vehicles=1)


PROBLEMS = {
    "resources": (with_resource(CVRP, stops=1, limit=5), {}),
    "load_cost": (mipvrp.read(CVRP, load_cost=1), {}),
    "latency": (CVRP, {"objective": "latency"}),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_what_cannot_honour_one_refuses_it_by_name(name, tmp_path):
    instance, options = PROBLEMS[name]
    ways = [{"formulation": each} for each in ("subtour-cuts", "load-flow", "set-partitioning")]
    ways += [{"vehicle_index": True}, {"warm_start": "pyvrp"}, {"split_deliveries": True}]
    for way in ways:
        with pytest.raises(InputError, match=name):
            mipvrp.solve(instance, time_limit=5, **options, **way)
    for file in () if options else ("a.vrp", "a.txt"):
        with pytest.raises(UnsupportedError, match=name):
            mipvrp.convert(instance, tmp_path / file)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_checkpoint_goes_on_only_with_the_same_problem(name, tmp_path):
    (instance, options), state = PROBLEMS[name], tmp_path / "run.state"
    first = mipvrp.solve(instance, **options, checkpoint=state, threads=1)
    again = mipvrp.solve(instance, **options, checkpoint=state, time_limit=0)
    assert (again.status, again.objective, again.routes) == ("optimal", first.objective, first.routes)
    with pytest.raises(InputError, match="another"):
        mipvrp.solve(CVRP, checkpoint=state)
