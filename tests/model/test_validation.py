from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from mipvrp import Customer, Depot, InputError, Instance, Link, VehicleType
from mipvrp.model.geometry import measure

BASE = Instance([Depot("D", 0, 0)], [Customer("a", 3, 4, delivery=1)], [VehicleType("v", 5)])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Customer("a", delivery=-1), "customer 'a': delivery must not be negative, got -1"),
        (lambda: Customer("a", x=nan), "x must be a number, got nan"),
        (lambda: Customer("a", service=inf), "service must be finite"),
        (lambda: Customer("a", pickup="2"), "pickup must be a number, got '2'"),
        (lambda: Customer("a", delivery=True), "delivery must be a number, got True"),
        (lambda: Customer("a", delivery=10**400), "delivery must be at most"),
        (lambda: Customer("a", window=(5, 4)), "closes at 4, before it opens at 5"),
        (lambda: Customer("a", skip_penalty=-1), "skip_penalty must not be negative"),
        (lambda: Depot(" "), "id must not be blank"),
        (lambda: VehicleType("v", 0), "capacity must be more than 0"),
        (lambda: VehicleType("v", 5, count=1.5), "count must be a whole number"),
        (lambda: VehicleType("v", 5, speed=0), "speed must be more than 0"),
        (lambda: VehicleType("v", 5, distance_cost=-1), "distance_cost must not be negative"),
        (lambda: VehicleType("v", 5, forbidden="ab"), "forbidden must be a list"),
        (lambda: VehicleType("v", 5, depots=[]), "depots is empty"),
        (lambda: VehicleType("v", 5, min_load_factor=75), "must be from 0 to 1"),
        (lambda: VehicleType("v", inf, min_load_factor=0.5), "needs a finite capacity"),
        (lambda: Link("a", "a", 1), "to itself"),
    ],
)
def test_a_bad_value_is_refused_when_the_part_is_made(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depots": []}, "at least one depot"),
        ({"customers": [Customer("D", 1, 1)]}, "id 'D' is repeated"),
        ({"customers": [Customer("a", 1)]}, "needs both coordinates"),
        ({"customers": [{"id": "a"}]}, "class Customer"),
        ({"vehicle_types": [VehicleType("v", 5, depots=["a"])]}, "no depot 'a'"),
        ({"vehicle_types": [VehicleType("v", 5, forbidden=["D"])]}, "no customer 'D'"),
        ({"links": [Link("D", "z", 1)]}, "no place 'z'"),
        ({"rounding": "exakt"}, "did you mean 'exact'"),
        ({"distances": [[0, 1]]}, "must be 2 by 2"),
        ({"distances": [[0, 1], [1]]}, "rows of numbers"),
        ({"distances": [[0, 1], [-1, 0]]}, "from 'a' to 'D' must not be negative"),
        ({"durations": [[0, nan], [1, 0]]}, "from 'D' to 'a' must be a number"),
        ({"split_deliveries": True, "customers": [Customer("a", 1, 1, pickup=1)]}, "combined with pickups"),
        ({"metric": "great-circle", "customers": [Customer("a", 0, 91)]}, "latitude"),
    ],
)
def test_parts_that_do_not_fit_together_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(BASE, **change)


def test_values_take_the_form_that_solvers_expect():
    customer = Customer(np.int64(7), delivery=np.float32(2), window=[1, None])
    assert (customer.id, type(customer.delivery), customer.window) == ("7", float, (1, inf))
    assert isinstance(BASE.customers, tuple)


def test_a_matrix_is_a_frozen_copy_that_replace_does_not_copy_again():
    given = np.array([[9.0, 1], [2, 9]])
    instance = replace(BASE, distances=given, durations=[[None, None], [1, 0]])
    given[0, 1] = 5
    assert instance.distances.tolist() == [[0, 1], [2, 0]]
    assert instance.durations.tolist() == [[0, inf], [1, 0]]
    assert not instance.distances.flags.writeable
    assert replace(instance, max_routes=1).distances is instance.distances


@pytest.mark.parametrize(
    ("metric", "rounding", "start", "end", "expected"),
    [
        ("euclidean", "nearest", (0, 0), (1.5, 2), 3),
        ("euclidean", "trunc1", (0, 0), (1, 1), 1.4),
        ("euclidean", "ceil", (0, 0), (3, 4), 5),
        ("euclidean", "ceil", (0, 0), (1, 1), 2),
        ("manhattan", "exact", (0, 0), (3, -4), 7),
        ("maximum", "exact", (0, 0), (3, -4), 4),
        ("great-circle", "exact", (0, 0), (0, 90), 6371 * np.pi / 2),
        ("great-circle", "exact", (179.5, 0), (-179.5, 0), 6371 * np.pi / 180),
        ("tsplib-geo", "nearest", (0, -0.30), (0, 0.30), 112),
        ("tsplib-att", "nearest", (0, 0), (10, 0), 4),
    ],
)
def test_distances_follow_their_definitions(metric, rounding, start, end, expected):
    assert measure(np.array(start, float), np.array(end, float), metric, rounding) == pytest.approx(expected)
