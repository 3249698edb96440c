"""What the commands print for people."""

from collections.abc import Sequence

from mipvrp.model.result import Result
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.verifier import Verification
from mipvrp.report.layout import UNKNOWN, counted, fields, notes, number, paragraphs, percent, printable, table


def result_text(result: Result) -> str:
    """The summary, the routes and the notes."""
    return paragraphs(fields(summary(result)), _routes(result.routes), notes(result.notes))


def summary(result: Result) -> list[tuple[str, str]]:
    """The names and values that describe a result, without those that are unknown."""
    pairs = [
        ("instance", result.instance),
        ("status", result.status),
        ("objective", UNKNOWN if result.objective is None else f"{number(result.objective)} ({result.objective_name})"),
        ("lower bound", number(result.lower_bound)),
        ("gap", percent(result.gap)),
        ("vehicles", number(result.vehicles)),
        ("skipped", counted(len(result.skipped), "customer") if result.skipped else UNKNOWN),
        ("method", result.method + (f" ({result.formulation})" if result.formulation else "")),
        ("routes from", result.incumbent_source or UNKNOWN),
        ("rounding", result.rounding),
        ("seconds", f"{result.seconds:.2f}"),
    ]
    return [(name, value) for name, value in pairs if value not in ("", UNKNOWN)]


def verification_text(verdict: Verification, objective_name: str, rounding: str) -> str:
    """The verdict and each violation."""
    pairs = [
        ("solution", "feasible" if verdict.feasible else "infeasible"),
        ("objective", f"{number(verdict.objective)} ({objective_name})"),
        ("rounding", rounding),
    ]
    violations = "\n".join(f"violation: {printable(violation)}" for violation in verdict.violations)
    return paragraphs(fields(pairs), violations or _routes(verdict.routes))


def _routes(routes: Sequence[ScheduledRoute]) -> str:
    separator = ", " if any(" " in name for route in routes for name in route.ids) else " "
    columns = {
        "route": [str(position) for position in range(1, len(routes) + 1)],
        "type": [str(route.vehicle_type) for route in routes],
        "depot": [str(route.depot) for route in routes],
        "load": [number(route.load) for route in routes],
        "distance": [number(route.distance) for route in routes],
        "duration": [number(route.duration) for route in routes],
        "cost": [number(route.cost) for route in routes],
        "stops (ids)": [separator.join(_stops(route)) for route in routes],
    }
    silent = [name for name in ("type", "depot") if set(columns[name]) == {"0"}]
    silent += (name for name in ("duration", "cost") if columns[name] == columns["distance"])
    shown = {name: cells for name, cells in columns.items() if name not in silent}
    return table(list(shown), zip(*shown.values(), strict=True), left=["stops (ids)"]) if routes else ""


def _stops(route: ScheduledRoute) -> Sequence[str]:
    if route.quantities is None:
        return route.ids
    return [f"{stop}({number(left)})" for stop, left in zip(route.ids, route.quantities, strict=True)]
