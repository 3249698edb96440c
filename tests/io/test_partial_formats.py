"""Other tools' files that leave a part out are read; files that were cut short are not."""

import pytest

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, VehicleType

from support.data import INSTANCES
from support.files import refusal, saved

NODES = "EDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 18\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 4\n3 5\n"


def test_vrplib_needs_no_dimension(tmp_path):
    whole = mipvrp.read(saved(tmp_path, f"DIMENSION: 3\n{NODES}{DEMANDS}EOF"))
    assert mipvrp.read(saved(tmp_path, f"{NODES}{DEMANDS}EOF")) == whole


def test_vrplib_needs_demands_only_if_its_type_promises_them(tmp_path):
    instance = mipvrp.read(saved(tmp_path, f"{NODES}EOF"))
    assert [c.delivery for c in instance.customers] == [0, 0] and "no DEMAND_SECTION" in instance.reading.notes[0]
    assert "DEMAND_SECTION, which TYPE CVRP needs" in refusal(saved(tmp_path, f"TYPE: CVRP\n{NODES}EOF"))


def test_vrplib_cut_anywhere_is_the_same_instance_or_refused(tmp_path):
    customers = [Customer("3", 45, 45, delivery=12, window=(0, 150))]
    depots = [Depot("1", 0, 0), Depot("2", 50, 50)]
    mipvrp.convert(Instance(depots, customers, [VehicleType("v", 90)], rounding="nearest"), tmp_path / "whole.vrp")
    for text in (
        (tmp_path / "whole.vrp").read_text(),
        f"TYPE: TSP\nDIMENSION: 3\n{NODES}EOF",
        f"TYPE: TSP\n{NODES}EOF",
    ):
        whole = mipvrp.read(saved(tmp_path, text))
        for end in range(len(text)):
            try:
                assert mipvrp.read(saved(tmp_path, text[:end])) == whole
            except InputError as error:
                assert "input.txt" in str(error)


def test_solomons_rows_take_their_fleet_from_the_options(tmp_path):
    whole, text = mipvrp.read(INSTANCES / "vrptw-25.txt"), (INSTANCES / "vrptw-25.txt").read_text()
    path = saved(tmp_path, text[text.index("CUSTOMER") :])
    instance = mipvrp.read(path, capacity=50)
    assert (instance.customers, instance.rounding) == (whole.customers, "trunc1")
    assert "set --capacity" in refusal(path)


@pytest.mark.parametrize(("kind", "window"), [(2, ""), (6, " 0 500")])
def test_cordeau_needs_no_type(tmp_path, kind, window):
    text = f"1 1 2\n0 80\n0 80\n1 5 6 2 7 1 2 1 2{window}\n2 0 0 0 0 0 0{window}\n3 9 9 0 0 0 0{window}\n"
    assert mipvrp.read(saved(tmp_path, text)) == mipvrp.read(saved(tmp_path, f"{kind} {text}"))


def test_solomons_rows_may_end_with_999_and_zeros(tmp_path):
    rows = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n1 5 5 0 0 99 0\n2 1 4 3 6 70 1\n"
    ended = mipvrp.read(saved(tmp_path, rows + "999 0.00 0.00 0.00 0.00 0.00 0.00\n"), capacity=9)
    assert ended == mipvrp.read(saved(tmp_path, rows), capacity=9)
