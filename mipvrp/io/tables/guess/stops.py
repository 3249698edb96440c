"""The roles in a table with a row for each place or shipment, and which of its rows are depots."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import some
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.cells.words import has_word, words
from mipvrp.io.tables.guess import near_misses
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.labels import is_called, loaded_rows
from mipvrp.io.tables.guess.links import keys_of, name_columns
from mipvrp.io.tables.guess.loads import LOADS
from mipvrp.io.tables.roles.headings import AXES, Rank
from mipvrp.io.tables.roles.job import TEXT
from mipvrp.io.tables.roles.joined import join_key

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
    _keep_one_way(table, [("x", "y"), ("coordinates",), ("lat", "lon")], tie_from=Rank.USUAL)


def _settle_shipments(roles: Candidates) -> None:
    """A shipment's load is a delivery, and where it goes an address, unless stops ship to each other."""
    if not roles.all("shipment_to"):
        return
    targets, ids = roles.all("shipment_to")[0], {text for column in roles.all("id") for text in column.texts}
    is_certain = targets.rank == Rank.CHOSEN or targets.heading == "shipment_to"
    sizes = [c for c in roles.all("delivery") if "shipment" in words(c.heading) and c.rank > Rank.OWN]
    if ids and ids.isdisjoint(targets.texts) and not is_certain and not targets.has_uncalculated:
        del roles.candidates["shipment_to"]
    elif not roles.all("shipment_load"):
        for column in sizes:
            roles.offer(column, "shipment_load")


def _drop_lone_axes(roles: Candidates) -> None:
    """One coordinate without the other is an error if its heading is sure, and else has no role."""
    for pair in (("x", "y"), ("lat", "lon")):
        if len(roles.surest(*pair)) != 1:
            continue
        (axis,) = roles.surest(*pair)
        if axis.rank <= Rank.OWN or (axis.rank == Rank.USUAL and len(roles.surest(*AXES)) == 1):
            (other,) = set(pair) - {axis.role}
            raise roles.error(f"there is a column {axis.role}, but none {other}; name it with --column {other}=HEADING")
        del roles.candidates[axis.role]


def _keep_one_way(roles: Candidates, ways: list[tuple[str, ...]], tie_from: Rank | None = None) -> None:
    """Of several ways to say the same, keeps the surest. From the rank `tie_from` on, the last of equals wins."""
    ranks = {way: min((not c.filled, c.rank) for c in roles.surest(*way)) for way in ways if roles.surest(*way)}
    best = [way for way in ranks if ranks[way] == min(ranks.values())]
    if len(best) > 1 and (tie_from is None or ranks[best[0]] < (False, tie_from)):
        one, other = (roles.surest(*way)[0] for way in best[:2])
        both = "" if tie_from else f", or keep both with --column hours={one.argument}"
        raise roles.error(
            f"the columns {shown(one.heading)} and {shown(other.heading)} say the same in two ways; leave one out, as "
            f"with --ignore {one.argument}{both}"
        )
    for role in (role for way in ranks if way != best[-1] for role in way):
        for column in roles.candidates.pop(role, ()) if tie_from else ():
            roles.verdicts[column.index] = TEXT
        roles.candidates.pop(role, None)


def choose_columns(table: Candidates, has_capacity: bool) -> None:
    """Reads what is left once the loads and the labels are settled."""
    _set_opening_hours_apart(table)
    _keep_one_way(table, [("window",), ("earliest", "latest")])
    near_misses.choose_further_windows(table)
    lookup = ("id",) if table.kind == "customers" else ()
    # A vague need is read only if the fleet turns out to offer it.
    for column in table.all("skills"):
        if column.rank == Rank.VAGUE:
            table.withdraw(column)
        else:
            table.give(column, "skills")
    # Beside a mark for what must be served, what a stop brings in is what leaving it out costs.
    prizes = [c for c in table.unknown() if has_word(c.heading, "prize") and near_misses.holds_amounts(c)]
    if len(prizes) == 1 and table.surest("required", "optional") and not table.all("skip_penalty"):
        table.offer(prizes[0], "skip_penalty")
    table.choose_others(but=("type", "capacity", *LOADS, *lookup))
    read = table.read
    ends = [read[role] for role in ("earliest", "latest") if role in read]
    # Alone and over plain numbers, a word such as To may mean anything.
    is_doubtful = len(ends) == 1 and ends[0].rank == Rank.VAGUE
    if is_doubtful and not ends[0].has_uncalculated and not near_misses.holds_clock_times(ends[0]):
        table.withdraw(ends[0])
    for column in (read[role] for role in ("late_cost", "early_cost") if role in read):
        unit = column.heading_unit()
        in_cells = any("/" in text or " per " in text for text in column.texts)
        if column.rank > Rank.OWN and column.filled and not in_cells and not (unit and "per" in unit.quantity):
            raise table.error(
                f"{shown(column.heading)} may be for each minute, for each hour, or paid once, which cannot be "
                f'honoured. Read it with --column "{column.role}={column.heading} (per min)", or leave it out with '
                f"--ignore {column.argument}"
            )
    for column in table.surest("capacity"):
        if column.rank == Rank.CHOSEN or (table.kind == "stops" and not has_capacity and read.keys() & set(LOADS)):
            read["capacity"] = column
    loads = [read[role] for role in LOADS if role in read]
    if not has_capacity and "capacity" not in read and all(column.rank > Rank.OWN for column in loads):
        for column in loads:
            del read[column.role]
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
    is_loaded = any(table.read[role].filled for role in LOADS if role in table.read) or table.elsewhere & set(LOADS)
    if unknown and not is_loaded and table.kind != "depots":
        doubt = " holds numbers, and no column gives the demand."
        table.account.if_capacity = near_misses.refusal(unknown[0], doubt, "delivery")


def choose_depot_ids(table: Candidates, bases: Collection[str]) -> None:
    """The ids of a table of depots are the names by which the fleet knows them."""
    columns = sorted(name_columns(table), key=lambda column: (not column.role, column.index))
    distinct = [column for column in columns if len(column.texts) == len(table.table.rows)]
    known = [column for column in distinct if not keys_of(column).isdisjoint(bases)]
    headed = [column for column in distinct if has_word(column.heading, "depots_sheet")]
    if not any(column.rank <= Rank.OWN for column in table.all("id")):
        for column in (known or headed or distinct)[:1]:
            table.give(column, "id")


def marks_depots(table: Candidates) -> bool:
    """Whether a column says which rows are depots."""
    types = [column for column in table.read.values() if column.role == "type"]
    return "depot" in table.read or any(column.labels is None or "depot" in column.labels.values() for column in types)


def ids_of(table: Candidates) -> list[str]:
    """Each row's id or key. Without them, rows count from 0."""
    column = table.read.get("id") or table.read.get("key")
    return list(map(as_text, column.cells)) if column else [str(number) for number in range(len(table.table.rows))]


def named_depots(table: Candidates, known: Collection[str], idle: Sequence[bool], loosely: bool) -> list[str]:
    """The `idle` rows that are called depots, or that other tables know as such."""
    ids = ids_of(table)
    names = [
        list(map(as_text, column.cells)) for column in (*table.all("id"), *table.read.values()) if column.kind == "text"
    ]
    rows = [k for k in range(len(ids)) if idle[k]]
    by_others = [k for k in rows if join_key(ids[k]) in known]
    found = [k for k in rows if any(is_called(own[k], "depot") for own in names)]
    if loosely and not found and not by_others:
        found = [k for k in rows if any(is_called(own[k], "depot_like") and len(own[k]) > 1 for own in names)]
    return [ids[k] for k in sorted({*by_others, *found})]


def mark_depots(table: Candidates, known: Collection[str], has_others: bool) -> None:
    """Says which stops are depots, where no column does. It is the first, unless names or loads speak against that."""
    ids, loaded = ids_of(table), loaded_rows(table)
    named = named_depots(table, known, [not has_load for has_load in loaded], loosely=loaded[0] and not has_others)
    if has_others or any(join_key(id) in known for id in named):
        table.roles.depots = named
    elif loaded[0] and len(named) == 1:
        table.roles.depots = named
        table.account.lines.append(f"{shown(named[0])} is taken as the depot, by its name.")
    else:
        table.roles.depots = ids[:1]
        for other in [id for id in named if id != ids[0]][:1]:
            guess = f"{shown(other)} is a customer, since only the first row is a depot"
            mend = "to change that, mark the depots in a column 'depot'"
            if "id" in table.read:
                table.read["id"] = replace(table.read["id"], guess=f"names several depots: {guess}; {mend}")
