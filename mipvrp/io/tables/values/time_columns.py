"""Columns of times in minutes. Whether 830 or 8.5 is a clock time is decided once, for the whole table."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import Row
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.values.amounts import heading_unit
from mipvrp.io.tables.values.doubts import Doubt
from mipvrp.io.tables.values.times import DAY, Moment, parse_duration
from mipvrp.io.tables.values.units import HOUR, MINUTE, factor, scaled

HOURS_IN_A_DAY, EARLY_MORNING = 24, 4
# Spreadsheets count days from 1900; these are the years 2000 and 2100.
_SERIAL_DAYS = (36526, 73051)
_DATE_FORMATS = (
    "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y",
    "%m-%d-%Y", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y",
)  # fmt: skip
_DAYS_IN_A_PLAN = 14


@dataclass(slots=True)
class Entry:
    """A time and its place in the table."""

    column: Column
    row: Row
    moment: Moment

    def ambiguous(self, doubt: str) -> InputError:
        """The error for a number that could be read in two ways."""
        mend = "write clock times as 8:30, or add the unit to the heading: (min), (h) or (hhmm)"
        return InputError(f"{self.row}: {shown(self.moment.text)} is ambiguous {doubt}; {mend}")


def settle_times(entries: Sequence[Entry], account: Account, in_minutes: bool) -> None:
    """Turns each entry's value into minutes. `in_minutes` says that travel or service is known to count in them."""
    for column in {entry.column.index: entry.column for entry in entries}.values():
        _apply_heading(column, [entry for entry in entries if entry.column is column], account)
    plain = [entry for entry in entries if entry.moment.is_plain and 0 < entry.moment.value < inf]
    if plain and not account.plain_times:
        if account.clock or any(entry.moment.is_clock for entry in entries):
            _among_clock_times(plain, account)
        else:
            _all_plain(plain, account, in_minutes, len(plain) == len(entries))
    _count_days(entries, account)
    account.clock |= any(entry.moment.is_clock for entry in entries)
    if account.clock or any(entry.moment.is_stated for entry in entries):
        account.units["time"] = MINUTE


def _to_clock(entries: Sequence[Entry], minutes: Callable[[Moment], float]) -> None:
    for entry in entries:
        entry.moment = replace(entry.moment, value=minutes(entry.moment), is_clock=True)


def _by_digits(moment: Moment) -> float:
    return (moment.as_clock() or moment).value


def _of_a_day(moment: Moment) -> float:
    """Spreadsheets show a fraction rounded, so 0.2917 is 7:00."""
    return float(round(moment.value * DAY))


def _is_day_fraction(moment: Moment) -> bool:
    digits = len(moment.text.replace(",", ".").partition(".")[2])
    return abs(moment.value * DAY - round(moment.value * DAY)) <= (DAY * 10.0**-digits if digits > 3 else 0) + 1e-4


def _is_dotted(entries: Sequence[Entry]) -> bool:
    """Whether numbers are written as 08.30, which no one would write for 8.3 hours."""
    texts = [entry.moment.text for entry in entries]
    if not all(re.fullmatch(r"([01]?\d|2[0-4])([.,][0-5]\d)?", text) for text in texts):
        return False
    ends = {text[-2:] for text in texts if len(text) > 2}
    return bool(ends) and (any(re.match(r"0\d[.,]", text) for text in texts) or bool(ends & {"15", "30", "45"}))


def _apply_heading(column: Column, entries: Sequence[Entry], account: Account) -> None:
    if (unit := heading_unit(column)) is None:
        return
    plain = [entry for entry in entries if entry.moment.is_plain and entry.moment.value < inf]
    by_digits = all(entry.moment.as_clock() for entry in plain)
    if unit.quantity == "clock" and not by_digits and all(entry.moment.value <= 1 for entry in plain):
        _to_clock(plain, _of_a_day)
    elif unit.quantity == "clock" or (unit == HOUR and (_is_dotted(plain) or (by_digits and _is_hhmm(plain)))):
        if unfit := [entry for entry in plain if not entry.moment.as_clock()]:
            raise column.error(f"must be a clock time such as 8:30, got {shown(unfit[0].moment.text)}", unfit[0].row)
        _to_clock(plain, _by_digits)
    else:
        for entry in plain:
            value = scaled(entry.moment.value, factor(unit, MINUTE))
            entry.moment = replace(entry.moment, value=value, is_stated=True, is_clock=unit == HOUR)
    account.units["time"] = MINUTE


def _is_hhmm(entries: Sequence[Entry]) -> bool:
    return all(re.fullmatch(r"\d{3,4}|0", entry.moment.text) and entry.moment.as_clock() for entry in entries)


def _has_leading_zero(entries: Sequence[Entry]) -> bool:
    return any(re.fullmatch(r"0\d{3}", entry.moment.text) for entry in entries)


def _on_the_quarter(entry: Entry) -> bool:
    return _is_hhmm([entry]) and entry.moment.value % 100 % 15 == 0


def _unlike_minutes(values: Sequence[float]) -> bool:
    """Minutes would come in quarters of an hour too, and end within the day."""
    return any(value > DAY or value % 15 for value in values)


def _among_clock_times(plain: Sequence[Entry], account: Account) -> None:
    """Here 9 or 830 is more likely a clock time than the minutes that it would count as."""
    if (_has_leading_zero(plain) and _is_hhmm(plain)) or (
        _is_dotted(plain) and all(len(e.moment.text) > 3 for e in plain)
    ):
        _to_clock(plain, _by_digits)
        return
    minutes = []
    for entry in plain:
        value, column = entry.moment.value, entry.column
        if column.kind == "window" and value <= HOURS_IN_A_DAY and entry.moment.as_clock():
            _to_clock([entry], _by_digits)
        elif value < 1 and _is_day_fraction(entry.moment):
            _to_clock([entry], _of_a_day)
        elif value <= HOURS_IN_A_DAY:
            raise entry.ambiguous("among clock times")
        else:
            minutes.append(entry)
    doubtful = [e for e in minutes if _on_the_quarter(e) and e.moment.value >= 500 and not e.column.is_literal]
    for entry in doubtful:
        if _unlike_minutes([entry.moment.value]) or not entry.column.is_documented:
            raise entry.ambiguous("among clock times")
    if doubtful:
        clocks = {entry.moment.value: _by_digits(entry.moment) for entry in doubtful}
        # As clock times they are earlier, which can only help where a window opens.
        refusal = doubtful[0].ambiguous("among clock times")
        account.doubts.append(Doubt(refusal, lambda ends: (clocks.get(ends[0], ends[0]), ends[1])))
    if minutes:
        account.note(minutes[0].row, f"{minutes[0].moment.text} among clock times is taken as minutes after midnight")


def _all_plain(plain: Sequence[Entry], account: Account, in_minutes: bool, never_zero: bool) -> None:
    """Plain numbers are in the unit of the travel times, unless their form or their size says otherwise."""
    values = [entry.moment.value for entry in plain]
    low, high, first = min(values), max(values), plain[0]
    literal, padded = all(e.column.is_literal for e in plain), any(re.match(r"0\d", e.moment.text) for e in plain)
    fractions = not literal and all(_is_day_fraction(e.moment) for e in plain) and any(value % 1 for value in values)
    recurring = any(len(entry.moment.text) > 7 for entry in plain)
    taken = ""
    if (_is_hhmm(plain) and _has_leading_zero(plain)) or (
        _is_dotted(plain) and (padded or (in_minutes and not literal))
    ):
        _to_clock(plain, _by_digits)
    elif fractions and high < 2 and (in_minutes or recurring):
        _to_clock(plain, _of_a_day)
        taken = "a spreadsheet's fractions of a day"
    elif fractions and _SERIAL_DAYS[0] < low and high < min(low + _DAYS_IN_A_PLAN, _SERIAL_DAYS[1]):
        _to_clock(plain, lambda moment: _of_a_day(moment) - int(low) * DAY)
        taken = "a spreadsheet's dates and times"
    elif high <= HOURS_IN_A_DAY:
        taken = _small_numbers(plain, account, in_minutes, literal)
    elif in_minutes and low >= 10 * DAY:
        if not literal and not any(value % 60 for value in values):
            raise first.ambiguous("as a time, since so many minutes would be weeks; if they are seconds, say (s)")
        taken = "minutes, which makes them weeks; add (s) to the headings if they are seconds"
    elif all(map(_on_the_quarter, plain)) and low >= 500 and len(set(values)) > 1:
        # Round hundreds are as likely to be plain numbers, above all if they count from 0.
        signs = (in_minutes, never_zero and high > DAY, any(value % 100 for value in values))
        if not literal and _unlike_minutes(values) and sum(signs) >= 2:
            raise first.ambiguous("as a time, which may be minutes or a clock time without its colon")
        taken = "plain numbers; add (hhmm) to the headings if they are clock times"
    if taken:
        account.note(first.row, f"times such as {first.moment.text} are taken as {taken}")


def _small_numbers(plain: Sequence[Entry], account: Account, in_minutes: bool, literal: bool) -> str:
    """Settles numbers up to 24, which may be hours of the day, and says how they are taken if that is in doubt."""
    first = plain[0]
    like_a_day = min(e.moment.value for e in plain) >= EARLY_MORNING and any(e.column.role != "latest" for e in plain)
    if not in_minutes and (literal or not like_a_day):
        return ""
    if not literal:
        odd = [entry for entry in plain if entry.moment.value % 0.25]
        if in_minutes and like_a_day:
            if odd:
                raise odd[0].ambiguous("as a time, which may be hours and minutes, or hours with decimals")
            _to_clock(plain, lambda moment: 60 * moment.value)
            return "hours of the day; add (min) to the headings if they are minutes"
        if in_minutes and not all(entry.column.is_documented for entry in plain):
            raise first.ambiguous("as a time, which may be hours of the day or minutes from the start")
        refusal = first.ambiguous("as a time, since the windows can only be kept if they are hours of the day")
        account.doubts.append(Doubt(refusal, lambda ends: (60 * ends[0], 60 * ends[1])))
    unit = "minutes" if in_minutes else "plain numbers, in the unit of the travel and service times"
    return f"{unit}; add (h) to the headings if they are hours of the day"


def _count_days(entries: Sequence[Entry], account: Account) -> None:
    """Times with dates count from the midnight that begins the first of them."""
    dated = [entry for entry in entries if entry.moment.day]
    if not dated:
        return
    if other := next((entry for entry in dated if entry.moment.zone != dated[0].moment.zone), None):
        raise other.column.error(f"{shown(other.moment.text)} has another time zone than the first; use one", other.row)
    if not any(entry.moment.value for entry in dated):
        raise dated[0].column.error(f"must be a time of day, got only the date {dated[0].moment.day}", dated[0].row)
    days = _day_numbers(dated)
    last = max(days.values())
    undated = [entry for entry in entries if not entry.moment.day and entry.moment.value < inf]
    if undated and (last or not all(entry.moment.is_clock for entry in undated)):
        raise undated[0].column.error(
            "has no date, while other times have one; give all or none a date", undated[0].row
        )
    for entry in dated:
        entry.moment = replace(entry.moment, value=entry.moment.value + DAY * days[entry.moment.day])
    if last:
        account.note(dated[0].row, f"the times span {last + 1} dates, and are planned as one period from the first")


def _day_numbers(dated: Sequence[Entry]) -> dict[object, int]:
    """Each date's days after the first. Of 1/2 and 2/1, the reading counts that keeps the dates close together."""
    days = {entry.moment.day for entry in dated}
    if len(days) == 1:
        return dict.fromkeys(days, 0)
    readings = []
    for form in _DATE_FORMATS:
        with suppress(ValueError):
            dates = {day: dt.datetime.strptime(day, form).date() if isinstance(day, str) else day for day in days}
            numbers = {day: date.toordinal() for day, date in dates.items() if date}
            readings.append({day: number - min(numbers.values()) for day, number in numbers.items()})
    close = [reading for reading in readings if max(reading.values()) <= _DAYS_IN_A_PLAN] or readings
    if not close or any(reading != close[0] for reading in close):
        raise dated[0].column.error(
            f"{shown(dated[0].moment.text)} is ambiguous; write dates as 2026-03-02", dated[0].row
        )
    return dict(close[0].items())


def read_durations(column: Column, account: Account) -> list[Moment | None]:
    """A column of lengths of time. Those with a unit, in the cell or the heading, are in the instance's unit."""
    unit, moments = heading_unit(column), column.read(lambda cell: parse_duration(column.table, cell))
    if unit or any(moment and not moment.is_plain for moment in moments):
        account.units.setdefault("time", MINUTE)
    common = account.units.get("time", MINUTE)

    def converted(moment: Moment) -> Moment:
        if moment.is_plain and unit and unit.quantity == "time":
            return replace(moment, value=scaled(moment.value, factor(unit, common)), is_stated=True)
        if unit and unit.quantity == "stopwatch" and moment.text.count(":") == 1:
            moment = replace(moment, value=moment.value / 60, is_clock=False, is_stated=True)
        return moment if moment.is_plain else replace(moment, value=scaled(moment.value, factor(MINUTE, common)))

    return [moment and converted(moment) for moment in moments]
