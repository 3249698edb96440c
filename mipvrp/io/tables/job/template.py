"""A workbook to fill in: an example that solves, and a sheet that explains every role."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from mipvrp.io.files.paths import File
from mipvrp.io.tables.roles.headings import ARCS, CHARGERS, FLEET, STOPS, TRAFFIC

_EXAMPLE: dict[str, list[list[Any]]] = {
    "Orders": [
        ["Customer", "Latitude", "Longitude", "Weight (kg)", "Service time (min)", "Time window",
         "Skills required", "Status", "Phone"],
        ["Amsterdam", 52.3676, 4.9041, 420, 20, "08:00-11:00", None, "Confirmed", "ext. 11"],
        ["Haarlem", 52.3874, 4.6462, 180, 15, "09:00-13:00", None, "Confirmed", "ext. 12"],
        ["Leiden", 52.1601, 4.4970, 240, 15, "10:00-15:00", None, "Confirmed", "ext. 13"],
        ["Den Haag", 52.0705, 4.3007, 330, 20, "08:00-12:00", None, "Confirmed", "ext. 14"],
        ["Rotterdam", 51.9244, 4.4777, 390, 20, "08:00-10:30", "tail lift", "Confirmed", "ext. 15"],
        ["Gouda", 52.0115, 4.7105, 120, 10, None, None, "Cancelled", "ext. 16"],
        ["Amersfoort", 52.1561, 5.3878, 210, 15, "12:00-16:00", None, "Confirmed", "ext. 17"],
        ["Arnhem", 51.9851, 5.8987, 270, 15, "09:00-12:00", None, "Confirmed", "ext. 18"],
        ["Nijmegen", 51.8126, 5.8372, 240, 15, "08:30-14:00", None, "Confirmed", "ext. 19"],
    ],
    "Vehicles": [
        ["Vehicle", "Capacity (kg)", "Count", "Depot", "Fixed cost", "Cost per km", "Speed (km/h)", "Shift", "Skills"],
        ["Van", 750, 3, "Utrecht", 40, 0.5, 60, "07:00-17:00", None],
        ["Truck", 1350, 1, "Utrecht", 90, 0.9, 60, "07:00-17:00", "tail lift"],
    ],
    "Depots": [["Name", "Latitude", "Longitude", "Opening hours"], ["Utrecht", 52.0907, 5.1214, "07:00-17:00"]],
}  # fmt: skip
_ADVICE = (
    "Replace the example with your own rows, and run: mipvrp solve THIS_FILE. mipvrp inspect shows how it is read.",
    "To use a role below, add a column with its name as the heading. A unit goes in brackets, as in (kg) or (h).",
    "Further sheets may be Customers, which the orders look up by an id; Shipments, with From and To; Settings, with a "
    "name and a value in each row; Distances and Travel times, as a matrix or a list; Traffic, by the time of day; "
    "and Chargers, with a name, a position and a window.",
)
_WIDEST = 100


def _help() -> Iterator[list[str]]:
    yield from ([line] for line in _ADVICE)
    yield []
    yield ["Sheet", "Role", "Meaning"]
    for sheet, vocabulary in (
        ("Orders, Customers, Depots", STOPS),
        ("Vehicles", FLEET),
        ("Distances, as a list", ARCS),
        ("Traffic", TRAFFIC),
        ("Chargers", CHARGERS),
    ):
        for role, entry in vocabulary.roles.items():
            if "about" in entry:
                # A role that no heading names is given by an option or a job file.
                has_heading = any(match.role == role for match in vocabulary.matches(role))
                hint = "" if has_heading else " Give it with --column, or in a job file."
                yield [sheet, role, entry["about"] + hint]


def template_workbook() -> bytes:
    """The content of the .xlsx file."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, rows in {**_EXAMPLE, "Help": list(_help())}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        header = len(_ADVICE) + 2 if title == "Help" else 1
        for cells in sheet.iter_cols(min_row=header):
            cells[0].font = Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in cells) + 2
            sheet.column_dimensions[cells[0].column_letter].width = min(width, _WIDEST)
        sheet.freeze_panes = f"A{header + 1}"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def is_untouched(path: File, template: bytes) -> bool:
    """Whether a file is the template as it was written, whenever that was."""

    def parts(source: File | io.BytesIO) -> dict[str, int]:
        with zipfile.ZipFile(source) as archive:
            return {part.filename: part.CRC for part in archive.infolist() if part.filename.startswith("xl/")}

    try:
        return parts(path) == parts(io.BytesIO(template))
    except (OSError, zipfile.BadZipFile):
        return False
