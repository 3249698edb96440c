"""No kill, full disk, second writer or careless `-o` costs what was found, or what was there before."""

import json
import os
import shutil
from functools import partial

import pytest

import mipvrp

from support.clusters import local_cluster
from support.command import COMMAND, call, finish, spawn, started, wait_for
from support.data import INSTANCES
from support.hard import hard_file
from support.systems import ENDINGS, WINDOWS, not_on_windows, send, status_after

SMALL = INSTANCES / "cvrp-12.vrp"

needs_symbolic_links = not_on_windows("only an administrator may make symbolic links")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full") or WINDOWS, reason="needs sh and /dev/full")


@pytest.mark.parametrize("name", [*ENDINGS, "SIGKILL"])
def test_a_killed_pool_build_leaves_a_solution(name, tmp_path):
    hard, path = hard_file(tmp_path), tmp_path / "a.pool"
    with started(*COMMAND, "pool", "build", hard, "--time-limit", 1000, "-q", "-o", path) as process:
        wait_for(path.exists)
        send(process, name)
        outcome = finish(process)
    assert (outcome.status, outcome.err) == (status_after(name), "")
    assert mipvrp.pool.info(path).uncovered == ()
    assert name == "SIGKILL" or set(tmp_path.iterdir()) == {hard, path}


def test_an_empty_pool_says_why_and_replaces_no_file(tmp_path, caplog):
    path = tmp_path / "a.pool"
    before = len(mipvrp.pool.build(SMALL, path, using="pricing"))
    assert len(mipvrp.pool.build(SMALL, path, time_limit=0)) == 0
    assert "the pool is empty: stopped at the time limit" in caplog.text
    assert len(mipvrp.pool.load(path)) == before > 0


def test_short_shares_on_a_cluster_give_routes(tmp_path):
    with local_cluster(tmp_path) as cluster:
        pool = mipvrp.pool.build(SMALL, seeds=8, time_limit=4, scheduler=cluster.scheduler_address)
    assert mipvrp.pool.info(pool).uncovered == ()


def read_only(path):
    path.write_text("mine")
    path.chmod(0o444)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (read_only, "it is read-only"),
        (os.mkdir, "it is a folder"),
        pytest.param(lambda path: os.mkfifo(path, 0o444), "it is read-only", marks=not_on_windows("needs a FIFO")),
        pytest.param(lambda path: path.symlink_to(path), "Too many levels", marks=needs_symbolic_links),
        pytest.param(lambda path: path.symlink_to("nowhere/else"), "No such file", marks=needs_symbolic_links),
    ],
)
@pytest.mark.parametrize(
    ("command", "name"), [("solve", "a.sol"), ("pool build", "a.pool"), ("bench", "a.json"), ("export", "a.lp")]
)
def test_an_unwritable_output_is_found_before_anything_is_read(command, name, spoil, cause, tmp_path):
    spoil(tmp_path / name)
    outcome = call(*command.split(), tmp_path / "missing.vrp", "-o", tmp_path / name)
    assert outcome.status == 2
    assert f"{name}: cannot write: {cause}" in outcome.err
    assert spoil is not read_only or (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize("link", [pytest.param(os.symlink, marks=needs_symbolic_links), os.link])
@pytest.mark.parametrize("victim", ["stops.csv", "fleet.csv"])
@pytest.mark.parametrize(
    ("command", "name"), [("solve", "a.csv"), ("convert", "a.json"), ("pool build", "a.pool"), ("export", "a.lp")]
)
def test_an_input_is_no_output_by_any_name(command, name, victim, link, tmp_path):
    stops, fleet = (shutil.copyfile(INSTANCES / table, tmp_path / table) for table in ("stops.csv", "fleet.csv"))
    link(tmp_path / victim, tmp_path / name)
    outcome = call(*command.split(), stops, "--fleet", fleet, "-o", tmp_path / name)
    assert (outcome.status, "is an input" in outcome.err) == (2, True)
    assert (tmp_path / name).read_bytes() == (INSTANCES / victim).read_bytes()


def test_functions_do_not_replace_their_inputs(tmp_path):
    instance, solution = tmp_path / "instance.json", tmp_path / "solution.json"
    mipvrp.write(mipvrp.convert(SMALL, instance), mipvrp.solve(SMALL), solution)
    before = instance.read_bytes(), solution.read_bytes()
    plot = partial(mipvrp.plot, instance, solution)
    for write, output in (
        (partial(mipvrp.convert, instance, customers=5), instance),
        (plot, instance),
        (plot, solution),
    ):
        with pytest.raises(mipvrp.InputError, match="is an input"):
            write(output)
    assert (instance.read_bytes(), solution.read_bytes()) == before


@pytest.mark.parametrize("flags", [("--vehicles", 1), ("--customers", 5), ("--time-limit", 0)])
def test_an_initial_solution_is_not_replaced_with_less(flags, tmp_path, caplog):
    best = tmp_path / "best.json"
    call("solve", SMALL, "-o", best)
    before = best.read_bytes()
    call("solve", SMALL, *flags, "--initial", best, "-o", best)
    assert best.read_bytes() == before
    assert "best.json was not written" in caplog.text


def test_an_initial_solution_is_improved_in_place(tmp_path):
    best = tmp_path / "best.json"
    best.write_text(json.dumps([[customer] for customer in range(1, 13)]))
    assert call("solve", SMALL, "--initial", best, "-o", best).status == 0
    assert json.loads(best.read_text())["status"] == "optimal"


def test_a_second_study_into_one_file_is_refused(tmp_path):
    path, seconds = tmp_path / "study.json", []
    mipvrp.bench(SMALL, path, callback=lambda _: seconds.append(spawn("bench", SMALL, "--seeds", 2, "-o", path)))
    assert [(second.status, "another study is writing it" in second.err) for second in seconds] == [(2, True)]
    assert list(tmp_path.iterdir()) == [path]
    assert len(mipvrp.bench(SMALL, path, seeds=2).results) == 2


def test_a_file_that_is_missing_for_now_costs_no_record(tmp_path):
    instance, path = shutil.copyfile(SMALL, tmp_path / "a.vrp"), tmp_path / "study.json"
    first = mipvrp.bench(instance, path)
    instance.unlink()
    assert mipvrp.bench(instance, path).results[0].routes == first.results[0].routes


def redirected(redirection, *arguments):
    with started("sh", "-c", f'exec "$@" {redirection}', "sh", *COMMAND, *arguments) as process:
        return finish(process)


@needs_full_device
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_broken_standard_error_changes_nothing(redirection, tmp_path):
    solved = redirected(redirection, "solve", SMALL, "--json")
    assert (solved.status, solved.json["status"]) == (0, "optimal")
    studied = redirected(redirection, "bench", SMALL, "--json", "-o", tmp_path / "study.json")
    assert (studied.status, studied.json["complete"]) == (0, True)
    refused = redirected(redirection, "solve", "missing.vrp")
    assert (refused.status, refused.out) == (2, "")


@needs_full_device
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_broken_standard_output_sends_the_answer_to_standard_error(redirection, tmp_path):
    outcome = redirected(redirection, "solve", SMALL, "--json", "-q", "-o", tmp_path / "a.sol")
    message, answer = outcome.err.splitlines()
    assert (outcome.status, json.loads(answer)["status"]) == (2, "optimal")
    assert message.startswith("mipvrp: error: cannot write to standard output")
    assert mipvrp.verify(SMALL, tmp_path / "a.sol").feasible
    assert redirected(redirection, "--help").status == 2
