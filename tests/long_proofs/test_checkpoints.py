"""The checkpoint as a user meets it: stops of every kind, and files that do not belong."""

import json
import os
import random
import sys
import zipfile
from dataclasses import replace
from unittest.mock import patch

import pytest

import mipvrp
from mipvrp import InputError, UnsupportedError, arcs
from mipvrp.io.stores.checkpoint_file import read_checkpoint

from support.command import COMMAND, call, finish, started, wait_for
from support.data import INSTANCES
from support.hard import hard_file
from support.long_proofs import COLD, TUNINGS, assert_ends_at, resumed, stopping_after_a_node, stopping_at_step, tuned
from support.systems import ENDINGS, send, status_after

SMALL = INSTANCES / "cvrp-12.vrp"
BEST = [visits for route in mipvrp.solve(SMALL).routes for visits in (route.visits, route.visits[::-1])]


@pytest.fixture
def state(tmp_path):
    return tmp_path / "proof.state"


def stopped(state, source=SMALL, **keywords):
    """A checkpoint with an open tree."""
    with tuned(TUNINGS["branching"]):
        for _ in range(3):
            with stopping_after_a_node():
                result = mipvrp.solve(source, checkpoint=state, **(COLD | keywords))
    assert result.status in ("feasible", "unknown")
    return result


def saved(state, source):
    """With no time, a run only shows what the file holds."""
    return mipvrp.solve(source, checkpoint=state, time_limit=0)


def test_the_command_goes_on_with_other_options_and_the_file_stays(state, tmp_path):
    before = stopped(state)
    first = call("solve", SMALL, "--checkpoint", state, "--threads", 2, "--seed", 5, "-o", tmp_path / "a.sol", "--json")
    again = call("solve", SMALL, "--checkpoint", state, "--json").json
    assert first.json["statistics"]["history"][-1][2] >= before.lower_bound
    assert any("Went on from the checkpoint" in note for note in first.json["notes"])
    for answer in (first.json, again):
        assert (answer["status"], answer["objective"]) == ("optimal", mipvrp.solve(SMALL).objective)
    assert (again["statistics"]["nodes"], again["routes"]) == (0, first.json["routes"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.sol", "proof.state"]


def test_a_run_that_stops_before_the_tree_leaves_it_in_the_file(state):
    before, tree = stopped(state), read_checkpoint(state)["tree-cost"]
    assert saved(state, SMALL).lower_bound == before.lower_bound
    assert read_checkpoint(state)["tree-cost"] == tree


def test_an_unfinished_root_keeps_its_cuts_and_columns(state):
    instance = mipvrp.generate("cvrp", customers=60, seed=1)
    to_the_first_branch = COLD | {"callback": lambda now: now.phase == "branching"}
    to_the_first_branch["initial"] = mipvrp.heuristic(instance, "insertion")
    with tuned(replace(TUNINGS["default"], enumeration_depth=9, long_route=99, primal_heuristics=False)):
        whole = mipvrp.solve(instance, **to_the_first_branch)
        with stopping_at_step(50):
            first = mipvrp.solve(instance, **to_the_first_branch, checkpoint=state)
        tree = read_checkpoint(state)["tree-cost"].data()["tree"]
        rest = mipvrp.solve(instance, **to_the_first_branch, checkpoint=state)
    assert [node["depth"] for node in tree["nodes"]] == [0]
    assert tree["rows"]
    assert rest.statistics["columns"] < whole.statistics["columns"] - first.statistics["columns"] / 2


def test_infeasibility_is_saved_too(state):
    for _ in range(2):
        assert mipvrp.solve(SMALL, vehicles=1, checkpoint=state).status == "infeasible"


def test_both_proofs_of_fewest_vehicles_go_on(state):
    keywords = {"objective": "vehicles-then-cost"}
    with tuned(TUNINGS["branching"]):
        results = resumed(mipvrp.read(SMALL), keywords, state, lambda number: stopping_at_step(10 + number))
    assert_ends_at(results, mipvrp.solve(SMALL, **keywords).objective)
    assert set(read_checkpoint(state)["state"].data()["stages"]) == {"vehicles-then-cost", "vehicles", "cost"}


@pytest.mark.parametrize(
    ("name", "from_python"), [("SIGINT", False), (ENDINGS[0], False), (ENDINGS[0], True), ("SIGKILL", False)]
)
def test_a_signal_loses_no_bound_that_was_saved(name, from_python, state, tmp_path):
    file = hard_file(tmp_path)
    script = f"import mipvrp; mipvrp.solve({str(file)!r}, checkpoint={str(state)!r})"
    command = (sys.executable, "-P", "-c", script) if from_python else (*COMMAND, "solve", file, "--checkpoint", state)
    with started(*command) as process:
        wait_for(lambda: state.exists() and "tree-cost" in read_checkpoint(state))
        earlier = read_checkpoint(state)["state"].data()
        send(process, name)
        assert finish(process).status == (0 if name == "SIGINT" else status_after(name))
    assert name == "SIGKILL" or read_checkpoint(state)["state"].data()["seconds"] > earlier["seconds"]
    result = mipvrp.solve(file, checkpoint=state, time_limit=1)
    assert result.lower_bound >= earlier["stages"]["cost"]["bound"]
    assert result.objective <= earlier["stages"]["cost"]["incumbent"]["objective"]


def without(refused):
    """Its code is the same whatever it refuses."""
    return lambda route: route.visits not in refused


def at_most(routes):
    return lambda flow: [arcs(0) <= routes] * (routes < 5)


def rare(origin, destination):
    rule = arcs(origin, destination) + arcs(destination, origin) <= 0
    return lambda flow: [rule]


@pytest.mark.parametrize(
    ("made", "given", "cause"),
    [
        ({}, {"source": INSTANCES / "cvrp-20.vrp"}, "another instance, 'cvrp-12-s1' with 12 customers"),
        ({}, {"rounding": "exact"}, "its data, or the options for reading it, differ"),
        ({}, {"capacity": 1000}, "its data"),
        ({}, {"vehicles": 9}, "other limits on the number of vehicles"),
        ({}, {"objective": "time"}, "another objective, cost"),
        ({"weights": (1, 0, 0, 2)}, {"weights": (1, 0, 0, 3)}, "weighted with the weights 1,0,0,2"),
        ({}, {"constraints": arcs(1, 2) == 0}, "0 there and 1 here"),
        ({"constraints": arcs(1, 2) == 0}, {"constraints": arcs(1, 3) == 0}, "with 0 in common"),
        ({"accept": without([])}, {}, "made with accept, and this run has no function"),
        ({"accept": without(BEST)}, {"accept": without([])}, "accept now accepts the route"),
        ({"accept": without([])}, {"accept": without(BEST)}, "accept now refuses the route"),
        ({"separate": rare(1, 2)}, {"separate": rare(1, 3)}, "separate no longer returns the same rows"),
        ({"separate": at_most(9)}, {"separate": at_most(0)}, "its routes are invalid here"),
        (
            {"accept": lambda route: True},
            {"accept": lambda route: len(route.visits) < 99},
            "code of accept has changed",
        ),
    ],
)
def test_the_checkpoint_of_another_problem_is_refused_by_cause(made, given, cause, state):
    first = mipvrp.solve(SMALL, checkpoint=state, **made)
    content = state.read_bytes()
    with pytest.raises(InputError, match=r"proof\.state: is the checkpoint of") as refusal:
        mipvrp.solve(**({"source": SMALL} | given), checkpoint=state)
    assert cause in str(refusal.value)
    assert state.read_bytes() == content
    assert mipvrp.solve(SMALL, checkpoint=state, **made).objective == first.objective


def test_names_and_the_order_of_constraints_do_not_count(state):
    rules = [arcs(1, 2) + arcs(3, 4) <= 1, arcs(0, [5, 6, 7]) >= 1, arcs(8, 9) + arcs(9, 8) == 1]
    stopped(state, constraints=rules)
    renamed = replace(mipvrp.read(SMALL), name="Monday")
    result = mipvrp.solve(renamed, constraints=dict(zip("abc", rules[::-1], strict=True)), checkpoint=state)
    assert (result.status, result.objective) == ("optimal", mipvrp.solve(SMALL, constraints=rules).objective)


def test_a_function_may_keep_a_cache(state):
    cache = {}

    def accept(route):
        return cache.setdefault(route.visits, route.visits != (1, 2))

    first, again = (mipvrp.solve(SMALL, accept=accept, checkpoint=state) for _ in range(2))
    assert (again.status, again.objective, again.statistics["nodes"]) == ("optimal", first.objective, 0)


def test_without_time_to_ask_the_functions_again_the_file_is_left_alone(state):
    mipvrp.solve(SMALL, accept=without(BEST), checkpoint=state)
    content = state.read_bytes()
    result = mipvrp.solve(SMALL, accept=without([]), checkpoint=state, time_limit=0)
    assert (result.status, state.read_bytes()) == ("unknown", content)
    assert "neither used nor changed" in result.notes[0]


def test_a_damaged_file_is_refused_or_the_damage_changes_nothing(state):
    stopped(state)
    whole, parts, rng, refused = state.read_bytes(), read_checkpoint(state), random.Random(0), 0
    for trial in range(600):
        at = rng.randrange(1, len(whole)) if trial % 3 else len(whole) - rng.randrange(1, 600)
        flipped = bytes([whole[at] ^ 1 << rng.randrange(8)])
        state.write_bytes(whole[:at] + (flipped + whole[at + 1 :] if trial % 5 else b""))
        try:
            assert read_checkpoint(state) == parts
        except InputError:
            refused += 1
    assert refused > 400


def rewrite(state, member, change):
    with zipfile.ZipFile(state) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(data := json.loads(members[member]))
    with zipfile.ZipFile(state, "w") as archive:
        for name, content in (members | {member: json.dumps(data)}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda state: rewrite(state, "tree-cost.json", lambda data: data["tree"]["nodes"].clear()), "checksum"),
        (lambda state: rewrite(state, "header.json", lambda data: data["parts"].pop()), "checksum"),
        (lambda state: rewrite(state, "header.json", lambda data: data.update(format="mipvrp-checkpoint/2")), "/2"),
        (lambda state: state.write_text("my notes"), "is not a checkpoint"),
    ],
)
def test_an_edited_or_foreign_file_is_refused_and_kept(spoil, cause, state):
    stopped(state)
    spoil(state)
    content = state.read_bytes()
    outcome = call("solve", SMALL, "--checkpoint", state)
    assert (outcome.status, state.read_bytes()) == (2, content)
    assert cause in outcome.err


def test_a_tree_on_other_arcs_is_dropped_and_its_bound_kept(state):
    before = stopped(state)
    with patch("mipvrp.exact.handover.frontiers._digest", lambda _: "other"):
        result = mipvrp.solve(SMALL, checkpoint=state, **COLD)
    assert_ends_at([before, result], mipvrp.solve(SMALL).objective)
    assert "only its routes and its bound" in result.notes[-1]


def test_nodes_abandoned_for_lack_of_memory_get_another_try(state):
    with tuned(replace(TUNINGS["default"], default_memory=100, heuristic_pricing=False)):
        assert mipvrp.solve(SMALL, checkpoint=state, **COLD).status != "optimal"
    assert mipvrp.solve(SMALL, checkpoint=state, **COLD).status == "optimal"


def test_a_failed_write_costs_neither_the_answer_nor_the_old_file(state):
    stopped(state)
    content = state.read_bytes()
    with patch("mipvrp.io.files.atomic.os.fsync", side_effect=OSError(28, "No space left on device")):
        result = mipvrp.solve(SMALL, checkpoint=state)
    assert (result.status, state.read_bytes()) == ("optimal", content)
    assert result.notes[-1] == f"The checkpoint is not up to date: {state}: cannot write: No space left on device"


def test_two_runs_cannot_share_a_file(state):
    def second_run(progress):
        if progress.phase == "root":
            mipvrp.solve(SMALL, checkpoint=state)

    with pytest.raises(InputError, match="another run is writing it"):
        mipvrp.solve(SMALL, checkpoint=state, callback=second_run)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--checkpoint", "a.json", "-o", "./a.json"], "--checkpoint and -o name the same file"),
        (["--certificate", "a.json", "-o", "a.json"], "--certificate and -o name the same file"),
        (["--checkpoint", SMALL], "is an input of this command"),
        (["--checkpoint", "."], "it is a folder"),
        (["--checkpoint", ""], "is empty"),
        (["--checkpoint", os.devnull], "must be an ordinary file"),
        (["--checkpoint", "missing/a"], "cannot write"),
    ],
)
def test_a_bad_place_is_refused_before_the_search(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = call("solve", SMALL, *flags)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in outcome.err


@pytest.mark.parametrize("option", ["checkpoint", "scheduler"])
@pytest.mark.parametrize(("name", "value"), [("method", "mip"), ("method", "pool"), ("certificate", "proof.json")])
def test_what_cannot_be_handed_on_is_refused_by_name(option, name, value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UnsupportedError, match=f"{option}.*{name} {value}|{name}.*{option}"):
        mipvrp.solve(SMALL, **{option: "state", name: value})
    assert not list(tmp_path.iterdir())
