"""What users rely on: the interface stays as it is listed, and files stored in a released format open whole."""

import json

import mipvrp

from support.data import FORMATS, ROOT
from support.interface import interface


def test_the_interface_is_the_listed_one():
    """Add a new name, keyword, flag or key to the list. Removing or changing one breaks users' programs."""
    assert interface() == (ROOT / "tests" / "data" / "interface.txt").read_text("utf-8").splitlines()


def test_an_instance_of_version_1_opens_whole(tmp_path):
    mipvrp.convert(FORMATS / "instance-1.json", tmp_path / "again.json")
    stored, again = (json.loads(path.read_bytes()) for path in (FORMATS / "instance-1.json", tmp_path / "again.json"))
    assert stored["format"] == "mipvrp-instance/1"
    assert again == stored


def test_a_solution_of_version_1_opens_whole(tmp_path):
    verdict = mipvrp.plot(FORMATS / "instance-1.json", FORMATS / "solution-1.json", tmp_path / "again.json")
    stored, again = (json.loads(path.read_bytes()) for path in (FORMATS / "solution-1.json", tmp_path / "again.json"))
    assert stored["format"] == "mipvrp-solution/1"
    assert verdict.feasible
    assert (again["objective"], again["routes"]) == (stored["objective"], stored["routes"])
