"""`solve --certificate` and `check`, as users call them."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import mipvrp
from mipvrp.cli.main import main

from support.data import FORMATS, INSTANCES

CVRP = str(INSTANCES / "cvrp-20.vrp")


def test_the_exit_status_says_proved_not_proved_or_bad_input(tmp_path, capsys):
    path = str(tmp_path / "proof.json")
    assert main(["solve", CVRP, "--certificate", path, "--json", "--quiet"]) == 0
    cost = json.loads(capsys.readouterr().out)["objective"]
    assert main(["check", CVRP, path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "valid": True,
        "status": "optimal",
        "objective": cost,
        "lower_bound": cost,
    }
    assert main(["check", CVRP, path, "--capacity", "1000"]) == 1
    assert main(["check", CVRP, path, "--customers", "5"]) == 1
    assert main(["check", CVRP, CVRP]) == main(["check", CVRP, path + "x"]) == 2
    assert main(["solve", CVRP, "--certificate", path, "-o", path]) == main(["solve", CVRP, "--certificate", CVRP]) == 2


@pytest.mark.parametrize("stop", [{"gap": 0.2}, {"time_limit": 0.001}])
def test_a_run_that_stops_early_certifies_its_bound(tmp_path, stop):
    source, path = INSTANCES / "cvrp-50.vrp", tmp_path / "proof.json"
    result = mipvrp.solve(source, certificate=path, **stop)
    verdict = mipvrp.check(source, path)
    assert verdict.valid and verdict.lower_bound == pytest.approx(result.lower_bound or 0)


def test_too_few_vehicles_are_certified_infeasible(tmp_path):
    assert mipvrp.solve(CVRP, vehicles=1, certificate=tmp_path / "c").status == "infeasible"
    assert mipvrp.check(CVRP, tmp_path / "c", vehicles=1).status == "infeasible"
    assert not mipvrp.check(CVRP, tmp_path / "c").valid


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"split_deliveries": True}, "split deliveries"),
        ({"objective": "vehicles"}, "the objective vehicles"),
        ({"method": "mip"}, "the method mip"),
        ({"constraints": [mipvrp.arcs(1, 2) <= 0]}, "your rules"),
    ],
)
def test_what_is_out_of_scope_is_refused_by_name(tmp_path, options, name):
    with pytest.raises(mipvrp.UnsupportedError, match=name):
        mipvrp.solve(CVRP, certificate=tmp_path / "c", **options)
    assert not (tmp_path / "c").exists()


def test_the_checker_never_ignores_a_feature():
    instance = mipvrp.read(CVRP)
    limited = replace(instance, vehicle_types=(replace(instance.vehicle_types[0], open=True),))
    with pytest.raises(mipvrp.UnsupportedError, match="open routes"):
        mipvrp.check(limited, FORMATS / "certificate-1.json")


@pytest.mark.parametrize("content", [b"[" * 100_000, b" " * (65 * 2**20), b"[" + b"[]," * 3_000_000], ids=len)
def test_a_huge_file_is_refused(tmp_path, content):
    (tmp_path / "c").write_bytes(content)
    with pytest.raises(mipvrp.InputError, match=r"too large|too deeply"):
        mipvrp.check(CVRP, tmp_path / "c")


def test_a_certificate_of_version_1_is_checked_without_a_solver():
    script = """import sys, mipvrp
solvers = ("exact", "kernels", "highs", "pulp", "ortools")
print(mipvrp.check(*sys.argv[1:]).status, [name for name in sys.modules if any(word in name for word in solvers)])
"""
    command = [sys.executable, "-P", "-c", script, CVRP, FORMATS / "certificate-1.json"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "optimal []\n"
