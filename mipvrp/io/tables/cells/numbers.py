"""One cell as a number, an amount with its unit, or coordinates."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass
from math import inf
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import heed_limits
from mipvrp.io.files.numerals import decimal_marks, parse_marked, parse_number, parse_plain
from mipvrp.io.tables.cells.row import is_numeral
from mipvrp.io.tables.cells.units import Unit, known_unit, units_spelled
from mipvrp.io.tables.cells.words import spellings

Amount = tuple[float, Unit | None]

# With more numbers than this, one quick look for the other decimal mark saves a look at each.
_MANY = 1000
_NUMERAL = re.compile(r"[-+]?\d[\d.,]*")
_WITH_UNIT = re.compile(r"([€$£]|[A-Z]{3}|US\$)?\s*([-+−]?[\d.,][\d.,'’\s]*?)(?:[,.]-)?\s*([^\d\s.,].{0,30})?")
_NUMBER = r"\d+(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"([NSEWO])? ?([-+−])?({_NUMBER}) ?(?:[°º] ?(?:({_NUMBER}) ?['′’] ?(?:({_NUMBER}) ?(?:[\"″”]|''))?)?)? ?([NSEWO])?"
)
_APART = r" ?[;/] ?|, |(?<=\d) (?![NS]\b)|(?<=.[NS°]) (?![NS]\b)|,(?=[^,]*$)"
_PAIR = re.compile(rf"(?i:point)? ?[(\[]? ?(.+?)(?:{_APART})(.+?) ?[)\]]?")


class NumberWithUnit(float):
    """A number whose unit is not in its cell, but in its format or in another column."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "NumberWithUnit":
        """The value with that unit."""
        number = cls(value)
        number.unit = unit
        return number


@dataclass(frozen=True)
class Notation:
    """`mark` is the likely decimal mark, if there is one. If it is `certain`, the other can only group thousands."""

    mark: str | None = "."
    certain: bool = False

    def settled_by(self, texts: Set[str], coordinates: Set[str] = frozenset()) -> "Notation":
        """The mark as these numbers confirm or overrule it.

        `coordinates` can only confirm it, since they are often pasted from a map with a mark of their own.
        """
        found = self._marks_in(texts) or self._marks_in(coordinates) & {self.mark or ","}
        if self.certain or not found:
            return self
        return Notation(min(found) if len(found) == 1 else None, certain=found == {self.mark})

    def _marks_in(self, texts: Set[str]) -> set[str]:
        if self.mark and len(texts) > _MANY and ("," if self.mark == "." else ".") not in "".join(texts):
            return {self.mark}
        numerals = (_NUMERAL.search(text) for text in texts if ":" not in text)
        return decimal_marks(match[0] for match in numerals if match)

    def number(self, cell: Any) -> float:
        """A cell as a number."""
        heed_limits()
        if not isinstance(cell, str):
            return checks.number(cell)
        if cell.lower() in spellings("unlimited"):
            return inf
        return parse_marked(cell, self.mark) if self.certain and self.mark else parse_number(cell, self.mark)

    def amount(self, cell: Any, kind: str) -> Amount:
        """A cell as a number, and the unit that it states for this kind of column."""
        number, unit = split_unit(cell)
        return self.number(number), known_unit(unit, kind)

    def plain_numbers(self, cells: Sequence[Any]) -> list[float] | None:
        """All the cells at once, if each is only digits and the decimal mark; this makes a large matrix quick."""
        if self.mark is None or set(map(type, cells)) != {str}:
            return None
        joined = " ".join(cells)
        values = parse_plain(joined.replace(",", ".")) if re.fullmatch(f"[0-9{self.mark} ]+", joined) else None
        return values if values and len(values) == len(cells) else None


def is_plain(text: str) -> bool:
    """Whether a text is only digits and a point, as most cells are; they skip the slower patterns."""
    return text.replace(".", "", 1).isdigit()


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell's number, and the text of a known unit beside it, as in `10 kg` or `€0.50/km`."""
    if isinstance(cell, NumberWithUnit):
        return float(cell), cell.unit
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and not is_plain(cell) and len(cell) < 60 else None
    if match:
        prefix, number, suffix = match.groups("")
        unit = f"{prefix} {suffix}".strip()
        # A unit's spelling ignores hyphens, but one at either end may be a trailing minus.
        if unit and units_spelled(unit) and suffix.strip() == suffix.strip().strip("-"):
            return number, unit
    return cell, ""


def is_amount(cell: Any) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_numeral(split_unit(cell)[0])


def parse_degrees(notation: Notation, cell: Any) -> float:
    """52.09, 52,09°, 52.09 N or 52°05'24"N. No latitude has thousands, so either mark is the decimal one."""
    match = _DEGREES.fullmatch(cell) if isinstance(cell, str) else None
    if not match:
        return notation.number(cell)
    side = match[1] or match[6]
    if side == "O":
        raise InputError(f"{checks.shown(cell)} is ambiguous, since O may be Ost or Ouest; write E or W")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("S", "W") or match[2] in ("-", "−") else 1)


def parse_pair(notation: Notation, cell: Any) -> tuple[float, float]:
    """Two coordinates in one cell, in the order in which they stand."""
    match = _PAIR.fullmatch(cell) if isinstance(cell, str) and len(cell) < 80 else None
    parts = match.groups() if match else cell
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"must be two coordinates, as in 52.09, 5.12, got {checks.shown(cell)}")
    return parse_degrees(notation, parts[0]), parse_degrees(notation, parts[1])
