"""Every column is read, refused with its mend, or named in the notes."""

import json

import pandas as pd
import pytest

import mipvrp
from mipvrp import InputError

from support.command import call
from support.tables import VAN, csv_file, day, notes, plain_day, problem, read_rows

SPELLINGS = {
    "id": "Customer;Stop ID;CUST NO.;Kundennummer;Client;Nombre;# id;Order #;N° client;Location name;Store;Kd.-Nr.",
    "lat": "Latitude (°);GPS_LAT;Breitengrad;Latitud;lat_deg;geoLat;Lat.;Latitude (WGS84);Customer latitude",
    "lon": "Longitude;LNG;Laengengrad;Longitud;Long.;gps-lon",
    "demand": "Weight (kg);weight_kg;Gewicht in kg;QTY;Quantité;Cantidad;Pallets;No. of pallets;Liefermenge;kg;Load;"
    "Demands;Volume (m³);Poids [kg];Cases;Order size;Units;Deliveries;demand (optional);Colis;Number of boxes;Boxes;"
    "Order Qty;Parcels;Demand units;Peso (kg);Anzahl Paletten;Litres;Total weight, kg;Quantity to deliver",
    "service": "ServiceTime;service_mins;Stop time (min);Unloading time;Standzeit;Temps de service;Durée (min);Dwell;"
    "Tiempo de servicio;Minutes on site;Time at stop;Entladezeit [Min.];Service duration;Temps d'arrêt;Visit length",
    "earliest": "Ready time;TW_START;Time window (start);Opens;Frühestens;Fruehestens;Au plus tôt;Desde;twFrom;From;"
    "Earliest arrival time;Zeitfenster von;Heure d'ouverture;Hora de inicio;Not before;Window 1 start;Start time;"
    "Début du créneau;Open from;Earliest (hh:mm);Delivery from;Opening;ready_time_min;Window opens",
    "latest": "Due date;tw_end;Closes;Spätestens;Au plus tard;Hasta;Deadline;Deliver by;To;Heure de fin;End time;"
    "Hora de cierre;Lieferung bis;Closing time;Latest delivery;Cut-off;Due",
}


@pytest.mark.parametrize(
    ("role", "heading"), [(r, h) for r, headings in SPELLINGS.items() for h in headings.split(";")]
)
def test_a_heading_is_matched_by_its_meaning(tmp_path, role, heading):
    instance = read_rows(tmp_path, day(**{role: heading}))
    assert (problem(instance), instance.reading.notes) == (problem(plain_day()), ())


@pytest.mark.parametrize(
    "column",
    [
        ["Dept", "Food", "Food", "Toys", "Food"],
        ["Phone", None, 301234, 301235, 301236],
        ["Service level", None, 1, 2, 1],
        ["Delivery date", None, "2026-03-02", "2026-03-02", "2026-03-02"],
        ["Weight", None, 700, 800, 900],
        ["Location", "Utrecht", "Markt 1", "Breestraat 2", "Rijnkade 3"],
        ["Type", "own", "shop", "warehouse", "shop"],
        ["Open", "yes", "yes", "no", "yes"],
        ["Return address", None, "Utrecht", "Utrecht", "Utrecht"],
        ["Ordered at", None, "9:12", "9:40", "16:03"],
        ["Height (m)", None, 3, 4, 3],
        ["Returning customer", None, 1, 0, 1],
    ],
    ids=lambda column: column[0],
)
def test_a_harmless_column_is_noted_and_kept(tmp_path, column):
    instance = read_rows(tmp_path, day(other=column))
    assert problem(instance) == problem(plain_day())
    assert f"not used: {column[0]!r}" in notes(instance)
    assert instance.reading.other_columns[column[0]]["Gouda"] == str(column[2])


@pytest.mark.parametrize(
    ("role", "heading"),
    [
        ("demand", "Hoeveelheid"),
        ("demand", "demnad"),
        ("latest", "Uiterlijk"),
        ("service", "Lossen (min)"),
        ("service", "servcie"),
    ],
)
def test_a_column_that_could_fill_an_empty_role_is_refused_with_both_mends(tmp_path, role, heading):
    rows = day(**{role: heading})
    with pytest.raises(InputError, match=r"line 1: unknown column .*--column .*--ignore"):
        read_rows(tmp_path, rows)
    assert problem(read_rows(tmp_path, rows, columns={role: heading})) == problem(plain_day())
    ignored = read_rows(tmp_path, rows, ignore=[heading])
    assert problem(ignored) == problem(read_rows(tmp_path, day(**{role: None})))


def test_numbers_are_only_noted_while_there_is_no_capacity(tmp_path):
    assert "not used: 'Omzet'" in notes(read_rows(tmp_path, day(demand="Omzet"), capacity=None))


def test_a_table_without_one_known_heading_is_read_by_its_options(tmp_path):
    names = {
        "id": "Klant",
        "lat": "NB",
        "lon": "OL",
        "demand": "Vraag",
        "service": "Lossen",
        "earliest": "Van",
        "latest": "Tot",
    }
    assert problem(read_rows(tmp_path, day(**names), columns=names)) == problem(plain_day())


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"demand": "Weight", "b": ["Pallets", None, 1, 2, 3]}, {}, "'Weight' and 'Pallets' both give delivery"),
        ({"earliest": ["a", 0, 60, 90, 30], "latest": ["b", 600, 90, 200, 80]}, {}, "the ends of a window"),
        ({"earliest": ["earliest", 0, 60, 90, 30], "latest": ["Tot", None, 90, 200, 80]}, {}, "--column latest=Tot"),
        ({"service": "Wait time"}, {}, "--column service="),
        ({"latest": ["Tot", "1800", "0930", "1230", "1500"]}, {}, "holds clock times"),
        ({"b": ["Required vehicle", None, "van", None, None]}, {}, "'Required vehicle' cannot be honoured"),
        ({"lat": "NB", "lon": "OL"}, {}, "such as 'NB', 'OL', with --column"),
        ({}, {"columns": {"delivery": "Demnd"}}, "no table has such a column; did you mean 'demand'"),
        ({}, {"columns": {"id": "Klant"}}, "no table has such a column"),
        ({}, {"columns": {"delivry": "demand"}}, "did you mean 'delivery'"),
        ({}, {"columns": ["delivery"]}, "must map roles to headings"),
        ({}, {"sheet": "Monday"}, "--sheet names 'Monday'"),
    ],
)
def test_what_cannot_be_settled_is_refused(tmp_path, changes, options, message):
    with pytest.raises(InputError, match=message):
        read_rows(tmp_path, day(**changes), **options)


def test_the_reading_reaches_frames_and_outlasts_further_options():
    header, *rows = day(demand="Weight (kg)", other=["Address", "a", "b", "c", "d"])
    instance = mipvrp.read(mipvrp.from_frame(pd.DataFrame(rows, columns=header), **VAN), customers=2, vehicles=3)
    reading = instance.reading
    assert (reading.clock, reading.units) == (True, {"load": "kg", "distance": "km", "time": "min"})
    assert "delivery from 'Weight (kg)'" in reading.lines[0]
    assert (reading.other_columns["Address"]["Leiden"], len(reading.notes)) == ("c", 1)


def test_the_flags_reach_solve_and_bench(tmp_path):
    path = csv_file(tmp_path, day(demand="Vraag", a=["Omzet", 0, 1, 2, 3], b=["Tel", 1, 2, 3, 4]))
    flags = ["--capacity", 15, "--speed", 60, "--column", "demand=vraag", "--ignore", "Omzet", "--json"]
    answer = json.loads(call("solve", path, *flags).out)
    assert (answer["vehicles"], answer["notes"][0][-15:]) == (2, "not used: 'Tel'")
    for _ in range(2):
        assert call("bench", path, *flags, "-o", tmp_path / "study.json").status == 0
    assert f"{answer['objective']:.3f}"[:-1] in (tmp_path / "study.json").read_text()
