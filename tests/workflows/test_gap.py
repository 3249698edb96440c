import pytest

import mipvrp

from support.command import call
from support.data import INSTANCES
from support.villages import two_villages

SMALL = INSTANCES / "cvrp-12.vrp"
CHEAPEST, CROSSING = [[1], [2], [3, 4]], [[1, 3], [2, 4]]


def test_gaps_are_to_the_proved_optimum():
    report = mipvrp.gap(two_villages(), {"crossing": CROSSING, "cheapest": CHEAPEST, "overloaded": [[1, 2], [3, 4]]})
    assert (report.reference, report.lower_bound) == ("optimum", 300)
    figures = [(entry.name, entry.objective, entry.gap) for entry in report.entries]
    assert figures == [("crossing", 400, 0.25), ("cheapest", 300, 0), ("overloaded", None, None)]
    assert "exceeds the capacity" in report.entries[2].violations[0]


def test_without_a_proof_the_gap_is_to_the_bound():
    report = mipvrp.gap(two_villages(), [CROSSING], time_limit=0)
    assert (report.reference, report.status) == ("lower bound", "feasible")
    assert report.lower_bound <= 300
    assert report.entries[0].gap == pytest.approx(1 - report.lower_bound / 400)


def test_with_vehicles_first_a_solution_with_more_has_no_gap():
    report = mipvrp.gap(two_villages(), [CROSSING, CHEAPEST], objective="vehicles-then-cost")
    assert [(entry.vehicles, entry.gap) for entry in report.entries] == [(2, 0), (3, None)]


def test_a_users_function_runs_for_each_seed_and_sees_no_other_answer():
    def crossing(instance):
        return CROSSING

    report = mipvrp.gap(two_villages(), [CHEAPEST], algorithm=crossing, seeds=[3, 7])
    figures = [(entry.name, entry.seed, entry.objective) for entry in report.entries[1:]]
    assert figures == [("crossing", 3, 400), ("crossing", 7, 400)]


def test_the_command_does_not_believe_a_stated_cost(tmp_path):
    path = tmp_path / "singles.sol"
    path.write_text("".join(f"Route #{k}: {k}\n" for k in range(1, 13)) + "Cost 1\n")
    outcome = call("gap", SMALL, path, "--algorithm", "insertion", "--seeds", 2, "--time-limit", 60, "--json")
    singles, *runs = outcome.json["entries"]
    assert (outcome.status, outcome.json["reference"]) == (0, "optimum")
    assert singles["objective"] == 2 * mipvrp.read(SMALL).distance_matrix[0].sum()
    assert [(run["name"], run["seed"]) for run in runs] == [("insertion", 0), ("insertion", 1)]
    assert all(0 <= run["gap"] < singles["gap"] for run in runs)


def test_an_invalid_file_is_named_and_sets_the_status(tmp_path):
    (tmp_path / "short.sol").write_text("Route #1: 1 2\n")
    outcome = call("gap", SMALL, "--threads", 1, tmp_path / "short.sol")
    assert outcome.status == 1
    assert "the proved optimum" in outcome.out
    assert "short.sol: customer 3 (id 4) is not served" in outcome.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [((), "nothing to measure"), (("--algorithm", "magic"), "magic"), (("--magic",), "unrecognized")],
)
def test_bad_usage(flags, message):
    outcome = call("gap", SMALL, *flags)
    assert outcome.status == 2
    assert message in outcome.err
