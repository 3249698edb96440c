"""What could change the plan and was not understood stands beside the status; what only describes does not."""

import json

import openpyxl
import pytest

from mipvrp import InputError

from support.command import call
from support.tables import csv_file, day, read_rows, unread


@pytest.mark.parametrize(
    "column",
    [
        ["Zone", None, "A", "B", "A"],
        ["Zone name", None, "North East", "South West", "North East"],
        ["MVW", None, 7.5, 3.5, 18],
        ["TMC", None, None, "x", None],
        ["CPT", None, "9:30", "10:00", "9:15"],
        ["Phone ahead", None, "yes", "no", "no"],
        ["Toegang", None, "Small van only", None, None],
        ["Wanneer", None, "2026-03-02", "2026-03-03", "2026-03-02"],
    ],
    ids=lambda column: column[0],
)
def test_numbers_times_marks_and_labels_are_unread(tmp_path, column):
    rows = day(other=column)
    assert read_rows(tmp_path, rows).reading.unread == ({"table": "stops", "column": column[0]},)
    with pytest.raises(InputError, match=f"--strict .*{column[0]}.*--ignore"):
        read_rows(tmp_path, rows, strict=True)
    assert not unread(read_rows(tmp_path, rows, strict=True, ignore=column[0]))


@pytest.mark.parametrize(
    "cells",
    [
        ["Hugh Tate", "Gail Penn", "Hugh Tate"],
        ["J. Okafor", "M. Oyelaran", "J. Okafor"],
        ["Priya", "Tom", "Priya"],
        ["12 Mill Lane", "7 Park View", "Kerkstraat 14"],
        ["01632 960387", "+44 1632 960786", None],
        ["ann@example.org", None, "ben@example.org"],
        ["PO-75882", "PO-79308", "PO-36504"],
        [483911, 590213, 100477],
        ["Ring the bell", None, "Use the side gate"],
        ["NL", "NL", "NL"],
        ["2026-03-02"] * 3,
    ],
    ids=lambda cells: str(cells[0]),
)
def test_descriptions_are_told_by_their_cells(tmp_path, cells):
    assert not unread(read_rows(tmp_path, day(other=["Xyz", None, *cells]), strict=True))


def test_every_output_shows_it_beside_the_status(tmp_path):
    flags = [csv_file(tmp_path, day(other=["<Zone>", None, "A", "B", "A"])), "--capacity", 30, "--speed", 60]
    shown, book, page = "for what was read; unread: <Zone>", tmp_path / "plan.xlsx", tmp_path / "plan.html"
    assert f"optimal {shown}" in call("solve", *flags, "-o", book, "-o", page).out
    assert ("status", f"optimal {shown}") in openpyxl.load_workbook(book)["summary"].values
    assert "<dd>optimal for what was read; unread: &lt;Zone&gt;" in page.read_text("utf-8")
    for command, *plans in (["verify", book], ["gap", book], ["pareto"]):
        words = [command, flags[0], *plans, *flags[1:]]
        assert shown in call(*words).out
        assert json.loads(call(*words, "--json").out)["unread"] == [{"table": "stops", "column": "<Zone>"}]
