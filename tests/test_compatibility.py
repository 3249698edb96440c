"""What users rely on: the interface stays as it is listed, and files stored in a released format open whole."""

import json
import shutil

import pytest

import mipvrp

from support.data import FORMATS, INSTANCES, ROOT
from support.interface import interface


def test_the_interface_is_the_listed_one():
    """Add a new name, keyword, flag or key to the list. Removing or changing one breaks users' programs."""
    assert interface() == (ROOT / "tests" / "data" / "interface.txt").read_text("utf-8").splitlines()


def test_an_instance_of_version_1_opens_whole(tmp_path):
    mipvrp.convert(FORMATS / "instance-1.json", tmp_path / "again.json")
    stored, again = (json.loads(path.read_bytes()) for path in (FORMATS / "instance-1.json", tmp_path / "again.json"))
    assert stored["format"] == "mipvrp-instance/1"
    assert again == stored


def test_a_job_of_version_1_opens_whole():
    instance = mipvrp.read(FORMATS / "job-1.toml")
    assert [(customer.id, customer.delivery, customer.service) for customer in instance.customers] == [("a", 11, 5)]
    assert (instance.vehicle_types[0].capacity, instance.reading.unread) == (
        30,
        ({"table": "stops", "column": "Zone"},),
    )


def test_a_solution_of_version_1_opens_whole(tmp_path):
    verdict = mipvrp.plot(FORMATS / "instance-1.json", FORMATS / "solution-1.json", tmp_path / "again.json")
    stored, again = (json.loads(path.read_bytes()) for path in (FORMATS / "solution-1.json", tmp_path / "again.json"))
    assert stored["format"] == "mipvrp-solution/1"
    assert verdict.feasible
    assert again["objective"] == stored["objective"]
    for route, stored_route in zip(again["routes"], stored["routes"], strict=True):
        assert {key: route[key] for key in stored_route} == stored_route


def test_a_checkpoint_of_version_1_goes_on_from_its_tree(tmp_path):
    state = shutil.copy(FORMATS / "checkpoint-1.state", tmp_path)
    instance = ROOT / "instances" / "cvrp-20.vrp"
    held = mipvrp.solve(instance, checkpoint=state, time_limit=0)
    assert (held.objective, held.lower_bound) == (626, 554)
    result = mipvrp.solve(instance, checkpoint=state)
    assert (result.status, result.objective) == ("optimal", mipvrp.solve(instance).objective)
    assert len(result.notes) == 1


def test_files_that_windows_wrote_open_whole(tmp_path):
    """Their distances are on the sphere, so they rest on each system's own sines."""
    instance, folder = mipvrp.read(INSTANCES / "stops.csv", capacity=30, speed=60), FORMATS / "windows"
    optimum = pytest.approx(mipvrp.solve(instance).objective)
    assert mipvrp.verify(instance, folder / "solution.json").objective == optimum
    assert len(mipvrp.pool.load(folder / "routes.pool", instance)) == 27
    verdict = mipvrp.check(instance, folder / "certificate.json")
    assert (verdict.valid, verdict.lower_bound) == (True, optimum)
    held = mipvrp.solve(instance, checkpoint=shutil.copy(folder / "checkpoint.state", tmp_path), time_limit=0)
    assert (held.status, held.objective) == ("optimal", optimum)
