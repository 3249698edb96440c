"""One cell as a time of day, a window or a duration, as people type them and spreadsheets store them."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.layout.table import Table, as_text, is_numeral
from mipvrp.io.tables.values.amounts import is_plain, split_unit
from mipvrp.io.tables.values.units import MINUTE, factor, scaled, unaccented, unit_of

DAY, NOON = 1440, 720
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
_NAMED = {"noon": NOON, "midday": NOON, "mittag": NOON, "midi": NOON, "mediodia": NOON, "12 noon": NOON}
_NAMED |= dict.fromkeys(("midnight", "mitternacht", "minuit", "medianoche"), 0)
_ANY_TIME = re.compile(
    r"any ?(time)?|all ?day|none|n/?a|open|flexible|24 ?h|24/7|ganztags|ganztagig|jederzeit|egal|toute la journee|"
    r"todo el dia|cualquier hora"
)
_BETWEEN_WINDOWS = (r"[;|&+\n]|\s(?:and|or|und|oder|et|ou|y|o)\s", ",", "/", r"\s+")
_BETWEEN = re.compile(r"\s*(?:-+|[–—~/;]|\.\.+)\s*|, ?|\s+(?:to|until|till|and|bis|und|a|au|et|y|hasta)\s+")
_FROM = re.compile(r"(?:from|after|between|not before|von|ab|nach|zwischen|de|des|apres|a partir de|entre|desde|>=?) ?")
_UNTIL = re.compile(r"(?:before|by|until|till|to|bis|vor|avant|jusqu'a|hasta(?: las)?|antes de(?: las)?|<=?) ?")
_HOURS_AND_MINUTES = re.compile(
    r"(?:pt)?(?:(\d+) ?(?:h|hrs?|hours?|std)\.? ?)?(?:(\d+) ?(?:m|mins?|minutes?|')\.? ?)?(?:(\d+) ?(?:s|secs?))?"
)


@dataclass(frozen=True, slots=True)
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

    def as_clock(self) -> "Moment | None":
        """A plain number as the clock time that it could be: 9, 8.30 or 0830."""
        if match := re.fullmatch(r"(\d\d?)(?:[.,]?([0-5]\d))?", self.text):
            hours, minutes = int(match[1]), int(match[2] or 0)
            return replace(self, value=60 * hours + minutes, is_clock=True) if hours <= 24 else None
        return None


def _tidied(text: str) -> str:
    return " ".join(unaccented(text[:200]).lower().replace("’", "'").split())


def _stored(cell: Any) -> Moment | None:
    """A time that a spreadsheet or Python holds as such."""
    day, zone, text = None, "", str(cell)
    if isinstance(cell, dt.datetime):
        if cell.tzinfo is None and _DAY_ZERO <= cell < _DAY_ZERO.replace(year=1901):
            cell = cell - _DAY_ZERO
        else:
            day, zone, cell = cell.date() if cell.year > _DAY_ZERO.year else None, cell.strftime("%z"), cell.time()
    elif isinstance(cell, dt.date):
        raise InputError(f"must be a time of day, got only the date {cell}")
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, dt.timedelta):
        return Moment(cell.total_seconds() / 60, text, is_clock=True, day=day, zone=zone)
    return None


def _typed_clock(text: str) -> Moment | None:
    if text in _NAMED:
        return Moment(_NAMED[text], text, is_clock=True, half="p" if _NAMED[text] else "a")
    match = _CLOCK.fullmatch(text)
    if not match or not (match["mark"] not in (None, ".") or match["half"] or match["word"] or match["seconds"]):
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
    value = 60 * hours + minutes + float((match["seconds"] or "0").replace(",", ".")) / 60 + DAY * bool(match["next"])
    return Moment(value + DAY * int(match["days"] or 0), text, is_clock=True, half=match["half"] or "")


def parse_moment(table: Table, cell: Any) -> Moment | None:
    """A cell as a time; None if it says that any time will do."""
    if isinstance(cell, str) and is_plain(cell):
        return Moment(float(cell) if cell.isascii() and cell[-3:-2] == "." else table.number(cell), cell)
    if isinstance(cell, str):
        text = _tidied(cell)
        if clock := _typed_clock(text):
            return clock
        if _ANY_TIME.fullmatch(text):
            return None
        if re.fullmatch(r"\d\d?,\d\d", text):
            return Moment(float(text.replace(",", ".")), text)
        if dated := _DATED.fullmatch(text):
            if not (clock := _typed_clock(dated[2] or "")):
                raise InputError(f"must be a time of day, got {shown(cell)}")
            return replace(clock, text=text, day=dated[1], zone=dated[3] or "")
    elif stored := _stored(cell):
        return stored
    number, unit = split_unit(cell)
    if (stated := unit_of(unit, "moment")) and stated.quantity == "time":
        return Moment(scaled(table.number(number), factor(stated, MINUTE)), as_text(cell), is_stated=True)
    try:
        return Moment(table.number(cell), as_text(cell))
    except InputError:
        if not is_numeral(cell):
            raise InputError(f"must be a time such as 8:30, or a number of minutes, got {shown(cell)}") from None
        raise


def parse_window(table: Table, cell: Any) -> tuple[Moment | None, Moment | None]:
    """A cell as the two ends of a window, of which either may be open."""
    if isinstance(cell, list | tuple) and len(cell) == 2:
        opens, closes = (None if end in (None, "") else parse_moment(table, end) for end in cell)
        return opens, closes
    text = _tidied(cell).strip("()[] ") if isinstance(cell, str) else ""
    if _ANY_TIME.fullmatch(text):
        return None, None
    after, until = _FROM.match(text), _UNTIL.match(text)
    text = text[word.end() :] if (word := after or until) else text
    splits = [(text[: mark.start()], text[mark.end() :]) for mark in _BETWEEN.finditer(text)]
    # A comma may be a decimal mark, and a hyphen may begin a time zone, so the middle is tried first.
    splits.sort(key=lambda ends: abs(len(ends[0]) - len(ends[1])))
    if re.fullmatch(r"\d+,\d+", text) and cell[0] not in "([":
        splits = []
    for ends in [(text, "")] * bool(after) + [("", text)] * bool(until) + splits:
        try:
            opens, closes = (parse_moment(table, end) if end else None for end in ends)
        except InputError:
            continue
        return _completed(opens, closes) if opens and closes else (opens, closes)
    raise InputError(f"must be two times, as in 8:00-12:00, got {shown(cell)}")


def parse_windows(table: Table, cell: Any) -> list[tuple[Moment | None, Moment | None]]:
    """A cell with one window, or with several, as in "8:00-10:00; 14:00-16:00"."""
    if isinstance(cell, list | tuple) and cell and all(isinstance(each, list | tuple) for each in cell):
        return [parse_window(table, each) for each in cell]
    try:
        return [parse_window(table, cell)]
    except InputError:
        for separator in _BETWEEN_WINDOWS if isinstance(cell, str) else ():
            with suppress(InputError):
                if len(texts := re.split(separator, cell)) > 1:
                    return [parse_window(table, text.strip()) for text in texts]
        raise


def _completed(opens: Moment, closes: Moment) -> tuple[Moment, Moment]:
    """Each end takes what only the other says: that it is a clock time, am or pm, and the date."""
    if opens.is_clock != closes.is_clock:
        # 480-12:00 cannot be 4:80, and stays a number of minutes.
        opens, closes = (end.as_clock() or end if end.is_plain else end for end in (opens, closes))
    if opens.is_clock and closes.is_clock and bool(opens.half) != bool(closes.half):
        if closes.half and 60 <= opens.value < NOON + 60:
            opens = replace(opens, value=(closes.value - ((closes.value - opens.value) % NOON or NOON)) % DAY, half="?")
        elif opens.half and 60 <= closes.value < NOON + 60:
            closes = replace(closes, value=opens.value + ((closes.value - opens.value) % NOON or NOON), half="?")
    return opens, closes if closes.day else replace(closes, day=opens.day, zone=opens.zone)


def parse_duration(table: Table, cell: Any) -> Moment:
    """A cell as a length of time: 15, 0:15, 15 min, 1h30 or PT15M."""
    if isinstance(cell, str) and not cell.isdigit():
        text = _tidied(cell)
        if match := _HOURS_AND_MINUTES.fullmatch(text):
            hours, minutes, seconds = (int(part or 0) for part in match.groups())
            return Moment(60 * hours + minutes + seconds / 60, text, is_stated=True)
        number, unit = split_unit(cell)
        if (stated := unit_of(unit, "moment")) and stated.quantity == "time":
            return Moment(scaled(table.number(number), factor(stated, MINUTE)), text, is_stated=True)
    moment = parse_moment(table, cell)
    if moment is None or moment.day or moment.half:
        raise InputError(f"must be a length of time, as in 15 or 0:15, got {shown(as_text(cell))}")
    return moment
