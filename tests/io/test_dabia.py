"""Dabia et al.'s instances, as JSON."""

import json

import pytest

import mipvrp
from mipvrp import InputError

from support.files import saved

TWO_CUSTOMERS = {
    "instance_name": "two",
    "capacity": 10,
    "vehicle_count": 2,
    "start_depot": 0,
    "end_depot": 3,
    "horizon": [0, 100],
    "demands": [0, 4, 5, 0],
    "service_times": [0, 2, 2, 0],
    "time_windows": [[0, 100], [0, 12], [0, 100], [0, 100]],
    "digraph": {
        "arcs": [[0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]],
        "coordinates": [[0, 0], [1, 0], [2, 0], [0, 0]],
    },
    "distances": [[0, 10, 20, 0], [10, 0, 10, 10], [20, 10, 0, 20], [0, 10, 20, 0]],
    "speed_zones": [[0, 19], [19, 100]],
    "cluster_speeds": [[1, 0.5], [2, 2]],
    "clusters": [[0, 0, 0, -1], [0, 0, 0, 0], [0, 0, 0, 1], [-1, -1, -1, -1]],
}


def read(folder, **changes):
    return mipvrp.read(saved(folder, json.dumps(TWO_CUSTOMERS | changes), "two.json"))


def test_the_cost_is_the_duration_and_the_way_home_is_that_to_the_last_place(tmp_path):
    result = mipvrp.solve(read(tmp_path), threads=1)
    # The second leg has 7 at full speed and 3 at half, and the way home is twice as fast.
    assert (result.status, result.objective) == ("optimal", pytest.approx(10 + 2 + 13 + 2 + 10))
    assert [route.ids for route in result.routes] == [("1", "2")]


def test_an_end_elsewhere_is_a_depot_of_its_own(tmp_path):
    instance = read(tmp_path, digraph=TWO_CUSTOMERS["digraph"] | {"coordinates": [[0, 0], [1, 0], [2, 0], [3, 0]]})
    assert ([depot.id for depot in instance.depots], instance.vehicle_types[0].end_depot) == (["0", "3"], "3")
    assert mipvrp.solve(instance, threads=1).objective == pytest.approx(37)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 4]}, "demands: has 2 entries, but there are 4 places"),
        ({"speed_zones": [[0, 19], [25, 100]]}, r"speed_zones\[1\]: must begin where the zone before it ends"),
        ({"cluster_speeds": [[1, 0.5]]}, "must be a row of factors"),
        ({"end_depot": 4}, "end_depot: must be from 0 to 3"),
        ({"profits": [1, 2]}, "unknown key 'profits'"),
    ],
)
def test_a_fault_is_named(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **changes)
