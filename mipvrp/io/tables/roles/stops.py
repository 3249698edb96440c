"""The roles in a table with a row for each place."""

from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.cells.words import words
from mipvrp.io.tables.layout.header import Subject
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles import unread
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.extra_rows import drop_extra_rows
from mipvrp.io.tables.roles.headings import STOPS, Rank
from mipvrp.io.tables.roles.matching import Roles, heading_counter

LOADS = ("delivery", "pickup")
_AXES = ("x", "y", "lat", "lon", "coordinates")


def stops_subject(account: Account) -> Subject:
    """What finds a table of stops."""
    essential = ("x", "lat", "coordinates", *LOADS, "service", "window", "latest", "depot")
    return Subject("stops", heading_counter(STOPS, account, essential))


def stop_roles(table: Table, account: Account) -> Roles:
    """The columns to read. The table keeps only its rows of data."""
    _check_not_a_matrix(table)
    roles = Roles(table, STOPS, account)
    _settle_shipments(roles)
    _drop_lone_axes(roles)
    _keep_one_way(roles, [("x", "y"), ("coordinates",), ("lat", "lon")], tie_from=Rank.USUAL)
    _keep_one_way(roles, [("window",), ("earliest", "latest")])
    _keep_rows_of_data(roles)
    _choose_columns(roles)
    unread.check_unread_stops(roles)
    _drop_idle_loads(roles)
    _check_needed_roles(roles)
    return roles


def _check_not_a_matrix(table: Table) -> None:
    top = [as_text(cell) for cell in table.header.cells[1:]]
    if len(top) > 1 and set(top) == {as_text(row.cells[0]) for row in table.rows}:
        raise table.header.error(
            "this is a matrix, with the same ids on both edges; give a table of stops, which needs only a column id, "
            "and this file as --distances"
        )


def _settle_shipments(roles: Roles) -> None:
    """A shipment's load is a delivery, and where it goes an address, unless stops ship to each other."""
    if not roles.all("shipment_to"):
        return
    targets, ids = roles.all("shipment_to")[0], {text for column in roles.all("id") for text in column.texts}
    is_certain = targets.rank == Rank.CHOSEN or targets.heading == "shipment_to"
    sizes = [c for c in roles.all("delivery") if "shipment" in words(c.heading) and c.rank > Rank.OWN]
    if ids and ids.isdisjoint(targets.texts) and not is_certain and not targets.has_uncalculated:
        del roles.candidates["shipment_to"]
    elif sizes and not roles.all("shipment_load"):
        roles.candidates["shipment_load"] = [replace(column, role="shipment_load") for column in sizes]
        roles.candidates["delivery"] = [column for column in roles.all("delivery") if column not in sizes]


def _drop_lone_axes(roles: Roles) -> None:
    """One coordinate without the other is an error if its heading is sure, and else has no role."""
    for pair in (("x", "y"), ("lat", "lon")):
        if len(roles.surest(*pair)) != 1:
            continue
        (axis,) = roles.surest(*pair)
        if axis.rank <= Rank.OWN or (axis.rank == Rank.USUAL and len(roles.surest(*_AXES)) == 1):
            (other,) = set(pair) - {axis.role}
            raise roles.error(f"there is a column {axis.role}, but none {other}; name it with --column {other}=HEADING")
        del roles.candidates[axis.role]


def _keep_one_way(roles: Roles, ways: list[tuple[str, ...]], tie_from: Rank | None = None) -> None:
    """Of several ways to say the same, keeps the surest. From the rank `tie_from` on, the last of equals wins."""
    ranks = {way: min((not c.filled, c.rank) for c in roles.surest(*way)) for way in ways if roles.surest(*way)}
    best = [way for way in ranks if ranks[way] == min(ranks.values())]
    if len(best) > 1 and (tie_from is None or ranks[best[0]] < (False, tie_from)):
        one, other = (shown(roles.surest(*way)[0].heading) for way in best[:2])
        raise roles.error(f"the columns {one} and {other} say the same in two ways; --ignore one")
    for role in (role for way in ranks if way != best[-1] for role in way):
        roles.candidates.pop(role, None)


def _keep_rows_of_data(roles: Roles) -> None:
    table, axes = roles.table, roles.surest(*_AXES)
    numbers = roles.surest(*LOADS, "skip_penalty", "service", "capacity") + roles.all("shipment_load")
    numbers += [column for role in LOADS for column in _limited_loads(roles, role)[1:]]
    table.settle_decimal_mark([column.index for column in numbers], [column.index for column in axes])
    drop_extra_rows(roles, [] if "distances" in roles.account.options else axes, numbers, axes)
    if not table.rows:
        raise roles.error("no rows follow")
    # A list may end with its first row again, for the way back to the depot.
    first, last, ids = table.rows[0].cells, table.rows[-1].cells, roles.surest("id")
    if ids and len(table.rows) > 2 and first[ids[0].index] is not None:
        same = all(first[column.index] == last[column.index] for column in (*ids, *axes))
        if same and all(cell in (None, above) for above, cell in zip(first, last, strict=False)):
            remark = "this row repeats the first, so it is taken as the way back and skipped"
            roles.account.note(table.rows.pop(), remark)


def _limited_loads(roles: Roles, role: str) -> list[Column]:
    """The filled columns of a role that measure what one of several capacities does."""
    quantities = roles.account.capacity_quantities
    return [c for c in roles.all(role) if len(quantities) > 1 and c.filled and c.quantity() in quantities]


def _choose_columns(roles: Roles) -> None:
    account, read = roles.account, roles.read
    unread.choose_further_windows(roles)
    limited = {column.quantity() for role in LOADS for column in _limited_loads(roles, role)}
    if len(limited) > 1:
        account.load_quantities = [quantity for quantity in account.capacity_quantities if quantity in limited]
    for role in LOADS:
        roles.choose_loads(role)
        # Between a weight and pallets, the fleet's capacity decides.
        if len(account.capacity_quantities) == 1 < len(roles.all(role)) and roles.all(role)[0].rank > Rank.OWN:
            roles.prefer(role, account.capacity_quantities[0], Rank.OWN)
    roles.choose_others(but=("type", "capacity", *(LOADS if account.load_quantities else ())))
    ends = [read[role] for role in ("earliest", "latest") if role in read]
    # Alone and over plain numbers, a word such as To may mean anything.
    is_doubtful = len(ends) == 1 and ends[0].rank == Rank.VAGUE
    if is_doubtful and not ends[0].has_uncalculated and not unread.holds_clock_times(ends[0]):
        del read[ends[0].role], roles.candidates[ends[0].role]
    if roles.all("capacity") and not account.has_capacity and read.keys() & set(LOADS):
        read["capacity"] = roles.all("capacity")[0]


def _drop_idle_loads(roles: Roles) -> None:
    """Without a capacity, a column such as Weight is only information."""
    loads = [roles.read[role] for role in LOADS if role in roles.read]
    if not roles.account.has_capacity and "capacity" not in roles.read and all(c.rank > Rank.OWN for c in loads):
        for column in loads:
            del roles.read[column.role]
            roles.note(f"{shown(column.heading)} limits nothing, since there is no capacity; set --capacity or --fleet")


def _check_needed_roles(roles: Roles) -> None:
    unknown = list(filter(unread.holds_amounts, roles.unread()))
    if roles.read.keys().isdisjoint(_AXES) and "distances" not in roles.account.options:
        hint = f", such as {some(column.heading for column in unknown)}," if unknown else ""
        raise roles.error(
            f"each stop needs both coordinates, and no heading names them; name the columns{hint} with "
            "--column x=HEADING and y=HEADING (or lat and lon), or give --distances"
        )
    if unknown and not any(roles.read[role].filled for role in LOADS if role in roles.read):
        doubt = " holds numbers, and no column gives the demand."
        roles.account.if_capacity = unread.refusal(unknown[0], doubt, "delivery")
