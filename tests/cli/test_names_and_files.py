"""Names, text and files that are in use, where Windows differs from other systems."""

import os
import shutil
import threading

import pytest

import mipvrp
from mipvrp.cli.wildcards import with_wildcards_expanded
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import name_from

from support.command import COMMAND, call, spawn, started
from support.data import INSTANCES
from support.systems import only_on_windows

SMALL = INSTANCES / "cvrp-12.vrp"


def test_any_letters_come_through_a_path_and_a_pipe(tmp_path):
    folder = tmp_path / "Łódź 北京"
    folder.mkdir()
    (folder / "stops.csv").write_text("name,x,y,demand\nDepot,0,0,0\n東京,1,2,3\n", "utf-8")
    solved = spawn("solve", folder / "stops.csv", "--capacity", 9, "-o", folder / "plan.html")
    assert "東京" in solved.out
    assert "東京" in (folder / "plan.html").read_text("utf-8")
    assert folder.name in spawn("solve", folder / "missing.vrp").err


def test_letters_that_a_chosen_encoding_lacks_are_escaped():
    assert r"\u6771.vrp" in spawn("solve", "東.vrp", env={**os.environ, "PYTHONIOENCODING": "ascii"}).err


def test_a_pipe_that_nobody_reads_is_no_error_to_tell():
    with started(*COMMAND, "solve", SMALL, "-q") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_wildcards_give_way_to_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.vrp", "a.vrp", "a[1].sol", "a1.sol"):
        (tmp_path / name).touch()
    words = ["bench", "*.vrp", "a[1].so?", "a[1].sol", "*.txt"]
    assert with_wildcards_expanded(words) == ["bench", "a.vrp", "b.vrp", "a[1].sol", "a[1].sol", "*.txt"]


@only_on_windows("other shells expand wildcards")
def test_the_command_expands_wildcards(tmp_path):
    for name in ("a.vrp", "b.vrp"):
        shutil.copy(SMALL, tmp_path / name)
    study = spawn("bench", "*.vrp", "--jobs", 2, "--json", cwd=tmp_path).json
    assert [record["status"] for record in study["results"]] == ["optimal"] * 2


def test_a_file_without_its_function_is_named_whole():
    assert r"C:\my.py: name the function" in call("gap", SMALL, "--algorithm", r"C:\my.py").err


@only_on_windows("needs drives")
def test_a_file_on_another_drive_keeps_its_whole_path():
    assert name_from(r"C:\studies", r"C:\cases\a.vrp") == "../cases/a.vrp"
    assert name_from(r"C:\studies", r"D:\cases\a.vrp") == "D:/cases/a.vrp"


def test_a_passing_reader_does_not_stop_a_file_from_being_replaced(tmp_path):
    path = tmp_path / "plan.json"
    path.write_bytes(b"old")
    with open(path, "rb") as reader, atomic_write(path) as file:
        file.write(b"new")
        threading.Timer(0.05, reader.close).start()
    assert path.read_bytes() == b"new"


@only_on_windows("other systems replace a file that is open")
def test_a_file_that_stays_open_is_kept_and_the_cause_named(tmp_path):
    path = tmp_path / "plan.json"
    path.write_bytes(b"old")
    with open(path, "rb"), pytest.raises(mipvrp.InputError, match=r"plan\.json: cannot write: .* has it open"):
        mipvrp.convert(SMALL, path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@only_on_windows("other systems have no such locks")
def test_a_workbook_that_excel_shows_is_refused_before_the_solve(tmp_path):
    import _winapi

    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    others_may_read = 1
    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_WRITE, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        outcome = call("solve", tmp_path / "missing.vrp", "-o", path)
    finally:
        _winapi.CloseHandle(handle)
    assert (outcome.status, "plan.xlsx: cannot write: access is denied" in outcome.err) == (2, True)
