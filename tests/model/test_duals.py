from math import inf, nan

import numpy as np
import pytest

from mipvrp import InputError
from mipvrp.model.duals import checked_duals


def test_duals_become_floats_of_their_own():
    given = np.array([1.0, -2.0])
    duals = checked_duals(2, 3, given, arc_costs=np.eye(3, dtype=int))
    given[0] = 9
    assert (duals.customers.tolist(), duals.vehicles.tolist(), duals.arcs.dtype) == ([1, -2], [0, 0, 0], float)
    assert checked_duals(0, 1, []).arcs is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1, 2],), r"duals must be an array of 2 numbers \(.*none for the depot\), got 3"),
        (({1: 1, 2: 2},), "duals must be an array"),
        ((None,), "duals must be an array"),
        ((["1", "2"],), "duals must be an array"),
        (([1, None],), r"duals\[1\] must be a number, got None"),
        (([nan, 1],), r"duals\[0\] must be a number"),
        (([1, 2], [1, 2]), "vehicle_duals must be an array of 1 numbers"),
        (([1, 2], None, np.zeros((2, 2))), "arc_costs must be an array of 3 by 3 numbers .* got 2 by 2"),
        (([1, 2], None, [[0], [0, 0]]), "different lengths"),
        (([1, 2], None, np.diag([0, inf, 0])), r"arc_costs\[1, 1\] must be finite"),
    ],
)
def test_a_fault_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        checked_duals(2, 1, *arguments)
