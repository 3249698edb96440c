"""Several loads, windows, shifts, trips, groups and shipments in tables."""

from math import inf

import pytest

from mipvrp import InputError, Shipment

from support.tables import csv_file, day, notes, read_rows


def read(folder, rows, fleet):
    return read_rows(folder, rows, fleet=csv_file(folder, fleet, "fleet.csv"), speed=60)


@pytest.mark.parametrize(
    "fleet",
    [
        [["Payload (t)", "Volume (m3)"], [1.2, 8]],
        [["Capacity (kg)", "Capacity (l)"], [1200, 8000]],
        [["Max weight", "Max volume"], ["1200 kg", "8 m3"]],
    ],
)
def test_weight_and_volume_pair_up_by_their_units(tmp_path, fleet):
    rows = day(volume=["Volume (m3)", None, 2.5, None, 1], demand="Weight (kg)", back=["Returns (m3)", None, 1, 0, 0])
    instance = read(tmp_path, rows, fleet)
    assert instance.vehicle_types[0].capacity == (1200, 8)
    assert [(c.delivery, c.pickup) for c in instance.customers[:2]] == [((13, 2.5), (0, 1)), ((9, 0), (0, 0))]
    assert (instance.reading.units["load"], instance.reading.units["load 2"]) == ("kg", "m3")


def test_a_gap_in_a_second_load_is_never_passed_over(tmp_path):
    rows = day(volume=["Volume (m3)", None, 2.5, None, 1], demand="Weight (kg)")
    fleet = [["Payload (kg)", "Volume (m3)"], [900, 8]]
    assert "line 4: Volume (m3) is blank, so 0 is taken" in notes(read(tmp_path, rows, fleet))
    with pytest.raises(InputError, match=r"line 3: Volume .* must be a number"):
        read(tmp_path, rows, [*fleet, [1200, "n/a"]])


def test_a_second_load_that_pairs_with_no_capacity_is_refused(tmp_path):
    rows = day(demand="Weight (kg)", volume=["Pallets", None, 2, 1, 1])
    with pytest.raises(InputError, match="both give delivery"):
        read(tmp_path, rows, [["Payload (kg)", "Volume (m3)"], [1200, 8]])
    with pytest.raises(InputError, match="second kind of load"):
        read(tmp_path, day(volume=["Pallets", None, 2, 1, 1]), [["capacity", "Volume (m3)"], [1200, 8]])


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        (["Shift start", "Shift end"], ["8:00", "4 pm"], (480, 960)),
        (["Shift"], ["08:00-16:00"], (480, 960)),
        (["Schichtbeginn"], ["9:30"], (570, inf)),
        (["From", "To"], ["22:00", "02:00"], (1320, 1560)),
    ],
)
def test_shifts(tmp_path, headings, cells, window):
    assert read(tmp_path, day(), [["capacity", *headings], [30, *cells]]).vehicle_types[0].window == window


def test_trips_and_the_end_depot(tmp_path):
    fleet = [["capacity", "Max trips", "Reload time (h)", "End depot"], [30, 3, 0.5, "Depot"]]
    (van,) = read(tmp_path, day(), fleet).vehicle_types
    assert (van.max_trips, van.reload_time, van.end_depot) == (3, 30, "Depot")


@pytest.mark.parametrize(
    "changes",
    [
        {"a": ["Earliest 2", None, "14:00", None, None], "b": ["Latest 2", None, "15:00", None, None]},
        {"a": ["Second window", None, "14:00-15:00", None, None]},
        *(
            {"earliest": None, "latest": ["Window", "7:00-18:00", f"8:30-10:30{mark}14:00-15:00", "11:00-12:30", None]}
            for mark in ("; ", ", ", " and ", " / ", " ")
        ),
    ],
)
def test_further_windows(tmp_path, changes):
    gouda, leiden, _ = read_rows(tmp_path, day(**changes)).customers
    assert (gouda.open_times, leiden.open_times) == (((510, 630), (840, 900)), ((660, 750),))


def test_releases_shipments_and_groups(tmp_path):
    rows = day(
        a=["Release time", None, "7:45", None, None],
        b=["Shipment to", None, "Leiden", None, None],
        c=["Shipment load", None, 4, None, None],
        d=["Same vehicle", None, "Kalt", "KALT.", None],
        e=["Keep apart", None, "x1;x2", "x2", "x1"],
    )
    instance = read_rows(tmp_path, rows)
    assert instance.customers[0].release == 465 and instance.shipments == (Shipment("Gouda", "Leiden", 4),)
    assert (instance.together, instance.apart) == ((("Gouda", "Leiden"),), (("Gouda", "Arnhem"), ("Gouda", "Leiden")))


def test_a_shipment_to_nowhere_names_its_line(tmp_path):
    with pytest.raises(InputError, match=r"line 3.*no customer or depot 'Delft'"):
        read_rows(tmp_path, day(b=["Shipment to", None, "Delft", "Gouda", None]))


def test_an_address_is_no_shipment(tmp_path):
    instance = read_rows(tmp_path, day(demand="Shipment load", b=["Shipment to", None, "Markt 2", "Kade 1", "Dam 3"]))
    assert not instance.shipments and instance.customers[0].delivery == 13 and "Shipment to" in notes(instance)
