"""One column of a table, in a role, and whether its cells look like what that role holds."""

import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import inf
from typing import Any, TypeVar

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.cells.numbers import Amount, Notation, NumberWithUnit, is_amount, parse_degrees, parse_pair
from mipvrp.io.tables.cells.row import MERGED, Row, as_text, is_mark, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.times import Moment, parse_duration, parse_moment, parse_window
from mipvrp.io.tables.cells.units import Unit, implied_unit, known_unit, scaled, unit_of
from mipvrp.io.tables.cells.words import has_word, label_key
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import Rank

T = TypeVar("T")

# So many cells show what a column holds.
SAMPLE = 200
DASHES = ("-", "–", "—", "--")
_PARSERS = {"degrees": parse_degrees, "pair": parse_pair, "duration": parse_duration}
# A bare number among others with a unit is taken in that unit, unless it is this many times larger or smaller.
_OUT_OF_SCALE = 20


def quoted(name: str) -> str:
    """A name as it is typed after an option."""
    if re.fullmatch(r"[\w.-]+", name):
        return name
    return shlex.quote(name) if re.search(r'["$`!\\]', name) else f'"{name}"'


@dataclass(frozen=True, eq=False)
class Column:
    """`kind` is what the cells of its `role` hold, and `unit` the text of the unit that its heading states.

    `part` tells columns of one role apart: the 2 of a second load or window, or the name of a skill. `units_at` is the
    index of a column that gives each row's unit. Its numbers are multiplied by `factor`, and by the column called
    `times`. `labels` say what each of its texts stands for. `guess` is what was assumed on little evidence.
    """

    table: Table
    index: int
    role: str = ""
    kind: str = ""
    rank: Rank = Rank.VAGUE
    unit: str = ""
    units_at: int | None = None
    part: str = ""
    factor: float = 1.0
    times: str = ""
    labels: Mapping[str, str] | None = None
    guess: str = ""

    @property
    def key(self) -> str:
        """The role with its part, such as "delivery 2"."""
        return f"{self.role} {self.part}".strip()

    @property
    def at(self) -> tuple[int, int]:
        """What all forms of a column have in common, whatever their role and their rows."""
        return id(self.table.header), self.index

    @property
    def name(self) -> str:
        """The heading, with the column's number if another has the same."""
        is_repeated = list(self.table.header.cells).count(self.table.header.cells[self.index]) > 1
        has_heading = self.table.header.cells[self.index] is not None
        return f"{self.heading} ({self.index + 1})" if is_repeated and has_heading else self.heading

    @property
    def cells(self) -> list[Any]:
        """Each row's cell as it stands."""
        return [row.cells[self.index] for row in self.table.rows]

    @property
    def heading(self) -> str:
        """The heading, or the column's number if it has none."""
        return " ".join(as_text(self.table.header.cells[self.index]).split()) or f"column {self.index + 1}"

    @property
    def argument(self) -> str:
        """The heading as it is typed after an option."""
        return quoted(self.heading)

    @property
    def is_documented(self) -> bool:
        """Whether the heading is the role's own name, under which plain numbers have a documented meaning."""
        return self.rank == Rank.OWN

    @property
    def is_literal(self) -> bool:
        """Whether a program gave the column under such a name, so that its numbers are never second-guessed."""
        return self.is_documented and self.table.from_python

    @property
    def notation(self) -> Notation:
        """How its numbers are written."""
        is_axis = self.kind in ("position", "degrees")
        return (self.table.axis_notation if is_axis else None) or self.table.notation

    @property
    def filled(self) -> list[Any]:
        """The cells that are not blank."""
        return [row.cells[self.index] for row in self.table.rows if not self._is_blank(row.cells[self.index])]

    @property
    def texts(self) -> set[str]:
        """The different texts among those."""
        return set(map(as_text, self.filled))

    @property
    def only_marks(self) -> bool:
        """Whether each of them is a yes or a no."""
        return all(map(is_mark, self.filled))

    @property
    def only_numbers(self) -> bool:
        """Whether each is a number, with or without a unit."""
        return all(map(is_amount, self.filled))

    @property
    def has_uncalculated(self) -> bool:
        """Whether some cell is a formula without a result, so that the cells cannot rule a role out."""
        return any(map(is_uncalculated, self.filled))

    def error(self, cause: str, row: Row | None = None) -> InputError:
        """An error about a cell, or about the whole column."""
        return (row or self.table.header).error(f"{self.heading} {cause}")

    def read(self, parse: Callable[[Any], T]) -> list[T | None]:
        """Each row's value, or None for a blank cell. An error gets the row and the heading."""
        values = []
        for row in self.table.rows:
            try:
                values.append(None if self._is_blank(row.cells[self.index]) else parse(self._cell(row)))
            except InputError as error:
                raise self.error(str(error), row) from None
        return values

    def as_texts(self) -> list[str]:
        """Each row's text, which is empty for a blank cell."""
        return [text or "" for text in self.read(as_text)]

    def parsed(self, parser: Callable[[Notation, Any], T]) -> list[T | None]:
        """Each row's value by a parser that needs the decimal mark."""
        return self.read(partial(parser, self.notation))

    @cached_property
    def _meanings(self) -> dict[str, str]:
        return {label_key(label): meaning for label, meaning in (self.labels or {}).items()}

    def _is_blank(self, cell: Any) -> bool:
        """People type a dash for nothing."""
        return cell is None or (isinstance(cell, str) and cell in DASHES and self.kind != "text")

    def _cell(self, row: Row) -> Any:
        cell = row.cells[self.index]
        unit = None if self.units_at is None else row.cells[self.units_at]
        if is_uncalculated(cell):
            raise InputError(cell.cause)
        if self.labels is not None:
            if label_key(as_text(cell)) not in self._meanings:
                raise InputError(f"has the label {checks.shown(as_text(cell))}; add it to the job file's labels")
            return self._meanings[label_key(as_text(cell))]
        if self._is_blank(unit) or not is_numeral(cell):
            return cell
        if is_uncalculated(unit):
            raise InputError(f"has a unit that {unit.cause}")
        return f"{cell} {unit}" if isinstance(cell, str) else NumberWithUnit.of(cell, as_text(unit))

    def heading_unit(self) -> Unit | None:
        """The unit that the heading states or implies."""
        unit = checks.named(f"{self.table.header}: {self.heading}", partial(known_unit, kind=self.kind), self.unit)
        return unit or (implied_unit(self.heading) if self.kind == "load" else None)

    def amounts(self) -> list[Amount | None]:
        """Each cell's number with its own unit, or else that of the heading or of the other cells."""
        default, amounts = self.heading_unit(), self.read(partial(self.notation.amount, kind=self.kind))
        stated = [amount for amount in amounts if amount and amount[1]]
        if stated and not (default and default.size):
            sizes, units = zip(*stated, strict=True)
            low, high = min(sizes) / _OUT_OF_SCALE, max(sizes) * _OUT_OF_SCALE
            default, several = units[0], len(set(units)) > 1
            for row, amount in zip(self.table.rows, amounts, strict=True):
                if amount and not amount[1] and 0 < amount[0] < inf and (several or not low <= amount[0] <= high):
                    raise self.error(f"{checks.shown(amount[0])} has no unit, while other cells have one; add it", row)
        return [amount and (self.scaled(amount[0]), amount[1] or default) for amount in amounts]

    def scaled(self, value: float) -> float:
        """A number times the column's factor."""
        return value if self.factor == 1 else scaled(value, Fraction(repr(self.factor)))

    def quantity(self) -> str:
        """What the column measures by its heading or its cells, such as mass; or ""."""
        with suppress(InputError):
            units = [self.heading_unit()] if self.heading_unit() else [amount[1] for amount in self.amounts() if amount]
            return next((unit.quantity for unit in units if unit), "")
        return ""

    def fits(self) -> bool:
        """Whether the column may have its role. One cell that fits is enough, so that a bad one is reported.

        Under a vague heading, but for a load with its unit, most cells must fit, and more than 0 and 1.
        """
        cells = self.filled[:SAMPLE]
        if self.kind == "category":
            telling = any(has_word(text, name) for text in self.texts for name in ("depot", "depot_like", "pickup"))
            return telling or "P" in self.texts or self.has_uncalculated
        fitting = sum(map(self._suits, cells))
        if self.kind == "mark":
            return fitting == len(cells)
        if self.rank < Rank.VAGUE or (self.kind == "load" and unit_of(self.unit, "load")):
            return bool(fitting) or not cells
        return 2 * fitting > len(cells) and not (self.kind == "moment" and all(map(is_mark, cells)))

    def _suits(self, cell: Any) -> bool:
        if self.kind in ("text", "ids", "words") or is_uncalculated(cell):
            return True
        if self.kind == "mark":
            return is_mark(cell)
        cell = cell.tolist() if hasattr(cell, "tolist") else cell
        if cell == MERGED:
            return True
        if self.kind in _PARSERS:
            return self._tried(_PARSERS[self.kind], cell) is not None
        if self.kind not in ("moment", "window"):
            return is_amount(cell)
        moment = self._tried(parse_moment, cell)
        if self.kind == "moment":
            return _is_time(moment)
        has_several = len(re.findall(r"\d\d?[:h.]\d\d", as_text(cell))) >= 4
        return has_several or (not moment and any(self._tried(parse_window, cell) or ()))

    def is_clock_time(self, cell: Any) -> bool:
        """Whether a cell is beyond doubt a time of day, or a window of them."""
        moments = [self._tried(parse_moment, cell), *(self._tried(parse_window, cell) or ())]
        return any(_is_time(moment) and moment.is_clock for moment in moments)

    def _tried(self, parser: Callable[[Notation, Any], Any], cell: Any) -> Any:
        with suppress(InputError):
            return parser(self.notation, cell)


def _is_time(moment: Moment | None) -> bool:
    """A date at midnight is only a date."""
    return moment is not None and not (moment.day and not moment.value)
