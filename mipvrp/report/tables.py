"""Routes as CSV, xlsx and GeoJSON. Users' text stays text: no spreadsheet takes it for a formula."""

import io
import json
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from mipvrp.io.files.safe_text import csv_content, csv_text
from mipvrp.model.instance import Instance
from mipvrp.model.runs.result import Result
from mipvrp.model.units import DAY, clock_time, whole_minutes
from mipvrp.report.layout import labelled_notes, printable
from mipvrp.report.positions import map_positions
from mipvrp.report.stops import (
    COST_PART,
    LENGTH_COLUMNS,
    TIME_COLUMNS,
    Cell,
    Row,
    route_columns,
    route_rows,
    stop_columns,
    stop_rows,
    stops_of,
)
from mipvrp.report.text import summary

_LEAST_WIDTH, _MOST_WIDTH = 10, 60
_MEASURED_COLUMNS = ("distance", "leg_distance", "cost", *LENGTH_COLUMNS)


def csv_table(instance: Instance, result: Result) -> bytes:
    """A row for each stop. Text that begins like a formula gets an apostrophe before it."""

    def shown(column: str, cell: Cell) -> Cell:
        timed = instance.reading.clock and column in TIME_COLUMNS
        return clock_time(cell) if timed and cell is not None and not isinstance(cell, str) else cell

    rows = ([shown(*entry) for entry in row.items()] for row in stop_rows(instance, result))
    return csv_content(csv_text([stop_columns(instance, result), *rows]))


def workbook(instance: Instance, result: Result) -> bytes:
    """The sheets "stops", "routes" and "summary"."""
    from openpyxl import Workbook

    book, clock = Workbook(), instance.reading.clock
    book.remove(book.active)
    pairs = [*summary(instance, result), *labelled_notes(result.notes, result.reading)]
    _fill(book.create_sheet("stops"), stop_columns(instance, result), stop_rows(instance, result), clock)
    _fill(book.create_sheet("routes"), route_columns(instance, result), route_rows(instance, result), clock)
    _fill(book.create_sheet("summary"), ("name", "value"), ({"name": name, "value": v} for name, v in pairs), clock)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, columns: Sequence[str], rows: Iterable[Row], clock: bool) -> None:
    from openpyxl.styles import Font

    widths = dict.fromkeys(columns, _LEAST_WIDTH)
    header: Row = {name: name for name in columns}
    for line, row in enumerate((header, *rows), 1):
        for position, (name, value) in enumerate(row.items(), 1):
            if isinstance(value, str):
                cell = sheet.cell(line, position, printable(value))
                cell.data_type, cell.number_format = "s", "@"
                widths[name] = max(widths[name], len(value) + 2)
            elif value is not None and clock and name in TIME_COLUMNS:
                minutes = whole_minutes(value)
                cell = sheet.cell(line, position, timedelta(minutes=minutes))
                cell.number_format = "hh:mm" + (f' "{minutes // DAY:+}d"' if minutes >= DAY else "")
            elif value is not None:
                cell = sheet.cell(line, position, value)
                if (name in _MEASURED_COLUMNS or name.endswith(COST_PART)) and isinstance(value, float) and value > 1:
                    cell.number_format = "0.00"
    for cell, width in zip(sheet[1], widths.values(), strict=True):
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = min(width, _MOST_WIDTH)
    sheet.freeze_panes = "A2"


def geojson(instance: Instance, result: Result) -> bytes:
    """A line for each route and a point for each stop, at longitude and latitude, or else at the plain x and y."""
    positions = dict(zip(instance.place_index, map_positions(instance).tolist(), strict=True))
    lines = [
        ("LineString", [positions[stop.place.id] for stop in stops_of(instance, route)], row | {"ids": route.ids})
        for route, row in zip(result.routes, route_rows(instance, result), strict=True)
    ]
    points = [("Point", positions[str(row["id"])], row) for row in stop_rows(instance, result) if row["id"]]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
        for kind, coordinates, properties in (*lines, *points)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
