"""A job says how every sheet and column is read. It is guessed, or comes from a job file."""

from dataclasses import dataclass, field
from typing import Any

from mipvrp.io.tables.layout.sources import Page
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column

FORMAT = "mipvrp-job/1"
# In place of a role: a column or a sheet only describes, is not understood, or is left out by the user.
TEXT, UNREAD, IGNORED = "text", "unread", "ignore"
NO_ROLES = (TEXT, UNREAD, IGNORED)
# In a job file, for a column that says nothing as long as it has at most so many different cells.
IDLE = {"blank": 0, "constant": 1}
# The tables that give further columns to the rows of others, by their kinds.
LOOKUPS = {"stops": "customers", "depots": "customers", "shipments": "customers", "fleet": "vehicle_types"}


@dataclass
class Roles:
    """A table of some `kind`, with a role for each of its columns. It has only its rows of data."""

    kind: str
    table: Table
    columns: list[Column]
    # The ids of the rows that are depots, unless a column marks them.
    depots: list[str] = field(default_factory=list)
    # Of a list to look up: the names of the other tables' columns that hold its keys.
    by: list[str] = field(default_factory=list)
    # Whether rows with one id are the lines of an order, whose loads add up.
    lines: bool = False
    # By a column's name: the texts of the only rows to read, and of those to leave out.
    keep: dict[str, list[str]] = field(default_factory=dict)
    drop: dict[str, list[str]] = field(default_factory=dict)
    # By a role: the cell for each row that has none.
    defaults: dict[str, Any] = field(default_factory=dict)


@dataclass
class Matrix:
    """The "distances" or "durations" as a grid: on a page, or in a data frame or an array."""

    kind: str
    source: Any
    unit: str = ""
    factor: float = 1.0
    # Whether a 0 between places that lie apart, and a blank, are "missing" arcs or "free" ones.
    gaps: str = ""
    decimal: str | None = None


@dataclass
class Job:
    """The tables and matrices of an instance, and what becomes of each other sheet."""

    tables: list[Roles] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    other_sheets: dict[Page, str] = field(default_factory=dict)

    def of_kind(self, *kinds: str) -> list[Roles]:
        """The tables of the first kind, then those of the second, and so on."""
        return [roles for kind in kinds for roles in self.tables if roles.kind == kind]
