import csv
import json
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import Image

import mipvrp
from mipvrp import Customer, Depot, Instance, VehicleType

from support.browser import chromium, needs_chromium
from support.command import call, spawn
from support.data import EDGE, INSTANCES

FORMULA, MARKUP, MATHS = "=1+1", "<img src=x>&", r"$\nosuch$ 東京"
ROUTES = [[1, 2], [3]]


@pytest.fixture
def instance():
    """Ids that a spreadsheet, a browser or matplotlib could take for more than text."""
    customers = [
        Customer(FORMULA, 3, 4, delivery=2, service=1),
        Customer(MARKUP, 3, 0, delivery=3, pickup=1, window=(0, 50)),
        Customer("007", 0, -2, delivery=5),
        Customer(MATHS, -4, 4, skip_penalty=1),
    ]
    return Instance([Depot("D", 0, 0)], customers, [VehicleType("@van", 5)], name="</title><script>alert(1)</script>")


def test_csv_has_ids_times_and_loads_and_no_formula(instance, tmp_path):
    mipvrp.plot(instance, ROUTES, tmp_path / "stops.csv")
    with open(tmp_path / "stops.csv", encoding="utf-8-sig", newline="") as file:
        rows = [(row["route"], row["id"], row["arrival"], row["load"]) for row in csv.DictReader(file)]
    assert rows == [
        ("1", "D", "", "5"),
        ("1", "'=1+1", "5", "3"),
        ("1", MARKUP, "10", "1"),
        ("1", "D", "13", "1"),
        ("2", "D", "", "5"),
        ("2", "007", "2", "0"),
        ("2", "D", "4", "0"),
        ("", MATHS, "", ""),
    ]


def test_a_workbook_keeps_text_as_text(instance, tmp_path):
    mipvrp.plot(instance, ROUTES, tmp_path / "stops.xlsx")
    book = openpyxl.load_workbook(tmp_path / "stops.xlsx")
    assert [cell.value for cell in book["stops"]["E"]] == ["id", "D", FORMULA, MARKUP, "D", "D", "007", "D", MATHS]
    assert [cell.value for cell in book["routes"]["F"]] == ["distance", 12, 4]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_geojson_puts_longitude_first(tmp_path):
    assert (
        call("solve", INSTANCES / "stops.csv", "--capacity", 30, "--speed", 60, "-o", tmp_path / "a.geojson").status
        == 0
    )
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"][0] == [5.1214, 52.0907]
    (gouda,) = (feature for feature in features if feature["properties"].get("id") == "Gouda")
    assert gouda["geometry"] == {"type": "Point", "coordinates": [4.7105, 52.0115]}


def test_a_matrix_is_drawn_but_makes_no_map_file(tmp_path):
    assert call("solve", EDGE / "missing-arcs.json", "-o", tmp_path / "a.svg").status == 0
    assert "positions that approximate the distances" in (tmp_path / "a.svg").read_text()
    assert "GeoJSON needs coordinates" in call("solve", EDGE / "missing-arcs.json", "-o", tmp_path / "a.geojson").err


@pytest.mark.parametrize("name", ["no-customers", "serve-nobody"])
def test_an_answer_without_routes_is_drawn(name, tmp_path):
    assert call("solve", EDGE / f"{name}.json", "-o", tmp_path / "a.html").status == 0
    assert "0 routes" in (tmp_path / "a.html").read_text()


def test_open_routes_end_at_their_last_customer(instance, tmp_path):
    instance = replace(instance, vehicle_types=[VehicleType("van", 5, open=True)])
    mipvrp.plot(instance, ROUTES, [tmp_path / "a.geojson", tmp_path / "a.svg"])
    line = json.loads((tmp_path / "a.geojson").read_bytes())["features"][0]["geometry"]["coordinates"]
    assert line == [[0, 0], [3, 4], [3, 0]]
    assert {FORMULA, MARKUP, MATHS} <= set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_the_real_command_draws_all_four_views_from_a_saved_result(tmp_path):
    source = INSTANCES / "vrptw-25.txt"
    call("solve", source, "-o", tmp_path / "best.json")
    assert spawn("plot", source, "best.json", "-o", "a.png", "-o", "a.svg", cwd=tmp_path).status == 0
    texts = set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert {"Routes", "Timeline, with windows as pale bands", "Load, with capacity dashed", "Progress"} <= texts
    with Image.open(tmp_path / "a.png") as image:
        colours = {colour for _, colour in image.convert("RGB").getcolors(2**24)}
    assert {(31, 119, 180), (255, 127, 14)} <= colours


def test_an_invalid_solution_is_not_drawn(tmp_path):
    (tmp_path / "bad.sol").write_text("Route #1: 1\n")
    outcome = call("plot", INSTANCES / "cvrp-12.vrp", tmp_path / "bad.sol", "-o", tmp_path / "a.png")
    assert outcome.status == 1
    assert "is not served" in outcome.out
    assert not (tmp_path / "a.png").exists()


# Points at the middle of route 2's first leg on the map, and leaves what it then sees in the page.
PROBE = """<script>
const line = document.querySelector('[id^="route-2-map"] path');
const point = line.getPointAtLength(line.getTotalLength() / 3).matrixTransform(line.getScreenCTM());
document.elementFromPoint(point.x + 2, point.y).dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
const opacity = (route) => getComputedStyle(document.querySelector(`[id^="route-${route}-load"]`)).opacity;
document.body.textContent = "SEEN" + JSON.stringify({
  opacities: [opacity(1), opacity(2)],
  rows: [...document.querySelectorAll("tbody.pointed")].map((body) => body.id),
  ids: [...document.querySelectorAll("#route-1-stops td:nth-child(2)")].map((cell) => cell.textContent),
  injected: document.querySelectorAll("img").length + document.scripts.length - 2,
  loaded: performance.getEntriesByType("resource").length,
}) + "SEEN";
</script>"""


@needs_chromium
def test_the_page_highlights_the_route_under_the_pointer(instance, tmp_path):
    page = tmp_path / "page.html"
    mipvrp.plot(instance, ROUTES, page)
    page.write_text(page.read_text("utf-8").replace("</body>", PROBE + "</body>"), "utf-8")
    seen = json.loads(unescape(re.search(r"SEEN(\{.*\})SEEN", chromium(page, "--dump-dom"))[1]))
    assert seen == {
        "opacities": ["0.12", "1"],
        "rows": ["route-2-routes", "route-2-stops"],
        "ids": ["D", FORMULA, MARKUP, "D"],
        "injected": 0,
        "loaded": 0,
    }
