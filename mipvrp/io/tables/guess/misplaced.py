"""Fleets that are laid out in a way that is not read. Each is refused with what to move."""

from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text, is_numeral
from mipvrp.io.tables.cells.words import spellings
from mipvrp.io.tables.guess.candidates import heading_counter
from mipvrp.io.tables.layout.sources import Page
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import FLEET, Rank

_MOVE = "a sheet holds one table. Move the vehicles to a sheet of their own, or to a file that you give as --fleet"


def check_no_fleet_beside(stops: Table, account: Account) -> None:
    """Refuses a table of vehicles below the stops. One above or beside them is refused if no option replaces it."""
    rows = [("below", row) for row in stops.rows]
    if account.options.keys().isdisjoint(("fleet", "capacity")):
        cells = list(stops.header.cells)
        after_gap = cells[cells.index(None, 1) :] if None in cells[1:] else []
        rows += [("beside", Row(stops.header.where, after_gap)), *(("above", row) for row in stops.above)]
    headings = heading_counter(FLEET, account, ("capacity",))
    for side, row in rows:
        if not any(map(is_numeral, row.cells)) and any(map(_names_capacity, row.filled)) and headings(row) > 1:
            raise row.error(f"a table of vehicles begins here, {side} the stops, but {_MOVE}")


def check_not_transposed(page: Page) -> None:
    """Refuses a fleet with a column for each vehicle. Settings have a column Value, whatever stands beside it."""
    rows = [row for row in page.first_rows if len(row.filled) > 2]
    if any(as_text(row.filled[1]).casefold() in spellings("value") for row in rows):
        return
    for row in rows:
        name, *values = row.filled
        if _names_capacity(name) and all(map(is_amount, values)):
            raise row.error(
                "the vehicles stand side by side, but each needs a row, with the headings on top. Copy the table, "
                "and paste it with Paste Special and Transpose"
            )


def _names_capacity(cell: object) -> bool:
    matches = FLEET.matches(cell)[:1] if isinstance(cell, str) else []
    return any(match.role == "capacity" and match.rank < Rank.VAGUE for match in matches)
