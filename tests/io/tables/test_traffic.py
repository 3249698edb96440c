"""A sheet of speeds by the time of day."""

import pytest

import mipvrp
from mipvrp import InputError
from mipvrp.cli.main import main

from support.tables import VAN, csv_file, day, xlsx_file

HALF_FROM_7_TO_9 = (0, 420, 540), (1, 0.5, 1)


def read_with(folder, rows, title="Traffic", **options):
    return mipvrp.read(xlsx_file(folder, {"Stops": day(), title: rows}), **(options or VAN))


def factors(instance):
    return instance.traffic.starts, pytest.approx(instance.traffic.factors[0])


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Traffic", [["From", "To", "Speed (km/h)"], ["7:00", "9:00", 30]]),
        ("Sheet2", [["From", "To", "Speed factor"], ["07:00", "08:59", 0.5]]),
        ("Speeds", [["Time of day", "Average speed"], ["0:00", 60], ["7:00", 30], ["9:00", 60]]),
        ("Rush hours", [["Period", "Speed (%)", "Remark"], ["7:00-9:00", 50, "on the way to work"]]),
        ("Traffic", [["Time", "Factor"], ["7:00-9:00", 0.5]]),
        ("Traffic", [["Start", "End", "Travel time multiplier"], ["7:00", "9:00", 2]]),
        ("Verkehr", [["Von", "Bis", "Geschwindigkeit"], ["7:00", "9:00", 30]]),
    ],
)
def test_a_rush_hour_in_many_forms(title, rows, tmp_path):
    instance = read_with(tmp_path, rows, title)
    assert factors(instance) == HALF_FROM_7_TO_9
    assert not instance.reading.unread


def test_a_file_of_its_own_and_a_job_file_give_the_same(tmp_path):
    rows = [["From", "To", "Speed (km/h)"], ["7:00", "9:00", 30]]
    alone = mipvrp.read(csv_file(tmp_path, day()), tables={"traffic": csv_file(tmp_path, rows, "rush.csv")}, **VAN)
    book, job = xlsx_file(tmp_path, {"Stops": day(), "Traffic": rows}), tmp_path / "job.toml"
    assert main(["inspect", str(book), "--capacity=30", "--speed=60", "-o", str(job)]) == 0
    assert factors(alone) == HALF_FROM_7_TO_9
    assert mipvrp.read(job).traffic == alone.traffic


def test_the_night_before_counts(tmp_path):
    instance = read_with(tmp_path, [["From", "To", "Speed factor"], ["22:00", "6:00", 1.25]])
    assert factors(instance) == ((0, 360, 1320, 1800), (1.25, 1, 1.25, 1))


def test_vehicles_need_no_speed_of_their_own_and_a_gap_is_then_a_guess(tmp_path):
    whole = read_with(tmp_path, [["From", "Speed (km/h)"], ["7:00", 30], ["9:00", 45]], capacity=30)
    assert (factors(whole), whole.reading.unread) == (((0, 420, 540), (0.75, 0.5, 0.75)), ())
    late = read_with(tmp_path, [["From", "Speed (km/h)"], ["8:00", 30], ["9:00", 45]], capacity=30)
    assert late.reading.unread == ({"table": "traffic", "column": "Speed (km/h)"},)


def test_what_may_mean_something_else_is_unread(tmp_path):
    slower = read_with(tmp_path, [["From", "To", "Factor"], ["7:00", "9:00", 1.5]])
    assert slower.reading.unread == ({"table": "traffic", "column": "Factor"},)
    rows = [["From", "To", "Speed factor", "Motorway"], ["7:00", "9:00", 0.5, 0.7], ["16:00", "18:00", 0.6, 0.8]]
    assert read_with(tmp_path, rows).reading.unread == ({"table": "traffic", "column": "Motorway"},)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["From", "To", "Speed"], ["7:00", "9:00", 30], ["8:00", "10:00", 40]], "row 3.*overlaps another"),
        ([["From", "To", "Speed"], ["7:00", "9:00", 0]], "row 2.*needs a number above 0"),
        ([["From", "Speed", "Speed factor"], ["7:00", 30, 0.5]], "needs one column of speed"),
    ],
)
def test_a_bad_table_is_refused(rows, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_with(tmp_path, rows)
