"""Rows that are no data, headers of two rows, depots, coordinates and sheets."""

import zipfile

import pytest

import mipvrp
from mipvrp import InputError
from mipvrp.io.files import limits

from support.files import refusal
from support.tables import HEADER, ROWS, VAN, day, notes, plain_day, problem, read_rows, xlsx_file


def padded(rows):
    return [[*row, *[None] * (len(HEADER) - len(row))] for row in rows]


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS, ["Gesamt", None, None, 28]],
        [HEADER, *ROWS, [None, None, "Total:", 28]],
        [HEADER, *ROWS, ["3 stops", None, None, 28, 90]],
        [HEADER, *ROWS, ["Sum", 208.2, 20.2, 28]],
        [HEADER, *ROWS[:3], [None, None, None, 22], ROWS[3], ["Subtotal east", None, None, 6]],
        [HEADER, *ROWS, ["* call ahead"], ["Printed:", "2026-03-02"]],
        [HEADER, *ROWS, [], ["J. Jansen"]],
        [HEADER, *ROWS, [0, 0, 0, 0, 0, 0, 0], [None, "#N/A", "#N/A"]],
        [["Monday"], HEADER, *ROWS[:2], [], ["Monday"], HEADER, *ROWS[2:]],
        [HEADER, [None, "°", "°", "[kg]", "(min)", "Uhr", "Uhr"], *ROWS],
        [[None, "Position", None, None, None, "Time window"], [*HEADER[:5], "from", "to"], *ROWS],
        [
            ["Stop", "GPS", None, "Weight", "Service", "Zeitfenster"],
            [None, "lat", "lon", "kg", "min", "von", "bis"],
            *ROWS,
        ],
        [HEADER, [None, "-", "-"], *ROWS, ["```"]],
        [["Orders", "Monday"], HEADER, *ROWS],
        [HEADER, *ROWS[1:], ROWS[0]],
    ],
)
def test_a_sheets_furniture_is_not_data(tmp_path, rows):
    assert problem(read_rows(tmp_path, padded(rows))) == problem(plain_day())
    assert problem(mipvrp.read(xlsx_file(tmp_path, {"Day": rows}), **VAN)) == problem(plain_day())


def test_a_stop_is_not_lost_as_a_total_or_a_footnote(tmp_path):
    station = ["Total Express", 52.2, 5.2, 5, 5, None, None]
    assert read_rows(tmp_path, [HEADER, *ROWS, station]).customers[-1].id == "Total Express"
    for row in (["Zwolle"], ["Zwolle", None, None, 28]):
        with pytest.raises(InputError, match="'Zwolle': needs both coordinates"):
            read_rows(tmp_path, padded([HEADER, *ROWS, row]))


@pytest.mark.parametrize(
    "column", [["Typ", "Lager", "Kunde", "Lager", "Kunde"], ["kind", "Dépôt", "shop", "DEPOT", "hub"]]
)
def test_a_column_of_types_marks_the_depots(tmp_path, column):
    rows = day(type=column, demand=["demand", 0, 1, 0, 1], service=None)
    assert [depot.id for depot in read_rows(tmp_path, rows).depots] == ["Depot", "Leiden"]


def test_a_column_of_types_tells_pickups_from_deliveries(tmp_path):
    instance = read_rows(tmp_path, day(type=["Type", None, "Delivery", "Pick-up", "Delivery"]))
    assert [(c.delivery, c.pickup) for c in instance.customers] == [(13, 0), (0, 9), (6, 0)]


@pytest.mark.parametrize(
    "cell", ["52.5, -4.25", "(52.5 -4.25)", "52,5; -4,25", "52°30'N 4°15'W", "POINT (-4.25 52.5)", "N 52.5, W 4.25"]
)
def test_both_coordinates_may_share_a_cell(tmp_path, cell):
    instance = read_rows(tmp_path, [["id", "GPS"], ["D", cell], ["a", cell]])
    assert (instance.metric, instance.depots[0].x, instance.depots[0].y) == ("great-circle", -4.25, 52.5)


def test_a_place_far_from_the_others_is_noted(tmp_path):
    assert "'Leiden'" in notes(read_rows(tmp_path, day(lat=["lat", 52.09, 52.01, -52.16, 51.98])))


def test_sheets_are_chosen_by_their_names_or_by_the_option(tmp_path):
    fleet = [["Vehicle", "capacity"], ["van", 20]]
    sheets = {
        "Example": [[*HEADER, "pickup"], ROWS[0]],
        "Mon": day()[:3],
        "Tue": day(),
        "A": fleet,
        "B": [fleet[0], ["bus", 9]],
    }
    path = xlsx_file(tmp_path, sheets)
    first = mipvrp.read(path, fleet=path, speed=60)
    assert (len(first.customers), first.vehicle_types[0].id) == (1, "van")
    assert "'Mon', not 'Example' or 'Tue'" in notes(first) and "--sheet fleet=NAME" in notes(first)
    for sheet in (["tue", "B"], ["Tue", "fleet=B"], {"stops": "Tue", "fleet": "B"}):
        chosen = mipvrp.read(path, fleet=path, speed=60, sheet=sheet)
        assert (len(chosen.customers), chosen.vehicle_types[0].id, notes(chosen)) == (3, "bus", "")
    assert "no sheet 'Tues'; did you mean 'Tue'" in refusal(path, sheet="Tues", **VAN)


def test_a_hidden_row_is_read_and_noted(tmp_path):
    path = xlsx_file(tmp_path, {"Day": day()}, lambda book: setattr(book.active.row_dimensions[3], "hidden", True))
    instance = mipvrp.read(path, **VAN)
    assert len(instance.customers) == 3 and "row 3: a hidden" in notes(instance)


def test_only_the_filled_rows_of_the_chosen_sheet_count_against_the_limit(tmp_path, monkeypatch):
    def format_rows(book):
        for number in range(6, 500):
            book["Day"].cell(number, 1).number_format = "0.00"

    monkeypatch.setattr(limits, "PLACES", 10)
    path = xlsx_file(tmp_path, {"Day": day(), "Postcodes": [[n] for n in range(500)], "Year": day() * 99}, format_rows)
    assert len(mipvrp.read(path, **VAN).customers) == 3
    assert "sheet 'Year': too many rows" in refusal(path, sheet="Year", **VAN)


def test_shared_texts_and_formulas_are_read_as_excel_stores_them(tmp_path):
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    texts = "<si><t>D</t></si><si><r><t>Gou</t></r><r><t>da</t></r><rPh><t>ゴーダ</t></rPh></si>"
    rows = '<row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2"><v>0</v></c><c r="C2"><v>0</v></c></row>'
    rows += '<row><c t="s"><v>1</v></c><c><f>1+2</f><v>3</v></c><c><v>4E0</v></c></row>'
    rows += '<row r="4" spans="1:3"><c r="A4" s="0" t="str"><f t="shared" si="0"/><v/></c><c r="B4" s="0"/></row>'
    path = xlsx_file(tmp_path, {"Day": [["id", "x", "y"]]})
    with zipfile.ZipFile(path) as plain, zipfile.ZipFile(tmp_path / "excel.xlsx", "w") as excel:
        for name in set(plain.namelist()) - {"xl/sharedStrings.xml"}:
            content = plain.read(name).decode().replace("</sheetData>", f"{rows}</sheetData>")
            shared = '<Relationship Type="a/sharedStrings" Target="texts.xml" Id="t"/>' * ("workbook" in name)
            excel.writestr(name, content.replace("</Relationships>", f"{shared}</Relationships>"))
        excel.writestr("xl/texts.xml", f"<sst {space}>{texts}</sst>")
    assert mipvrp.read(tmp_path / "excel.xlsx").customers == (mipvrp.Customer("Gouda", 3, 4),)


def test_a_damaged_workbook_is_refused(tmp_path):
    with (
        zipfile.ZipFile(xlsx_file(tmp_path, {"Day": day()})) as whole,
        zipfile.ZipFile(tmp_path / "cut.xlsx", "w") as cut,
    ):
        for name in whole.namelist():
            cut.writestr(name, whole.read(name)[: -200 if "sheet1" in name else None])
    assert "not a readable .xlsx" in refusal(tmp_path / "cut.xlsx", **VAN)


def test_a_hidden_column_that_is_read_is_noted(tmp_path):
    def hide(book):
        book.active.column_dimensions.group("E", "F", hidden=True)

    instance = mipvrp.read(xlsx_file(tmp_path, {"Day": [[None, *row] for row in day()]}, hide), **VAN)
    assert "hidden, and read like any other column: 'demand', 'service'" in notes(instance)


def test_a_last_row_for_the_way_back_is_skipped(tmp_path):
    instance = read_rows(tmp_path, [*day(), day()[1]])
    assert problem(instance) == problem(plain_day()) and "the way back" in notes(instance)


def test_a_warehouse_below_the_customers_is_the_depot(tmp_path):
    header, depot, *customers = day()
    assert read_rows(tmp_path, [header, *customers, ["Main warehouse", *depot[1:]]]).depots[0].id == "Main warehouse"


@pytest.mark.parametrize(("letters", "pickups"), [("DPD", [0, 9, 0]), ("DPA", [0, 0, 0])])
def test_p_beside_d_is_a_pickup(tmp_path, letters, pickups):
    instance = read_rows(tmp_path, day(way=["P/D", None, *letters]))
    assert [customer.pickup for customer in instance.customers] == pickups


def test_a_heading_may_give_the_hemisphere(tmp_path):
    assert read_rows(tmp_path, day(lon="Longitude (W)")).depots[0].x == -5.1214


def test_a_customer_called_total_stays_although_its_load_is_a_sum(tmp_path):
    rows = day(id=["id", "Depot", "a", "b", "Total Arnhem"], demand=["demand", None, 4, 5, 9])
    assert len(read_rows(tmp_path, rows).customers) == 3
    rows[-1][:3] = ["Total", *(round(sum(row[k] for row in rows[1:-1]), 4) for k in (1, 2))]
    assert len(read_rows(tmp_path, rows).customers) == 2
