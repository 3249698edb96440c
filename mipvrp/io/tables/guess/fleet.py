"""The roles in a table with a row for each vehicle or vehicle type."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, spellings, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.links import keys_of
from mipvrp.io.tables.guess.near_misses import holds_clock_times, refusal
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import Rank
from mipvrp.io.tables.roles.job import UNREAD

_COSTS = {"distance_cost": "cost per length", "time_cost": "cost per time"}
_SERIAL = re.compile(r"(.*?)[ #_-]*(\d+|(?<=[ _-])(?:[A-Z]|(?i:one|two|three|four|five|six)))")
_PLATE = re.compile(r"(?=.*\d\d)(?=.*[A-Z].*[A-Z])[A-Z\d]{1,4}(?:[ -]?[A-Z\d]{1,4}){1,3}")
# A speed that may divide given travel times.
_FACTOR = re.compile(r"[0-4]([.,]\d+)?")


def choose_columns(table: Candidates, places: Collection[str], times_were_found: bool) -> None:
    """Reads a fleet, a list of vehicle types or the settings. `places` are the keys of all that could be depots."""
    part = "fleet." if table.kind == "settings" else ""
    if table.kind == "fleet" and not table.all("id"):
        _name_by_first_column(table)
    _add_up_costs(table, part)
    _settle_bases(table, places)
    for column in table.all(f"{part}speed") if times_were_found else ():
        if column.rank > Rank.CHOSEN and not all(map(_FACTOR.fullmatch, column.texts)):
            table.withdraw(column)
            table.verdicts[column.index] = UNREAD
            table.note(f"{shown(column.heading)} is not used, since the travel times are given")
    table.choose_others(but=(f"{part}capacity", *(("id",) if table.kind == "vehicle_types" else ())))
    shift = table.reading("shift", "shift_end", "shift_start")
    for column in shift:
        if column.rank == Rank.VAGUE and column.filled and not holds_clock_times(column):
            raise refusal(column, " may give a shift.", column.role)
    if "shift" in table.read and len(shift) > 1:
        raise refusal(shift[1], f" and {shown(shift[0].heading)} both give the shift.", "break_earliest")
    _settle_overtime(table, part)


def _name_by_first_column(table: Candidates) -> None:
    """Under a heading such as Unit or Asset stand the vehicles' names, and not their number."""
    for column in (*table.unknown(), *table.all("count")):
        is_large = column.role and column.rank == Rank.VAGUE and all(len(text) > 2 for text in column.texts)
        is_name = is_large or not column.only_numbers
        if not column.index and is_name and len(column.texts) == len(table.table.rows):
            table.offer(column, "id")


def _add_up_costs(table: Candidates, part: str) -> None:
    """Any cost for a distance, an hour or a day is a share of that role, such as fuel and wear."""
    for column in filter(lambda column: all(is_amount(cell) or cell == "-" for cell in column.filled), table.unknown()):
        role, unit = _cost_role(column)
        if role:
            is_money = has_word(column.heading, "money") or not unit.startswith("per")
            guess = "" if is_money or role == "overtime_rate" else "is taken as a cost"
            table.offer(column, part + role, unit=unit, rank=Rank.USUAL, guess=guess)
    for role in (part + name for name in ("fixed_cost", *_COSTS)):
        columns = [column for column in table.all(role) if column.filled]
        totals = [column for column in columns if has_word(column.heading, "total")]
        if len(columns) < 2:
            continue
        # One that names no share may include the others.
        general = [c for c in columns if c.rank > Rank.CHOSEN and not has_word(c.heading, "share_of_cost")]
        for column in totals[:1] or columns:
            may_include = not totals and column in general and role != f"{part}fixed_cost"
            table.give(column, role, guess="is added to the other costs of its kind" if may_include else column.guess)


def _cost_role(column: Column) -> tuple[str, str]:
    """The role and the unit of a column of costs; or two empty texts."""
    phrase = ["per" if word == "/" or word in spellings("per") else word for word in words(column.heading)]
    currency = next((word for word in phrase if unit_of(word, "cost")), "")
    split = phrase.index("per") if "per" in phrase else len(phrase)
    below = " ".join(word for word in phrase[split + 1 : split + 3] if word != currency and not has_word(word, "cost"))
    name, unit = " ".join(phrase[:split]), f"{currency} per {below}".strip()
    quantities = {known.quantity for known in units_spelled(unit)} if below and not has_word(below, "a_day") else set()
    if has_word(name, "overtime"):
        return ("overtime_rate", unit) if _COSTS["time_cost"] in quantities else ("", "")
    is_money = currency or has_word(column.heading, "money")
    if has_word(name, "not_a_cost") or has_word(name, "consumption"):
        return "", ""
    for role, quantity in _COSTS.items():
        if quantity in quantities and (is_money or role == "distance_cost"):
            return role, unit
    is_daily = has_word(below, "a_day") or (not below and has_word(name, "a_day"))
    return ("fixed_cost", currency) if is_daily and is_money else ("", "")


def _settle_bases(table: Candidates, places: Collection[str]) -> None:
    """A column whose cells are places says where a vehicle starts or ends."""
    has_positions = bool(table.surest("lat", "x", "coordinates"))
    for column in table.surest("depots", "end_depot"):
        # A column such as Base may name a town and no depot.
        is_named = has_positions or column.has_uncalculated or not keys_of(column).isdisjoint(places)
        if column.rank == Rank.VAGUE and not is_named:
            table.withdraw(column)
            if replace(column, kind="pair").fits():
                table.offer(column, "coordinates" if column.role == "depots" else "end_coordinates")
    for column in table.unknown() if table.kind != "settings" else ():
        if not keys_of(column) <= set(places) or column.only_numbers:
            continue
        role = "end_depot" if has_word(column.heading, "ending") else "depots"
        if has_word(column.heading, "descriptive"):
            continue
        if table.all(role):
            table.verdicts[column.index] = UNREAD
        else:
            is_clear = role == "end_depot" or has_word(column.heading, "starting") or len(places) == 1
            table.offer(column, role, guess="" if is_clear else "is taken as the depot where each vehicle starts")


def _settle_overtime(table: Candidates, part: str) -> None:
    """A cost of overtime needs the time at which it begins. Beside a wage, it may or may not include that."""
    read = table.read
    costs = table.reading(f"{part}overtime_cost", f"{part}overtime_rate", f"{part}overtime_factor")
    costs = [column for column in costs if column.filled]
    if costs and f"{part}overtime_after" not in read and "overtime_after" not in table.elsewhere:
        limit = read.get(f"{part}max_duration")
        mend = f"--column overtime_after={limit.argument if limit else 'HEADING'}"
        raise table.error(
            f"no column says when {shown(costs[0].heading)} begins; name one with {mend}, or plan without overtime: "
            f"add --ignore {costs[0].argument}"
        )
    is_priced = costs or any(role.startswith("overtime") for role in table.elsewhere)
    for column in () if is_priced else table.reading(f"{part}overtime_after"):
        if column.filled and column.rank > Rank.OWN:
            table.give(column, column.role, guess="limits nothing, since no column gives a cost of overtime")
    for column in costs if f"{part}time_cost" in read else ():
        is_stated = column.rank == Rank.CHOSEN or column.heading == column.role or has_word(column.heading, "extra")
        if has_word(column.heading, "cost") and not is_stated:
            guess = "is taken on top of the cost of an hour; if it includes that, its role is overtime_rate"
            table.give(column, f"{part}overtime_cost", guess=guess)


def count_vehicles(table: Candidates, joined: Sequence[Candidates]) -> None:
    """Without a count, each row is one vehicle if the rows are numbered or named so. Otherwise it is a type."""
    has_count = any(column.filled for other in (table, *joined) for column in other.reading("count", "fleet.count"))
    if has_count or any(column.is_literal for column in table.reading("capacity")):
        return
    ids = table.all("id")
    others = [column for column in table.read.values() if column.role not in ("id", "available", "unavailable")]
    kinds = {tuple(as_text(row.cells[column.index]) for column in others) for row in table.table.rows}
    signs = {
        "the rows have number plates or drivers": any(
            has_word(c.heading, "plate") and c.filled for c in (*ids, *table.unknown())
        ),
        "the rows are numbered": any(map(_are_numbered, ids)),
        "some rows are alike": len(kinds) < len(table.table.rows),
    }
    sign = next((sign for sign, is_seen in signs.items() if is_seen), "")
    if sign:
        table.roles.defaults["count"] = 1
        table.note(f"there is no column count and {sign}, so each row is taken as one vehicle")


def _are_numbered(ids: Column) -> bool:
    """Whether names such as Van 1 and Van 2 count single vehicles. Type 1, 7.5t and Sprinter 314 do not."""
    texts = ids.texts
    if has_word(ids.heading, "a_type") or any(has_word(text, "a_type") for text in texts):
        return False
    serials = [match for match in map(_SERIAL.fullmatch, texts) if match and not match[1].endswith(".")]
    stems = Counter(match[1].casefold() for match in serials)
    all_low = len(serials) == len(texts) and all(match[2].lstrip("0") in ("1", "2", "3", "A", "B") for match in serials)
    is_numbering = has_word(ids.heading, "numbering") and len(serials) == len(texts) > 1
    return max(stems.values(), default=0) > 1 or all_low or is_numbering or all(map(_PLATE.fullmatch, texts))
