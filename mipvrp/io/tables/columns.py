"""Finding a table's columns by their headings."""

import logging
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from mipvrp.io.tables.table import Row, Table, as_text
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError

logger = logging.getLogger(__name__)

_HEADING = re.compile(r"[#\s]*([^(\[]*)(?:[(\[](.*)[)\]])?[\s*:]*", re.DOTALL)
_MINUTES = re.compile(r"|min(ute)?s?\.?|h?h:mm(:ss)?")
# Shorter names are too like other words for a near miss to mean anything.
_SHORTEST_TO_MISSPELL = 5

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt):?", re.IGNORECASE)

Parser = Callable[[Table, Any], Any]


def _name_and_unit(cell: Any) -> tuple[str, str]:
    match = _HEADING.fullmatch(as_text(cell).lower()[:200])
    return (re.sub(r"[\s_-]+", "_", match[1].strip(" \n\t*:")), (match[2] or "").strip()) if match else ("", "")


def _check_no_total(table: Table) -> None:
    """A row of sums would pass for one more customer or vehicle."""
    for row in table.rows[-1:]:
        if label := next((cell for cell in row.cells if isinstance(cell, str) and _TOTAL.fullmatch(cell)), None):
            raise InputError(f"{row}: {shown(label)} looks like a row of totals; remove it, or else rename it")


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of table may have: how to parse each, and the other headings that it goes by."""

    parsers: Mapping[str, Parser]
    aliases: Mapping[str, str]

    def count(self, row: Row) -> int:
        """How many cells of a row are headings."""
        return len({self._key(cell) for cell in row.cells} - {None})

    def records(self, table: Table) -> Iterator[tuple[Row, dict[str, Any]]]:
        """Each row with the values of its cells that are not blank."""
        positions = self.positions(table)
        numeric = (Table.number, Table.minutes, Table.share)
        table.settle_decimal_mark([index for key, index in positions.items() if self.parsers[key] in numeric])
        self._check_other_columns(table, positions.keys(), positions.values())
        _check_no_total(table)
        for row in table.rows:
            values = {}
            for key, index in positions.items():
                try:
                    if (cell := row.cells[index]) is not None:
                        values[key] = self.parsers[key](table, cell)
                except InputError as error:
                    raise InputError(f"{row}: {as_text(table.header.cells[index])} {error}") from None
            yield row, values

    def positions(self, table: Table) -> dict[str, int]:
        """Where each known column stands. `name` is the id only if there is no `id`."""
        found: dict[str, int] = {}
        headings = table.header.cells
        has_id = any(_name_and_unit(cell)[0] == "id" for cell in headings)
        for index, cell in enumerate(headings):
            key, (name, unit) = self._key(cell), _name_and_unit(cell)
            if key is None or (name == "name" and has_id):
                continue
            if key in found:
                raise InputError(f"{table.header}: {shown(headings[found[key]])} and {shown(cell)} both give {key}")
            if self.parsers[key] is Table.minutes and not _MINUTES.fullmatch(unit):
                raise InputError(f"{table.header}: times count in minutes, but the heading says {shown(cell)}")
            found[key] = index
        return found

    def _key(self, cell: Any) -> str | None:
        name = _name_and_unit(cell)[0]
        return name if name in self.parsers else self.aliases.get(name)

    def _check_other_columns(self, table: Table, keys: Collection[str], used: Collection[int]) -> None:
        names = [*self.parsers, *self.aliases]
        absent = [name for name in names if self._key(name) not in keys and len(name) >= _SHORTEST_TO_MISSPELL]
        others = []
        for index, cell in enumerate(table.header.cells):
            if index in used or (cell is None and all(row.cells[index] is None for row in table.rows)):
                continue
            if near := get_close_matches(_name_and_unit(cell)[0], absent, n=1, cutoff=0.8):
                raise InputError(
                    f"{table.header}: unknown column {shown(cell)}; did you mean {near[0]!r}? If not, rename it"
                )
            others.append(f"column {index + 1}" if cell is None else shown(cell))
        if others:
            logger.warning("%s: not used: %s", table.header, ", ".join(others))
