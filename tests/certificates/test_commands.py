"""`solve --certificate` and `check`, as users call them."""

import json
import subprocess
import sys
from dataclasses import replace
from unittest.mock import patch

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
        "finished": True,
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
        ({"objective": "longest"}, "the objective longest"),
        ({"method": "mip"}, "the method mip"),
        ({"accept": lambda route: True}, "accept"),
        ({"separate": lambda flow: None}, "separate"),
    ],
)
def test_what_is_out_of_scope_is_refused_by_name(tmp_path, options, name):
    with pytest.raises(mipvrp.UnsupportedError, match=name):
        mipvrp.solve(CVRP, certificate=tmp_path / "c", **options)
    assert not (tmp_path / "c").exists()


def test_the_checker_never_ignores_a_feature():
    instance = mipvrp.read(CVRP)
    limited = replace(instance, vehicle_types=(replace(instance.vehicle_types[0], breaks=[mipvrp.Break(5, (0, 9))]),))
    with pytest.raises(mipvrp.UnsupportedError, match="breaks"):
        mipvrp.check(limited, FORMATS / "certificate-1.json")


def test_latency_is_refused_where_a_route_may_have_to_leave_late(tmp_path):
    late = mipvrp.Customer("c", 1, 0, window=(20, 30))
    instance = mipvrp.Instance([mipvrp.Depot("D", 0, 0)], [late], [mipvrp.VehicleType("van", 1, max_duration=5)])
    with pytest.raises(mipvrp.UnsupportedError, match="max_duration"):
        mipvrp.solve(instance, objective="latency", certificate=tmp_path / "c")


def test_a_check_that_runs_out_of_time_says_so(capsys):
    assert main(["check", CVRP, str(FORMATS / "certificate-1.json"), "--time-limit", "0", "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert (answer["valid"], answer["finished"]) == (False, False) and "may still be valid" in answer["reason"]


def test_a_certificate_names_its_objective_and_is_rechecked(tmp_path, capsys):
    path, small = str(tmp_path / "proof.json"), [CVRP, "--customers", "8"]
    assert main(["solve", *small, "--weights", "1,0,2,5", "--certificate", path, "--recheck", "--json", "-q"]) == 0
    assert json.loads(capsys.readouterr().out)["checked"] is True
    assert main(["check", *small, path, "--threads", "2"]) == 0
    assert "weighted 1,0,2,5" in capsys.readouterr().out
    assert main(["solve", *small, "--recheck"]) == 2
    with patch("mipvrp.certificates.bound.Bounds.passes", return_value=False):
        assert main(["solve", *small, "--certificate", path, "--recheck", "-q"]) == 1
    assert "failed its check" in capsys.readouterr().out


def test_a_proof_under_constraints_holds_only_with_them(tmp_path):
    free = mipvrp.solve(CVRP, customers=8)
    rule = mipvrp.arcs(0) >= free.vehicles + 1
    assert mipvrp.solve(CVRP, customers=8, constraints=rule, certificate=tmp_path / "c").objective > free.objective
    assert mipvrp.check(CVRP, tmp_path / "c", customers=8, constraints=rule).status == "optimal"
    assert not mipvrp.check(CVRP, tmp_path / "c", customers=8).valid


def test_a_study_keeps_and_checks_a_certificate_for_each_case(tmp_path):
    instances = {"a/b": mipvrp.read(CVRP, customers=5), "a-b": mipvrp.read(CVRP, customers=6)}
    study = mipvrp.bench(instances, None, method="bcp", certificates=tmp_path / "proofs", jobs=1)
    assert [row.checked for row in study.summary] == [1, 1, 2] and "$^*$" in study.to_latex()
    for record in study.results:
        assert (
            mipvrp.check(instances[record.file], tmp_path / "proofs" / record.certificate).objective == record.objective
        )


def test_a_certificate_of_version_2_is_checked():
    verdict = mipvrp.check(FORMATS / "certificate-2-instance.json", FORMATS / "certificate-2.json")
    assert (verdict.status, verdict.objective_name) == ("optimal", "vehicles-then-cost")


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
