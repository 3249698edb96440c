"""Routes as CSV, xlsx and GeoJSON. Users' text stays text: no spreadsheet takes it for a formula."""

import csv
import io
import json
import re
from collections.abc import Iterable

from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.report.layout import printable
from mipvrp.report.positions import map_positions
from mipvrp.report.stops import ROUTE_COLUMNS, STOP_COLUMNS, Cell, route_rows, stop_rows, stops_of
from mipvrp.report.text import summary

_FORMULA = re.compile(r"\s*[=+\-@]")


def csv_table(instance: Instance, result: Result) -> bytes:
    """A row for each stop. Text that begins like a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(STOP_COLUMNS)
    for row in stop_rows(instance, result):
        writer.writerow(f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row.values())
    content = text.getvalue()
    # Without the mark, Excel reads anything but ASCII in the wrong code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def workbook(instance: Instance, result: Result) -> bytes:
    """The sheets "stops", "routes" and "summary"."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    sheets: dict[str, list[Iterable[Cell]]] = {
        "stops": [STOP_COLUMNS, *(row.values() for row in stop_rows(instance, result))],
        "routes": [ROUTE_COLUMNS, *(row.values() for row in route_rows(instance, result))],
        "summary": [("name", "value"), *summary(result), *(("note", note) for note in result.notes)],
    }
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(line, column, printable(value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 14
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def geojson(instance: Instance, result: Result) -> bytes:
    """A line for each route and a point for each stop, at longitude and latitude, or else at the plain x and y."""
    positions = dict(zip(instance.place_index, map_positions(instance).tolist(), strict=True))
    lines = [
        ("LineString", [positions[stop.place.id] for stop in stops_of(instance, route)], row | {"ids": route.ids})
        for route, row in zip(result.routes, route_rows(instance, result), strict=True)
    ]
    points = [("Point", positions[str(row["id"])], row) for row in stop_rows(instance, result)]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
        for kind, coordinates, properties in (*lines, *points)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
