"""From tables to an instance, in steps of which each has a folder:

    cells → layout → guess, or job → values → instance

The third step ends in a job, which says how every sheet and column is read; `roles` has its parts. It is guessed, or
comes from a job file, and the later steps only follow it. The `Account` goes along: it has the user's options, and
gathers the units, the notes and what is unread.
"""

from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.instance.chargers import add_stations, note_missing_ranges
from mipvrp.io.tables.instance.fleet import add_bases, fleet_table, restrict_vehicles, set_fleet
from mipvrp.io.tables.instance.matrices import set_matrices
from mipvrp.io.tables.instance.places import draft_of_places, place_tables
from mipvrp.io.tables.instance.plausibility import check_plausible
from mipvrp.io.tables.instance.report import report_tables, report_the_rest
from mipvrp.io.tables.instance.traffic import gives_speeds, set_traffic
from mipvrp.io.tables.instance.vehicles import set_vehicle
from mipvrp.io.tables.roles.job import Job
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.io.tables.values.stops import Stop
from mipvrp.io.tables.values.time_columns import number_days
from mipvrp.model.instance import Instance


def follow(job: Job, account: Account, given: Draft | None = None) -> Instance:
    """The instance of a job. Its places are those of the tables, unless another format has `given` them."""
    draft = given.continued_in(account) if given else None
    report_tables(job, account)
    loads = (c for roles in job.tables for c in roles.columns if c.kind == "load" and c.part.isdecimal())
    account.dimensions = max((int(column.part) for column in loads), default=1)
    places, fleet = place_tables(job, account), fleet_table(job, account)
    chargers = [Joined(roles, job, account) for roles in job.of_kind("chargers")]
    tables = [*places, *chargers, fleet] if fleet else [*places, *chargers]
    number_days(
        (column for table in tables for column in table.columns if column.kind in ("moment", "window")), account
    )

    stops: list[Stop] = []
    if draft is None:
        draft, stops = draft_of_places(places, account)
    draft.apply_options()
    bases = add_bases(draft, fleet) if fleet else []
    if not draft.depots:
        mend = "mark one in a column 'depot', or give a table of depots with --table depots=FILE"
        raise InputError(f"{draft.source}: no row is marked as a depot; {mend}")
    for table in chargers:
        add_stations(draft, table)
    set_matrices(draft, job, stops)
    account.has_speeds = gives_speeds(job)
    if fleet:
        set_fleet(draft, fleet, bases)
    else:
        set_vehicle(draft)
    if chargers:
        note_missing_ranges(draft, chargers[0])
    restrict_vehicles(draft, fleet, stops)
    set_traffic(draft, job)

    instance = draft.build()
    report_the_rest(job, account)
    if given is None:
        check_plausible(instance, draft)
    return instance
