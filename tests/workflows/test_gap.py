import sys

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


def test_both_gaps_have_their_names():
    (entry,) = mipvrp.gap(two_villages(), CROSSING).entries
    assert (entry.gap, entry.gap_over_reference) == pytest.approx((100 / 400, 100 / 300))


@pytest.mark.parametrize("kind", ["optimum", "bound"])
def test_a_given_value_is_a_claim_and_never_a_proof(kind):
    report = mipvrp.gap(two_villages(), [CHEAPEST, CROSSING], **{kind: 300})
    assert (report.reference, report.reference_value, report.contradicted) == (f"given {kind}", 300, False)
    assert (report.status, report.lower_bound, report.result.gap) == ("feasible", None, None)
    assert [entry.gap for entry in report.entries] == [0, 0.25]
    assert report.notes == (f"The given {kind} is your claim: mipvrp did not prove it.",)


def test_a_given_value_that_is_beaten_is_flagged():
    report = mipvrp.gap(two_villages(), {"mine": CHEAPEST, "overloaded": [[1, 2], [3, 4]]}, optimum=375)
    assert (report.contradicted, report.entries[0].gap, report.entries[0].gap_over_reference) == (True, -0.25, -0.2)
    assert "375, is beaten by a verified solution of 300 from mine" in report.notes[1]
    assert not mipvrp.gap(two_villages(), [[1, 2], [3, 4]], optimum=375).contradicted


def test_a_bound_of_zero_divides_nothing():
    (entry,) = mipvrp.gap(two_villages(), CHEAPEST, bound=0).entries
    assert (entry.gap, entry.gap_over_reference) == (1, None)


def test_a_functions_invalid_answer_shows_its_violations():
    def improving(instance):
        yield [[1]]
        yield CROSSING

    report = mipvrp.gap(two_villages(), algorithm=[{"bad": lambda _: [[1, 2]]}, improving], optimum=300)
    assert report.entries[0].violations == mipvrp.verify(two_villages(), [[1, 2]]).violations
    assert (report.entries[1].objective, report.entries[1].violations) == (400, ())
    assert "A solution from improving is invalid" in report.notes[0]


def test_a_setting_goes_to_all_that_have_it_unless_one_is_named():
    def choose(instance, seed, routes=None):
        return routes

    algorithms = {"a": choose, "b.1": choose, "ga": "sweep-ga", "plain": "insertion"}
    settings = {"b.1.routes": CHEAPEST, "routes": CROSSING, "generations": 1}
    report = mipvrp.gap(two_villages(), algorithm=algorithms, settings=settings, bound=1)
    assert [(entry.name, entry.objective) for entry in report.entries][:2] == [("a", 400), ("b.1", 300)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"optimum": 1, "bound": 1}, "not both"),
        ({"optimum": float("nan")}, "optimum must be a number"),
        ({"bound": -1}, "bound must not be negative"),
        ({"bound": 1, "method": "mip"}, "method is for the solve"),
        ({"bound": 1, "objective": "vehicles-then-cost"}, "number of vehicles"),
        ({"algorithm": "hega", "settings": {"sweep-ga.stall": 1}}, "no heuristic is named 'sweep-ga'"),
        ({"algorithm": "insertion", "settings": {"stall": 1}}, "insertion has none"),
        ({"algorithm": {" ": "hega"}}, "must not be blank"),
    ],
)
def test_bad_values_and_settings(options, message):
    with pytest.raises(mipvrp.InputError, match=message):
        mipvrp.gap(two_villages(), CHEAPEST, **options)


def test_the_command_runs_a_function_from_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    path = tmp_path / "mine.py"
    path.write_text("def alone(instance, n=1):\n    print('busy')\n    return [[k + 1] for k in range(n)]\n")
    outcome = call("gap", SMALL, "--algorithm", f"mine={path}:alone", "--set", "n=12", "--optimum", 305, "--json")
    assert [(entry["name"], entry["vehicles"]) for entry in outcome.json["entries"]] == [("mine", 12)]
    assert "did you mean 'alone'" in call("gap", SMALL, "--algorithm", f"{path}:alon").err
    assert "name the function" in call("gap", SMALL, "--algorithm", path).err
    assert "no such Python file" in call("gap", SMALL, "--algorithm", f"{tmp_path / 'absent.py'}:f").err
