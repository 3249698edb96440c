"""The roles in a table with a row for each vehicle type."""

from collections.abc import Collection

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.paths import is_file
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.header import Subject
from mipvrp.io.tables.layout.sources import check_sheet, file_table, records_table
from mipvrp.io.tables.roles.extra_rows import drop_extra_rows
from mipvrp.io.tables.roles.headings import FLEET, Rank
from mipvrp.io.tables.roles.matching import Roles, heading_counter
from mipvrp.io.tables.roles.unread import check_unread_fleet, holds_clock_times, refusal

# A shift is read as the window of a stop is.
SHIFT = {"shift_start": "earliest", "shift_end": "latest", "shift": "window"}


def find_fleet(account: Account) -> Roles:
    """The table of `--fleet` with its candidates. The account learns what the capacities measure."""
    source = account.options["fleet"]
    if "capacity" in account.options:
        raise InputError("--capacity and --fleet both set the capacity; give one of them")
    if is_file(source):
        subject = Subject("fleet", heading_counter(FLEET, account, ("capacity",)))
        table = file_table(source, subject, account, "a column 'capacity'; name it with --column capacity=HEADING")
    else:
        table = records_table("fleet", source)
        check_sheet(table, "fleet", account)
    roles = Roles(table, FLEET, account)
    account.capacity_quantities = list(dict.fromkeys(c.quantity() for c in roles.all("capacity") if c.filled))
    return roles


def choose_fleet_columns(roles: Roles, place_ids: Collection[str]) -> None:
    """Settles the columns to read, once the stops are known. The table keeps only its rows of data."""
    if not roles.all("capacity"):
        raise roles.error("the capacity is missing; name its column with --column capacity=HEADING")
    numbers = [c for c in roles.surest(*roles.candidates) if c.kind not in ("text", "ids", "mark", "moment", "window")]
    numbers += roles.all("capacity")[1:] if roles.account.load_quantities else []
    roles.table.settle_decimal_mark([column.index for column in numbers])
    drop_extra_rows(roles, roles.surest("capacity"), numbers)
    if not roles.table.rows:
        raise roles.error("no vehicle types follow")
    for base in roles.surest("depots"):
        # A column such as Base may name a town and no depot.
        if base.rank == Rank.VAGUE and base.texts.isdisjoint(place_ids) and not base.has_uncalculated:
            del roles.candidates["depots"]
    first, load = roles.all("capacity")[0], roles.account.units.get("load")
    if load and (first.rank > Rank.OWN or (first.rank == Rank.OWN and first.heading_unit())):
        roles.prefer("capacity", load.quantity, Rank.CHOSEN)
    roles.choose_loads("capacity")
    roles.choose_others()
    _check_shift(roles)
    _check_spare_loads(roles)
    check_unread_fleet(roles)


def _check_shift(roles: Roles) -> None:
    columns = [roles.read[role] for role in sorted(SHIFT) if role in roles.read]
    for column in columns:
        if column.rank == Rank.VAGUE and not holds_clock_times(column):
            raise refusal(column, " may give a shift.", column.role)
    if "shift" in roles.read and len(columns) > 1:
        raise refusal(columns[1], f" and {shown(columns[0].heading)} both give the shift.", columns[1].role)


def _check_spare_loads(roles: Roles) -> None:
    capacities, loads = [c for c in roles.unread() if c.role == "capacity" and c.filled], roles.account.spare_loads
    if capacities and loads:
        raise roles.error(
            f"{shown(capacities[0].heading)} and the stops' {shown(loads[0])} may be a second kind of load. To keep "
            "both limits, end each pair of headings with its unit, such as (kg) and (m3). To plan without it, add "
            f"--ignore {capacities[0].argument}",
            UnsupportedError,
        )
