"""The roles in a table with a row for each place or shipment."""

from collections.abc import Sequence

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import some
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.cells.words import has_word, is_listed, words
from mipvrp.io.tables.guess import near_misses
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.loads import shared_name
from mipvrp.io.tables.roles.headings import AXES, LOADS, Rank
from mipvrp.io.tables.roles.job import TEXT

# Roles that together say one thing, such as a position.
_Way = tuple[str, ...]
_AS_HOURS = {"window": "hours", "earliest": "opens", "latest": "closes"}


def narrow_down(table: Candidates) -> None:
    """Drops the candidates that the other columns rule out."""
    header, rows = table.table.header, table.table.rows
    top = [as_text(cell) for cell in header.cells[1:]]
    if len(top) > 1 and set(top) == {as_text(row.cells[0]) for row in rows}:
        raise header.error(
            "this is a matrix, with the same ids on both edges; give a table of stops, which needs only a column id, "
            "and this file as --distances"
        )
    _settle_shipments(table)
    _drop_lone_axes(table)
    _keep_one_position(table)


def _settle_shipments(table: Candidates) -> None:
    """A shipment's load is a delivery, and where it goes an address, unless stops ship to each other."""
    if not table.all("shipment_to"):
        return
    targets, ids = table.all("shipment_to")[0], {text for column in table.all("id") for text in column.texts}
    is_certain = targets.rank == Rank.CHOSEN or targets.heading == "shipment_to"
    sizes = [c for c in table.all("delivery") if "shipment" in words(c.heading) and c.rank > Rank.OWN]
    if ids and ids.isdisjoint(targets.texts) and not is_certain and not targets.has_uncalculated:
        del table.candidates["shipment_to"]
    elif not table.all("shipment_load"):
        for column in sizes:
            table.offer(column, "shipment_load")


def _drop_lone_axes(table: Candidates) -> None:
    """One coordinate without the other is an error if its heading is sure, and else has no role."""
    for pair in (("x", "y"), ("lat", "lon")):
        if len(table.surest(*pair)) != 1:
            continue
        (axis,) = table.surest(*pair)
        if axis.rank <= Rank.OWN or (axis.rank == Rank.USUAL and len(table.surest(*AXES)) == 1):
            (other,) = set(pair) - {axis.role}
            raise table.error(f"there is a column {axis.role}, but none {other}; name it with --column {other}=HEADING")
        del table.candidates[axis.role]


def _surest_ways(table: Candidates, *ways: _Way) -> list[_Way]:
    """Of several ways to say the same, those with cells and the surest headings. The others lose their roles."""
    found = {way: table.surest(*way) for way in ways if table.surest(*way)}
    doubts = {way: min((not column.filled, column.rank) for column in found[way]) for way in found}
    surest = [way for way in found if doubts[way] == min(doubts.values())]
    for role in (role for way in found if way not in surest for role in way):
        table.candidates.pop(role, None)
    return surest


def _said_twice(table: Candidates, ways: Sequence[_Way], further_mend: str = "") -> InputError:
    one, other = (table.surest(*way)[0] for way in ways[:2])
    return table.error(
        f"the columns {shown(one.heading)} and {shown(other.heading)} say the same in two ways; leave one out, as "
        f"with --ignore {one.argument}{further_mend}"
    )


def _keep_one_position(table: Candidates) -> None:
    """Between equals, degrees win, unless both stand under the roles' own names."""
    axes = [column for role in AXES for column in table.all(role)]
    ways = _surest_ways(table, ("x", "y"), ("coordinates",), ("lat", "lon"))
    if len(ways) > 1 and any(column.filled and column.rank <= Rank.OWN for column in table.surest(*ways[0])):
        raise _said_twice(table, ways)
    for column in axes:
        if column.role not in ways[-1]:
            table.withdraw(column)
            table.verdicts[column.index] = TEXT


def choose_columns(table: Candidates, has_capacity: bool) -> None:
    """Reads what is left once the loads and the labels are settled."""
    _set_opening_hours_apart(table)
    ways = _surest_ways(table, ("window",), ("earliest", "latest"))
    if len(ways) > 1:
        raise _said_twice(table, ways, f", or keep both with --column hours={table.all('window')[0].argument}")
    near_misses.choose_further_windows(table)
    for column in table.all("skills"):
        # A vague need is read only if the fleet turns out to offer it.
        if column.rank == Rank.VAGUE:
            table.withdraw(column)
        else:
            table.give(column, "skills")
    _offer_prize(table)
    lookup = ("id",) if table.kind == "customers" else ()
    table.choose_others(but=("type", "capacity", *LOADS, *lookup))
    _drop_doubtful_end(table)
    _check_penalty_units(table)
    _settle_capacity(table, has_capacity)


def _offer_prize(table: Candidates) -> None:
    """Beside a mark for what must be served, what a stop brings in is what leaving it out costs."""
    prizes = [c for c in table.unknown() if has_word(c.heading, "prize") and near_misses.holds_amounts(c)]
    if len(prizes) == 1 and table.surest("required", "optional") and not table.all("skip_penalty"):
        table.offer(prizes[0], "skip_penalty")


def _drop_doubtful_end(table: Candidates) -> None:
    """Alone and over plain numbers, a word such as To may mean anything."""
    ends = table.reading("earliest", "latest")
    is_doubtful = len(ends) == 1 and ends[0].rank == Rank.VAGUE
    if is_doubtful and not ends[0].has_uncalculated and not near_misses.holds_clock_times(ends[0]):
        table.withdraw(ends[0])


def _check_penalty_units(table: Candidates) -> None:
    for column in table.reading("late_cost", "early_cost"):
        unit = column.heading_unit()
        in_cells = any("/" in text or " per " in text for text in column.texts)
        if column.rank > Rank.OWN and column.filled and not in_cells and not (unit and "per" in unit.quantity):
            raise table.error(
                f"{shown(column.heading)} may be for each minute, for each hour, or paid once, which cannot be "
                f'honoured. Read it with --column "{column.role}={column.heading} (per min)", or leave it out with '
                f"--ignore {column.argument}"
            )


def _settle_capacity(table: Candidates, has_capacity: bool) -> None:
    """The stops may give the vehicles' capacity. Without any, only a load under its role's own name is kept."""
    loads = table.reading(*LOADS)
    for column in table.surest("capacity"):
        if column.rank == Rank.CHOSEN or (table.kind == "stops" and not has_capacity and loads):
            table.read["capacity"] = column
    if not has_capacity and "capacity" not in table.read and all(column.rank > Rank.OWN for column in loads):
        for column in loads:
            del table.read[column.role]
            table.note(f"{shown(column.heading)} limits nothing, since there is no capacity; set --capacity or --fleet")


def _set_opening_hours_apart(table: Candidates) -> None:
    """Beside a slot, opening hours are a second limit, and no rival."""
    times = [column for role in _AS_HOURS for column in table.all(role) if column.filled]
    opening = [c for c in times if has_word(c.heading, "opening") and not has_word(c.heading, "slot")]
    others = {column.role for column in times if column not in opening} | (table.elsewhere & _AS_HOURS.keys())
    own = {column.role for column in opening}
    if others and own and (own & others or "window" in own | others):
        for column in opening:
            table.offer(column, _AS_HOURS[column.role])


def check_needed_roles(table: Candidates, has_distances: bool) -> None:
    """Refuses stops without positions, and prepares the same for stops without loads."""
    unknown = list(filter(near_misses.holds_amounts, table.unknown()))
    given = {role.rpartition(".")[2] for role in (*table.read, *table.elsewhere)}
    if given.isdisjoint(AXES) and not has_distances and not (table.kind == "shipments" and "place" in given):
        hint = f", such as {some(column.heading for column in unknown)}," if unknown else ""
        raise table.error(
            f"each stop needs both coordinates, and no heading names them; name the columns{hint} with "
            "--column x=HEADING and y=HEADING (or lat and lon), or give --distances"
        )
    is_loaded = any(column.filled for column in table.reading(*LOADS)) or table.elsewhere & set(LOADS)
    if unknown and not is_loaded and table.kind != "depots":
        doubt = " holds numbers, and no column gives the demand."
        table.account.if_capacity = near_misses.refusal(unknown[0], doubt, "delivery")


def find_order_lines(table: Candidates) -> None:
    """Rows are the lines of orders if they repeat an order's number, and a heading or the sheet speaks of lines."""
    spare = [column for column in table.leftover() if column.filled]
    titles = [table.table.sheet, *(column.heading for column in spare if not has_word(column.heading, "descriptive"))]
    has_products = any(has_word(title, "order_line") for title in titles)
    has_products = has_products or any(words(column.heading) == ["sku"] for column in spare)
    if not has_products or "request" in table.read or any(column.rank <= Rank.OWN for column in table.all("id")):
        return
    for column in (*table.all("id"), *table.unknown()):
        is_number = all(is_listed(word, "order") or is_listed(word, "numbering") for word in words(column.heading)[-1:])
        if is_number and has_word(column.heading, "order") and 1 < len(column.texts) < len(column.filled):
            table.read.pop("id", None)
            table.give(column, "id")
            table.roles.lines = True
            table.verdicts |= {c.index: TEXT for c in spare if shared_name(c.heading) == "line"}
            return


def name_by_key(table: Candidates, lookups: Sequence[Candidates]) -> None:
    """Orders without ids of their own are called after their customers."""
    keys = [name for lookup in lookups for name in lookup.roles.by]
    pointers = [column for column in table.leftover() if column.name in keys]
    if "id" not in table.read and pointers:
        table.give(pointers[0], "id")
