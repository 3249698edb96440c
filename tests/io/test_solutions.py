import json
from dataclasses import replace

import pytest
import vrplib

from mipvrp import Customer, Depot, InputError, Instance, Link, Route, VehicleType, write
from mipvrp.io.plans.solutions import read_plan
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import result_of
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Solution

from support.files import saved

PLAIN = Instance([Depot("D", 0, 0)], [Customer(id, 3, 4, delivery=2) for id in "abc"], [VehicleType("v", 9)])
MIXED = replace(
    PLAIN,
    depots=[Depot("D", 0, 0), Depot("E", 6, 8)],
    vehicle_types=[VehicleType("vehicles 1,3", 9, 2, depots=["D"]), VehicleType("vehicles 2", 9, 1, depots=["E"])],
)
RICH = replace(PLAIN, split_deliveries=True, links=[Link("D", "a", 1)])
ROUTES = Solution((Route((2, 1)), Route((3,))))


def verified(instance, solution):
    run = Run(instance, Objective(), Limits())
    run.offer(solution, "test")
    return result_of(run, "test")


@pytest.mark.parametrize(
    "content",
    [
        "Route #1: 2 1\nRoute #2: 3\nCost 20\n",
        "Instance name : x\r\nSolution\r\nroute 1 :\t0 2 1 0\r\nRoute 2 :\r\nROUTE 3 : 3".encode("utf-16"),
        '{"status": "feasible", "routes": [{"visits": [2, 1], "load": 4}, {"visits": [3]}]}',
        "[[2, 1], [], [3]]",
    ],
)
def test_a_solution_is_recognised_by_its_content(tmp_path, content):
    assert read_plan(saved(tmp_path, content), PLAIN).solution == ROUTES


def test_our_sol_loads_in_the_vrplib_package(tmp_path):
    write(PLAIN, verified(PLAIN, ROUTES), tmp_path / "out.sol")
    assert vrplib.read_solution(tmp_path / "out.sol") == {"routes": [[2, 1], [3]], "cost": 20}


def test_with_several_types_and_depots_a_sol_has_a_line_for_each_vehicle_and_counts_places(tmp_path):
    solution = Solution((Route((3,), 0, 0), Route((2, 1), 1, 1)))
    write(MIXED, verified(MIXED, solution), tmp_path / "out.sol")
    assert (tmp_path / "out.sol").read_text() == "Route #1: 4\nRoute #2: 3 2\nRoute #3:\nCost 20\n"
    assert read_plan(tmp_path / "out.sol", MIXED).solution == solution


def test_quantities_and_links_survive_json_and_are_refused_by_sol(tmp_path):
    solution = Solution((Route((1, 2), 0, 0, (1, 2), (0, None, None)), Route((1, 3), 0, 0, (1, 2), (None,) * 3)))
    result = verified(RICH, solution)
    write(RICH, result, tmp_path / "out.json")
    assert read_plan(tmp_path / "out.json", RICH).solution == solution
    assert read_plan(saved(tmp_path, json.dumps(result.to_dict())), RICH).solution == solution
    with pytest.raises(InputError, match="quantities of split deliveries or the choice of parallel links"):
        write(RICH, result, tmp_path / "out.sol")


@pytest.mark.parametrize(
    ("instance", "content", "message"),
    [
        (PLAIN, "Route #1: 1\nRoute #2: 2 x", "line 2: a visit must be a number, got 'x'"),
        (PLAIN, "Route #1: 1\n2 3", "line 2: expected a line such as"),
        (PLAIN, "hello", "not a solution"),
        (PLAIN, '{"routes": [{"visits": [1.5]}]}', "must be a whole number, got 1.5"),
        (PLAIN, '{"routes": [{"visit": [1]}]}', "did you mean 'visits'"),
        (MIXED, "Route #1: 1 2", "place 1 is a depot"),
        (MIXED, "Route #4: 2", "the vehicles are 1 to 3"),
        (MIXED, "[[1]]", "'vehicle_type' is missing"),
    ],
)
def test_a_fault_gets_its_place_and_cause(tmp_path, instance, content, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved(tmp_path, content), instance)
