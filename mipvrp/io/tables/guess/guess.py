"""Guesses a job: finds the tables, and gives each column a role or a verdict."""

from dataclasses import replace
from itertools import compress

from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.guess import depots, fleet, labels, near_misses, stops
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.finder import VEHICLES, Finder
from mipvrp.io.tables.guess.loads import pair_loads
from mipvrp.io.tables.guess.ties import tie
from mipvrp.io.tables.roles.headings import Rank
from mipvrp.io.tables.roles.job import UNREAD, Job
from mipvrp.io.tables.roles.joined import join_key


def guess_job(found: Finder) -> Job:
    """The whole guess."""
    found.find_all()
    other_sheets = found.survey.verdicts(found.used, _customer_names(found))
    _give_roles(found)
    return Job([table.settled() for table in found.tables], found.matrices, other_sheets)


def job_so_far(found: Finder) -> Job:
    """After a refusal, a job to edit: each column has its likeliest role."""
    for table in found.tables:
        taken = {column.index for column in table.read.values()}
        for column in table.surest(*table.candidates):
            if column.index not in taken:
                table.read.setdefault(column.key, column)
    others = {page: UNREAD for page in found.survey.pages if page.sheet and page not in found.used}
    return Job([table.settled() for table in found.tables], found.matrices, others)


def _customer_names(found: Finder) -> list[str]:
    """Those of the rows with a load."""
    names: list[str] = []
    for table in found.of_kind("stops"):
        for column in table.all("id"):
            names += map(as_text, compress(column.cells, labels.loaded_rows(table)))
    return names


def _give_roles(found: Finder) -> None:
    """Each step takes the columns that it can tell, and leaves the others to the next."""
    orders, fleets = found.of_kind("stops", "shipments", "customers"), found.of_kind(*VEHICLES)
    settings, own_depots = found.of_kind("settings"), found.of_kind("depots")
    _share_roles(orders, settings, "stops.")
    _share_roles(fleets, settings, "fleet.")
    for table in (*orders, *own_depots):
        labels.read_status(table, "active")
    for table in fleets:
        labels.read_status(table, "available")
    pair_loads(orders, [*fleets, *settings])

    could_be_depots = set(map(join_key, found.ids)) | depots.idle_places([*orders, *own_depots])
    for table in (*fleets, *settings):
        fleet.choose_columns(table, could_be_depots, found.times_were_found)
    has_capacity = "capacity" in found.options or bool(fleets) or any("fleet.capacity" in t.read for t in settings)
    for table in found.of_kind("stops", "customers"):
        labels.read_types(table)
        labels.read_requests(table)
    for table in own_depots:
        depots.choose_ids(table, fleets)
    for table in (*orders, *own_depots):
        stops.choose_columns(table, has_capacity)
    for table in found.of_kind("stops"):
        stops.find_order_lines(table)
        stops.name_by_key(table, found.of_kind("customers"))

    for table in found.of_kind("traffic"):
        _choose_traffic(table)
    for table in found.of_kind("chargers"):
        table.choose_others()

    depot_keys = depots.mark_all(found)
    for table in orders:
        tie(table, fleets, depot_keys)
    for table in found.of_kind("fleet"):
        fleet.count_vehicles(table, [*found.of_kind("vehicle_types"), *settings])
        near_misses.check_unknown_fleet(table)
    for table in found.of_kind("stops", "customers"):
        near_misses.check_unknown_stops(table)
    for table in found.of_kind("stops", "shipments"):
        stops.check_needed_roles(table, "distances" in found.account.matrices)


def _choose_traffic(table: Candidates) -> None:
    """A plain Factor that is never below 1 may well be one of time."""
    table.choose_others()
    factor = table.read.get("speed_factor")
    if factor and factor.rank == Rank.VAGUE and not any(text.startswith("0") for text in factor.texts):
        mend = f"if it multiplies travel times, add --column time_factor={factor.argument}"
        table.read["speed_factor"] = replace(factor, guess=f"is taken to multiply speeds; {mend}")


def _share_roles(family: list[Candidates], settings: list[Candidates], part: str) -> None:
    """Tells each table which roles the others fill for its rows. Those of the settings begin with `part`."""
    for table in family:
        others = [other for other in (*family, *settings) if other is not table]
        roles = {column.role for other in others for column in other.with_cells()}
        table.elsewhere = {role.removeprefix(part) for role in roles} - {"id"}
