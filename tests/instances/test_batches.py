"""Reading the arrays of RL4CO and RouteFinder, and their flat tours."""

import io
import zipfile
from itertools import product
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import InputError, read_batch
from mipvrp.io.batches.tours import one_for_each

from support.batches import drawn, flat_tour, optimum

VARIANTS = ["".join(parts) for parts in product(("", "O"), ("", "B", "M"), ("", "L"), ("", "T"))]


@pytest.mark.parametrize("features", VARIANTS)
@settings(max_examples=4, deadline=None)
@given(seed=st.integers(0, 2**32), depots=st.sampled_from([1, 1, 2]))
def test_each_variant_agrees_with_enumeration(features, seed, depots):
    arrays = drawn(seed, depots=depots, features=features)
    (instance,), best = read_batch(arrays), optimum(arrays)
    result = mipvrp.solve(instance, threads=1)
    assert result.status == ("infeasible" if best == inf else "optimal")
    if best < inf:
        assert result.objective == pytest.approx(best, abs=1e-5)
        verdict = mipvrp.verify(instance, np.array(flat_tour(result, depots=depots)))
        assert (verdict.feasible, verdict.objective) == (True, pytest.approx(best, abs=1e-5))


def rl4co(demand, capacity):
    points = np.random.default_rng(0).random((1, len(demand) + 1, 2), np.float32)
    return {"depot": points[:, 0], "locs": points[:, 1:], "demand": np.float32([demand]), "capacity": capacity}


def test_every_layout_gives_the_same_instance():
    whole = np.array([3, 7, 9, 1])
    first = rl4co(whole, np.array([30]))
    locs, shares = np.concatenate([first["depot"][:, None], first["locs"]], axis=1), np.float32([whole / 30])
    layouts = [
        rl4co(whole / 30, np.array([[30]])),
        rl4co(whole / 30, 1),
        first | {"depot": first["depot"][:, None], "demand": whole[None, :, None]},
        {"locs": locs, "demand": shares, "vehicle_capacity": [[1]]},
        {"locs": locs, "demand_linehaul": shares.astype(float)},
        {"locs": locs, "demand_linehaul": shares * np.float32(30), "vehicle_capacity": [[30]]},
        {"locs": locs, "demand_linehaul": np.pad(shares, ((0, 0), (1, 0))), "capacity_original": [[30]]},
        {"locs": locs, "demand_linehaul": shares, "distance_limit": [[inf]], "time_windows": [[[0, inf]] * 5]},
    ]
    (expected,) = read_batch(first)
    assert [customer.delivery for customer in expected.customers] == [3, 7, 9, 1]
    assert all(read_batch(layout)[0] == expected for layout in layouts)


@pytest.mark.parametrize("is_told", [False, True])
@pytest.mark.parametrize("capacity", [97, 1000, 99_991, 1_000_000])
def test_a_full_vehicle_fits_and_one_unit_more_does_not(capacity, is_told):
    rng = np.random.default_rng(capacity)
    for excess in (0, 1) * 5:
        loads = np.diff([0, *sorted(rng.choice(capacity - 1, 19, replace=False) + 1), capacity + excess])
        (instance,) = read_batch(rl4co(loads / capacity, capacity if is_told else 1))
        assert mipvrp.verify(instance, list(range(1, 21))).feasible == (not excess)


@pytest.mark.parametrize("features", ["", "B"])
def test_rounding_holds_with_and_without_backhauls(features):
    distances = read_batch(drawn(0, features=features), rounding="ceil")[0].distance_matrix
    assert set(distances.flat) <= {0, 1, 2, inf}
    assert (inf in distances) == (features == "B")


def test_a_bad_row_changes_no_other():
    arrays = {name: np.repeat(array, 4, axis=0) for name, array in rl4co([0.1, 0.5], [30]).items()}
    arrays["demand"][0, 0], arrays["demand"][1, 0] = np.nan, 2
    batch = read_batch(arrays)
    with pytest.raises(InputError, match=r"batch\[0\]: customer '1': delivery must be a number"):
        batch[0]
    assert [instance.customers[0].delivery for instance in batch[1:]] == [60, 3, 3]
    assert (len(batch), batch[1:][-1].name) == (4, "batch[3]")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prize": [1]}, "cannot honour the array 'prize'"),
        ({"demand": [[1] * 5]}, "either demand or demand_linehaul"),
        ({"locs": np.zeros((6, 2))}, r"locs must have the shape \(instances, places, 2\)"),
        ({"service_time": np.zeros((1, 5))}, r"service_time must have the shape \(1, 6\)"),
        ({"service_time": np.ones((1, 6))}, "service_time at a depot"),
        ({"demand_linehaul": np.ones((1, 6))}, "entry for the depot"),
        ({"demand_backhaul": np.ones((1, 5))}, "customer '1': backhaul_class 1 .* has both"),
        ({"demand_backhaul": np.ones((1, 5)), "backhaul_class": 3}, "backhaul_class must be 1 or 2"),
        ({"speed": ["fast"]}, "speed: must hold numbers"),
        ({"speed": 0}, "speed must be more than 0"),
        ({"num_depots": 9}, "num_depots must be from 1"),
    ],
)
def test_what_is_not_understood_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        list(read_batch(drawn(0) | changes))


def test_files_are_checked_before_they_are_unpacked(tmp_path, monkeypatch):
    path = tmp_path / "test.npz"
    np.savez(path, **drawn(0), remark=np.array([{}]))
    assert read_batch(path, ignore="remark", vehicles=4)[0].vehicle_types[0].count == 4
    with pytest.raises(InputError, match="use the command bench"):
        mipvrp.solve(path)
    np.savez(path, **drawn(0) | {"speed": np.array([{}])})
    with pytest.raises(InputError, match=r"test\.npz: speed: .* pickles are never loaded"):
        read_batch(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="is damaged"):
        read_batch(path)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f4", "fortran_order": False, "shape": (10**6, 10**6, 2)})
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("locs.npy", header.getvalue())
    with pytest.raises(InputError, match="too many bytes unpacked"):
        read_batch(path)
    monkeypatch.setattr("mipvrp.io.files.limits.FILE_BYTES", 10_000)
    np.savez_compressed(path, locs=np.zeros((100, 5, 2)), demand=np.zeros((100, 4)))
    with pytest.raises(InputError, match=r"test\.npz: too many bytes unpacked"):
        read_batch(path)


@pytest.mark.parametrize("tour", [[1, 2, 0, 3], (0, 1, 2, 0, 0, 3, 0, 0), np.float32([1, 2, 0, 3, -1, -1])])
def test_a_flat_tour_goes_wherever_a_solution_does(tour):
    (instance,) = read_batch(rl4co([5, 5, 5], 10))
    verdict = mipvrp.verify(instance, tour)
    assert verdict == mipvrp.verify(instance, [[1, 2], [3]])
    assert mipvrp.RoutePool(instance).add(tour) == 2
    started = mipvrp.solve(instance, initial=tour, warm_start="none", threads=1)
    assert started.statistics["history"][0][1] == pytest.approx(verdict.objective)
    for solutions, count in ((tour, 1), ([tour], 1), ({"mine": tour}, 1), (np.array([tour, tour]), 2)):
        entries = mipvrp.gap(instance, solutions, bound=0).entries
        assert [entry.objective for entry in entries] == pytest.approx([verdict.objective] * count)


@pytest.mark.parametrize("tour", [[1, 2, 3], [1, 2, 0, 2, 3], [1, 2, 0, 4], [1, -1, 2, 0, 3], [0, 0], [1, 2, 0, 3, -2]])
def test_a_bad_flat_tour_is_invalid(tour):
    assert not mipvrp.verify(read_batch(rl4co([5, 5, 5], 10))[0], tour).feasible


def test_a_pool_takes_an_array_of_tours():
    pool = mipvrp.RoutePool(read_batch(rl4co([5, 5, 5], 10))[0])
    assert pool.add(np.array([[1, 2, 0, 3, -1], [0, 1, 0, 2, 3]])) == 4
    assert [route.visits for route in pool] == [(1, 2), (3,), (1,), (2, 3)]


def test_stored_tours_may_have_a_last_axis_of_one():
    assert [tour.tolist() for tour in one_for_each(np.array([[[1], [0], [2]]]), 1, "mine")] == [[1, 0, 2]]
