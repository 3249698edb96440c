"""The working day in the terminal. An instance without windows, wages, breaks or traffic shows none of this."""

from collections.abc import Sequence

from mipvrp.model.instance import Instance
from mipvrp.model.reading import Reading
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.units import clock_time, hours_and_minutes
from mipvrp.report.layout import number, printable, table
from mipvrp.report.stops import LENGTH_COLUMNS, Answer, name_of, route_figures, says_something, stop_rows

# More would push the summary off the screen.
_MOST_LISTED = 60
_TIGHTEST_LISTED = 5
_TIMES = ("arrival", "start", "departure", "wait", "slack", "earliness", "lateness")


def day_columns(reading: Reading, routes: Sequence[ScheduledRoute]) -> dict[str, list[str]]:
    """Further columns for the table of routes."""
    figures = [route_figures(route) for route in routes] if _has_a_day(routes) else []
    names = [name for name in LENGTH_COLUMNS if any(name in each for each in figures)]
    return {name: [_time(reading, name, each.get(name, 0.0)) for each in figures] for name in names}


def schedules_text(instance: Instance, answer: Answer) -> str:
    """A line for each stop and each break. With many stops, or with mere windows, only the tightest stops."""
    has_a_day, tightest = _has_a_day(answer.routes), _tightest_stops(instance.reading, answer.routes)
    if has_a_day and sum(len(route.visits) for route in answer.routes) <= _MOST_LISTED:
        return _timetable(instance, answer)
    if not (has_a_day or tightest):
        return ""
    return f"{tightest}The whole schedule is in the files of -o, such as .csv or .html."


def _tightest_stops(reading: Reading, routes: Sequence[ScheduledRoute]) -> str:
    """A line, unless no stop's slack has a limit."""
    stops = (stop for route in routes for stop in zip(route.slacks, route.ids, strict=False))
    limited = sorted(((slack, name) for slack, name in stops if slack is not None), key=lambda stop: stop[0])
    listed = [f"{printable(name)} ({_time(reading, 'slack', slack)})" for slack, name in limited[:_TIGHTEST_LISTED]]
    return f"Stops with the least slack: {', '.join(listed)}.\n" if listed else ""


def _timetable(instance: Instance, answer: Answer) -> str:
    rows = [row for row in stop_rows(instance, answer) if row["route"]]
    times = [name for name in _TIMES if any(says_something(row, name) for row in rows)]
    lines = (
        [str(row["route"]), name_of(row), *(_time(instance.reading, name, row[name]) for name in times)] for row in rows
    )
    return table(["route", "stop", *times], lines, left=["stop"])


def _has_a_day(routes: Sequence[ScheduledRoute]) -> bool:
    figures = (figure for route in routes for figure in (route.breaks, route.lateness, route.overtime, route.halts))
    return any(figure is not None for figure in figures) or any("time" in route.costs for route in routes)


def _time(reading: Reading, column: str, time: float | str | None) -> str:
    if time is None or isinstance(time, str):
        return ""
    if reading.clock:
        return hours_and_minutes(time) if column in LENGTH_COLUMNS else clock_time(time)
    return number(round(time, 2))
