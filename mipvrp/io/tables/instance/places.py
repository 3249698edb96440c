"""The rows of all tables as depots and customers, with the groups and shipments that tie them to each other."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, zip_longest

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.files.text import file_stem
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import as_text, is_mark, is_uncalculated, yes_or_no
from mipvrp.io.tables.roles.headings import AXES, LOADS, PLAN
from mipvrp.io.tables.roles.job import TEXT, UNREAD, Job, Roles
from mipvrp.io.tables.roles.joined import Joined, join_key
from mipvrp.io.tables.values.amounts import read_amounts
from mipvrp.io.tables.values.stops import Stop, depot_rows, stop_values
from mipvrp.model.goods import Load, as_load, parts
from mipvrp.model.instance import Shipment, VehicleType
from mipvrp.model.parts import ALWAYS

# What a field of a place is if its row does not give it.
_NOT_GIVEN = (None, 0, (), ALWAYS)
# What is carried from the first stop to the second.
_Carried = tuple[Stop, Stop, Load]


def place_tables(job: Job, account: Account) -> list[Joined]:
    """The tables whose rows are places, with the depots first. A table of shipments comes once for each end."""
    tables = [Joined(roles, job, account) for roles in job.of_kind("depots")]
    for roles in job.of_kind("settings") if not tables else ():
        if any(column.role in (f"depots.{axis}" for axis in AXES) for column in roles.columns):
            tables.append(Joined(Roles("depots", roles.table, []), job, account))
    for roles in job.of_kind("customers"):
        listed = Joined(roles, job, account)
        listed.keep(depot_rows(listed))
        tables += [listed] if listed.rows else []
    tables += [Joined(roles, job, account) for roles in job.of_kind("stops")]
    return tables + [Joined(roles, job, account, end) for roles in job.of_kind("shipments") for end in ("from", "to")]


def draft_of_places(tables: Sequence[Joined], account: Account) -> tuple[Draft, list[Stop]]:
    """The places, and a vehicle if the stops give its capacity."""
    stops: list[Stop] = []
    on_earth, ends = None, []
    for table in tables:
        own, on_earth = stop_values(table, [stop.fields["window"] for stop in stops if stop.is_depot], on_earth)
        if table.roles.lines:
            own = _add_up_lines(own)
        if table.roles.kind == "shipments":
            ends.append(own)
        else:
            stops += [stop for stop in own if not (stop.is_depot and _merge_depot(stop, stops))]
    _name_apart(stops)
    shipments = [each for table in tables for each in _shipments_among([stop for stop in stops if stop.table is table])]
    for origins, destinations in zip(ends[::2], ends[1::2], strict=True):
        shipments += _shipments_of_rows(origins, destinations, stops)
    main = next((table.table for table in tables if table.roles.kind in ("stops", "shipments")), tables[0].table)
    settings = {"name": file_stem(main.name), "metric": "great-circle" if on_earth else "euclidean"}
    draft = Draft(main.name, settings, row_ids=[stop.id for stop in stops], account=account)
    for stop in stops:
        _check_found(stop)
        if stop.is_depot and stop.table.roles.depots and any(parts(stop.fields.get("delivery", 0))):
            raise stop.row.error(
                f"{shown(stop.id)} is a depot, which can have no delivery. If it is a customer, add a row for the "
                "depot above it, or give a table of depots with --table depots=FILE",
                UnsupportedError,
            )
        draft.add_node(stop.row, stop.is_depot, stop.id, **stop.fields)
    for remark in draft.notes:
        account.note(draft.source, remark)
    for origin, destination, load in shipments:
        draft.add(origin.row, draft.shipments, Shipment, origin.id, destination.id, load)
    for role in ("together", "apart"):
        draft.settings |= {role: _groups(role, stops)} if any(table.all(role) for table in tables) else {}
    for table in tables:
        _add_vehicle(draft, table)
    _keep_other_columns(stops, account)
    return draft, stops


def _add_up_lines(lines: Sequence[Stop]) -> list[Stop]:
    """One stop for each id, with the loads and the skills of all its lines. In all else they must agree."""
    orders: dict[str, Stop] = {}
    for line in lines:
        order = orders.setdefault(line.id, line)
        for key, value in line.fields.items() if order is not line else ():
            so_far = order.fields.get(key)
            if so_far in _NOT_GIVEN:
                order.fields[key] = value
            elif key in LOADS:
                order.fields[key] = as_load(map(sum, zip_longest(parts(so_far), parts(value), fillvalue=0.0)))
            elif key == "skills":
                order.fields[key] = tuple(dict.fromkeys((*so_far, *value)))
            elif value not in (so_far, *_NOT_GIVEN):
                raise line.row.error(
                    f"the lines of {shown(line.id)} differ in their {key}; make them agree, or to serve each by "
                    "itself, delete the key 'lines' in the job file that `mipvrp inspect -o` writes"
                )
    return list(orders.values())


def _merge_depot(depot: Stop, stops: Sequence[Stop]) -> bool:
    """A depot that another table has too, by its id or its position, gives that one what it lacks."""
    for other in (stop for stop in stops if stop.is_depot):
        is_placed_alike = None not in depot.position and depot.position == other.position
        if (
            join_key(depot.id) == join_key(other.id)
            or is_placed_alike
            or (not other.table.read.keys() & {"id", "key"} and None in depot.position)
        ):
            lacking = {key for key, value in other.fields.items() if value in _NOT_GIVEN} - {"x", "y"}
            lacking |= {"x", "y"} if None in other.position else set()
            other.fields = depot.fields | {key: value for key, value in other.fields.items() if key not in lacking}
            other.id = other.id if other.table.read.keys() & {"id", "key"} else depot.id
            return True
    return False


def _name_apart(stops: Sequence[Stop]) -> None:
    """Several orders of one customer have one name and one position. Any other repeated id is an error."""
    first: dict[str, Stop] = {}
    seen: Counter[str] = Counter()
    for stop in stops:
        name, column = stop.id, stop.table.read.get("id")
        earlier = first.setdefault(name, stop)
        seen[name] += 1
        is_name = column is None or not column.is_documented or earlier.table is not stop.table
        if earlier is not stop and is_name and name and earlier.position == stop.position and not stop.is_depot:
            stop.id = f"{name} ({seen[name]})"
            if column and stop.row.cells == earlier.row.cells:
                stop.table.note_guess(column, "has this row twice, and both are served; is one a copy?", stop.row)
        elif name.startswith("//") and seen[name] == 1:
            stop.table.account.note(stop.row, f"{shown(name)} has numbers beside it, so it is a stop and no comment")


def _check_found(stop: Stop) -> None:
    """A stop whose key a list lacks may do without that list, unless it would have its position from there."""
    error = stop.table.unmatched.get(stop.table.numbers[stop.index])
    if error and None in stop.position and any(column.role in AXES for column in stop.table.columns):
        raise error


def _groups(role: str, stops: Sequence[Stop]) -> list[list[str]]:
    """Stops with the same label are a group."""
    groups = defaultdict(list)
    texts = {table: table.texts(role) for table in dict.fromkeys(stop.table for stop in stops)}
    for stop in stops:
        for label in _labels(texts[stop.table][stop.index]):
            if not is_mark(label) or yes_or_no(label):
                groups[label].append(stop)
    for label, (stop,) in sorted(pair for pair in groups.items() if len(pair[1]) == 1)[:1]:
        column = stop.table.read[role]
        stop.table.account.note(column.table.header, f"only one stop has the label {label!r} under {column.heading!r}")
    return [[stop.id for stop in groups[label]] for label in sorted(groups)]


def _labels(text: str) -> set[str]:
    """Those of one cell, without what typing them again may change."""
    tidied = " ".join(unicodedata.normalize("NFKC", text.replace("\n", ";")).casefold().split())
    return {label.strip(" .") for label in re.split("[;|,]", tidied)} - {""}


def _shipments_among(stops: Sequence[Stop]) -> list[_Carried]:
    """Those between the rows of one table: a stop names its destination, or a pickup shares a label with a delivery."""
    if not stops:
        return []
    table = stops[0].table
    found, sizes, by_id = _requests(stops), table.read.get("shipment_load"), {stop.id: stop for stop in stops}
    destinations = table.texts("shipment_to")
    loads = read_amounts(sizes, table.account) if sizes else [None] * len(table.rows)
    for stop in stops:
        destination, load = destinations[stop.index], loads[stop.index]
        if load and table.account.dimensions > 1:
            cause = (
                "'shipment load' is one kind of load, and there are several; list the shipments in a table of their own"
            )
            raise stop.row.error(cause, UnsupportedError)
        if destination:
            found.append((stop, by_id.get(destination) or replace(stop, id=destination), load or 0.0))
        elif sizes and load:
            raise sizes.error("needs the id of the stop that gets it, in a column 'shipment to'", stop.row)
    if any(destinations) and not sizes:
        table.account.note(table.table.header, "there is no column 'shipment load', so shipments take no room")
    return found


def _requests(stops: Sequence[Stop]) -> list[_Carried]:
    labels, pairs = stops[0].table.texts("request"), defaultdict(list)
    for stop in stops:
        if labels[stop.index] and not stop.is_depot:
            pairs[labels[stop.index]].append(stop)
    found = []
    for label, pair in pairs.items():
        if len(pair) == 1 and "pickup" not in pair[0].fields:
            continue
        for negative, other in permutations(pair) if len(pair) == 2 else ():
            if min(parts(negative.fields.get("delivery", 0))) < 0 and "delivery" in other.fields:
                negative.fields["delivery"] = as_load(-part for part in parts(negative.fields["delivery"]))
                other.fields["pickup"] = other.fields.pop("delivery")
        pickups = [stop for stop in pair if any(parts(stop.fields.get("pickup", 0)))]
        if len(pair) != 2 or len(pickups) != 1:
            raise pair[-1].row.error(f"the request {shown(label)} needs one row with a pickup, and one other")
        origin, destination = pickups[0], next(stop for stop in pair if stop is not pickups[0])
        load = origin.fields.pop("pickup")
        if destination.fields.pop("delivery", load) != load:
            raise destination.row.error(f"the request {shown(label)} delivers another load than it picks up")
        found.append((origin, destination, load))
    return found


def _shipments_of_rows(origins: Sequence[Stop], destinations: Sequence[Stop], stops: list[Stop]) -> list[_Carried]:
    """Each end of a shipment is a stop of its own, which joins the `stops`, unless it is one of them or a depot."""
    known = {join_key(stop.id): stop for stop in stops}
    places = [ends[0].table.texts("place") if ends else [] for ends in (origins, destinations)]
    calls = Counter(join_key(name) for names in places for name in names)
    found = []
    for k, pair in enumerate(zip(origins, destinations, strict=True)):
        load, ends = pair[0].fields.get("delivery", 0.0), []
        # The price of leaving a shipment out is paid once.
        if "skip_penalty" in pair[1].fields:
            pair[1].fields["skip_penalty"] = 0.0
        for end, names, word in zip(pair, places, ("pickup", "delivery"), strict=True):
            end.fields.pop("delivery", None)
            name = names[k]
            same = known.get(join_key(name)) if name else None
            if same and (same.is_depot or None in end.position):
                end.fields |= {"x": same.fields["x"], "y": same.fields["y"]}
            is_bare = end.fields["window"] in (ALWAYS, same and same.fields["window"]) and not end.fields["service"]
            if same and same.is_depot and is_bare:
                ends.append(same)
                continue
            is_only_call = calls[join_key(name)] == 1 and not same
            end.id = f"{end.id} {word}" if not name else name if is_only_call else f"{name} ({end.id} {word})"
            stops.append(end)
            ends.append(end)
        found.append((ends[0], ends[1], load))
    return found


def _add_vehicle(draft: Draft, table: Joined) -> None:
    for column in table.all("capacity") if table.roles.kind == "stops" and not draft.vehicle_types else ():
        capacities = set(read_amounts(column, draft.account)) - {None, 0}
        if len(capacities) > 1:
            raise column.error(
                "differs between the stops, so it is not the vehicles' capacity; set --capacity or --fleet"
            )
        for capacity in capacities:
            draft.add(column.table.header, draft.vehicle_types, VehicleType, "vehicle", capacity)


def _keep_other_columns(stops: Sequence[Stop], account: Account) -> None:
    """Their texts go into the plans that we write, and may name the places in a plan."""
    for table in dict.fromkeys(stop.table for stop in stops):
        own = [stop for stop in stops if stop.table is table]
        for column in (column for column in table.columns if column.role in (TEXT, UNREAD, "request")):
            cells = column.cells
            texts = {stop.id: "" if is_uncalculated(cells[stop.index]) else as_text(cells[stop.index]) for stop in own}
            account.other_columns.setdefault(column.name, {}).update(texts)
            days = len(set(texts.values()) - {""})
            if days > 1 and any(match.role == "day" for match in PLAN.matches(column.heading)):
                remark = f"{shown(column.heading)} has {days} different days, but all rows are planned together"
                account.note(column.table.header, remark)
