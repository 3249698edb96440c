"""What the user said about the tables of one instance, and the account of how they were read."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.cells.units import MINUTE, Unit, units_spelled
from mipvrp.model.reading import Reading

logger = logging.getLogger(__name__)

MATRICES = ("distances", "durations")
# The options that name further tables.
TABLE_OPTIONS = ("fleet", *MATRICES, "tables")
# These, and those that steer a guess, are what the tables of a job file say.
GUESSING_OPTIONS = (*TABLE_OPTIONS, "columns", "ignore", "sheet", "decimal")
# What a table may be of.
KINDS = (
    "stops",
    "depots",
    "shipments",
    "customers",
    "fleet",
    "vehicle_types",
    "settings",
    "traffic",
    "chargers",
    *MATRICES,
)
_NAMED_AT_MOST = 5


@dataclass(frozen=True)
class Doubt:
    """Plain numbers that may be in another unit. They stay as written, unless only the other reading has routes.

    It has the error for that case, and the other reading of a window, a `max_duration` or the travel times.
    """

    refusal: InputError
    window: Callable[[tuple[float, float]], tuple[float, float]] = lambda ends: ends
    limit: Callable[[float], float] | None = None
    travel: float = 1.0


@dataclass
class Account:
    """Grows as the stops, the matrices and the fleet are read, and ends as the instance's `Reading`.

    `options` are those of `read`, checked; `found` are their roles, headings and sheets that some table had.
    `units` hold the unit of "load", "distance", "time" and "cost" once one is stated; others are converted to it.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # What could change the plan and was not understood, each with its cause and its mend.
    unread: list[tuple[dict[str, str], str]] = field(default_factory=list)
    clock: bool = False
    units: dict[str, Unit] = field(default_factory=dict)
    other_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    # Whether times are plain numbers for certain, as in arrays.
    plain_times: bool = False
    # What can only be settled once the travel times are known.
    doubts: list[Doubt] = field(default_factory=list)
    # How many kinds of load there are, and which matrices are given.
    dimensions: int = 1
    matrices: set[str] = field(default_factory=set)
    # For each date in any table, the days since the first.
    days: dict[object, int] = field(default_factory=dict)
    # The unit in which a column without one was taken, by its `Column.at`, for the job file.
    units_taken: dict[tuple[int, int], str] = field(default_factory=dict)
    # The headings of the stops' columns by which a matrix names them.
    naming_columns: set[str] = field(default_factory=set)
    # The first spelling of each skill.
    skills: dict[str, str] = field(default_factory=dict)
    # What is wrong with the stops if the vehicles turn out to have a capacity.
    if_capacity: InputError | None = None
    # Whether a table gives the speed at each time of day, so that vehicles need none.
    has_speeds: bool = False
    # The matrices whose unit is not in doubt: they state it, or come from a program.
    stated_matrices: set[str] = field(default_factory=set)

    @property
    def in_minutes(self) -> bool:
        """Whether times are known to count in minutes."""
        return self.units.get("time") == MINUTE

    def resume(self, reading: Reading) -> None:
        """Goes on from an earlier reading."""
        self.lines, self.notes, self.clock = list(reading.lines), list(reading.notes), reading.clock
        self.unread = [(entry, f"{', '.join(entry.values())} was not read") for entry in reading.unread]
        self.other_columns = {heading: dict(texts) for heading, texts in reading.other_columns.items()}
        for name, symbol in reading.units.items():
            self.units[name] = next(iter(units_spelled(symbol)), Unit(symbol, symbol))

    def note(self, where: object, remark: str) -> None:
        """Keeps a remark for the answer, and logs it for those who only read."""
        self.notes.append(f"{where}: {remark}")
        logger.warning("%s", self.notes[-1])

    def note_rows(self, rows: Sequence[Row], remark: str) -> None:
        """One remark for all these rows, if there are any."""
        if rows:
            self.note(rows[0], remark + such_rows(rows))

    def leave_unread(self, where: object, cause: str, **entry: str) -> None:
        """Lists a `sheet`, or the `column` of a `table`, beside the answer's status."""
        if all(entry != known for known, _ in self.unread):
            self.unread.append((entry, f"{where}: {cause}"))

    def note_guess(self, where: object, guess: str, table: str, column: str) -> None:
        """A guess that changes a number is a note, and its column is unread."""
        self.note(where, guess)
        self.leave_unread(where, guess, table=table, column=column)

    def check_strict(self) -> None:
        """Under `--strict`, refuses all that is unread."""
        if self.unread and self.options.get("strict"):
            raise InputError("--strict refuses what is unread. " + ". ".join(cause for _, cause in self.unread))

    def reading(self) -> Reading:
        """The account so far."""
        units = {name: unit.symbol for name, unit in self.units.items() if unit.symbol}
        lines = [line for line in self.lines if not line.startswith("Units: ")]
        if units and lines:
            lines.append("Units: " + ", ".join(f"{name} in {symbol}" for name, symbol in sorted(units.items())) + ".")
        unread = tuple(entry for entry, _ in self.unread)
        return Reading(tuple(lines), tuple(self.notes), self.clock, units, self.other_columns, unread)


def some(names: Iterable[object]) -> str:
    """The first few names, for a message."""
    listed = list(map(shown, names))
    more = len(listed) - _NAMED_AT_MOST
    return ", ".join(listed[:_NAMED_AT_MOST]) + (f" and {more} more" if more > 0 else "")


def such_rows(rows: Sequence[Row]) -> str:
    """The end of a remark about the first of these rows."""
    return f" ({len(rows)} such rows)" if len(rows) > 1 else ""
