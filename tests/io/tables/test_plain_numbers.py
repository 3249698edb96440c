"""Plain numbers under the documented headings stay as written, unless only another reading has routes."""

from math import inf

import pandas as pd
import pytest

import mipvrp
from mipvrp import InputError

from support.tables import VAN, csv_file, day, notes, read_rows

MINUTES = [["", "Depot", "Gouda", "Leiden", "Arnhem"]]
MINUTES += [[id, *(0 if k == j else 40 for j in range(4))] for k, id in enumerate(MINUTES[0][1:])]


def in_a_plane(away, *windows):
    return [["id", "x", "y", "window"], *([k, k and away, 0, window] for k, window in enumerate(windows))]


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


@pytest.mark.parametrize("away", [3, 5000], ids=["reached as written", "reached in neither reading"])
def test_small_windows_in_a_plane_get_a_note(tmp_path, away):
    instance = read_rows(tmp_path, in_a_plane(away, "0-24", "8-12", "9-14"), speed=1)
    assert instance.customers[0].window == (8, 12) and "hours of the day" in notes(instance)


def test_a_detour_counts_as_a_way_to_reach_a_customer(tmp_path):
    rows = in_a_plane(1, "0-24", "4-12", "9-14")
    assert read_rows(tmp_path, rows, speed=1, distances=[[0, 4, 50], [4, 0, 5], [50, 5, 0]]).customers
    with pytest.raises(InputError, match="only be kept if they are hours"):
        read_rows(tmp_path, rows, speed=1, distances=[[0, 4, 50], [4, 0, 50], [50, 50, 0]])


def test_a_long_service_does_not_make_hours_of_windows_that_count_from_0(tmp_path):
    rows = [["x", "y", "service", "earliest", "latest"], [0, 0, 0, 0, 20], [1, 0, 10, 5, 8]]
    assert read_rows(tmp_path, rows, speed=1).customers[0].window == (5, 8)


def test_round_hundreds_that_count_from_0_are_minutes(tmp_path):
    rows = day(earliest=["earliest", 0, 600, 700, 800], latest=["latest", 2000, 800, 900, 1000])
    instance = read_rows(tmp_path, rows)
    assert instance.customers[0].window == (600, 800) and "(hhmm)" in notes(instance)


def test_short_deadlines_are_minutes_if_they_can_be_kept(tmp_path):
    rows = day(earliest=None, latest=["latest", None, 15, 20, 18], service=None)
    assert read_rows(tmp_path, rows, speed=600).customers[0].window == (0, 15)
    with pytest.raises(InputError, match="only be kept if they are hours"):
        read_rows(tmp_path, rows)


def test_minutes_among_clock_times(tmp_path):
    def read(opens):
        return read_rows(tmp_path, day(earliest=["earliest", opens, "8:30", "11:00", "13:30"]))

    assert read(510).depots[0].window == (510, 1080)
    # From 10:30 Gouda is reached too late, and 700 is no round number of minutes.
    for opens in (630, 700):
        with pytest.raises(InputError, match="ambiguous among clock times"):
            read(opens)


def test_a_short_max_duration_is_minutes_if_a_route_fits_it(tmp_path):
    def read(*vehicles):
        fleet = csv_file(tmp_path, [["capacity", "speed", "max_duration"], *vehicles], "fleet.csv")
        return read_rows(tmp_path, day(service=None), fleet=fleet)

    assert read([30, 600, 20]).vehicle_types[0].max_duration == 20
    with pytest.raises(InputError, match="hours or minutes"):
        read([30, 60, 8], [40, 60, 480])


def test_a_speed_divides_durations_unless_there_are_clock_times(tmp_path):
    files = {"fleet": csv_file(tmp_path, [["capacity", "speed"], [30, 8]], "fleet.csv")}
    files["durations"] = csv_file(tmp_path, MINUTES, "minutes.csv")
    instance = read_rows(tmp_path, day(earliest=None, latest=None), **files)
    assert instance.vehicle_types[0].speed == 8 and "divides the given durations" in notes(instance)
    with pytest.raises(InputError, match="would divide"):
        read_rows(tmp_path, day(), **files)


def test_seconds_beside_clock_times_never_become_infeasible(tmp_path):
    seconds = csv_file(tmp_path, [[2400 if cell == 40 else cell for cell in row] for row in MINUTES], "times.csv")
    rows = day(lat="x", lon="y")
    with pytest.raises(InputError, match="if the durations are seconds"):
        read_rows(tmp_path, rows, durations=seconds, speed=None)


def test_a_weight_without_a_capacity_is_only_noted(tmp_path):
    instance = read_rows(tmp_path, day(demand="Weight"), capacity=None)
    assert instance.vehicle_types[0].capacity == inf and "'Weight' limits nothing" in notes(instance)
    with pytest.raises(InputError, match="capacity is missing"):
        read_rows(tmp_path, day(), capacity=None)


@pytest.mark.parametrize("window", [(8, 12), (0.25, 0.5), (8.15, 12.45), (830, 1700), (28800, 43200)])
def test_a_programs_windows_are_never_second_guessed(window):
    stops = records(day(earliest=["earliest", *[window[0]] * 4], latest=["latest", *[window[1]] * 4]))
    for instance in (
        mipvrp.from_records(stops, **VAN),
        mipvrp.from_frame(pd.DataFrame(stops), **VAN),
        mipvrp.from_arrays([[0, 0], [30, 0]], windows=[window, window]),
    ):
        assert instance.customers[0].window == window


@pytest.mark.parametrize("service", [0.25, 900])
def test_nor_are_its_other_numbers(service):
    stops = records(day(service=["service", 0, *[service] * 3], earliest=["earliest", 700, 0, 0, 0]))
    for stop in stops:
        stop["latest"] = "18:00"
    fleet = [{"id": id, "capacity": 30, "speed": 60, "max_duration": 8} for id in "ab"]
    matrix = [[0, 2400, 2400, 999999], *([2400 * (j != k) for j in range(4)] for k in range(1, 4))]
    ids = MINUTES[0][1:]
    instance = mipvrp.from_records(stops, fleet=fleet, durations=pd.DataFrame(matrix, ids, ids))
    assert instance.vehicle_types[0] == mipvrp.VehicleType("a", 30, speed=60, max_duration=8)
    assert (instance.customers[0].service, instance.depots[0].window[0]) == (service, 700)
    assert instance.durations.tolist() == matrix


def test_a_customer_that_may_be_skipped_need_not_be_within_reach(tmp_path):
    rows = [["x", "y", "window", "skip_penalty"], [0, 0, "0-24", None], [3, 0, "8-12", None], [30, 0, "8-12", 5]]
    assert read_rows(tmp_path, rows, speed=1).customers[1].window == (8, 12)


@pytest.mark.parametrize("cell", ["8-", "8 −", "8+", "8- km", "8 km-", "8?"])
def test_a_sign_after_a_number_is_never_dropped(tmp_path, cell):
    with pytest.raises(InputError, match="line 3: x must be a number"):
        read_rows(tmp_path, [["id", "x", "y"], ["Depot", 0, 0], ["Alder", cell, 4]])
