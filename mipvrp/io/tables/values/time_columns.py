"""Columns of times in minutes. Whether 830 or 8.5 is a clock time is decided once, for the whole table."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account, Doubt
from mipvrp.io.tables.cells.numbers import Notation
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY, Moment, parse_duration, parse_moment, parse_windows
from mipvrp.io.tables.cells.units import HOUR, MINUTE, factor, scaled
from mipvrp.io.tables.cells.words import WORDS
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import STOPS
from mipvrp.model.units import DAY

EARLY_MORNING = 4
# Spreadsheets count days from 1900; these are the years 2000 and 2100.
_SERIAL_DAYS = (36526, 73051)
_DAYS_IN_A_PLAN = 14
_MAY_HAVE_A_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|[a-z]{3}\.?[- ]\d\d?(?:\d\d|,|\b)", re.IGNORECASE)


@dataclass(kw_only=True)
class Entry(Moment):
    """A time and its place in the table."""

    column: Column
    row: Row

    @classmethod
    def of(cls, column: Column, row: Row, moment: Moment | None) -> "Entry | None":
        """The entry for a cell's time, if it has one."""
        return cls(**vars(moment), column=column, row=row) if moment else None

    def error(self, cause: str) -> InputError:
        """An error about the cell."""
        return self.column.error(cause, self.row)

    def ambiguous(self, doubt: str) -> InputError:
        """The error for a number that could be read in two ways."""
        mend = "write clock times as 8:30, or add the unit to the heading: (min), (h) or (hhmm)"
        return self.row.error(f"{shown(self.text)} is ambiguous {doubt}; {mend}")


def read_entries(column: Column, parser: Callable[[Notation, Any], Moment | None]) -> list[Entry | None]:
    """Each row's time as it is written."""
    return [Entry.of(column, *pair) for pair in zip(column.table.rows, column.parsed(parser), strict=True)]


def read_durations(column: Column, account: Account) -> list[Entry | None]:
    """A column of lengths of time. Those with a unit, in the cell or the heading, are in the instance's unit."""
    unit, entries = column.heading_unit(), read_entries(column, parse_duration)
    if not unit and account.in_minutes and any(entry.is_plain for entry in filter(None, entries)):
        account.units_taken[column.at] = MINUTE.symbol
    for entry in filter(None, entries):
        entry.value = column.scaled(entry.value)
        if entry.is_plain and unit and unit.quantity == "time":
            entry.value, entry.is_stated = scaled(entry.value, factor(unit, account.units.get("time", MINUTE))), True
        elif not entry.is_plain:
            if unit and unit.quantity == "stopwatch" and entry.text.count(":") == 1:
                entry.value, entry.is_clock, entry.is_stated = entry.value / 60, False, True
            entry.value = scaled(entry.value, factor(MINUTE, account.units.setdefault("time", MINUTE)))
    if unit:
        account.units.setdefault("time", MINUTE)
    return entries


def settle_times(entries: Sequence[Entry], account: Account, in_minutes: bool) -> None:
    """Turns each entry's value into minutes. `in_minutes` says that travel or service is known to count in them."""
    columns = dict.fromkeys(entry.column for entry in entries)
    for column in columns:
        _apply_heading(column, [e for e in entries if e.column is column and e.is_plain and e.value < inf], account)
    plain = [entry for entry in entries if entry.is_plain and 0 < entry.value < inf]
    written = [entry.value for entry in plain]
    if plain and not account.plain_times:
        if account.clock or any(entry.is_clock for entry in entries):
            _among_clock_times(plain, account)
        elif taken := _all_plain(plain, account, in_minutes, never_zero=len(plain) == len(entries)):
            account.note(plain[0].row, f"times such as {plain[0].text} are taken as {taken}")
    _count_days(entries, account)
    account.clock |= any(entry.is_clock for entry in entries)
    if account.clock or any(entry.is_stated for entry in entries):
        account.units["time"] = MINUTE
    for column in columns if account.in_minutes else ():
        _record_unit(column, [pair for pair in zip(plain, written, strict=True) if pair[0].column is column], account)


def _record_unit(column: Column, plain: Sequence[tuple[Entry, float]], account: Account) -> None:
    """Keeps the unit under which a job file would read the column's plain numbers as they were just taken."""
    if all(entry.is_clock and entry.value == entry.by_digits for entry, _ in plain) and account.clock:
        account.units_taken[column.at] = "hh:mm"
    elif plain and all(entry.value == written for entry, written in plain):
        account.units_taken[column.at] = MINUTE.symbol
    elif plain and all(entry.value == 60 * written for entry, written in plain):
        account.units_taken[column.at] = HOUR.symbol


def _take_digits(entries: Sequence[Entry]) -> None:
    for entry in entries:
        if entry.by_digits is None:
            raise entry.error(f"must be a clock time such as 8:30, got {shown(entry.text)}")
        entry.set_clock(entry.by_digits)


def _take_days(entries: Sequence[Entry], first_day: int = 0) -> None:
    """Spreadsheets show a fraction rounded, so 0.2917 is 7:00."""
    for entry in entries:
        entry.set_clock(float(round(entry.value * DAY) - first_day * DAY))


def _is_day_fraction(entry: Entry) -> bool:
    digits = len(entry.text.replace(",", ".").partition(".")[2])
    return abs(entry.value * DAY - round(entry.value * DAY)) <= (DAY * 10.0**-digits if digits > 3 else 0) + 1e-4


def _is_dotted(entries: Sequence[Entry]) -> bool:
    """Whether numbers are written as 08.30, which no one would write for 8.3 hours."""
    texts = [entry.text for entry in entries]
    if not all(re.fullmatch(r"([01]?\d|2[0-4])([.,][0-5]\d)?", text) for text in texts):
        return False
    return any(re.match(r"0\d[.,]|.+[.,](15|30|45)", text) for text in texts)


def _is_hhmm(entry: Entry) -> bool:
    return bool(re.fullmatch(r"\d{3,4}|0", entry.text)) and entry.by_digits is not None


def _is_padded_hhmm(entries: Sequence[Entry]) -> bool:
    return all(map(_is_hhmm, entries)) and any(re.fullmatch(r"0\d{3}", entry.text) for entry in entries)


def _may_lack_colon(entry: Entry) -> bool:
    """Whether a number such as 830 is a quarter of an hour of the working day."""
    return entry.value >= 500 and entry.value % 100 % 15 == 0 and _is_hhmm(entry)


def _unlike_minutes(entry: Entry) -> bool:
    """Minutes would come in quarters of an hour too, and end within the day."""
    return entry.value > DAY or entry.value % 15 != 0


def _apply_heading(column: Column, plain: Sequence[Entry], account: Account) -> None:
    unit = column.heading_unit()
    if unit is None:
        return
    account.units["time"] = MINUTE
    if unit.quantity == "clock" and all(e.value <= 1 for e in plain) and any(e.by_digits is None for e in plain):
        _take_days(plain)
    elif unit.quantity == "clock" or (unit == HOUR and (_is_dotted(plain) or all(map(_is_hhmm, plain)))):
        _take_digits(plain)
    else:
        for entry in plain:
            entry.value, entry.is_stated, entry.is_clock = scaled(entry.value, factor(unit, MINUTE)), True, unit == HOUR


def _among_clock_times(plain: Sequence[Entry], account: Account) -> None:
    """Here 9 or 830 is more likely a clock time than the minutes that it would count as."""
    if _is_padded_hhmm(plain) or (_is_dotted(plain) and all(len(entry.text) > 3 for entry in plain)):
        _take_digits(plain)
        return
    for entry in (entry for entry in plain if entry.value <= HOURS_IN_A_DAY):
        if entry.column.kind == "window" and entry.by_digits is not None:
            _take_digits([entry])
        elif entry.value < 1 and _is_day_fraction(entry):
            _take_days([entry])
        else:
            raise entry.ambiguous("among clock times")
    minutes = [entry for entry in plain if entry.is_plain]
    doubtful = [entry for entry in minutes if _may_lack_colon(entry) and not entry.column.is_literal]
    for entry in doubtful:
        if _unlike_minutes(entry) or not entry.column.is_documented:
            raise entry.ambiguous("among clock times")
    if doubtful:
        # As clock times they are earlier, which can only help where a window opens.
        clocks, refusal = {e.value: e.by_digits for e in doubtful}, doubtful[0].ambiguous("among clock times")
        account.doubts.append(Doubt(refusal, lambda ends: (clocks.get(ends[0]) or ends[0], ends[1])))
    if minutes:
        account.note(minutes[0].row, f"{minutes[0].text} among clock times is taken as minutes after midnight")


def _all_plain(plain: Sequence[Entry], account: Account, in_minutes: bool, never_zero: bool) -> str:
    """Plain numbers are in the unit of the travel times, unless their form or their size says otherwise.

    Returns how they are taken, if that is in doubt.
    """
    values = [entry.value for entry in plain]
    low, high, first = min(values), max(values), plain[0]
    literal, padded = all(e.column.is_literal for e in plain), any(re.match(r"0\d", e.text) for e in plain)
    fractions = not literal and all(map(_is_day_fraction, plain)) and any(value % 1 for value in values)
    recurring = any(len(entry.text) > 7 for entry in plain)
    if _is_padded_hhmm(plain) or (_is_dotted(plain) and (padded or (in_minutes and not literal))):
        _take_digits(plain)
    elif fractions and high < 2 and (in_minutes or recurring):
        _take_days(plain)
        return "a spreadsheet's fractions of a day"
    elif fractions and _SERIAL_DAYS[0] < low and high < min(low + _DAYS_IN_A_PLAN, _SERIAL_DAYS[1]):
        _take_days(plain, first_day=int(low))
        return "a spreadsheet's dates and times"
    elif high <= HOURS_IN_A_DAY:
        return _small_numbers(plain, account, in_minutes, literal)
    elif in_minutes and low >= 10 * DAY:
        if not literal and not any(value % 60 for value in values):
            raise first.ambiguous("as a time, since so many minutes would be weeks; if they are seconds, say (s)")
        return "minutes, which makes them weeks; add (s) to the headings if they are seconds"
    elif all(map(_may_lack_colon, plain)) and low < high:
        # Round hundreds are as likely to be plain numbers, above all if they count from 0.
        signs = (in_minutes, never_zero and high > DAY, any(value % 100 for value in values))
        if not literal and any(map(_unlike_minutes, plain)) and sum(signs) >= 2:
            raise first.ambiguous("as a time, which may be minutes or a clock time without its colon")
        return "plain numbers; add (hhmm) to the headings if they are clock times"
    return ""


def _small_numbers(plain: Sequence[Entry], account: Account, in_minutes: bool, literal: bool) -> str:
    """The same for numbers up to 24, which may be hours of the day."""
    like_a_day = min(e.value for e in plain) >= EARLY_MORNING and any(e.column.role != "latest" for e in plain)
    if not in_minutes and (literal or not like_a_day):
        return ""
    if not literal:
        if in_minutes and like_a_day:
            for entry in plain:
                if entry.value % 0.25:
                    raise entry.ambiguous("as a time, which may be hours and minutes, or hours with decimals")
                entry.set_clock(60 * entry.value)
            return "hours of the day; add (min) to the headings if they are minutes"
        if in_minutes and not all(entry.column.is_documented for entry in plain):
            raise plain[0].ambiguous("as a time, which may be hours of the day or minutes from the start")
        refusal = plain[0].ambiguous("as a time, since the windows can only be kept if they are hours of the day")
        account.doubts.append(Doubt(refusal, lambda ends: (60 * ends[0], 60 * ends[1])))
    unit = "minutes" if in_minutes else "plain numbers, in the unit of the travel and service times"
    return f"{unit}; add (h) to the headings if they are hours of the day"


def _count_days(entries: Sequence[Entry], account: Account) -> None:
    """Times with dates count from the midnight that begins the first of them."""
    dated = [entry for entry in entries if entry.day]
    last = max(account.days.values(), default=0)
    undated = [entry for entry in entries if not entry.day and entry.value < inf]
    # A shift or a break without a date is on the first day.
    needs_date = [entry for entry in undated if dated or entry.column.role in STOPS.roles]
    if needs_date and (last or (dated and not all(entry.is_clock for entry in undated))):
        raise needs_date[0].error("has no date, while other times have one; give all or none a date")
    if not dated:
        return
    for entry in dated:
        if entry.zone != dated[0].zone:
            raise entry.error(f"{shown(entry.text)} has another time zone than the first; use one")
    if not any(entry.value for entry in dated):
        raise dated[0].error(f"must be a time of day, got only the date {dated[0].day}")
    for entry in dated:
        entry.value += DAY * account.days[entry.day]


def number_days(columns: Iterable[Column], account: Account) -> None:
    """Puts the dates in the times of all tables on one calendar."""
    dated: list[Entry] = []
    for column in columns:
        if any(_MAY_HAVE_A_DATE.search(as_text(cell)) for cell in column.filled):
            cells = column.parsed(parse_windows if column.kind == "window" else lambda *cell: [(parse_moment(*cell),)])
            moments = (
                (row, end)
                for row, own in zip(column.table.rows, cells, strict=True)
                for ends in own or ()
                for end in ends
            )
            dated += filter(None, (Entry.of(column, row, moment) for row, moment in moments if moment and moment.day))
    account.days = _day_numbers(dated) if dated else {}
    if last := max(account.days.values(), default=0):
        account.note(dated[0].row, f"the times span {last + 1} dates, and are planned as one period from the first")


def _day_numbers(dated: Sequence[Entry]) -> dict[Any, int]:
    """Each date's days after the first. Of 1/2 and 2/1, the reading counts that keeps the dates close together."""
    days = {entry.day for entry in dated if entry.day}
    if len(days) == 1:
        return dict.fromkeys(days, 0)
    readings = []
    for form in WORDS["dates"]["formats"]:
        with suppress(ValueError):
            dates = {day: dt.datetime.strptime(day, form).date() if isinstance(day, str) else day for day in days}
            readings.append({day: (date - min(dates.values())).days for day, date in dates.items()})
    close = [reading for reading in readings if max(reading.values()) <= _DAYS_IN_A_PLAN] or readings
    if not close or any(reading != close[0] for reading in close):
        raise dated[0].error(f"{shown(dated[0].text)} is ambiguous; write dates as 2026-03-02")
    return close[0]
