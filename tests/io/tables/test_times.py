"""Times in their usual forms are read, and what could be two things is refused."""

import datetime as dt
from math import inf

import pytest

import mipvrp
from mipvrp import InputError

from support.tables import VAN, day, notes, plain_day, problem, read_rows, xlsx_file

MINUTES = [(420, 1080), (510, 630), (660, 750), (810, 900)]


def written(form, unit=""):
    ends = [[form(*divmod(window[end], 60)) for window in MINUTES] for end in (0, 1)]
    return day(earliest=[f"earliest {unit}", *ends[0]], latest=[f"latest {unit}", *ends[1]])


def windows(folder, *cells):
    rows = [["id", "x", "y", "window"], *([k, k, 0, cell] for k, cell in enumerate(cells))]
    return [place.window for place in read_rows(folder, rows, speed=1).places]


@pytest.mark.parametrize(
    ("form", "unit"),
    [
        (lambda h, m: f"{h:02}{m:02}", ""),
        (lambda h, m: f"{h:02}{m:02} hrs", ""),
        (lambda h, m: 100 * h + m, "(hhmm)"),
        (lambda h, m: f"{h}.{m:02}", ""),
        (lambda h, m: f"{h},{m:02}", ""),
        (lambda h, m: f"{h}.{m:02} Uhr", ""),
        (lambda h, m: f"{h} h {m or ''}", ""),
        (lambda h, m: f"{h}:{m:02}h", ""),
        (lambda h, m: f"{h % 12 or 12}.{m:02}{'ap'[h >= 12]}m", ""),
        (lambda h, m: f"{h % 12 or 12}:{m:02}:00 {'ap'[h >= 12]}. m.", ""),
        (lambda h, m: h + m / 60, ""),
        (lambda h, m: h + m / 60, "(h)"),
        (lambda h, m: 3600 * h + 60 * m, "(s)"),
        (lambda h, m: 60 * h + m, ""),
        (lambda h, m: round((h + m / 60) / 24, 4), ""),
        (lambda h, m: 46083 + (h + m / 60) / 24, ""),
        (lambda h, m: f"2026-03-02T{h:02}:{m:02}:00+01:00", ""),
        (lambda h, m: f"02.03.2026 {h}:{m:02}", ""),
        (lambda h, m: f"3/2/26 {h % 12 or 12}:{m:02} {'AP'[h >= 12]}M", ""),
        (lambda h, m: f"0 days {h:02}:{m:02}:00", ""),
    ],
)
def test_times_are_read_in_any_usual_form(tmp_path, form, unit):
    assert problem(read_rows(tmp_path, written(form, unit))) == problem(plain_day())


@pytest.mark.parametrize("form", [dt.time, lambda h, m: dt.datetime(2026, 3, 2, h, m), lambda h, m: (h + m / 60) / 24])
def test_a_spreadsheets_times_are_clock_times(tmp_path, form):
    instance = mipvrp.read(xlsx_file(tmp_path, {"Day": written(form)}), **VAN)
    assert problem(instance) == problem(plain_day()) and instance.reading.clock


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, (480, 720)) for cell in ("8-12", "8 - 12 Uhr", "von 8:00 bis 12:00", "8h à 12h", "de 8:00 a 12:00")),
        *((cell, (480, 720)) for cell in ("8am-noon", "0800/1200", "between 8 and 12", "8.00–12.00", "[480, 720]")),
        ("2026-03-02 08:00 - 2026-03-02 12:00", (480, 720)),
        ("1:30 - 3:00 pm", (810, 900)),
        ("11-1pm", (660, 780)),
        ("9am-5", (540, 1020)),
        ("before 12:00", (0, 720)),
        ("ab 14 Uhr", (840, inf)),
        ("14:00-", (840, inf)),
        ("anytime", (0, inf)),
        ("22:00-02:00", (1320, 1560)),
        ("10pm to 2am", (1320, 1560)),
        ("18:00-00:00", (1080, 1440)),
    ],
)
def test_a_window_in_one_cell(tmp_path, cell, expected):
    assert windows(tmp_path, "0:00-48:00", cell)[1] == expected


def test_a_night_shift_takes_the_small_hours_on_the_next_day(tmp_path):
    found = windows(tmp_path, "20:00-06:00", "21:00-22:00", "23:30-0:30", "1:00-2:00", "until 3:00", "0:00-24:00")
    assert found == [(1200, 1800), (1260, 1320), (1410, 1470), (1500, 1560), (0, 1620), (0, inf)]


def test_a_night_window_meets_a_day_shift_in_the_morning(tmp_path):
    assert windows(tmp_path, "4:00-14:00", "22:00-06:00")[1] == (0, 360)


def test_dates_count_from_the_first(tmp_path):
    cells = ("02/03/2026 20:00 - 03/03/2026 06:00", "03/03/2026 01:00 - 02:00")
    assert windows(tmp_path, *cells) == [(1200, 1800), (1500, 1560)]


def test_plain_numbers_in_a_plane_stay_as_they_are(tmp_path):
    assert windows(tmp_path, "0-20", "2-8.5", "3-12") == [(0, 20), (2, 8.5), (3, 12)]
    assert windows(tmp_path, "0-2000", "800-1000", "1200-1500") == [(0, 2000), (800, 1000), (1200, 1500)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("7:00-18:00", "9:00-5:00"), "write 29:00 for the next day"),
        (("7:00-18:00", "1:00-3:00"), "may lack its pm"),
        (("7:00-18:00", "8:00-12:00, 14:00-soon"), "must be two times"),
        (("7:00-18:00", "morning"), "must be two times"),
        (("700-1800", "830-1000"), r"\(hhmm\)"),
    ],
)
def test_a_doubtful_window_is_refused(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        windows(tmp_path, *cells)


@pytest.mark.parametrize("form", [lambda h, m: 100 * h + m, lambda h, m: h + m / 100, lambda h, m: 3600 * h + 60 * m])
def test_doubtful_numbers_are_refused(tmp_path, form):
    with pytest.raises(InputError, match="ambiguous"):
        read_rows(tmp_path, written(form))


def test_hours_in_a_plane_never_become_infeasible(tmp_path):
    rows = [["id", "x", "y", "window"], ["D", 0, 0, "7-18"], *([k, 20 + k, 9, "8-12"] for k in range(3))]
    with pytest.raises(InputError, match="hours of the day"):
        read_rows(tmp_path, rows, speed=1)
    assert "in the unit of the travel and service times" in notes(read_rows(tmp_path, rows, speed=50))


@pytest.mark.parametrize(
    "column",
    [
        ["service", None, "30 min", "45min", "15'"],
        ["service", None, "0:30", "00:45:00", "0h15"],
        ["service", None, "0.5 h", "45m", "PT15M"],
        ["Service hours", None, 0.5, 0.75, 0.25],
        ["service_sec", None, 1800, 2700, 900],
        ["service (mm:ss)", None, "30:00", "45:00", "15:00"],
    ],
)
def test_service_times_are_converted(tmp_path, column):
    assert problem(read_rows(tmp_path, day(service=column))) == problem(plain_day())


@pytest.mark.parametrize("cells", [(0.5, 0.75, 0.25), (1800, 2700, 900), ("30:00", "45:00", "15:00")])
def test_a_service_time_in_doubt_is_refused(tmp_path, cells):
    with pytest.raises(InputError, match=r"line 3: service .* end the heading with"):
        read_rows(tmp_path, day(service=["service", None, *cells]))


@pytest.mark.parametrize(
    "column",
    [
        ["Slot", None, "AM", "PM", "AM"],
        ["Zeitfenster", None, "vormittags", None, "nachmittags"],
        ["Delivery time", None, 10, 15, 9],
        ["Agreed", None, "10:30", "EOD", None],
    ],
)
def test_a_window_in_other_words_is_not_left_out(tmp_path, column):
    with pytest.raises(InputError, match="--ignore"):
        read_rows(tmp_path, day(earliest=None, latest=column))


def test_hours_without_their_pm_are_refused_with_the_mend(tmp_path):
    with pytest.raises(InputError, match="24-hour clock"):
        windows(tmp_path, "7-18", "8-5")


def test_orders_of_several_days_are_noted(tmp_path):
    assert "2 different days" in notes(read_rows(tmp_path, day(date=["Delivery day", None, "Mon", "Tue", "Mon"])))


def test_the_longest_word_before_a_time_is_taken(tmp_path):
    rows = day(earliest=None, latest=["window", "7:00-18:00", "desde 8:30", "dès 9h", "hasta las 12:00"])
    windows = [customer.window for customer in read_rows(tmp_path, rows).customers]
    assert windows == [(510, inf), (540, inf), (0, 720)]


def test_a_window_that_never_opens_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3"):
        read_rows(tmp_path, day(earliest=["earliest", "7:00", "inf", "11:00", "13:30"]))
