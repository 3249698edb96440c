"""Which columns are loads, and which capacity limits each."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, is_listed, plain_words, spellings, stem, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.near_misses import refusal
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import LOADS, Rank, name_and_unit, stated_unit
from mipvrp.io.tables.roles.job import TEXT

_MEASURED = ("mass", "volume")


def shared_name(heading: str) -> str:
    """What two tables' headings have in common: Needs tail lift and Has tail lift, or Cages and Max cages."""
    return " ".join(stem(word) for word in plain_words(heading) if word != "/" and not is_listed(word, "asides"))


def is_per_item(column: Column) -> bool:
    """Whether a column has the weight or the volume of one piece."""
    # Brackets count if they say so, as in "Weight (each)" or "Weight (kg/case)".
    in_brackets = re.search(r"[(\[].*(/|\bper\b|\beach\b)", column.heading, re.IGNORECASE)
    phrase = words(column.heading if in_brackets else name_and_unit(column.heading)[0])
    is_for_all = bool(phrase) and phrase[-1] in spellings("for_each")
    says_so = has_word(" ".join(phrase).replace("/", "per"), "per_item") and not is_for_all
    return says_so and column.rank > Rank.OWN and column.units_at is None and _of_one(column).quantity() in _MEASURED


def _of_one(column: Column) -> Column:
    """A column as the load of one piece. In "kg per pallet", the unit comes first."""
    name, in_brackets = name_and_unit(column.heading)
    units = ((text, unit_of(text, "load")) for text in (in_brackets, *words(name), *words(in_brackets)[:1]))
    return replace(
        column, kind="load", unit=next((text for text, unit in units if unit and unit.quantity in _MEASURED), "")
    )


def pair_loads(stops: Sequence[Candidates], fleets: Sequence[Candidates]) -> None:
    """Reads the loads and the capacities. Several pair up by what they measure."""
    for table in stops:
        for fleet in fleets:
            _offer_shared(table, fleet)
    capacities = [column for fleet in fleets for column in _capacities(fleet) if column.filled]
    limited = list(dict.fromkeys(column.quantity() for column in capacities))
    _multiply(stops, limited)
    loaded = {column.quantity() for table in stops for role in LOADS for column in table.all(role) if column.filled}
    quantities = [quantity for quantity in limited if quantity in loaded]
    if len(quantities) > 1:
        for table, role in [(table, role) for table in stops for role in LOADS]:
            table.choose_loads(role, quantities)
        for fleet in fleets:
            fleet.choose_loads(_capacity_role(fleet), quantities)
    else:
        _choose_one(stops, fleets, limited)
    spare_loads = [c for table in stops for c in table.leftover() if c.role in LOADS and c.filled]
    spare = [c for fleet in fleets for c in fleet.leftover() if c.role.endswith("capacity") and c.filled]
    if spare and spare_loads:
        raise spare[0].table.header.error(
            f"{shown(spare[0].heading)} and the stops' {shown(spare_loads[0].heading)} may be a second kind of load. "
            "To keep both limits, end each pair of headings with its unit, such as (kg) and (m3). To plan without it, "
            f"add --ignore {spare[0].argument}",
            UnsupportedError,
        )


def _capacity_role(fleet: Candidates) -> str:
    return "fleet.capacity" if fleet.kind == "settings" else "capacity"


def _capacities(fleet: Candidates) -> list[Column]:
    return fleet.all(_capacity_role(fleet))


def _choose_one(stops: Sequence[Candidates], fleets: Sequence[Candidates], limited: Sequence[str]) -> None:
    for table, role in [(table, role) for table in stops for role in LOADS if table.all(role)]:
        # Between a weight and pallets, the fleet's capacity decides.
        if len(limited) == 1 < len(table.all(role)) and table.all(role)[0].rank > Rank.OWN:
            table.prefer(role, limited[0], Rank.OWN)
        table.read[role] = table.only(table.all(role))
    measured = next((column.quantity() for table in stops for column in table.reading(*LOADS)), "")
    for fleet in filter(_capacities, fleets):
        role, first = _capacity_role(fleet), _capacities(fleet)[0]
        if measured and (first.rank > Rank.OWN or (first.rank == Rank.OWN and first.heading_unit())):
            fleet.prefer(role, measured, Rank.CHOSEN)
        fleet.read[role] = fleet.only(fleet.all(role))


def _offer_shared(table: Candidates, fleet: Candidates) -> None:
    """Numbers under one name in both tables are a load and its capacity, whose unit is that name."""
    if table.kind == "depots":
        return
    rooms = {shared_name(c.heading): c for c in (*fleet.unknown(), *_capacities(fleet)) if _holds_numbers(c)}
    for load in (*table.unknown(), *table.all("delivery")):
        name = shared_name(load.heading)
        room = rooms.get(name)
        if not name or not room or not _holds_numbers(load) or has_word(load.heading, "descriptive"):
            continue
        if load.role and room.role and load.quantity() == room.quantity() != "":
            continue
        stated = stated_unit(load.heading)
        is_size = has_word(load.heading, "size") or has_word(load.heading, "limits")
        if is_size or (stated and units_spelled(stated) and not unit_of(stated, "load")):
            raise load.table.header.error(
                f"the fleet has a column like {shown(load.heading)} too, so it may say which vehicles fit a stop. Name "
                f"those in a column 'allowed vehicles', or plan without it: add --ignore {load.argument}",
                UnsupportedError,
            )
        is_known = bool(load.role or room.role) or shared_name(room.heading) != " ".join(
            map(stem, plain_words(room.heading))
        )
        guess = "" if is_known else f"is taken as a load, which the fleet's {shown(room.heading)} limits"
        own_word = re.sub(r"\d", "", name).strip() or "further load"
        unit = stated or ("" if replace(load, kind="load").quantity() else own_word)
        stated_there = stated_unit(room.heading)
        table.offer(load, "delivery", unit=unit, rank=Rank.USUAL, guess=guess)
        fleet.offer(
            room, _capacity_role(fleet), unit=stated_there if unit_of(stated_there, "load") else unit, rank=Rank.USUAL
        )


def _holds_numbers(column: Column) -> bool:
    cells = [cell for cell in column.filled if cell != "-"]
    return bool(cells) and all(map(is_amount, cells)) and not set(column.texts) <= {"0", "1"}


def _multiply(stops: Sequence[Candidates], limited: Sequence[str]) -> None:
    """The weight of one piece, times their number, is a load."""
    loads = [(table, column) for table in stops for column in table.all("delivery") if column.filled]
    unknown = [(table, column) for table in stops for column in table.unknown()]
    each = [(table, column) for table, column in (*loads, *unknown) if _holds_numbers(column) and is_per_item(column)]
    totals = [(table, column) for table, column in loads if not is_per_item(column)]
    counts = [(table, column) for table, column in totals if column.quantity() not in _MEASURED]
    for table, column in ((table, _of_one(column)) for table, column in each):
        if any(total.quantity() == column.quantity() for _, total in totals):
            table.withdraw(column)
            table.verdicts[column.index] = TEXT
            continue
        # Bag weight goes with No. of bags, or with a bare Count.
        pieces = {stem(word) for word in words(column.heading) if not is_listed(word, "asides")}
        others = [pair for pair in unknown if _holds_numbers(pair[1]) and not is_per_item(pair[1])]
        named = [pair for pair in counts if pieces & set(map(stem, words(pair[1].heading)))]
        fitting = named or counts or [pair for pair in others if shared_name(pair[1].heading) in (*pieces, "")]
        if len(fitting) != 1:
            raise refusal(column, " is for one piece, and no single column gives their number.", "delivery")
        ((owner, count),) = fitting
        table.offer(column, "delivery", times=count.name, rank=Rank.USUAL)
        owner.verdicts[count.index] = TEXT
        if count.quantity() not in limited or not count.quantity():
            owner.withdraw(count)
