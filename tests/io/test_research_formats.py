"""The formats of research benchmarks, on samples made for these tests."""

import pytest

import mipvrp

CHAO = "n 5\nm 1\ntmax 11.0\n0 0 0\n3 4 7\n3 -4 9\n3 0 2\n6 0 0\n"
GVRP = """NAME : sets
DIMENSION : 4
VEHICLES : 2
GVRP_SETS : 2
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 0 9
3 0 2.4
4 5 0
GVRP_SET_SECTION
1 2 3 -1
2 4 -1
DEMAND_SECTION
1 6
2 7
EOF
"""
PRODHON = "2\n2\n\n0 0\n9 0\n\n1 1\n8 0\n\n10\n\n6\n20\n\n4\n5\n\n50\n900\n\n30\n\n0\n"
SARTORI = """NAME: town-n2-1
LOCATION: Town
TYPE: PDPTW
SIZE: 3
DEPOT: central
ROUTE-TIME: 40
TIME-WINDOW: 20
CAPACITY: 10
NODES
0 51.7 -1.1 0 0 60 0 0 0
1 51.8 -1.2 7 0 20 5 0 2
2 51.6 -1.3 -7 10 30 5 1 0
EDGES
0 8 1
1 0 9
10 1 0
EOF
"""
MIXED = """TYPE : VRPMPD
DIMENSION : 3
CAPACITY : 10
DISTANCE : 32
EDGE_WEIGHT_TYPE : EXACT_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 10 0 0
2 0 0 10000000 10 8 0
3 0 0 10000000 10 0 9
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "sample.txt").write_text(text)
        return mipvrp.read(tmp_path / "sample.txt")

    return read_text


@pytest.mark.parametrize("text", [CHAO, CHAO.replace(" ", ";"), "A title\n" + CHAO.upper().replace(" ", "\t")])
def test_a_team_goes_from_the_first_place_to_the_last_and_pays_for_what_it_leaves(read, text):
    result = mipvrp.solve(read(text), threads=1)
    assert (result.objective, [(route.ids, route.distance) for route in result.routes]) == (9, [(("2",), 10)])


def test_a_gvrp_has_the_demands_of_its_sets_and_skips_the_distances_inside_them(read):
    instance = read(GVRP.replace("EOF", "INTRA_CLUSTER_DISTANCE\n" + "1 1 1 1\n" * 4 + "EOF"))
    assert (instance.one_of, [each.delivery for each in instance.customers]) == ((("2", "3"), ("4",)), [6, 6, 7])
    assert "INTRA_CLUSTER_DISTANCE was skipped" in instance.reading.notes[0]
    assert mipvrp.solve(instance, threads=1).objective == 2 * 2 + 2 * 5


def test_location_routing_rounds_a_hundred_times_the_distance_up_unless_its_costs_are_real(read):
    assert mipvrp.solve(read(PRODHON), threads=1).objective == 2 * (142 + 100 + 30) + 50 + 900
    real = mipvrp.solve(read(PRODHON[:-2] + "1\n"), threads=1)
    assert real.objective == pytest.approx(1 + 50**0.5 + 65**0.5 + 30 + 900)


def test_sartori_and_buriols_routes_cost_their_minutes_and_end_by_the_route_time(read, tmp_path):
    instance, solution = read(SARTORI), tmp_path / "town-n2-1.1_27.txt"
    solution.write_text("Instance name : town-n2-1\nAuthors       : A. B.\nDate : 2020\nSolution\nRoute 1 : 1 2\n")
    assert (instance.customers[0].x, instance.customers[0].y, instance.shipments[0].load) == (-1.2, 51.8, 7)
    verdict = mipvrp.verify(instance, solution)
    assert (verdict.feasible, verdict.objective) == (True, 27)
    assert not mipvrp.verify(read(SARTORI.replace("ROUTE-TIME: 40", "ROUTE-TIME: 36")), solution).feasible


def test_lkhs_mixed_loads_count_no_service_at_the_depot(read):
    instance = read(MIXED)
    result = mipvrp.solve(instance, threads=1)
    assert [(route.ids, route.duration) for route in result.routes] == [(("3", "2"), 32)]
    assert "not counted, as in LKH" in instance.reading.notes[0]


def test_a_depots_row_among_the_service_times_delays_each_trip(read):
    rows = "DEMAND_SECTION\n1 0\n2 1\n3 1\nSERVICE_TIME_SECTION\n1 1\n2 10\n3 10\nEOF\n"
    instance = read(MIXED.replace("VRPMPD", "CVRP").partition("PICKUP")[0] + rows)
    assert sorted(route.duration for route in mipvrp.solve(instance, threads=1).routes) == [1 + 6 + 10, 1 + 10 + 10]
    assert "spent before each trip" in instance.reading.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SARTORI[:-6], "EOF is missing; is the file cut short"),
        (SARTORI + "5\n", "line 18: '5' stands after EOF"),
        (SARTORI.replace("10 1 0\n", ""), "line 13: EDGES needs 9 numbers for 3 places, but there are 6"),
        (SARTORI.replace("10 1 0\n", "10 -1 0\n"), "line 16: a distance must not be negative"),
        (SARTORI.replace("SIZE: 3", "SIZE: 4"), "line 4 announces 4 rows of nodes"),
        (SARTORI.replace("1 51.8", "2 51.8"), "line 11: expected node 1"),
        (SARTORI.replace("-7 10", "-6 10"), "a delivery unloads what its pickup loads"),
        (SARTORI.replace("CAPACITY: 10\n", ""), "CAPACITY is missing"),
        (SARTORI.replace("DEPOT:", "VEHICLES:"), "line 5: the key 'VEHICLES' is not supported"),
        (SARTORI.replace("PDPTW", "CVRP"), "line 3: the TYPE 'CVRP' is not supported"),
        (CHAO[:-6], "line 7: line 1 announces 5 rows of places .* cut short"),
        (CHAO.replace("tmax 11.0\n", ""), "line 3: .* tmax is missing"),
        (CHAO.replace("m 1", "m 0"), "line 2: m must be"),
        (CHAO.replace("3 4 7", "3 4 -7"), "line 5: prize must not be negative"),
        (CHAO.replace("3 4 7", "3 4"), r"line 5: expected 3 values \(x, y, prize\)"),
        (CHAO.replace("6 0 0", "6 0 1"), "line 8: '4' is a depot"),
        (GVRP.replace("2 4 -1", "2 4 3 -1"), "line 13: node 3 is in a set already"),
        (GVRP.replace("2 4 -1", "2 4 1 -1"), "line 13: node 1 is no customer"),
        (GVRP.replace("2 4 -1", "2 4"), "line 13: a set is its number, one node or more, and -1"),
        (GVRP.replace("1 2 3 -1", "1 2 -1"), "line 11: node 3 is in no set"),
        (GVRP.replace("2 7\n", ""), "DEMAND_SECTION has 1 rows, but GVRP_SETS is 2"),
        (GVRP.replace("2 7\n", "2 -7\n"), "line 16: demand must not be negative"),
        (GVRP.replace("DEMAND_SECTION\n1 6\n2 7\n", ""), "DEMAND_SECTION, which a GVRP needs, is missing"),
        (GVRP.replace("CAPACITY : 10\n", ""), "CAPACITY is missing"),
        (PRODHON[:-3], "line 1 announces 14 rows .* cut short"),
        (PRODHON[:-2] + "2\n", "line 23: the last number must be 0 for whole costs or 1"),
        (PRODHON.replace("900", "-900"), "line 19: an opening cost must not be negative"),
        (PRODHON.replace("8 0", "8"), r"line 8: expected 2 values \(x, y\)"),
    ],
)
def test_a_bad_file_gets_its_line_and_the_cause(read, text, message):
    with pytest.raises(mipvrp.InputError, match=message):
        read(text)
