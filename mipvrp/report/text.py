"""What the commands print for people."""

from collections.abc import Mapping, Sequence

from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.reading import qualified
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import ScheduledRoute, calls_of
from mipvrp.model.units import clock_time, hours_and_minutes, load_kind, unit_of, with_unit
from mipvrp.model.verification.verifier import Verification
from mipvrp.report.layout import (
    UNKNOWN,
    counted,
    fields,
    notes,
    number,
    paragraphs,
    percent,
    printable,
    shown_status,
    table,
)
from mipvrp.report.schedules import day_columns, schedules_text
from mipvrp.report.stops import Answer


def result_text(instance: Instance, result: Result) -> str:
    """The summary, the routes, how the tables were read, and the notes."""
    return paragraphs(fields(summary(instance, result)), _plan(instance, result), notes(result.notes, result.reading))


def summary(instance: Instance, result: Result) -> list[tuple[str, str]]:
    """The names and values that describe a result, without those that are unknown."""
    pairs = [
        ("instance", result.instance),
        ("status", qualified(shown_status(result.status, bool(result.routes)), result.unread)),
        ("objective", UNKNOWN if result.objective is None else f"{number(result.objective)} ({result.objective_name})"),
        ("costs", _costs(result.costs)),
        ("lower bound", number(result.lower_bound)),
        ("gap", percent(result.gap)),
        ("vehicles", number(result.vehicles)),
        ("depots opened", _opened(instance, result.routes)),
        ("skipped", _skipped(instance, result.skipped)),
        ("method", result.method + (f" ({result.formulation})" if result.formulation else "")),
        ("pool search", result.pool_status or UNKNOWN),
        ("routes from", result.incumbent_source or UNKNOWN),
        ("rounding", result.rounding),
        ("units", _units(instance)),
        ("seconds", f"{result.seconds:.2f}"),
    ]
    return [(name, value) for name, value in pairs if value not in ("", UNKNOWN)]


def verification_text(instance: Instance, verdict: Verification, objective_name: str) -> str:
    """The verdict, and each violation or else the routes."""
    pairs = [
        ("solution", qualified("feasible" if verdict.feasible else "infeasible", verdict.unread)),
        ("objective", f"{number(verdict.objective)} ({objective_name})"),
        ("costs", _costs(verdict.costs)),
        ("depots opened", _opened(instance, verdict.routes)),
        ("skipped", _skipped(instance, verdict.skipped) if verdict.feasible else ""),
        ("rounding", instance.rounding),
    ]
    violations = "\n".join(f"violation: {printable(violation)}" for violation in verdict.violations)
    return paragraphs(
        fields(pair for pair in pairs if pair[1]),
        violations or _plan(instance, verdict),
        notes(verdict.notes, verdict.reading),
    )


def _costs(costs: Mapping[str, float]) -> str:
    """The largest first. Nothing for a plain instance."""
    if {"fixed", "distance"}.issuperset(costs):
        return ""
    return ", ".join(f"{name} {number(costs[name])}" for name in sorted(costs, key=lambda name: -costs[name]))


def _plan(instance: Instance, answer: Answer) -> str:
    return paragraphs(_routes(instance, answer.routes), schedules_text(instance, answer))


def _opened(instance: Instance, routes: Sequence[ScheduledRoute]) -> str:
    """The costs that are in no route's."""
    opened = [instance.depots[position] for position in sorted({route.depot for route in routes})]
    return ", ".join(f"{depot.id} (cost {number(depot.opening_cost)})" for depot in opened if depot.opening_cost)


def _skipped(instance: Instance, numbers: Sequence[int]) -> str:
    ids = ", ".join(instance.customers[number - 1].id for number in numbers)
    return f"{counted(len(numbers), 'customer')}: {ids}" if numbers else ""


def _units(instance: Instance) -> str:
    units = {
        kind: unit_of(instance.reading, kind)
        for kind in ("distance", "time", *map(load_kind, range(instance.dimensions)), "cost")
    }
    return ", ".join(f"{kind} in {unit}" for kind, unit in units.items() if unit)


def _routes(instance: Instance, routes: Sequence[ScheduledRoute]) -> str:
    """Without the columns that would say nothing."""
    reading = instance.reading
    separator = ", " if any(" " in name for route in routes for name in route.ids) else " "
    distances = [number(route.distance) for route in routes]
    durations = [number(route.duration) for route in routes]
    costs = [number(route.cost) for route in routes]
    columns = {"route": [str(position) for position in range(1, len(routes) + 1)]}
    if len(instance.vehicle_types) > 1:
        columns["type"] = [instance.vehicle_types[route.vehicle_type].id for route in routes]
    if len(instance.depots) > 1:
        columns["depot"] = [instance.depots[route.depot].id for route in routes]
    for dimension, kind in enumerate(map(load_kind, range(instance.dimensions))):
        columns[with_unit(kind, reading, kind)] = [number(part(route.load, dimension)) for route in routes]
    columns[with_unit("distance", reading, "distance")] = distances
    if reading.clock:
        columns["leaves"] = [clock_time(route.departure) for route in routes]
        columns["ends"] = [clock_time(route.departure + route.duration) for route in routes]
        columns["duration"] = [hours_and_minutes(route.duration) for route in routes]
    elif durations != distances:
        columns[with_unit("duration", reading, "time")] = durations
    columns |= day_columns(reading, routes)
    if costs != distances:
        columns[with_unit("cost", reading, "cost")] = costs
    columns["stops (ids)"] = [separator.join(_stops(instance, route)) for route in routes]
    rows = zip(*columns.values(), strict=True)
    return table(list(columns), rows, left=["type", "depot", "stops (ids)"]) if routes else ""


def _stops(instance: Instance, route: ScheduledRoute) -> Sequence[str]:
    if route.quantities is None:
        words = list(route.ids)
        depots, charges = list(route.reload_depots or ()), list(route.charges or ())
        for after, place in reversed(calls_of(route)):
            if place >= len(instance.depots):
                words.insert(after, f"[charge at {charges.pop().station}]")
            else:
                words.insert(after, f"[reload at {depots.pop()}]" if depots else "[reload]")
        return words
    return [f"{stop}({number(left)})" for stop, left in zip(route.ids, route.quantities, strict=True)]
