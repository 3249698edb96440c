"""A job file reads tomorrow's export as today's was read, or refuses it; and each refusal's advice works."""

import json
import re
import shlex

import openpyxl
import pytest

import mipvrp
from mipvrp import InputError
from mipvrp.io.tables.roles.headings import ARCS, CHARGERS, FLEET, STOPS, TRAFFIC

from support.command import call
from support.files import refusal, saved
from support.tables import csv_file, facts, rows_of, unread, xlsx_file

ORDERS = """Name|Lat|Lon|Weight (kg)|From|To|Status|Day
Yard|52.0|0.0||7|18||
Elm|52.2|0.2|100|8|12|Open|Mon
Oak|52.3|0.1|200|9|17|Cancelled|Mon
Ash|52.1|0.3|300|8|16|Open|Tue"""
VANS = "Vehicle|Capacity (kg)|Speed (km/h)|Cost per km\nVan|500|60|0.5\nTruck|900|60|"
KM = "km|Yard|Elm|Oak|Ash\nYard|0|33|44|30\nElm|34|0|17|0\nOak|45|17|0|33\nAsh|30|0|33|0"


def book(folder, orders=ORDERS, **more):
    return xlsx_file(folder, {title: rows_of(text) for title, text in {"Orders": orders, "Vans": VANS, **more}.items()})


def job_of(folder, *edits, **sheets):
    mipvrp.inspect(book(folder, **sheets), folder / "job.toml")
    text = (folder / "job.toml").read_text("utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return saved(folder, text, "job.toml")


def test_tomorrows_export_is_read_as_todays_was(tmp_path):
    job = job_of(tmp_path)
    # Alone, these times would be taken as minutes, and the first row as the depot.
    book(tmp_path, "Day|Status|To|From|Weight (kg)|Lon|Lat|Name\nWed|open|3|1|5|0.1|52.1|Fir\n||18|0||0|52|Yard")
    found = facts(mipvrp.read(job))
    assert (found["depots"], found["Fir"]) == (["Yard"], {"delivery": 5, "window": (60, 180)})


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"orders": ORDERS.replace("|Day", "|Day|Zone")}, "does not name the column 'Zone'.*--ignore Zone"),
        ({"orders": ORDERS.replace("(kg)", "(t)")}, r"'Weight \(t\)'; add it there in place of 'Weight \(kg\)'"),
        ({"orders": re.sub(r"\|\w*\|\w*$", "", ORDERS, flags=re.M)}, "'Status', which .* reads, is missing"),
        ({"orders": ORDERS.replace("Cancelled", "Postponed")}, "row 4: Status has the label 'Postponed'"),
        ({"orders": ORDERS.replace("Yard", "Dock")}, "'Yard' as a depot, but no row"),
        ({"Holidays": "Pat|2026-03-02"}, "does not name this sheet.*--ignore Holidays"),
    ],
)
def test_an_export_of_another_form_is_refused(tmp_path, sheets, message):
    job = job_of(tmp_path)
    book(tmp_path, **sheets)
    assert re.search(message, refusal(job))


def test_a_column_that_said_nothing_is_unread_once_it_does(tmp_path):
    job = job_of(tmp_path, orders=ORDERS.replace("Tue", "Mon").replace("|Day", "|Day|Zone"))
    assert not {"Day", "Zone"} & set(unread(mipvrp.read(job)))
    book(tmp_path, ORDERS.replace("|Day", "|Day|Zone") + "|B")
    assert {"Day", "Zone"} <= set(unread(mipvrp.read(job)))


def test_a_job_says_what_no_heading_tells_and_settles_guesses(tmp_path):
    assert unread(mipvrp.read(job_of(tmp_path, km=KM))) == ["distances", "Cost per km", "count", "Day"]
    job = job_of(
        tmp_path,
        ('unit = "kg"', 'unit = "kg", factor = 1.1'),
        ('Day = "unread"', 'Day = "text"'),
        ('sheet = "Orders"', 'sheet = "Orders"\nkeep = { Day = "Mon" }'),
        ('sheet = "Vans"', 'sheet = "Vans"\ndefaults = { count = 2, distance_cost = 0.7 }'),
        ('sheet = "km"', 'sheet = "km"\nunit = "miles"\ngaps = "missing"'),
        km=KM,
    )
    found = facts(mipvrp.read(job, strict=True))
    assert (found["Elm"]["delivery"], "Ash" in found, found["distances"][0]) == (110, False, [0, 53.108])
    assert [(found[id]["count"], found[id]["distance_cost"]) for id in ("Van", "Truck")] == [(2, 0.5), (2, 0.7)]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (('"delivery"', '"delivry"'), "the column 'Weight (kg)': unknown role 'delivry'; did you mean 'delivery'"),
        (('unit = "kg"', "facter = 2"), "did you mean 'factor'"),
        (('Day = "unread"', 'Day = "delivery"'), "several columns with the role delivery"),
        (('Name = "id"', 'Name = { role = "id", factor = 2 }'), "cannot be multiplied"),
        (('sheet = "Vans"', 'sheet = "Van"'), "no sheet 'Van'; did you mean 'Vans'"),
        (('sheet = "Vans"', 'sheet = "Vans"\nkeep = { Dag = 1 }'), "names the column 'Dag'"),
        (("[[tables]]", "[[tables"), "not valid TOML"),
        (("[[tables]]", "[options]\ncapacty = 3\n[[tables]]"), "unknown option 'capacty'"),
    ],
)
def test_a_slip_in_a_job_is_named(tmp_path, edit, message):
    assert message in refusal(job_of(tmp_path, edit))


def test_users_text_stays_text_and_paths_start_from_the_job(tmp_path, monkeypatch):
    heading, cell = 'a"b\\ = [c] # \x7f', "x\n[[tables]]\x1b[2J"
    path = csv_file(tmp_path, [["id", "x", "y", heading, heading], ["D", 0, 0, cell, ""], [cell, 3, 4, "", "#"]])
    (tmp_path / "jobs").mkdir()
    assert "\x1b" not in call("inspect", path, "-o", tmp_path / "jobs" / "job.toml").out
    monkeypatch.chdir(tmp_path / "jobs")
    assert mipvrp.read("job.toml") == mipvrp.read(path)
    assert "is an input" in call("solve", "job.toml", "-o", path).err


def test_refused_tables_leave_a_job_to_edit(tmp_path):
    path = csv_file(tmp_path, rows_of("Klant|x|y|Vraag\nD|0|0|\na|3|4|7\nb|4|4|9"))
    with pytest.raises(InputError, match=r"unknown column 'Vraag'.*Or edit"):
        mipvrp.inspect(path, tmp_path / "job.toml", capacity=9)
    text = (tmp_path / "job.toml").read_text().replace('Vraag = "unread"', 'Vraag = "delivery"')
    assert mipvrp.solve(saved(tmp_path, text, "job.toml")).vehicles == 2


@pytest.mark.parametrize(
    ("stops", "fleet"),
    [
        ("Wagen||Van||", ""),
        ("Height (m)||3|4|3.5", "Height (m)|2|4"),
        ("Late fee||5|5|9", ""),
        ("Opening hours||8:00-17:00||,Shop hours||9:00-17:00||", ""),
        ("Window 2||14:00||", ""),
        ("Skills||gas||", ""),
        ("No crane||x||", "Crane|yes|no"),
        ("", "Vertrek|8:00|9:00"),
        ("", "Actieradius (km)|200|300"),
        ("", "Cost|40|50"),
        ("", "Break (min)|30|30"),
        ("", "Working hours|8|8,Overtime per hour|9|9"),
        ("Pallets||1|2|3", "Volume (m3)|4|5"),
    ],
)
def test_each_flag_that_a_refusal_names_leads_on(tmp_path, stops, fleet):
    def table(text, columns, name):
        lines = zip(text.splitlines(), *(column.split("|") for column in columns.split(",") if column), strict=True)
        return csv_file(tmp_path, rows_of("\n".join(map("|".join, lines))), name)

    base = "Name|Lat|Lon|demand\nYard|52|0|\nElm|52.2|0.2|1\nOak|52.3|0.1|2\nAsh|52.1|0.3|3"
    vans = table("Vehicle|capacity|Count\nVan|5|2\nTruck|9|1", fleet, "fleet.csv")
    command = ["inspect", table(base, stops, "stops.csv"), "--fleet", vans, "--speed", 60]
    first = call(*command)
    flags = re.findall(r"""--(?:column|ignore) (?:"[^"]*"|[^\s,;"])+""", first.err)
    assert first.status == 2 and flags
    for flag in flags:
        outcome = call(*command, *shlex.split(flag))
        assert outcome.status == 0, (flag, outcome.err)


def test_the_template_solves_and_explains_every_role(tmp_path):
    path = tmp_path / "day.xlsx"
    assert [call("template", "-o", path).status for _ in range(2)] == [0, 0]
    assert json.loads(call("solve", path, "--strict", "--json").out)["status"] == "optimal"
    edited = openpyxl.load_workbook(path)
    tables = STOPS, FLEET, ARCS, TRAFFIC, CHARGERS
    roles = [role for known in tables for role, entry in known.roles.items() if "refused" not in entry]
    assert [row[1] for row in edited["Help"].values if row[2]][1:] == roles
    edited["Orders"]["D2"] = 1
    edited.save(path)
    assert "may hold your own data" in call("template", "-o", path).err


def test_a_plan_with_late_stops_is_measured_and_shown(tmp_path):
    orders = "id|x|y|demand|latest\nD|0|0||\na|3|4|1|5\nb|6|8|1|10"
    flags = [csv_file(tmp_path, rows_of(orders)), saved(tmp_path, "route,id\n1,b\n1,a\n", "plan.csv"), "--capacity"]
    measured = call("gap", *flags, 2, "--json")
    (entry,) = json.loads(measured.out)["entries"]
    assert (measured.status, entry["feasible"], entry["objective"], entry["late_stops"]) == (1, False, 20, ["a"])
    assert "(late at 1 stop)" in call("gap", *flags, 2).out
    call("plot", *flags, 2, "-o", tmp_path / "late.html")
    page = (tmp_path / "late.html").read_text("utf-8")
    assert "invalid: runs late" in page and "late stops ringed" in page and "<th>lateness</th>" in page
    call("plot", *flags, 1, "-o", tmp_path / "overloaded.html")
    assert not (tmp_path / "overloaded.html").exists()
