"""One cell as a time of day, a window or a duration, as people type them and spreadsheets store them."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.cells.numbers import Notation, is_plain, split_unit
from mipvrp.io.tables.cells.row import as_text, is_numeral
from mipvrp.io.tables.cells.units import MINUTE, factor, scaled, unit_of
from mipvrp.io.tables.cells.words import LONGEST, any_of, spellings, unaccented
from mipvrp.model.units import DAY

NOON, HOURS_IN_A_DAY = 720, 24
# A spreadsheet stores 25:00 as an hour of its calendar's first day.
_DAY_ZERO = dt.datetime(1899, 12, 31)
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? )?"
    r"(?P<hours>\d{1,4})(?:(?P<mark>:|\.| ?h ?)(?P<minutes>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<word>uhr|h|hrs?|hs|hours?|heures?|horas?|o'?clock)\.?)?"
    r"(?P<next> ?\(?\+ ?1 ?d?\)?| next day)?"
)
_DATED = re.compile(
    r"(?:[a-z]{2,9}\.?,? )?(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?\.?[- ][a-z]{3,9}\.?[- ]\d{2,4}|[a-z]{3,9} \d\d?, \d{4})"
    r"(?:(?:t|,? )(.+?) ?(z|utc|[+-]\d\d:?\d\d)?)?"
)
_BETWEEN_WINDOWS = (rf"[;|&+\n]|\s{any_of('between_windows')}\s", ",", "/", r"\s+")
_BETWEEN_ENDS = re.compile(rf"\s*(?:-+|[–—~/;]|\.\.+)\s*|, ?|\s+{any_of('between_ends')}\s+")
_FIRST_WORD = re.compile(f"(?:(?P<opens>{any_of('opens')})|(?P<closes>{any_of('closes')}))? ?(?P<rest>.*)")
_HOURS_AND_MINUTES = re.compile(
    r"(?:pt)?(?:(\d+) ?(?:h|hrs?|hours?|std)\.? ?)?(?:(\d+) ?(?:m|mins?|minutes?|')\.? ?)?(?:(\d+) ?(?:s|secs?))?"
)


@dataclass
class Moment:
    """A time as one cell gives it. What a plain number means depends on the rest of the table.

    `value` is in minutes if `is_clock` or `is_stated`, and else the plain number. `day` is a date, or its text, and
    `half` is "a" or "p" if the cell said so.
    """

    value: float
    text: str
    is_clock: bool = False
    is_stated: bool = False
    half: str = ""
    day: dt.date | str | None = None
    zone: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether the cell was only a number."""
        return not self.is_clock and not self.is_stated

    @property
    def by_digits(self) -> float | None:
        """The minutes of the clock time that a plain number could be: 9, 8.30 or 0830."""
        match = re.fullmatch(r"(\d\d?)(?:[.,]?([0-5]\d))?", self.text)
        return 60 * int(match[1]) + int(match[2] or 0) if match and int(match[1]) <= HOURS_IN_A_DAY else None

    def set_clock(self, minutes: float | None) -> None:
        """Makes this a clock time, if there is one."""
        if minutes is not None:
            self.value, self.is_clock = minutes, True


Ends = tuple[Moment | None, Moment | None]


def _tidied(text: str) -> str:
    return " ".join(unaccented(text[:LONGEST]).lower().replace("’", "'").split())


def _stored(cell: Any) -> Moment | None:
    """A time that a spreadsheet or Python holds as such."""
    day, zone, text = None, "", str(cell)
    if isinstance(cell, dt.datetime):
        if cell.tzinfo is None and _DAY_ZERO <= cell < _DAY_ZERO.replace(year=1901):
            cell = cell - _DAY_ZERO
        else:
            day = cell.date() if cell.year > _DAY_ZERO.year else None
            zone, cell = cell.strftime("%z"), cell.time()
    elif isinstance(cell, dt.date):
        raise InputError(f"must be a time of day, got only the date {cell}")
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, dt.timedelta):
        return Moment(cell.total_seconds() / 60, text, is_clock=True, day=day, zone=zone)
    return None


def _typed_clock(text: str) -> Moment | None:
    for name, minutes, half in (("noon", NOON, "p"), ("midnight", 0, "a")):
        if text in spellings(name):
            return Moment(minutes, text, is_clock=True, half=half)
    match = _CLOCK.fullmatch(text)
    if not match or (match["mark"] in (None, ".") and not any(match.group("half", "word", "seconds"))):
        return None
    hours, minutes = int(match["hours"]), int(match["minutes"] or 0)
    if match["mark"] == "." and match["word"] not in (None, "uhr") and minutes in (25, 50):
        return None
    if not match["mark"] and len(match["hours"]) > 2:
        hours, minutes = divmod(hours, 100)
    if minutes >= 60 or (match["half"] and not 1 <= hours <= 12):
        return None
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] == "p")
    seconds, days = float((match["seconds"] or "0").replace(",", ".")), int(match["days"] or 0) + bool(match["next"])
    return Moment(60 * hours + minutes + seconds / 60 + DAY * days, text, is_clock=True, half=match["half"] or "")


def _with_unit(notation: Notation, cell: Any) -> Moment | None:
    """A number with a unit of time, such as 1.5 h."""
    number, spelling = split_unit(cell)
    unit = unit_of(spelling, "moment")
    if unit is None or unit.quantity != "time":
        return None
    return Moment(scaled(notation.number(number), factor(unit, MINUTE)), as_text(cell), is_stated=True)


def parse_moment(notation: Notation, cell: Any) -> Moment | None:
    """A cell as a time; None if it says that any time will do."""
    if isinstance(cell, str) and is_plain(cell):
        return Moment(float(cell) if cell.isascii() and cell[-3:-2] == "." else notation.number(cell), cell)
    if isinstance(cell, str):
        text = _tidied(cell)
        if clock := _typed_clock(text):
            return clock
        if text in spellings("any_time"):
            return None
        if re.fullmatch(r"\d\d?,\d\d", text):
            return Moment(float(text.replace(",", ".")), text)
        if dated := _DATED.fullmatch(text):
            clock = _typed_clock(dated[2] or "")
            if not clock:
                raise InputError(f"must be a time of day, got {shown(cell)}")
            return replace(clock, text=text, day=dated[1], zone=dated[3] or "")
    if moment := _stored(cell) or _with_unit(notation, cell):
        return moment
    try:
        return Moment(notation.number(cell), as_text(cell))
    except InputError:
        if not is_numeral(cell):
            raise InputError(f"must be a time such as 8:30, or a number of minutes, got {shown(cell)}") from None
        raise


def parse_window(notation: Notation, cell: Any) -> Ends:
    """A cell as the two ends of a window, of which either may be open."""
    if isinstance(cell, list | tuple) and len(cell) == 2:
        opens, closes = (None if end in (None, "") else parse_moment(notation, end) for end in cell)
        return opens, closes
    text = _tidied(cell).strip("()[] ") if isinstance(cell, str) else ""
    if text in spellings("any_time"):
        return None, None
    lead = _FIRST_WORD.fullmatch(text)
    assert lead is not None
    text = lead["rest"]
    splits = [(text[: mark.start()], text[mark.end() :]) for mark in _BETWEEN_ENDS.finditer(text)]
    # A comma may be a decimal mark, and a hyphen may begin a time zone, so the middle is tried first.
    splits.sort(key=lambda ends: abs(len(ends[0]) - len(ends[1])))
    if re.fullmatch(r"\d+,\d+", text) and cell[0] not in "([":
        splits = []
    if lead["opens"] or lead["closes"]:
        splits.insert(0, (text, "") if lead["opens"] else ("", text))
    for ends in splits:
        with suppress(InputError):
            opens, closes = (parse_moment(notation, end) if end else None for end in ends)
            return _completed(opens, closes) if opens and closes else (opens, closes)
    raise InputError(f"must be two times, as in 8:00-12:00, got {shown(cell)}")


def parse_windows(notation: Notation, cell: Any) -> list[Ends]:
    """A cell with one window, or with several, as in "8:00-10:00; 14:00-16:00"."""
    if isinstance(cell, list | tuple) and cell and all(isinstance(each, list | tuple) for each in cell):
        return [parse_window(notation, each) for each in cell]
    try:
        return [parse_window(notation, cell)]
    except InputError:
        for separator in _BETWEEN_WINDOWS if isinstance(cell, str) else ():
            with suppress(InputError):
                return [parse_window(notation, text.strip()) for text in re.split(separator, cell)]
        raise


def _completed(opens: Moment, closes: Moment) -> tuple[Moment, Moment]:
    """Each end takes what only the other says: that it is a clock time, am or pm, and the date."""
    if opens.is_clock != closes.is_clock:
        # 480-12:00 cannot be 4:80, and stays a number of minutes.
        for end in (opens, closes):
            end.set_clock(end.by_digits if end.is_plain else None)
    if opens.is_clock and closes.is_clock and bool(opens.half) != bool(closes.half):
        length = (closes.value - opens.value) % NOON or NOON
        if closes.half and 60 <= opens.value < NOON + 60:
            opens.value, opens.half = (closes.value - length) % DAY, "?"
        elif opens.half and 60 <= closes.value < NOON + 60:
            closes.value, closes.half = opens.value + length, "?"
    return opens, closes if closes.day else replace(closes, day=opens.day, zone=opens.zone)


def parse_duration(notation: Notation, cell: Any) -> Moment:
    """A cell as a length of time: 15, 0:15, 15 min, 1h30 or PT15M."""
    if isinstance(cell, str) and not cell.isdigit():
        text = _tidied(cell)
        if match := _HOURS_AND_MINUTES.fullmatch(text):
            hours, minutes, seconds = (int(part or 0) for part in match.groups())
            return Moment(60 * hours + minutes + seconds / 60, text, is_stated=True)
        if stated := _with_unit(notation, cell):
            return stated
    moment = parse_moment(notation, cell)
    if moment is None or moment.day or moment.half:
        raise InputError(f"must be a length of time, as in 15 or 0:15, got {shown(as_text(cell))}")
    return moment
