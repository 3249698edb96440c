"""One small day of deliveries, to be written in the many ways that people keep it."""

import csv
import io
import re

import openpyxl

import mipvrp

from support.files import saved

HEADER = ["id", "lat", "lon", "demand", "service", "earliest", "latest"]
ROWS = [
    ["Depot", 52.0907, 5.1214, None, None, "7:00", "18:00"],
    ["Gouda", 52.0115, 4.7105, 13, 30, "8:30", "10:30"],
    ["Leiden", 52.1601, 4.497, 9, 45, "11:00", "12:30"],
    ["Arnhem", 51.9851, 5.8987, 6, 15, "13:30", "15:00"],
]
VAN = {"capacity": 30, "speed": 60}


def csv_file(folder, rows, name="stops.csv"):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return saved(folder, text.getvalue(), name)


def xlsx_file(folder, sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def day(**changes):
    """The day's rows, in which a keyword's column has another heading, or a heading and cells. New ones are added."""
    columns = {heading: [heading, *cells] for heading, *cells in zip(HEADER, *ROWS, strict=True)}
    for name, change in changes.items():
        columns[name] = [change, *columns[name][1:]] if isinstance(change, str) else change
    return [list(row) for row in zip(*filter(None, columns.values()), strict=True)]


def read_rows(folder, rows, **options):
    return mipvrp.read(csv_file(folder, rows), **(options if "fleet" in options else VAN | options))


def plain_day():
    return mipvrp.from_records([dict(zip(HEADER, row, strict=True)) for row in ROWS], **VAN)


def problem(instance):
    return instance.depots, instance.customers, instance.vehicle_types, instance.metric


def notes(instance):
    return " ".join(instance.reading.notes)


def rows_of(text):
    """Rows from lines with bars between their cells. Numbers become numbers, as in a spreadsheet."""

    def cell(typed):
        if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", typed):
            return float(typed) if "." in typed else int(typed)
        return typed or None

    return [[cell(typed.strip()) for typed in line.split("|")] for line in text.strip().splitlines()]


def facts(instance):
    """By id, the fields of each place and vehicle type that differ from their defaults, but for positions."""
    found = {}
    for part in (*instance.places, *instance.vehicle_types):
        plain = mipvrp.VehicleType("plain", 1) if isinstance(part, mipvrp.VehicleType) else type(part)("plain")
        values = {key: value for key, value in vars(part).items() if value != getattr(plain, key)}
        rounded = {key: round(value, 6) if isinstance(value, float) else value for key, value in values.items()}
        found[part.id] = {key: value for key, value in rounded.items() if key not in ("id", "x", "y")}
    found["depots"] = [depot.id for depot in instance.depots]
    if instance.shipments:
        found["shipments"] = [(each.origin, each.destination, each.load) for each in instance.shipments]
    for name in ("distances", "durations"):
        if getattr(instance, name) is not None:
            found[name] = getattr(instance, name)[:2, :4].round(3).tolist()
    return found


def unread(instance):
    return [entry.get("column") or entry["sheet"] for entry in instance.reading.unread]
