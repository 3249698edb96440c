from math import inf, nan

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, Link, VehicleType

RECORDS = [{"id": "D", "x": 0, "y": 0}, {"id": "007", "x": 3, "y": 4, "demand": 2, "latest": 60}]
EXPECTED = Instance([Depot("D", 0, 0)], [Customer("007", 3, 4, 2, window=(0, 60))], [VehicleType("vehicle", 5)])


def test_records_frames_and_arrays_give_the_same_instance():
    frame = pd.DataFrame(RECORDS)
    arrays = {"delivery": np.array([0, 2]), "windows": [[0, inf], [0, 60]], "ids": ["D", "007"]}
    assert mipvrp.from_records(RECORDS, capacity=5) == EXPECTED
    assert mipvrp.from_frame(frame, capacity=5) == EXPECTED
    assert mipvrp.from_frame(frame.set_index("id"), fleet=[{"id": "vehicle", "capacity": 5}]) == EXPECTED
    assert mipvrp.from_arrays(np.array([[0, 0], [3, 4]]), **arrays, capacity=5) == EXPECTED


def test_an_array_follows_the_rows_and_a_frame_its_labels():
    records = [{"id": "a"}, {"id": "D", "depot": True}]
    labelled = pd.DataFrame([[0, 1], [2, 0]], index=["a", "D"], columns=["a", "D"])
    for distances in ([[0, 1], [2, 0]], labelled):
        assert mipvrp.from_records(records, distances=distances).distance_matrix.tolist() == [[0, 2], [1, 0]]


def test_a_matrix_alone_is_enough():
    assert [place.id for place in mipvrp.from_arrays(distances=np.ones((3, 3))).places] == ["0", "1", "2"]


def test_faults_name_the_record():
    with pytest.raises(InputError, match=r"stops\[1\]: demand must be a number, got nan"):
        mipvrp.from_records([RECORDS[0], RECORDS[1] | {"demand": nan}], capacity=5)
    with pytest.raises(InputError, match="an entry for every place"):
        mipvrp.from_arrays([[0, 0], [1, 1]], delivery=[1], capacity=5)


def test_a_graphs_edges_are_arcs_and_parallel_edges_are_links():
    graph = nx.MultiDiGraph(
        [("a", "D", {"km": 2, "min": 2}), ("D", "a", {"km": 5, "min": 1}), ("D", "a", {"km": 3, "min": 9})]
    )
    graph.add_node("b", demand=4)
    instance = mipvrp.from_graph(graph, depot="D", distance="km", duration="min", capacity=5)
    assert instance.distance_matrix.tolist() == [[0, 3, inf], [2, 0, inf], [inf, inf, 0]]
    assert (instance.duration_matrix[0, 1], instance.customers[1].delivery) == (9, 4)
    assert instance.links == (Link("D", "a", 5, 1),)


def test_stops_on_a_road_network_are_joined_by_shortest_paths():
    roads = nx.Graph()
    roads.add_edges_from([(0, 1), (1, 2)], weight=2, time=10)
    roads.add_edge(0, 2, weight=5, time=1)
    instance = mipvrp.from_graph(roads, depot=0, stops=[2], duration="time")
    assert (instance.distance_matrix[1, 0], instance.duration_matrix[1, 0]) == (4, 20)


def test_an_edge_without_its_distance_is_refused():
    with pytest.raises(InputError, match="the edge from 0 to 1: weight must be a number"):
        mipvrp.from_graph(nx.path_graph(2), depot=0)


def test_arrays_take_demand_for_delivery():
    points = [[0, 0], [3, 4]]
    assert mipvrp.from_arrays(points, demand=[0, 2], capacity=5).customers[0].delivery == 2
    with pytest.raises(mipvrp.InputError, match="give one of them"):
        mipvrp.from_arrays(points, demand=[0, 2], delivery=[0, 2], capacity=5)
