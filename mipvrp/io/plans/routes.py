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
from mipvrp.io.tables.cells.units import unit_of
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import stated_unit
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution


def plan_of_table(table: Table, instance: Instance) -> Plan:
    """Raises InputError where the table leaves doubt."""
    if not table.rows:
        if instance.customers:
            raise table.header.error("there are no stops below the header")
        return Plan(Solution(()))
    for index, heading in enumerate(table.header.cells):
        if any(row.cells[index] is not None for row in table.rows):
            table.header.require_calculated("a heading", heading)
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
        found = [(key, calls) for key, calls in self._calls_in_order() if any(map(self._is_visit, calls))]
        routes = tuple(self._route(key, calls) for key, calls in found)
        self._check_sharing(routes)
        self._note_vehicles_used_twice([key for key, _ in found])
        self._note_late_first_stop([calls for _, calls in found])
        if self.columns.unread:
            self.notes.append(f"{self.table.header}: not used: {', '.join(map(str, self.columns.unread))}.")
        names = tuple(", ".join(filter(None, key)) for key, _ in found)
        if not self.columns.keys or names == tuple(str(number) for number in range(1, len(names) + 1)):
            names = ()
        reading, notes = (self._reading(),), tuple(self.notes)
        return Plan(Solution(routes), names, reading, notes, is_users_table=not is_own(self.table))

    def _drop_needless_roles(self) -> None:
        roles = self.columns.roles
        days = list(dict.fromkeys(cell[:10] for cell in roles["day"].cells if cell)) if "day" in roles else []
        if len(days) > 1:
            raise self.table.header.error(
                f"{roles['day']} has both {shown(days[0])} and {shown(days[1])}, but a plan is for one day; "
                "keep one day's rows, or remove the column"
            )
        needless = {
            "day": True,
            "time": "sequence" in roles,
            "quantity": not self.instance.split_deliveries,
            "link": not self.instance.links,
        }
        dropped = [roles.pop(role) for role in needless if needless[role] and role in roles]
        if not is_own(self.table):
            self.columns.unread += dropped
        if self.instance.links and "link" not in roles:
            self.notes.append(f"{self.table.name} has no column 'link', so no route takes a parallel link.")

    def _is_visit(self, call: Call) -> bool:
        return call.place >= len(self.instance.depots)

    def _calls_in_order(self) -> Iterator[tuple[Key, list[Call]]]:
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
            remark = f"the stops are in the order of {order}, which is not that of the rows"
            self.notes.append(f"{self.table.name}: {remark}.")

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
        name = ", ".join(filter(None, key))
        with located(f"{calls[0].row}, the route {shown(name)}" if name else f"{calls[0].row}, the route"):
            kind = self._vehicle_type(key, calls)
            named = set(map(self.columns.directory.find, self._stated(calls, "depot")))
            if any(place >= len(instance.depots) for place in named):
                raise InputError(f"{roles['depot']} names a customer, not a depot")
            places = self.columns.directory.shared.calls_along([call.place for call in calls])
            route = route_through(instance, kind, [*sorted(named - {places[0]}), *places])
        stops = list(filter(self._is_visit, calls))
        quantities = tuple(map(self._quantity, stops)) if "quantity" in roles else None
        links = None
        if "link" in roles:
            drives_empty = instance.vehicle_types[kind].empty_trips
            ends = [calls[0]] if self._is_visit(calls[0]) else []
            ends += [leg[1] for leg in pairwise(calls) if drives_empty or any(map(self._is_visit, leg))]
            legs = len(stops) + len(route.trips or [0]) - instance.vehicle_types[kind].open
            links = (*(self._number(call, "link", "link", checks.whole) for call in ends), None)[:legs]
        return replace(route, quantities=quantities, links=links)

    def _stated(self, calls: list[Call], role: str) -> list[str]:
        """The different texts that a route's rows have in a column."""
        return list(filter(None, dict.fromkeys(call.text(self.columns.roles.get(role)) for call in calls)))

    def _vehicle_type(self, key: Key, calls: list[Call]) -> int:
        """By its own column, or else by a vehicle's name that holds a type's, such as "Van 2"."""
        ids = [vehicle.id for vehicle in self.instance.vehicle_types]
        stated = {text: _type_named(text, ids) for text in self._stated(calls, "type")}
        for text, kind in stated.items():
            if kind is None:
                raise InputError(f"there is no vehicle type {shown(text)}; {checks.suggestion(text, ids)}")
        if len(set(stated.values())) > 1:
            raise InputError(f"it has several vehicle types under {self.columns.roles['type']}")
        # Route 1 need not be driven by vehicle type 1.
        named = zip(key, self.columns.keys, strict=True)
        names = [name for name, column in named if column.role == "vehicle" or not name.isdigit()]
        for kind in (*stated.values(), *(_type_named(name, ids) for name in names)):
            if kind is not None:
                return kind
        if len(ids) > 1:
            mend = f"add a column 'type' with names such as {shown(ids[0])}"
            raise InputError(f"it does not say which vehicle type drives it; {mend}")
        return 0

    def _quantity(self, call: Call) -> float:
        given = self._number(call, "quantity", self.columns.roles["quantity"].heading, checks.amount)
        customer = self.instance.customers[call.place - len(self.instance.depots)]
        return part(customer.delivery) if given is None else given

    def _number(self, call: Call, role: str, name: str, check: checks.Check[checks.T]) -> checks.T | None:
        cell, number = call.row.cells[self.columns.roles[role].index], self.table.notation.number
        return None if cell is None else checks.named(f"{call.row}: {name}", lambda cell: check(number(cell)), cell)

    def _check_sharing(self, routes: tuple[Route, ...]) -> None:
        if not self.instance.split_deliveries:
            return
        if column := self.columns.roles.get("quantity"):
            unit, ours = unit_of(stated_unit(column.heading), "load"), self.instance.reading.units.get("load")
            if unit and ours and unit.symbol != ours:
                raise self.table.header.error(f"{column} must be in {ours}, as the orders are")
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
            again = [name for name in used if used[name] > 1]
            if again and column.role in ("vehicle", "driver"):
                self.notes.append(
                    f"{self.table.name}: {shown(again[0])} has {used[again[0]]} routes. Each counts as a vehicle of "
                    "its own, and it was not checked that one ends before the next begins."
                )
                return

    def _note_late_first_stop(self, routes: list[list[Call]]) -> None:
        """A misspelt route's name cuts a route in two, and one part then begins after stop 1."""
        column = self.columns.roles.get("sequence")
        numbers = [next(filter(self._is_visit, calls)).text(column) for calls in routes]
        late = [calls[0] for calls, number in zip(routes, numbers, strict=True) if number not in ("0", "1")]
        if late and numbers.count("1") > 1 and self._is_visit(late[0]):
            remark = f"a route begins with stop {late[0].text(column)}; is its name spelt right?"
            self.notes.append(f"{late[0].row}: {remark}")

    def _reading(self) -> str:
        columns = self.columns
        words = {"type": "vehicle type", "sequence": "order", "time": "order"}
        parts = [
            f"routes from {' and '.join(map(str, columns.keys))}" if columns.keys else "no column of routes",
            f"stops from {', '.join(map(str, columns.places))}",
            *(f"{words.get(role, role)} from {column}" for role, column in columns.roles.items() if role != "kind"),
        ]
        if columns.roles.keys().isdisjoint(("sequence", "time")):
            parts.append("order as in the rows")
        return f"Plan: {self.table.place}, with {', '.join(parts)}."


def _type_named(text: str, ids: list[str]) -> int | None:
    """The type of this name, or the one whose name is followed by a vehicle's number."""
    exact = text if text in ids else text.removeprefix("'")
    if exact in ids:
        return ids.index(exact)
    for name in (loosely(text), re.sub(r"(?<=\D)[-\s_#]*\d+$", "", loosely(text)).rstrip(" -_#")):
        found = [index for index, id in enumerate(ids) if loosely(id) == name]
        if len(found) == 1:
            return found[0]
    return None
