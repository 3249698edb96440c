"""What the user said about the tables of one instance, and the account of how they were read."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.values.doubts import Doubt
from mipvrp.io.tables.values.units import MINUTE, Unit, units_spelled
from mipvrp.model.reading import Reading

logger = logging.getLogger(__name__)

_NAMED_AT_MOST = 5


@dataclass
class Account:
    """Grows as the stops, the matrices and the fleet are read, and ends as the instance's `Reading`.

    `chosen` and `ignored` are `--column` and `--ignore`; `found` are those of their entries that some table had.
    `units` hold the unit of "load", "distance", "time" and "cost" once one is stated; others are converted to it.
    """

    chosen: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    found: set[str] = field(default_factory=set)
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    clock: bool = False
    units: dict[str, Unit] = field(default_factory=dict)
    other_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    # Whether times are plain numbers for certain, as in arrays.
    plain_times: bool = False
    # What can only be settled once the travel times are known.
    doubts: list[Doubt] = field(default_factory=list)
    # What each of the fleet's capacities measures, such as mass, or ""; and those that the stops have loads for.
    capacity_quantities: list[str] = field(default_factory=list)
    load_quantities: list[str] = field(default_factory=list)
    # The headings of the stops' further loads, which were left alone.
    spare_loads: list[str] = field(default_factory=list)
    # What is wrong with the stops if the vehicles turn out to have a capacity.
    if_capacity: InputError | None = None
    # The matrices whose unit is not in doubt: they state it, or come from a program.
    stated_matrices: set[str] = field(default_factory=set)
    # Whether the stops' ids are only the numbers of their rows.
    numbered: bool = False

    def resume(self, reading: Reading) -> None:
        """Goes on from an earlier reading."""
        self.lines, self.notes, self.clock = list(reading.lines), list(reading.notes), reading.clock
        self.other_columns = {heading: dict(texts) for heading, texts in reading.other_columns.items()}
        for name, symbol in reading.units.items():
            self.units[name] = next(iter(units_spelled(symbol)), Unit(symbol, symbol))

    def note(self, where: object, remark: str) -> None:
        """Keeps a remark for the answer, and logs it for those who only read."""
        self.notes.append(f"{where}: {remark}")
        logger.warning("%s", self.notes[-1])

    def note_table(self, table: Table, about: str) -> None:
        """Notes what a workbook could keep from a reader's eye: other sheets that fit, and hidden rows."""
        if table.rivals:
            option = "--sheet NAME" if about == "stops" else f"--sheet {about}=NAME"
            rivals = " or ".join(map(repr, table.rivals))
            self.note(table.name, f"reading the sheet {table.sheet!r}, not {rivals}; choose another with {option}")
        if hidden := [row for row in table.rows if row.hidden]:
            self.note(hidden[0], f"a hidden or filtered row is read like any other ({len(hidden)} such rows)")

    @property
    def in_minutes(self) -> bool:
        """Whether times are known to count in minutes."""
        return self.units.get("time") == MINUTE

    def reading(self) -> Reading:
        """The account so far."""
        units = {name: unit.symbol for name, unit in self.units.items() if unit.symbol}
        lines = [line for line in self.lines if not line.startswith("Units: ")]
        if units and lines:
            lines.append("Units: " + ", ".join(f"{name} in {symbol}" for name, symbol in sorted(units.items())) + ".")
        return Reading(tuple(lines), tuple(self.notes), self.clock, units, self.other_columns)


def some(names: Iterable[object]) -> str:
    """The first few names, for a message."""
    listed = list(map(shown, names))
    more = len(listed) - _NAMED_AT_MOST
    return ", ".join(listed[:_NAMED_AT_MOST]) + f" and {more} more" * (more > 0)
