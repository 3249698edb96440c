from math import inf

import numpy as np
import pytest

from mipvrp import read

from support.files import refusal, saved

PLAIN = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
SYMMETRIC = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_COL": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
}


def tour(layout, numbers):
    return f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF"


def extended(keys="", sections="", kind="CVRP"):
    text = PLAIN.replace("NODE_COORD_SECTION", f"{keys}\nNODE_COORD_SECTION").replace("CVRP", kind)
    return text.replace("DEPOT_SECTION", f"{sections}\nDEPOT_SECTION")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_matrix(tmp_path, layout):
    instance = read(saved(tmp_path, tour(layout, LAYOUTS[layout])))
    assert instance.distance_matrix.tolist() == SYMMETRIC
    assert (instance.vehicle_types[0].count, instance.vehicle_types[0].capacity) == (1, inf)


def test_a_mislabelled_matrix_gets_both_counts_and_can_be_relabelled(tmp_path):
    path = saved(tmp_path, tour("LOWER_DIAG_ROW", LAYOUTS["LOWER_COL"]))
    assert "needs 10 numbers for 4 places, but there are 6" in refusal(path)
    assert read(path, matrix_format="lower_col").distance_matrix.tolist() == SYMMETRIC


@pytest.mark.parametrize("word", ["x", "-4", "nan", "4_0"])
def test_a_bad_matrix_entry_gets_its_line(tmp_path, word):
    message = refusal(saved(tmp_path, tour("UPPER_ROW", f"1 2\n3 {word}\n5 6")))
    assert "line 6: a distance must" in message and word in message


def test_a_matrix_larger_than_a_chunk_is_read_whole(tmp_path):
    matrix = np.random.default_rng(0).integers(1000, 10**9, (400, 400)) * (1 - np.eye(400, dtype=int))
    text = tour("FULL_MATRIX", " ".join(map(str, matrix.ravel()))).replace("DIMENSION: 4", "DIMENSION: 400")
    assert (read(saved(tmp_path, text)).distances == matrix).all()


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("EUC_2D", 1), ("CEIL_2D", 2), ("EXACT_2D", 2**0.5), ("FLOOR_2D\nSCALE : 10", 1.4), ("EUC_2D\nSCALE: 100", 1.41)],
)
def test_the_distance_type_sets_the_rounding_unless_an_option_does(tmp_path, kind, expected):
    path = saved(tmp_path, PLAIN.replace("EUC_2D", kind))
    assert read(path).distance_matrix[0, 1] == expected
    assert read(path, rounding="exact").distance_matrix[0, 1] == 2**0.5


def test_a_depot_anywhere_comes_first_and_takes_its_distances_along(tmp_path):
    text = tour("UPPER_ROW", LAYOUTS["UPPER_ROW"] + "\nDEPOT_SECTION\n3\n-1")
    instance = read(saved(tmp_path, text))
    assert [place.id for place in instance.places] == ["3", "1", "2", "4"]
    assert instance.distance_matrix[0].tolist() == [0, 2, 4, 6]


def test_rows_are_placed_by_their_numbers(tmp_path):
    instance = read(saved(tmp_path, PLAIN.replace("2 4\n3 5", "3 5\n2 4")))
    assert [customer.delivery for customer in instance.customers] == [4, 5]


def test_distance_limits_travel_and_service_and_zero_is_no_limit(tmp_path):
    instance = read(saved(tmp_path, extended("DISTANCE : 50\nSERVICE_TIME : 7")))
    assert (instance.vehicle_types[0].max_duration, instance.customers[0].service) == (50, 7)
    assert read(saved(tmp_path, extended("DISTANCE : 0"))).vehicle_types[0].max_duration == inf


@pytest.mark.parametrize(("kind", "window"), [("VRPSPD", (0, inf)), ("VRPSPDTW", (0, 99))])
def test_lkh_lists_the_pickup_before_the_delivery(tmp_path, kind, window):
    rows = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 0 0 99 3 1 4\n3 0 0 99 0 2 5"
    customer = read(saved(tmp_path, extended(sections=rows, kind=kind))).customers[0]
    assert (customer.service, customer.pickup, customer.delivery, customer.window) == (3, 1, 4, window)


def test_identical_vehicles_become_one_type(tmp_path):
    sections = "VEHICLES_FIXED_COST_SECTION\n1 7\n2 9\n3 7\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\n3 2"
    types = read(saved(tmp_path, extended("VEHICLES : 3", sections))).vehicle_types
    assert [(t.id, t.count, t.fixed_cost, t.forbidden) for t in types] == [
        ("vehicles 1,3", 2, 7, ("3",)),
        ("vehicles 2", 1, 9, ()),
    ]


def test_a_prize_makes_a_customer_optional_unless_it_is_zero(tmp_path):
    instance = read(saved(tmp_path, extended(sections="PRIZE_SECTION\n1 0\n2 0\n3 8")))
    assert [customer.skip_penalty for customer in instance.customers] == [None, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("3 5", "3 five"), "line 13: demand must be a number, got 'five'"),
        (PLAIN.replace("3 5", "3 -5"), "line 13: node 3: demand must not be negative, got -5"),
        (PLAIN.replace("3 3 4", "3 NaN 4"), "line 9: x must be a number, got 'NaN'"),
        (PLAIN.replace("3 5", "2 5"), "line 13: the number 2 is repeated"),
        (PLAIN.replace("3 5", "4 5"), "line 13: the number 4 is outside 1 to 3"),
        (PLAIN.replace("3 5\n", ""), "line 10: DEMAND_SECTION has 2 rows, but DIMENSION is 3"),
        (PLAIN.replace("3 5", "3 5 6"), "line 13: expected 2 values"),
        (PLAIN.replace("1 0\n", "1 2\n"), "line 11: '1' is a depot, which can have no delivery, got 2"),
        (PLAIN[: PLAIN.index("\nDEPOT")], "line 13: the file ends without EOF"),
        (PLAIN.replace("CAPACITY :", "CAPACITY"), "line 5: expected 'KEY : value'"),
        (PLAIN.replace("CAPACITY", "CAPACTY"), "line 5: the key 'CAPACTY' is not supported; did you mean CAPACITY?"),
        (PLAIN.replace("CAPACITY : 10", ""), "CAPACITY is missing"),
        (PLAIN.replace(": 3", ": 99999999999"), "line 3: too many places"),
        (PLAIN.replace("EUC_2D", "EUC_3D"), "line 4: the EDGE_WEIGHT_TYPE 'EUC_3D' is not supported"),
        (PLAIN + "CAPACITY : 5", "line 18: 'CAPACITY : 5' stands after EOF"),
        (extended("CAPACITY : 11"), "line 6: CAPACITY is repeated"),
        (extended(kind="VRPTW"), "TIME_WINDOW_SECTION, which TYPE VRPTW needs, is missing"),
        (extended(kind="VRPB"), "BACKHAUL_SECTION, which TYPE VRPB needs"),
        (extended(kind="PDPTW"), "which TYPE PDPTW needs"),
        (extended(kind="SDVRP"), "site-dependent"),
        (extended(sections="BACKHAUL_SECTION\n2 3 -1"), "needs the TYPE VRPB"),
        (extended(sections="RELEASE_TIME_SECTION\n1 0"), "line 15: RELEASE_TIME_SECTION has 1 rows"),
        (extended(sections="TIME_WINDOW_SECTION\n1 0 9\n2 8 7\n3 0 9"), "line 17: node 2: the window closes at 7"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_fault_gets_its_line_value_and_cause(tmp_path, text, message):
    assert message in refusal(saved(tmp_path, text))
