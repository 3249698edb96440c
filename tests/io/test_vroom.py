"""VROOM's problems keep their meaning, and its answers verify at its own cost."""

import json

import pytest

import mipvrp

from support.data import VROOM
from support.files import refusal, saved

# Small draws of scripts/bench_vroom.py, each with the answer of pyvroom 1.15.2.
ANSWERED = [json.loads(line) for line in (VROOM / "answered.jsonl").read_text().splitlines()]
LINE = [[100 * abs(a - b) for b in range(4)] for a in range(4)]


def job(number, at=None, **keys):
    return {"id": number, "location_index": number if at is None else at, **keys}


def problem(jobs=(), van=None, **keys):
    """One van, at the start of a line."""
    vehicles = [{"id": 1, "start_index": 0, "end_index": 0, **(van or {})}]
    return {"vehicles": vehicles, "jobs": jobs or [job(1)], "matrices": {"car": {"durations": LINE}}, **keys}


@pytest.fixture
def file(tmp_path):
    return lambda document, name="problem.json": saved(tmp_path, json.dumps(document), name)


def served(path):
    result = mipvrp.solve(path, threads=1)
    assert result.status == "optimal"
    return sorted(name for route in result.routes for name in route.ids)


@pytest.mark.parametrize("case", ANSWERED, ids=lambda case: str(case["seed"]))
def test_an_answer_verifies_at_its_cost_and_the_optimum_is_no_worse(file, case):
    instance = mipvrp.read(file(case["problem"]))
    verdict = mipvrp.verify(instance, case["answer"])
    assert verdict.feasible, verdict.violations
    cost = sum(route.cost for route in verdict.routes)
    assert cost == pytest.approx(case["answer"]["summary"]["cost"], abs=3 * len(verdict.routes))
    assert not any("states a cost" in note for note in verdict.notes)
    result = mipvrp.solve(instance, threads=1)
    assert result.status == "optimal" and result.objective <= verdict.objective + 1e-6


def test_an_answer_serves_gap_and_initial_also_after_converting(tmp_path):
    day, answer = VROOM / "day.json", VROOM / "day-answer.json"
    mipvrp.convert(day, tmp_path / "ours.json")
    assert mipvrp.solve(day, initial=answer).objective == 27800
    # VROOM leaves two tasks unserved.
    penalty = mipvrp.read(day).customers[0].skip_penalty
    assert mipvrp.gap(tmp_path / "ours.json", answer).entries[0].objective == 15200 + 2 * penalty


def test_priority_beats_the_number_of_tasks_which_beats_cost(file):
    def loads(*priorities):
        sizes = zip((1, 2, 3), (1, 1, 2), priorities, strict=True)
        jobs = [job(4 - number, delivery=[size], priority=priority) for number, size, priority in sizes]
        return file(problem(jobs, {"capacity": [2], "costs": {"fixed": 10**6}}))

    assert served(loads(0, 0, 0)) == ["2", "3"]
    assert served(loads(1, 1, 2)) == ["2", "3"]
    assert served(loads(1, 1, 3)) == ["1"]
    assert "priority comes first" in mipvrp.solve(loads(0, 0, 1)).notes[0]


def test_a_barred_leg_does_not_inflate_the_penalties(file):
    durations = [[0, 10, 10], [10, 0, 2**31], [10, 10, 0]]
    barred = problem([job(1), job(2)], {"time_window": [0, 999]}, matrices={"car": {"durations": durations}})
    assert mipvrp.read(file(barred)).customers[0].skip_penalty == 40


@pytest.mark.parametrize(("closes", "tasks"), [(250, ["1"]), (249, [])])
def test_a_break_lies_inside_the_shift(file, closes, tasks):
    assert served(file(problem(van={"time_window": [0, closes], "breaks": [{"id": 1, "service": 50}]}))) == tasks


@pytest.mark.parametrize(("closes", "count"), [(250, 2), (249, 0)])
def test_one_location_is_set_up_once(file, closes, count):
    jobs = [job(1, setup=50), job(2, at=1, setup=50)]
    assert len(served(file(problem(jobs, {"time_window": [0, closes]})))) == count


def test_identical_vehicles_are_one_type(file):
    vehicles = [{"id": number, "start_index": 0, "description": str(number)} for number in (7, 1, 2, 3)]
    instance = mipvrp.read(file(problem(vehicles=[*vehicles, {"id": 4, "end_index": 0}])))
    assert [(each.id, each.count) for each in instance.vehicle_types] == [("vehicles 1-3,7", 4), ("vehicle 4", 1)]


def test_the_older_matrix_is_read(file):
    assert mipvrp.solve(file(problem(matrices=None, matrix=LINE))).objective == 200


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (problem([job(1, servce=5)]), "jobs[0].servce: unknown key 'servce'; did you mean 'service'?"),
        (problem(van={"costs": {"per_wait_hour": 1}}), "unknown key 'per_wait_hour'"),
        (problem(options={"c": True}), "unknown key 'c'"),
        (problem(matrices=None), "has no 'matrices'"),
        (problem([job(1), job(1)]), "the id 1 is repeated"),
        (problem([job(4)]), "only the rows 0 to 3"),
        (problem([job(1, delivery=[1])]), "'delivery' has 1 amounts"),
        (problem([job(1, amount=[1], pickup=[1])], {"capacity": [1]}), "replace this key"),
        (problem(van={"profile": "bike"}), "no matrices for the profile 'bike'"),
        (problem(van={"max_distance": 5}), "'max_distance' needs 'distances'"),
        (problem(van={"breaks": [{"id": 1, "time_windows": [[0, 1], [5, 6]]}]}), "several 'time_windows'"),
        (problem(van={"capacity": [5], "breaks": [{"id": 1, "max_load": [4]}]}), "'max_load'"),
        (problem([job(1, at=0, setup=5, time_windows=[[0, 9]])]), "'setup' beside 'time_windows'"),
        (problem(matrices={"car": {"durations": [[0, -1], [1, 0]]}}), "durations[0][1]: must not be negative"),
    ],
)
def test_what_has_no_meaning_or_no_equal_is_refused_by_name(file, document, words):
    assert words in refusal(file(document))


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"code": 2, "error": "Invalid jobs."}, "the error 'Invalid jobs.'"),
        ({"routes": [{"vehicle": 2, "steps": []}]}, "no vehicle 2"),
        ({"routes": [{"vehicle": 1, "steps": []}] * 2}, "has a route already"),
        ({"routes": [{"vehicle": 1, "steps": [{"type": "pickup", "id": 1}]}]}, "no pickup 1"),
    ],
)
def test_an_answer_to_another_problem_is_refused(file, answer, words):
    with pytest.raises(mipvrp.InputError, match=words):
        mipvrp.verify(file(problem()), file(answer, "answer.json"))
