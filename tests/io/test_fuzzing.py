"""Whatever is done to a file, a reader gives a usable answer or an InputError that names the file."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mipvrp import InputError, read
from mipvrp.io.benchmarks.vrplib.writer import render_vrplib
from mipvrp.io.json_instance import render_json
from mipvrp.io.plans.solutions import read_plan
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import check_solution

from support.data import INSTANCES, VROOM
from support.files import saved
from support.random_instances import random_instance

RICH = random_instance(1, customers=3, share=1)
SMALL = read(INSTANCES / "vrptw-25.txt", customers=2)
INSTANCE_TEXTS = [
    render_json(RICH),
    render_vrplib(random_instance(3, ("windows", "pickups", "types", "forbidden", "count", "max_duration"), 3, 1)),
    (INSTANCES / "cvrp-12.vrp").read_text(),
    (INSTANCES / "vrptw-25.txt").read_text()[:400],
    "id;x;y;depot;window\nD;0;0;yes;\na;1,5;2;;8:00-9:00\n",
    "2 100\n60 90\n0 0\n1 1\n3 4\n",
    "6 1 1 1\n0 80\n1 5 6 2 7 1 1 1 30 40\n2 0 0 0 0 0 0 0 500\n",
    "1 1 999999 0 1 1\n4 20 10 1.0\n0 0\n1 1 7\n",
]
TABLES = [
    ("fleet", "id,capacity,count,speed,open,depots,forbidden\nvan,20,3,2,no,0,1;2\n"),
    ("durations", ",0,1,2\n0,0,1.5,2\n1,1,0,-\n2,0:10,,0\n"),
]
SOLUTIONS = [
    "Route #1: 1 2\nCost 5\n",
    '{"routes": [{"visits": [1, 2], "vehicle_type": 0, "depot": 0, "quantities": [1, 2], "links": [null, 0, null]}]}',
]
WORDS = ["", "\n", "9" * 30, *re.split(" ", '-1 0 1.5 1,500 1e999 NaN inf null true [] {} " "a" : , EOF')]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "x"]), inner),
    max_leaves=4,
)


@st.composite
def damaged(draw, text):
    tokens = re.findall(r"[\w.]+|\W", text)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(tokens)))
        new = draw(
            st.sampled_from(WORDS) | st.integers(0, len(tokens) - 1).map(tokens.__getitem__) | st.text(max_size=3)
        )
        tokens[start : start + draw(st.sampled_from([0, 1, 1, 1, 6, len(tokens)]))] = [new]
    return "".join(tokens)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzed")


def check_read(path, source=None, **options):
    try:
        instance = read(source or path, **options)
    except InputError as error:
        assert path.name in str(error) or source
    else:
        assert (instance.distance_matrix >= 0).all() and (instance.duration_matrix >= 0).all()


@settings(max_examples=300)
@given(st.sampled_from(INSTANCE_TEXTS).flatmap(damaged) | st.binary(max_size=40))
def test_damaged_instances(folder, content):
    check_read(saved(folder, content))


@settings(max_examples=150)
@given(st.data(), JSON)
@pytest.mark.parametrize("text", [INSTANCE_TEXTS[0], (VROOM / "day.json").read_text()], ids=["ours", "vroom"])
def test_any_json_value_in_any_place(folder, text, data, value):
    node = document = json.loads(text)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or not node[key] or data.draw(st.integers(0, 3)) == 3:
            break
        node = node[key]
    node[key] = value
    check_read(saved(folder, json.dumps(document)))


@settings(max_examples=150)
@given(st.sampled_from(TABLES), st.data())
def test_damaged_fleets_and_matrices(folder, table, data):
    path = saved(folder, data.draw(damaged(table[1])))
    check_read(path, SMALL, **{table[0]: path})


@settings(max_examples=150)
@given(st.sampled_from(SOLUTIONS).flatmap(damaged))
def test_damaged_solutions(folder, content):
    path = saved(folder, content)
    try:
        solution = read_plan(path, SMALL).solution
    except InputError as error:
        assert path.name in str(error)
    else:
        verdict = check_solution(SMALL, solution, Objective())
        assert verdict.violations or verdict.objective > 0
