"""Solomon's format for time windows, which Gehring and Homberger also use."""

import re

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.numerals import is_number, numeral
from mipvrp.io.files.text import Line, Text
from mipvrp.io.representable import require_representable
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.parts import span

HELD = ("time windows",)
_FLEET_HEADING = re.compile(r"^[^\S\n]*VEHICLES?\s+NUMBER\s[\s\d:]*CAPACITY\b", re.IGNORECASE | re.MULTILINE)
_FLEET_START = re.compile(r"VEHICLES?(\s+NUMBER\b.*)?", re.IGNORECASE)
_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
_HEADING = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME"
_HEADING_ORDER = re.compile(r"CUST.*X.*Y.*DEMAND.*READY.*DUE.*SERVICE(\s*TIME)?", re.IGNORECASE)
# With commas or tabs between them, these headings are those of a table.
_SPACED_HEADING = re.compile(r"^ *CUST[ .]*NO[. ]+X *COORD[. ]+Y *COORD[. ]+DEMAND +READY[A-Z ]+$", re.I | re.M)


def looks_like_solomon(head: str) -> bool:
    """Whether a file begins with Solomon's heading for the fleet, or with his heading for the customers."""
    return bool(_FLEET_HEADING.search(head) or _SPACED_HEADING.search(head))


def parse_solomon(text: Text) -> Draft:
    """Reads an instance. The first row is the depot. Without the VEHICLE block, options must give the fleet."""
    lines = text.rows()
    start = next((index for index, line in enumerate(lines) if _FLEET_START.fullmatch(line.text)), None)
    heading = next((k for k in range(start or 0, len(lines)) if lines[k].text.upper().startswith("CUST")), len(lines))
    fleet = heading if start is None else start
    rows = _after_headings(lines[heading:])
    if not rows:
        raise lines[-1].error("the file ends before its CUSTOMER rows; is it cut short?")
    limits.check_size(len(rows), limits.PLACES, "places", text.name)
    draft = Draft(text.name, {"name": lines[fleet - 1].text if fleet else text.stem, "rounding": "trunc1"})
    if fleet < heading:
        _add_fleet(draft, lines[fleet:heading])
    if len(rows) > 1 and rows[-1].numbers(*_COLUMNS)[0] == 999 and not any(rows[-1].numbers(*_COLUMNS)[1:]):
        # Some collections mark the end so.
        rows.pop()
    for row in rows:
        number, x, y, demand, ready, due, service = row.numbers(*_COLUMNS)
        name = str(row.whole("number", number))
        draft.add_node(row, row is rows[0], name, x=x, y=y, delivery=demand, service=service, window=(ready, due))
    return draft


def _after_headings(lines: list[Line]) -> list[Line]:
    for index, line in enumerate(lines):
        if not line.text.upper().startswith("CUST"):
            return [row for row in lines[index:] if row.text.upper() != "EOF"]
        if len(line.text.split()) > 1 and not _HEADING_ORDER.fullmatch(line.text):
            raise line.error(f"expected the columns {', '.join(_COLUMNS)}, got {shown(line.text)}")
    return []


def _add_fleet(draft: Draft, lines: list[Line]) -> None:
    """The two numbers stand under their headings, or in some copies beside them."""
    words = [word for line in lines for word in line.text.replace(":", " ").split()]
    values = [word for word in words if word.upper() not in ("VEHICLE", "VEHICLES", "NUMBER", "CAPACITY")]
    line = next((line for line in lines if any(map(is_number, line.text.split()))), lines[-1])
    count, capacity = Line(line.file, line.number, " ".join(values)).numbers("number of vehicles", "capacity")
    draft.add(line, draft.vehicle_types, VehicleType, "vehicle", capacity, count)


def render_solomon(instance: Instance) -> str:
    """The instance in Solomon's layout. An unlimited fleet is written as a vehicle for each customer."""
    require_representable("Solomon's format", instance, HELD)
    if instance.rounding != "trunc1":
        raise UnsupportedError(
            f"Solomon's format means the rounding trunc1, not {instance.rounding}; set --rounding trunc1"
        )
    (vehicle,), (depot,) = instance.vehicle_types, instance.depots
    count = len(instance.customers) if vehicle.count is None else vehicle.count
    rows = [(depot.x, depot.y, 0.0, *depot.window, 0.0)]
    rows += [(c.x, c.y, part(c.delivery), *span(c), c.service) for c in instance.customers]
    body = (f"{k:5}" + "".join(f" {numeral(value or 0):>10}" for value in row) for k, row in enumerate(rows))
    fleet = f"VEHICLE\nNUMBER     CAPACITY\n{count:4} {numeral(part(vehicle.capacity)):>11}"
    return "\n\n".join([" ".join(instance.name.split()), fleet, f"CUSTOMER\n{_HEADING}", "\n".join(body)]) + "\n"
