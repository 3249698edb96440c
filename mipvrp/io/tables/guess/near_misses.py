"""Columns that were not recognised. One that could fill an empty role and change the answer is refused."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.cells.numbers import is_amount, split_unit
from mipvrp.io.tables.cells.row import as_text, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.units import unit_of
from mipvrp.io.tables.cells.words import any_of, has_word, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.roles.column import SAMPLE, Column
from mipvrp.io.tables.roles.headings import STOPS, Rank, name_and_unit, stated_unit

_WINDOW_ROLES = ("earliest", "latest", "window")
_AS_WINDOW = {"opens": "earliest", "closes": "latest", "hours": "window"}
_FURTHER = re.compile(rf"(?<!\d)([2-9])(?!\d)|{any_of('second')}", re.IGNORECASE)
# The roles that a fleet's unknown column is likeliest to have.
_OF_A_FLEET = (
    "capacity", "count", "available", "min_count", "fixed_cost", "distance_cost", "time_cost", "speed", "open",
    "returns", "latest_start", "max_duration", "max_distance", "max_cost", "max_stops", "min_load_factor",
    "underload_penalty", "shift_start", "shift_end", "shift", "max_trips", "max_reloads", "reload_time",
)  # fmt: skip
_MOST_VEHICLES = 200


def refusal(column: Column, doubt: str, role: str) -> InputError:
    """The error for a column that may have a role, with both mends."""
    return column.table.header.error(
        f"unknown column {shown(column.heading)}{doubt} "
        f"Read it with --column {role}={column.argument}, or leave it out with --ignore {column.argument}"
    )


def _is_label(column: Column) -> bool:
    """Whether a heading says that its numbers are no amounts, as do Phone and Order no, but not No. of crates."""
    phrase = words(name_and_unit(column.heading)[0])
    counts = len(phrase) > 1 and (phrase[0] in ("no", "nr", "num", "number") or "per" in phrase)
    counts = counts or has_word(column.heading, "limits")
    return not counts and not stated_unit(column.heading) and has_word(" ".join(phrase), "labels")


def holds_amounts(column: Column) -> bool:
    """Whether a column without a role holds numbers that could be amounts, and not only zeros."""
    cells = column.filled
    amounts = [cell for cell in cells if is_amount(cell) and not re.match(r"0\d|\+", as_text(cell))]
    amounts += filter(is_uncalculated, cells)
    some_above_zero = any(as_text(cell).strip("0.,") for cell in amounts)
    return not column.role and not _is_label(column) and 2 * len(amounts) > len(cells) and some_above_zero


def holds_clock_times(column: Column) -> bool:
    """Whether most cells are times of day, or all are as in 0830."""
    cells = column.filled[:SAMPLE]
    texts = " ".join(map(as_text, cells))
    if re.fullmatch(r"([012]\d\.?[0-5][05] ?)+", texts) and re.search(r"(^| )0", texts):
        return not _is_label(column)
    clocks = sum(map(column.is_clock_time, cells))
    return 2 * clocks >= len(cells) > 0 and not (_is_label(column) and "date" not in words(column.heading))


def _states(column: Column, kind: str) -> bool:
    """Whether the heading or the first cell has a unit of this kind."""
    return any(unit_of(text, kind) for text in (stated_unit(column.heading), split_unit(column.filled[0])[1]))


def _unknown(table: Candidates, empty: Collection[str]) -> Iterator[Column]:
    """The filled columns without a role, after refusing any whose heading is close to that of an empty role."""
    for column in table.unknown():
        only_marks = len(column.filled) > 2 and column.only_marks
        for role in () if _is_label(column) else table.vocabulary.resembled(column.heading):
            guess = table.in_role(column, role, Rank.VAGUE)
            if role in empty and (guess.kind == "mark" or not only_marks) and guess.fits():
                name = "demand" if role == "delivery" and column.heading.lower().startswith("dem") else role
                raise refusal(column, f"; did you mean {name!r}?", table.flag_role(role))
        yield column


def choose_further_windows(table: Candidates) -> None:
    """Reads the columns such as "Window 2" or "Second opening" that have no other role."""
    for column in table.leftover():
        number = _FURTHER.search(column.heading)
        if not number or column.role or not column.filled:
            continue
        matches = [match for match in STOPS.matches(_FURTHER.sub("", column.heading)) if match.role in _WINDOW_ROLES]
        guesses = (table.in_role(column, match.role, match.rank, match.unit) for match in matches)
        further = next(filter(Column.fits, guesses), None)
        if further:
            further = replace(further, part=number[1] or "2")
            if table.read.setdefault(further.key, further) is not further:
                raise refusal(column, " gives a further window a second time.", f'"{further.role} 9"')
        elif matches and any(replace(column, kind=kind).fits() for kind in ("moment", "window")):
            role = "window" if replace(column, kind="window").fits() else "latest"
            raise refusal(column, " may belong to a further window, but not as its cells are written.", f'"{role} 2"')


def check_unknown_stops(table: Candidates) -> None:
    """Refuses a column of stops that may be a window, a service time or a misspelt heading."""
    given = {role for role, column in table.read.items() if column.filled or column.rank <= Rank.OWN} | table.elsewhere
    given |= {_AS_WINDOW[role] for role in given & _AS_WINDOW.keys()}
    empty = {"depot", "delivery", "pickup", "service", "skip_penalty", *_WINDOW_ROLES} - given
    has_times = not given.isdisjoint(_WINDOW_ROLES)
    if has_times:
        empty -= set(_WINDOW_ROLES) if "window" in given else {"window"}
    unknown, ends = list(_unknown(table, empty)), [role for role in _WINDOW_ROLES if role in empty]
    if ends:
        _check_no_plain_window(unknown, table.reading("earliest", "latest"))
    for column in unknown:
        if ends and holds_clock_times(column):
            role = "window" if "window" in empty and replace(column, kind="window").fits() else ends[0]
            raise refusal(column, f" holds clock times, and no column gives {' or '.join(ends)}.", role)
        if ends and _names_a_window(column):
            role = "service" if "service" in empty and holds_amounts(column) else ends[-1]
            raise refusal(column, " may say when to deliver, but not as a window such as 8:00-12:00.", role)
        # A bare "m" is more likely metres.
        timed = _states(column, "duration") and not _states(column, "distance")
        timed = timed or (has_times and bool(re.search(any_of("time"), column.heading.lower())))
        if "service" in empty and timed and holds_amounts(column):
            raise refusal(column, " holds lengths of time, and no column gives the service time.", "service")


def _names_a_window(column: Column) -> bool:
    """Whether the heading is one of a window, over cells such as Morning or 10."""
    ranks = [match.rank for match in STOPS.matches(column.heading) if match.role in _WINDOW_ROLES]
    in_words = any(has_word(as_text(cell), "part_of_day") for cell in column.filled[:SAMPLE])
    return (bool(ranks) and in_words) or (Rank.USUAL in ranks and holds_amounts(column))


def _check_no_plain_window(unknown: Sequence[Column], ends: Sequence[Column]) -> None:
    """Two columns of numbers side by side are a window if each row's are in order.

    Unless one of them is a known end, the first row's must also span the others, as a depot's hours do.
    """
    for opens, closes in pairwise(sorted([*filter(holds_amounts, unknown), *ends], key=lambda column: column.index)):
        cells = [(row.cells[opens.index], row.cells[closes.index]) for row in opens.table.rows]
        try:
            pairs = [list(map(opens.notation.number, pair)) for pair in cells if all(map(is_numeral, pair))]
        except InputError:
            continue
        if closes.index > opens.index + 1 or len(pairs) < 3 or any(early >= late for early, late in pairs):
            continue
        spanned = all(pairs[0][0] <= early and late <= pairs[0][1] for early, late in pairs)
        if opens.role == "earliest" or closes.role == "latest" or (spanned and not ends):
            column, other, role = (closes, opens, "latest") if opens.role else (opens, closes, "earliest")
            raise refusal(column, f" and {shown(other.heading)} look like the ends of a window.", role)


def check_unknown_fleet(table: Candidates) -> None:
    """Refuses a column of a fleet that may be a count, a cost or a limit."""
    entries = table.vocabulary.roles
    empty = [role for role in _OF_A_FLEET if role not in {*table.read, *table.elsewhere, *table.roles.defaults}]
    for column in _unknown(table, empty):
        if holds_clock_times(column):
            ends = ("shift", "break_window") if replace(column, kind="window").fits() else ("shift_start", "shift_end")
            role = next((role for role in ends if role not in table.read), "latest_start")
            raise refusal(column, " holds times, which may limit the vehicles.", role)
        if holds_amounts(column) and not has_word(column.heading, "consumption"):
            measured = [role for role in empty if _states(column, entries[role]["kind"])]
            # Minutes are likelier a length of time than a time of day.
            measured.sort(key=lambda role: entries[role]["kind"] in ("moment", "window"))
            is_size = stated_unit(column.heading) in ("m", "ft")
            is_cost = has_word(column.heading, "money") and "fixed_cost" in empty
            if (measured and not is_size) or is_cost:
                raise refusal(column, " may be a cost or a limit.", measured[0] if measured else "fixed_cost")
            small = all(text.isdecimal() and int(text) <= _MOST_VEHICLES for text in column.texts)
            if "count" in empty and small and not stated_unit(column.heading):
                raise refusal(column, " holds whole numbers, and no column gives the count of vehicles.", "count")
