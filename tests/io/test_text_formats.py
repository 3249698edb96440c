from dataclasses import replace
from math import inf

import pytest

from mipvrp import read
from mipvrp.io.files import limits

from support.data import INSTANCES
from support.files import refusal, saved

SPLIT = "2 100\n60 90\n0 0\n1 1\n3 4\n"
CORDEAU = "2 3 2 2\n0 80\n50 70\n1 5 6 2 7 1 2 1 2\n2 7 8 0 9 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0 0 0\n"
TAILLARD = "// customers (N), service time, LB\n2 2 999999.0 0.0 1 1\n4 20 10 1.0\n1 30 35 1.5\n0 0\n1 1 7\n3 4 9\n"
SAMPLES = {
    "split": SPLIT,
    "cordeau": CORDEAU,
    "taillard": TAILLARD,
    **{name: (INSTANCES / name).read_text() for name in ("cvrp-12.vrp", "vrptw-25.txt", "vrptw-25.json")},
}
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "dos": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(" ", "\t"),
    "stray spaces and empty rows": lambda text: "\n " + text.replace("\n", "  \n\n\t"),
    "lower case": str.lower,
}


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_how_a_file_was_saved_changes_nothing(tmp_path, sample, saving):
    clean = read(saved(tmp_path, SAMPLES[sample]))
    assert read(saved(tmp_path, SAVINGS[saving](SAMPLES[sample]))) == clean


@pytest.mark.parametrize("sample", ["split", "cordeau", "taillard", "cvrp-12.vrp", "vrptw-25.txt"])
def test_a_title_above_the_header_changes_nothing(tmp_path, sample):
    clean = read(saved(tmp_path, SAMPLES[sample]))
    assert read(saved(tmp_path, "Monday's orders\n" + SAMPLES[sample])) == clean


def test_split_deliveries_round_to_nearest_with_an_unlimited_fleet(tmp_path):
    instance = read(saved(tmp_path, SPLIT))
    assert (instance.split_deliveries, instance.rounding, instance.vehicle_types[0].count) == (True, "nearest", None)
    assert [(c.x, c.delivery) for c in instance.customers] == [(1, 60), (3, 90)]


def test_cordeau_has_a_vehicle_type_for_each_depot(tmp_path):
    instance = read(saved(tmp_path, CORDEAU))
    fleet = [(t.depots, t.count, t.capacity, t.max_duration) for t in instance.vehicle_types]
    assert fleet == [(("3",), 3, 80, inf), (("4",), 3, 70, 50)]
    assert [(c.service, c.delivery) for c in instance.customers] == [(2, 7), (0, 9)]


def test_cordeau_puts_windows_after_the_visit_patterns(tmp_path):
    instance = read(saved(tmp_path, "6 1 1 1\n0 80\n1 5 6 2 7 1 1 1 30 40\n2 0 0 0 0 0 0 0 500\n"))
    assert [place.window for place in instance.places] == [(0, 500), (30, 40)]


def test_taillard_has_costs_for_each_type(tmp_path):
    types = read(saved(tmp_path, TAILLARD)).vehicle_types
    assert [(t.count, t.capacity, t.fixed_cost, t.distance_cost) for t in types] == [(4, 20, 10, 1), (1, 30, 35, 1.5)]


def test_solomon_may_have_the_fleet_beside_its_headings(tmp_path):
    instance = read(saved(tmp_path, "C\nVEHICLE NUMBER 3\nCAPACITY 9\nCUSTOMER\n0 0 0 0 0 99 0\n1 1 1 4 5 6 7\n"))
    customer = instance.customers[0]
    assert (customer.delivery, customer.window, customer.service) == (4, (5, 6), 7)
    assert (instance.vehicle_types[0].count, instance.distance_matrix[0, 1]) == (3, 1.4)


def json_with(old, new):
    return SAMPLES["vrptw-25.json"].replace(old, new, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPLIT[:-4], "line 4: line 1 announces 3 rows"),
        (SPLIT.replace("90", "-90"), "line 2: customer '2': delivery must not be negative"),
        (CORDEAU.replace("2 3", "1 3", 1), "line 1: Cordeau's type 1 (PVRP) is not supported"),
        (CORDEAU.replace("2 7 8", "1 7 8"), "line 5: the id '1' is repeated"),
        (TAILLARD.replace("3 4 9", "3 4"), "line 7: expected 3 values"),
        ("25 200 1\n0 40 50 0 0 1236 0 0\n", "expected 9 values"),
        (SAMPLES["vrptw-25.txt"][:-12], "line 35: expected 7 values"),
        (SAMPLES["vrptw-25.txt"].replace("READY TIME  DUE DATE", "DUE DATE  READY TIME"), "line 8: expected the col"),
        (json_with('"delivery"', '"delivry"'), "line 9, customers[0].delivry: unknown key 'delivry'; did you mean"),
        (json_with('"delivery": 19', '"delivery": NaN'), "line 10, customers[1]: customer '2': delivery must be a"),
        (json_with('"id": "2"', '"id": "1"'), "line 10, customers[1]: the id '1' is repeated"),
        (json_with('"x"', '"y"'), "line 6, depots[0]: the key 'y' is repeated"),
        (json_with('"capacity": 100', '"capacity": null'), "the key 'capacity' is missing"),
        (json_with("instance/1", "instance/2"), "line 2, format: expected the format 'mipvrp-instance/1'"),
        (json_with('"depots"', '"distances": [[0]], "depots"'), "has 1 entries, but there are 26"),
        (SAMPLES["vrptw-25.json"][:-3], "is the file cut short?"),
        ('{"depots": ' + "[" * 100_000, "nested too deeply"),
        ("Dear reader,\nhello\n", "line 1: not an instance in a known format"),
        ("\n \n", "the file is empty"),
        (b"\x89PNG\0\0\0\r", "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1", "save it as .xlsx"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_a_fault_gets_its_file_line_value_and_cause(tmp_path, content, message):
    path = saved(tmp_path, content)
    assert refusal(path).startswith(str(path))
    assert message in refusal(path)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    assert "absent.vrp: cannot read" in refusal(tmp_path / "absent.vrp")
    assert "cannot read" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("limit", "sample"),
    [("FILE_BYTES", "split"), ("ROWS", "vrptw-25.txt"), ("PLACES", "vrptw-25.json"), ("VALUES", "vrptw-25.json")],
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit, sample):
    monkeypatch.setattr(limits, limit, 10)
    assert "the limit is 10" in refusal(saved(tmp_path, SAMPLES[sample]))


def test_options_change_what_was_read():
    whole = read(INSTANCES / "vrptw-25.txt")
    part = read(INSTANCES / "vrptw-25.txt", customers=5, vehicles=2, split_deliveries=True, rounding=None)
    vehicle = replace(whole.vehicle_types[0], count=2)
    assert part == replace(whole, customers=whole.customers[:5], vehicle_types=[vehicle], split_deliveries=True)
    assert read(whole) is whole


def test_an_option_that_cannot_apply_is_refused(tmp_path):
    assert "--vehicles needs one vehicle type, but there are 2" in refusal(saved(tmp_path, TAILLARD), vehicles=3)
    assert "there are only 2" in refusal(saved(tmp_path, SPLIT), customers=3)
    assert "--vehicles must be more than 0" in refusal(saved(tmp_path, SPLIT), vehicles=0)
