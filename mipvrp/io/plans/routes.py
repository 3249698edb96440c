"""The routes of one table, each with its vehicle type, depot, quantities and links."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import located
from mipvrp.io.plans.calls import Call, Key, calls_by_route, in_order
from mipvrp.io.plans.columns import PlanColumns, find_columns, is_own
from mipvrp.io.plans.places import loosely, route_through
from mipvrp.io.plans.plan import Plan
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import stated_unit
from mipvrp.io.tables.values.units import unit_of
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution


def plan_of_table(table: Table, instance: Instance) -> Plan:
    """Raises InputError where the table leaves doubt."""
    if not table.rows:
        if instance.customers:
            raise InputError(f"{table.header}: there are no stops below the header")
        return Plan(Solution(()))
    with located(table.header):
        columns = find_columns(table, instance)
    return _Reader(instance, table, columns).plan()


@dataclass
class _Reader:
    instance: Instance
    table: Table
    columns: PlanColumns
    notes: list[str] = field(default_factory=list)

    def plan(self) -> Plan:
        self._drop_needless_roles()
        roles = self.columns.roles
        self.table.settle_decimal_mark([roles[role].index for role in ("sequence", "quantity") if role in roles])
        trips = [(key, calls) for key, calls in self._trips() if any(map(self._is_visit, calls))]
        routes = tuple(self._route(key, calls) for key, calls in trips)
        self._check_sharing(routes)
        self._note_vehicles_used_twice([key for key, _ in trips])
        self._note_late_first_stop([calls for _, calls in trips])
        if self.columns.unread:
            self.notes.append(f"{self.table.header}: not used: {', '.join(map(str, self.columns.unread))}.")
        names = tuple(", ".join(filter(None, key)) for key, _ in trips)
        numbered = not self.columns.keys or names == tuple(str(number) for number in range(1, len(names) + 1))
        names = () if numbered else names
        return Plan(
            Solution(routes), names, (self._reading(),), tuple(self.notes), is_users_table=not is_own(self.table)
        )

    def _drop_needless_roles(self) -> None:
        roles = self.columns.roles
        if (day := roles.get("day")) and len(days := list(dict.fromkeys(c[:10] for c in day.cells if c))) > 1:
            raise InputError(
                f"{self.table.header}: {day} has both {shown(days[0])} and {shown(days[1])}, but a plan is for one "
                "day; keep one day's rows, or remove the column"
            )
        needless = {
            "day": True,
            "time": "sequence" in roles,
            "quantity": not self.instance.split_deliveries,
            "link": not self.instance.links,
        }
        for role in (role for role, dropped in needless.items() if dropped):
            if (column := roles.pop(role, None)) and not is_own(self.table):
                self.columns.unread.append(column)
        if self.instance.links and "link" not in roles:
            self.notes.append(f"{self.table.name} has no column 'link', so no route takes a parallel link.")

    def _is_visit(self, call: Call) -> bool:
        return call.place >= len(self.instance.depots)

    def _trips(self) -> Iterator[tuple[Key, list[Call]]]:
        depots, roles = len(self.instance.depots), self.columns.roles
        routes = calls_by_route(self.table, self.columns, depots, self.notes)
        order = roles.get("sequence") or roles.get("time")
        reordered = False
        for key, rows in routes.items():
            for calls in [rows] if self.columns.keys else self._unnamed_routes(rows):
                ordered = in_order(self.table, calls, order, "sequence" not in roles, depots) if order else calls
                reordered |= list(filter(self._is_visit, ordered)) != list(filter(self._is_visit, calls))
                yield key, ordered
        if reordered:
            self.notes.append(
                f"{self.table.name}: the stops are in the order of {order}, which is not that of the rows."
            )

    def _unnamed_routes(self, calls: list[Call]) -> list[list[Call]]:
        """A route to a row if rows list several places, and else one from each call at a depot to the next."""
        listed = len({id(call.row) for call in calls}) < len(calls)
        routes: list[list[Call]] = [[]]
        for call, following in zip(calls, [*calls[1:], None], strict=True):
            route = routes[-1]
            leaves = not self._is_visit(call) and following is not None and self._is_visit(following)
            if route and (call.row is not route[-1].row if listed else leaves):
                routes.append([])
            routes[-1].append(call)
        return routes

    def _route(self, key: Key, calls: list[Call]) -> Route:
        instance, roles = self.instance, self.columns.roles
        with located(f"{calls[0].row}, the route" + f" {shown(', '.join(filter(None, key)))}" * any(key)):
            kind = self._vehicle_type(key, calls)
            named = {self.columns.directory.find(text) for call in calls if (text := call.text(roles.get("depot")))}
            if any(place >= len(instance.depots) for place in named):
                raise InputError(f"{roles['depot']} names a customer, not a depot")
            route = route_through(instance, kind, [*sorted(named), *(call.place for call in calls)])
        stops = list(filter(self._is_visit, calls))
        quantities = tuple(map(self._quantity, stops)) if "quantity" in roles else None
        links = None
        if "link" in roles:
            ends = [
                call for before, call in pairwise([calls[0], *calls]) if self._is_visit(before) or self._is_visit(call)
            ]
            legs = len(stops) + len(route.trips or [0]) - instance.vehicle_types[kind].open
            links = (*map(self._link, ends), None)[:legs]
        return replace(route, quantities=quantities, links=links)

    def _vehicle_type(self, key: Key, calls: list[Call]) -> int:
        """By its own column, or else by a vehicle's name that holds a type's, such as "Van 2"."""
        ids = [vehicle.id for vehicle in self.instance.vehicle_types]
        column = self.columns.roles.get("type")
        stated = list(dict.fromkeys(text for call in calls if (text := call.text(column))))
        for texts in (stated, *([name] for name in key if not stated)):
            found = {_type_named(text, ids) for text in texts}
            if stated and None in found:
                unknown = next(text for text in texts if _type_named(text, ids) is None)
                raise InputError(f"there is no vehicle type {shown(unknown)}; {checks.suggestion(unknown, ids)}")
            if len(found) > 1:
                raise InputError(f"it has several vehicle types under {column}")
            if found and (kind := found.pop()) is not None and (stated or not self._only_a_number(key, texts[0])):
                return kind
        if len(ids) > 1:
            raise InputError(
                f"it does not say which vehicle type drives it; add a column 'type' with names such as {shown(ids[0])}"
            )
        return 0

    def _only_a_number(self, key: Key, name: str) -> bool:
        """Route 1 need not be driven by vehicle type 1."""
        return name.isdigit() and self.columns.keys[key.index(name)].role != "vehicle"

    def _quantity(self, call: Call) -> float:
        column = self.columns.roles["quantity"]
        cell = call.row.cells[column.index]
        if cell is None:
            return part(self.instance.customers[call.place - len(self.instance.depots)].delivery)
        with located(call.row):
            return checks.named(column.heading, lambda cell: checks.amount(self.table.number(cell)), cell)

    def _link(self, call: Call) -> int | None:
        cell = call.row.cells[self.columns.roles["link"].index]
        with located(call.row):
            return None if cell is None else checks.named("link", lambda n: checks.whole(self.table.number(n)), cell)

    def _check_sharing(self, routes: tuple[Route, ...]) -> None:
        if not self.instance.split_deliveries:
            return
        if column := self.columns.roles.get("quantity"):
            unit, ours = unit_of(stated_unit(column.heading), "load"), self.instance.reading.units.get("load")
            if unit and ours and unit.symbol != ours:
                raise InputError(f"{self.table.header}: {column} must be in {ours}, as the orders are")
            return
        for visit, times in Counter(visit for route in routes for visit in set(route.visits)).items():
            if times > 1:
                raise InputError(
                    f"{self.table.name}: {times} routes share {shown(self.instance.customers[visit - 1].id)}; "
                    "say what each leaves in a column 'quantity'"
                )

    def _note_vehicles_used_twice(self, keys: list[Key]) -> None:
        types = {loosely(vehicle.id) for vehicle in self.instance.vehicle_types}
        for position, column in enumerate(self.columns.keys):
            used = Counter(key[position] for key in keys if key[position] and loosely(key[position]) not in types)
            if column.role in ("vehicle", "driver") and (again := [name for name in used if used[name] > 1]):
                self.notes.append(
                    f"{self.table.name}: {shown(again[0])} has {used[again[0]]} routes. Each counts as a vehicle of "
                    "its own, and it was not checked that one ends before the next begins."
                )
                return

    def _note_late_first_stop(self, trips: list[list[Call]]) -> None:
        """A misspelt route's name cuts a route in two, and one part then begins after stop 1."""
        column = self.columns.roles.get("sequence")
        numbers = [next(filter(self._is_visit, calls)).text(column) for calls in trips]
        starts = [calls for calls, number in zip(trips, numbers, strict=True) if number not in ("0", "1")]
        if starts and numbers.count("1") > 1 and self._is_visit(first := starts[0][0]):
            self.notes.append(f"{first.row}: a route begins with stop {first.text(column)}; is its name spelt right?")

    def _reading(self) -> str:
        columns = self.columns
        words = {"type": "vehicle type", "sequence": "order", "time": "order"}
        parts = [
            f"routes from {' and '.join(map(str, columns.keys))}" if columns.keys else "no column of routes",
            f"stops from {', '.join(map(str, columns.places))}",
            *(f"{words.get(role, role)} from {column}" for role, column in columns.roles.items() if role != "kind"),
            *["order as in the rows"] * columns.roles.keys().isdisjoint(("sequence", "time")),
        ]
        return f"Plan: {self.table.place}, with {', '.join(parts)}."


def _type_named(text: str, ids: list[str]) -> int | None:
    """The type of this name, or the one whose name is followed by a vehicle's number."""
    if (exact := text if text in ids else text.removeprefix("'")) in ids:
        return ids.index(exact)
    for name in (loosely(text), re.sub(r"(?<=\D)[-\s_#]*\d+$", "", loosely(text)).rstrip(" -_#")):
        if len(found := [index for index, id in enumerate(ids) if loosely(id) == name]) == 1:
            return found[0]
    return None
