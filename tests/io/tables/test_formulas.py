"""Formulas whose result a workbook lacks are refused where they are read, and only there."""

import re
import zipfile

import pytest
from openpyxl.worksheet.formula import ArrayFormula

import mipvrp

from support.files import refusal
from support.tables import HEADER, ROWS, VAN, csv_file, day, notes, plain_day, problem, xlsx_file

IDS = [row[0] for row in ROWS]
MATRIX = [["km", *IDS], *([id, *(10 * abs(i - j) for j in range(4))] for i, id in enumerate(IDS))]
FLEET = [["id", "capacity", "count"], ["van", 30, 2], ["truck", 50, 1]]
PLAN = [["route", "sequence", "id"], [1, 2, "Gouda"], [1, 1, "Leiden"], [2, 1, "Arnhem"]]
CHAIN = '<Relationship Type="a/calcChain" Target="calcChain.xml" Id="c"/></Relationships>'


@pytest.fixture(params=["", "0"], ids=["openpyxl", "XlsxWriter"])
def stored(request):
    """What these libraries store as the result of any formula."""
    return request.param


def book(folder, rows, stored="0", change=lambda book: None, edits=()):
    """A workbook whose formulas all have one stored result, or the one that a function makes of their text."""
    result = stored if callable(stored) else lambda formula: stored
    with (
        zipfile.ZipFile(xlsx_file(folder, {"Sheet": rows}, change)) as plain,
        zipfile.ZipFile(folder / "formulas.xlsx", "w") as edited,
    ):
        for name in plain.namelist():
            xml = plain.read(name).decode()
            xml = re.sub(r">([^<]*)</f><v(?: ?/>|></v>)", lambda f: f">{f[1]}</f><v>{result(f[1])}</v>", xml)
            for old, new in edits if "workbook" in name else ():
                xml = xml.replace(old, new)
            edited.writestr(name, xml)
    return folder / "formulas.xlsx"


def with_formula(rows, *addresses):
    rows = [list(row) for row in rows]
    for address in addresses:
        rows[int(address[1:]) - 1][ord(address[0]) - ord("A")] = "=Z1"
    return rows


def names_cell(message, address):
    return f"{address} was never calculated" in message and "Excel" in message and "Ctrl+Shift+F9" in message


@pytest.mark.parametrize("address", ["A3", "B3", "D3", "E4", "F5", "G2", "D1"])
def test_a_cell_of_the_stops_is_refused(tmp_path, stored, address):
    assert names_cell(refusal(book(tmp_path, with_formula(day(), address), stored), **VAN), address)


@pytest.mark.parametrize("heading", ["Is depot", "Type", "together", "Carry to", "Returns", "Release time"])
def test_a_column_that_only_its_cells_could_rule_out_is_refused(tmp_path, stored, heading):
    assert names_cell(refusal(book(tmp_path, day(new=[heading, *["=Z1"] * 4]), stored), **VAN), "H2")


def test_units_and_a_lone_end_of_a_window_are_refused(tmp_path, stored):
    rows = [["x", "y", "Weight", "Unit"], [0, 0], [3, 4, 2, "=Z1"]]
    assert names_cell(refusal(book(tmp_path, rows, stored), **VAN), "D3")
    assert names_cell(refusal(book(tmp_path, [["x", "y", "Until"], [0, 0], [3, 4, "=Z1"]], stored)), "C3")


def test_formulas_under_an_unknown_heading_may_be_the_demand(tmp_path, stored):
    rows = day(demand=["Vraag", None, *["=Z1"] * 3])
    assert "unknown column 'Vraag'" in refusal(book(tmp_path, rows, stored), **VAN)


def test_a_row_of_links_is_not_taken_for_an_empty_one(tmp_path, stored):
    assert names_cell(refusal(book(tmp_path, [*day(), [], ["=Z1"] * 7], stored), **VAN), "A7")
    assert names_cell(refusal(book(tmp_path, [["=Z1"] * 7] * 5, stored), **VAN), "A1")


def test_the_cells_that_an_array_formula_fills_are_refused(tmp_path, stored):
    def fill(book):
        book.active["C2"] = ArrayFormula("C2:D3", "=Y1:Z2")

    path = book(tmp_path, [["x", "y", "Phone", "demand"], [0, 0, 0, 0], [3, 4, 0, 0]], stored, fill)
    assert names_cell(refusal(path, **VAN), "C2:D3")


@pytest.mark.parametrize("address", ["A2", "B3", "C2"])
def test_a_cell_of_a_fleet_is_refused(tmp_path, stored, address):
    fleet = book(tmp_path, with_formula(FLEET, address), stored)
    assert names_cell(refusal(csv_file(tmp_path, day()), fleet=fleet, speed=60), address)


@pytest.mark.parametrize("addresses", [["C2"], ["C1"], ["A4"], ["B1", "C1", "D1", "E1", "A2", "A3", "A4", "A5"]])
def test_a_cell_of_a_matrix_is_refused(tmp_path, stored, addresses):
    matrix = book(tmp_path, with_formula(MATRIX, *addresses), stored)
    assert names_cell(refusal(csv_file(tmp_path, day()), distances=matrix, **VAN), addresses[0])


@pytest.mark.parametrize("address", ["A3", "B4", "C3"])
def test_a_cell_of_a_list_of_arcs_is_refused(tmp_path, stored, address):
    rows = [["from", "to", "km"], *([a, b, 9] for a in IDS for b in IDS if a != b)]
    arcs = book(tmp_path, with_formula(rows, address), stored)
    assert names_cell(refusal(csv_file(tmp_path, day()), distances=arcs, **VAN), address)


@pytest.mark.parametrize("addresses", [["A3"], ["B2"], ["C4"], ["B1"], ["C2", "C3", "C4"]])
def test_a_cell_of_a_plan_is_refused(tmp_path, stored, addresses):
    with pytest.raises(mipvrp.InputError) as error:
        mipvrp.verify(plain_day(), book(tmp_path, with_formula(PLAN, *addresses), stored))
    assert names_cell(str(error.value), addresses[0])


def test_formulas_in_cells_that_are_not_used_do_no_harm(tmp_path, stored):
    rows = day(margin=["Margin", *["=Z1"] * 4])
    rows = [["=TODAY()"], *rows, [None, None, None, "=Z1"], ["Total", None, None, "=SUM(D3:D6)"], [], ["=NOW()"]]
    instance = mipvrp.read(book(tmp_path, rows, stored), **VAN)
    assert problem(instance) == problem(plain_day())
    assert "not used: 'Margin'" in notes(instance) and set(instance.reading.other_columns["Margin"].values()) == {""}

    matrix = book(tmp_path, with_formula(MATRIX, "A1", "B2", "C3"), stored)
    assert mipvrp.read(csv_file(tmp_path, day()), distances=matrix, **VAN).distances[1].tolist() == [10, 0, 10, 20]

    plan = [[*PLAN[0], "Name", "ETA"], *([*row, "=Z1", "=Z2"] for row in PLAN[1:]), ["Total", "=COUNT(B2:B4)"]]
    verdict, expected = (
        mipvrp.verify(instance, path) for path in (book(tmp_path, plan, stored), csv_file(tmp_path, PLAN))
    )
    assert (verdict.objective, verdict.violations) == (expected.objective, expected.violations)


@pytest.mark.parametrize(
    "edit",
    [('fullCalcOnLoad="1"', ""), ("</Relationships>", CHAIN)],
    ids=["saved by a spreadsheet", "calculated by Excel before"],
)
def test_a_calculated_zero_is_read(tmp_path, edit):
    path = book(tmp_path, with_formula([HEADER, *ROWS], "D3", "D4", "D5"), edits=[edit])
    assert [customer.delivery for customer in mipvrp.read(path, **VAN).customers] == [0, 0, 0]
    assert names_cell(refusal(book(tmp_path, with_formula(day(), "D3"), "", edits=[edit]), **VAN), "D3")


def test_a_workbook_that_waits_to_be_calculated_by_hand_is_refused(tmp_path):
    by_hand = ('fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')
    assert names_cell(refusal(book(tmp_path, with_formula(day(), "D3"), edits=[by_hand]), **VAN), "D3")


def test_a_zero_among_results_that_the_writer_was_given_is_read(tmp_path):
    rows = day(demand=["demand", None, "=2*5", "=0*5", "=1*5"])
    path = book(tmp_path, rows, lambda formula: 5 * int(formula[0]))
    assert [customer.delivery for customer in mipvrp.read(path, **VAN).customers] == [10, 0, 5]
    only_total = book(tmp_path, [*rows, ["Total", None, None, "=SUM(D3:D5)"]], lambda formula: 15 * ("SUM" in formula))
    assert names_cell(refusal(only_total, **VAN), "D3")
