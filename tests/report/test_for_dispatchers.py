"""Clock times, names and the user's own columns in all that people read, and pictures as a guest in a program."""

import csv
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import time
from xml.etree import ElementTree

import matplotlib
import openpyxl
import pytest

import mipvrp
from mipvrp import Customer, Depot, Instance, Route, VehicleType
from mipvrp.model.reading import Reading
from mipvrp.model.units import clock_time, moments
from mipvrp.report.stops import stop_rows
from mipvrp.report.text import verification_text

from support.browser import chromium, needs_chromium
from support.command import spawn

READING = Reading(
    lines=("from <b>orders</b>",),
    notes=("=a note",),
    clock=True,
    units={"distance": "km", "load": "kg"},
    other_columns={"=Notes": {"Bakery": "=ring\ntwice <i>"}, "Route": {"Bakery": "0042"}},
)
NIGHT = Instance(
    [Depot("Hub", 0, 0, window=(1320, 1800))],
    [
        Customer("Bakery", 30, 40, delivery=2, service=10, window=(1410, 1425)),
        Customer("Club", 30, 0, delivery=3, window=(1470, 1500)),
        Customer("Farm", 900, 0, skip_penalty=1),
    ],
    [VehicleType("bike", 1), VehicleType("$van$", 5)],
    reading=READING,
)
ROUTES = [Route((1, 2), 1)]


def test_clock_times_carry_the_day_and_as_many_digits_as_tell_them_apart():
    assert [clock_time(minutes) for minutes in (570.12, 59.5, 1439.7, 3000)] == [
        "09:30",
        "01:00",
        "00:00 +1d",
        "02:00 +2d",
    ]
    assert moments(READING, 600.2, 600) == ("10:00:12", "10:00:00")
    assert moments(READING, 600.001, 600) == ("10:00:00.06", "10:00:00.00")


def test_the_csv_keeps_its_columns_and_gains_windows_legs_and_the_users_own(tmp_path):
    mipvrp.plot(NIGHT, ROUTES, tmp_path / "plan.csv")
    header, _, bakery, club, *_ = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    assert header[11:] == ["x", "y", "earliest", "latest", "leg_distance", "'=Notes", "Route (yours)", "wait", "slack"]
    assert bakery[5:8] + bakery[13:18] == [
        "23:40",
        "23:40",
        "23:50",
        "23:30",
        "23:45",
        "50",
        "'=ring twice <i>",
        "0042",
    ]
    assert bakery[18:] == ["0", "5"]
    assert club[5] == "00:30 +1d"


def test_the_workbook_has_time_cells_and_says_how_the_table_was_read(tmp_path):
    mipvrp.plot(NIGHT, ROUTES, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book["stops"]["F3"].value, book["stops"]["F4"].number_format) == (time(23, 40), 'hh:mm "+1d"')
    assert {("read", READING.lines[0]), ("note", "=a note"), ("skipped", "1 customer: Farm")} <= set(
        book["summary"].values
    )
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_the_terminal_has_names_units_and_clock_times():
    text = verification_text(NIGHT, mipvrp.verify(NIGHT, ROUTES), "cost")
    assert re.search(r"type +load \(kg\) +distance \(km\) +leaves +ends +duration", text)
    assert re.search(r"\$van\$ +5 +120 +22:50 +01:00 \+1d +2 h 10 +Bakery Club", text)
    assert "1 customer: Farm" in text
    assert text.endswith("read: from <b>orders</b>\nnote: =a note")


def test_violations_and_causes_have_clock_times():
    assert mipvrp.verify(NIGHT, [Route((2, 1))]).violations == (
        "route 1: load 5 kg on leaving the depot for customer Club exceeds the capacity 1 kg",
        "route 1: late at customer Bakery: starts at 01:10 +1d, its time window closes at 23:45",
    )
    late = replace(NIGHT, depots=[Depot("Hub", 0, 0, window=(1400, 1800))])
    assert "closes at 23:45, and no vehicle from Hub arrives before 00:10 +1d" in mipvrp.solve(late).notes[1]


def test_every_answer_says_how_the_table_was_read():
    for answer in (mipvrp.solve(NIGHT), mipvrp.pareto(NIGHT), mipvrp.gap(NIGHT, ROUTES), mipvrp.verify(NIGHT, ROUTES)):
        assert (answer.reading, answer.notes) == (READING.lines, READING.notes)


@pytest.mark.parametrize(
    "command",
    [("convert", "-o", "a.json"), ("export", "-o", "a.lp"), ("pool build", "-o", "a.pool", "--algorithm", "insertion")],
)
def test_commands_without_notes_warn_of_what_was_not_read(command, tmp_path):
    (tmp_path / "stops.csv").write_text("id,x,y,Colour\nHub,0,0,\na,3,4,red\n")
    outcome = spawn(*command[0].split(), "stops.csv", *command[1:], cwd=tmp_path)
    assert (outcome.status, outcome.err.count("Colour")) == (0, 1)


def test_the_page_has_a_legend_a_clock_and_only_text_from_the_user(tmp_path):
    mipvrp.plot(NIGHT, ROUTES, [tmp_path / "plan.html", tmp_path / "plan.svg"])
    assert {"Route 1: $van$, 2 stops", "00:00 +1d"} <= set(
        ElementTree.parse(tmp_path / "plan.svg").getroot().itertext()
    )
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert all(text in page for text in ("=ring twice &lt;i&gt;", "from &lt;b&gt;orders", "<td>23:40</td>"))


@needs_chromium
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_the_page_prints_whole_with_a_route_to_a_sheet(tmp_path):
    customers = [Customer(f"c{number}x", number % 10, number // 10) for number in range(100)]
    texts = {f"Note {column}": {c.id: f"{'long ' * 4}{c.id}{column}" for c in customers[:9]} for column in range(9)}
    instance = replace(
        NIGHT, customers=customers, depots=[Depot("Hub", 0, 0)], reading=replace(READING, other_columns=texts)
    )
    routes = [range(1, 10), range(10, 50), range(50, 90), range(90, 101)]
    mipvrp.plot(instance, routes, tmp_path / "plan.html")
    chromium(tmp_path / "plan.html", f"--print-to-pdf={tmp_path}/plan.pdf")
    _, *sheets = subprocess.check_output(["pdftotext", tmp_path / "plan.pdf", "-"], text=True).rstrip("\f").split("\f")
    assert [set(re.findall(r"c\d+x\b", sheet)) for sheet in sheets] == [
        {f"c{n - 1}x" for n in route} for route in routes
    ]
    assert len(re.findall(r"c\dx\d", sheets[0])) == 81


def test_pictures_neither_change_nor_take_on_the_hosts_settings(tmp_path):
    def draw(name):
        mipvrp.plot(NIGHT, ROUTES, tmp_path / name)
        return (tmp_path / name).read_bytes()

    alone = draw("alone.svg")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        settings = dict(dict.items(matplotlib.rcParams))
        with ThreadPoolExecutor(2) as pool:
            drawings = [pool.submit(draw, f"{number}.svg") for number in range(2)]
            while wait(drawings, timeout=0.01).not_done:
                assert dict.items(matplotlib.rcParams) == settings.items()
    assert [drawing.result() for drawing in drawings] == [alone, alone]


def test_each_call_at_a_shared_place_has_its_address():
    places = [mipvrp.Customer(name, x, 0) for x, name in enumerate(["mill", "bakery", "shop"], 1)]
    shipments = [mipvrp.Shipment("mill", name, 1) for name in ("bakery", "shop")]
    reading = Reading(other_columns={"Address": {"mill": "1 Mill Lane"}})
    works = mipvrp.Instance(
        [mipvrp.Depot("yard", 0, 0)], places, [mipvrp.VehicleType("van", 5)], shipments=shipments, reading=reading
    )
    rows = stop_rows(works, mipvrp.verify(works, [[1, 4, 2, 3]]))
    assert [row["id"] for row in rows if row["Address"]] == ["mill", "mill#2"]
