"""Ships and ports as an instance."""

from dataclasses import replace

import pytest

from mipvrp import InputError, Port, Ship, ships_instance
from mipvrp.instances import random_ships
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.verifier import check_solution

from support.model_cases import assert_proved, solved

PORTS = [Port("A", 80), Port("F", fuel=True), Port("B", 90)]
MILES = [[0, 20, 500], [10, 0, 30], [500, 40, 0]]
FERRY = Ship("ferry", capacity=100, power=1000, engines=2, speed=16)


def test_cost_is_fuel_and_closed_ports_are_avoided():
    fleet = [replace(FERRY, closed_ports=("B",)), replace(FERRY, name="old", power=2000)]
    run = solved(ships_instance(PORTS, fleet, MILES), Objective(), "mip", "set-partitioning")
    assert_proved(run, 16 * 30 + 32 * 70)
    assert sorted(name for route in run.best.solution.routes for name in route.ids) == ["A", "B", "F call"]


@pytest.mark.parametrize(
    ("fleet", "miles", "message"),
    [
        ([replace(FERRY, closed_ports=("X",))], MILES, "ship ferry: there is no port X"),
        ([replace(FERRY, closed_ports=("F",))], MILES, "no fuel port is open"),
        (["ferry"], MILES, "ships must be of the class Ship"),
        ([FERRY], [[0, 1, 2], [0, 1], [0]], "distances must be rows of numbers"),
        ([FERRY], MILES[:2], "must be 3 by 3"),
        ([FERRY], None, "port A has no x and y"),
    ],
)
def test_bad_data_are_named(fleet, miles, message):
    with pytest.raises(InputError, match=message):
        ships_instance(PORTS, fleet, miles)


def test_ports_and_ships_check_their_values():
    with pytest.raises(InputError, match="ship ferry: speed must be more than 0"):
        replace(FERRY, speed=0)
    with pytest.raises(InputError, match="port A: passengers must be a number, got '80'"):
        Port("A", "80")


@pytest.mark.parametrize("shape", range(1, 12))
def test_a_generated_instance_has_its_shape_and_its_planned_voyages_are_a_solution(shape, monkeypatch):
    planned, plan = [], random_ships._plan_voyages
    monkeypatch.setattr(random_ships, "_plan_voyages", lambda *given: planned.extend(plan(*given)) or planned)
    instance = random_ships.generate_ships(shape, seed=shape)
    depots = len(instance.depots)
    assert (len(instance.customers) - depots, depots, len(instance.vehicle_types)) == random_ships.SHAPES[shape - 1]
    routes = [Route(tuple(port + 1 for port in voyage[1:-1]), k, voyage[0]) for k, voyage in enumerate(planned)]
    verdict = check_solution(instance, Solution(tuple(routes)), Objective())
    assert verdict.violations == ()
    assert all(route.load >= 0.75 * instance.vehicle_types[route.vehicle_type].capacity for route in verdict.routes)
