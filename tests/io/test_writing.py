import json
import re
from dataclasses import fields, replace
from importlib.resources import files
from math import inf

import jsonschema
import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import Customer, Depot, InputError, Instance, UnsupportedError, VehicleType, convert, read
from mipvrp.cli.main import main
from mipvrp.io.files.atomic import atomic_write
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import check_solution

from support.data import EDGE, INSTANCES
from support.random_instances import FEATURES, random_instance

SCHEMA = json.loads((files("mipvrp.io") / "instance.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
IN_VRPLIB = set(FEATURES) - {"links", "missing", "min_count", "min_load", "latest_start", "max_cost", "max_stops"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_any_mix_of_features_survives_json_and_fits_the_schema(folder, seed):
    instance = random_instance(seed, share=0.5)
    convert(instance, folder / "out.json")
    assert read(folder / "out.json") == instance
    VALIDATOR.validate(json.loads((folder / "out.json").read_text()))


@given(
    st.lists(st.text(min_size=1).filter(str.strip), min_size=2, max_size=2, unique=True),
    st.text(),
    st.floats(0, 1e15),
    st.floats(1e-9, inf),
    st.booleans(),
)
def test_any_text_and_number_survives_json(folder, ids, name, amount, limit, split):
    places = [Depot(ids[0], -amount, 0)], [Customer(ids[1], 1, amount, amount, window=(0, limit), skip_penalty=amount)]
    vehicle = VehicleType(ids[0], limit, max_cost=limit, forbidden=ids[1:])
    instance = Instance(*places, [vehicle], name, metric="manhattan", split_deliveries=split)
    convert(instance, folder / "out.json")
    assert read(folder / "out.json") == instance


def test_the_schema_has_every_key_of_the_model_and_fits_the_edge_cases():
    parts = {"depot": Depot, "customer": Customer, "vehicle_type": VehicleType}
    for name, kind in parts.items():
        assert list(SCHEMA["$defs"][name]["properties"]) == [field.name for field in fields(kind)]
    keys = (field.name for field in fields(Instance) if field.compare)
    assert SCHEMA["properties"].keys() == {"$schema", "format", *keys}
    for path in EDGE.glob("*.json"):
        VALIDATOR.validate(json.loads(path.read_text()))
    assert not VALIDATOR.is_valid({"depots": [{"id": "D", "z": 1}], "customers": [], "vehicle_types": []})


def meaning(instance):
    """What decides the optimum: no ids, and vehicles one by one."""
    vehicles = [
        (
            replace(kind, id="v", count=None, depots=None, forbidden=()),
            instance.depots_of(kind),
            sorted(instance.place_index[id] for id in kind.forbidden),
        )
        for kind in instance.vehicle_types
        for _ in range(kind.count or len(instance.customers))
    ]
    return [replace(place, id="p") for place in instance.places], vehicles, instance.distance_matrix.tolist()


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([".vrp", ".txt"]), st.booleans())
def test_another_format_holds_the_same_problem_or_is_refused(folder, seed, suffix, any_feature):
    instance = random_instance(seed, share=0.1) if any_feature else random_instance(seed, sorted(IN_VRPLIB))
    path = folder / f"out{suffix}"
    path.write_text("old")
    try:
        convert(instance, path)
    except UnsupportedError:
        assert path.read_text() == "old"
        return
    copy = read(path)
    assert meaning(copy) == meaning(instance)
    assert (copy.links, copy.max_routes) == (instance.links, instance.max_routes)
    if suffix == ".vrp":
        assert vrplib.read_instance(path)["dimension"] == len(instance.places)


def test_a_refusal_names_every_feature_that_would_be_lost(tmp_path):
    with pytest.raises(UnsupportedError, match="VRPLIB cannot hold parallel links"):
        convert(EDGE / "fast-link.json", tmp_path / "out.vrp")
    with pytest.raises(UnsupportedError, match="split deliveries, speed"):
        convert(INSTANCES / "cvrp-12.vrp", tmp_path / "out.vrp", split_deliveries=True, speed=2)


@pytest.mark.parametrize("name", ["cvrp-12.vrp", "vrptw-25.txt"])
def test_the_vrplib_package_sees_our_problem(tmp_path, name):
    instance = convert(INSTANCES / name, tmp_path / "out.vrp")
    theirs = vrplib.read_instance(tmp_path / "out.vrp")
    assert theirs["demand"][1:].tolist() == [customer.delivery for customer in instance.customers]
    # That package leaves the rounding of EUC_2D to its caller.
    distances = np.round(theirs["edge_weight"]) if instance.rounding == "nearest" else theirs["edge_weight"]
    assert (distances == instance.distance_matrix).all()


def test_a_large_instance_keeps_its_coordinates_in_place_of_a_matrix(tmp_path):
    instance = mipvrp.generate("vrptw", tmp_path / "out.vrp", customers=1600)
    copy = read(tmp_path / "out.vrp")
    assert (copy.distances, copy.rounding) == (None, "trunc1")
    assert (copy.coordinates == instance.coordinates).all()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    with pytest.raises(InputError, match="cannot write"), atomic_write(tmp_path / "absent" / "file"):
        pass


def test_the_examples_are_what_their_commands_make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"`mipvrp (generate .*?)`", (INSTANCES / "README.md").read_text())
    assert len(commands) >= 4
    for words in map(str.split, commands):
        assert main(words) == 0
        assert (tmp_path / words[-1]).read_text() == (INSTANCES / words[-1]).read_text()


@pytest.mark.parametrize("kind", ["cvrp", "vrptw"])
@pytest.mark.parametrize("seed", range(5))
def test_every_generated_customer_can_be_served(kind, seed):
    instance = mipvrp.generate(kind, customers=60, capacity=12, seed=seed)
    alone = Solution(tuple(mipvrp.Route((number,)) for number in range(1, 61)))
    assert check_solution(instance, alone, Objective()).feasible
    assert instance.customers != mipvrp.generate(kind, customers=60, capacity=12, seed=seed + 1).customers


def test_commands_answer_bad_input_with_status_2(tmp_path, capsys):
    assert main(["generate", "ships", "--shape", "2", "-o", str(tmp_path / "ships.json")]) == 0
    assert main(["convert", str(tmp_path / "ships.json"), "-o", str(tmp_path / "ships.vrp")]) == 2
    assert "cannot hold" in capsys.readouterr().err
    assert main(["generate", "cvrp", "--shape", "2", "-o", str(tmp_path / "out.vrp")]) == 2
