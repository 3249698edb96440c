"""The working day in the terminal. Instances without breaks, overtime, soft windows or traffic show none of this."""

from collections.abc import Sequence

from mipvrp.model.instance import Instance
from mipvrp.model.reading import Reading
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.units import clock_time, hours_and_minutes
from mipvrp.report.layout import number, table
from mipvrp.report.stops import LENGTH_COLUMNS, Answer, name_of, route_figures, says_something, stop_rows

# More would push the summary off the screen.
_MOST_LISTED = 60
_TIMES = ("arrival", "start", "departure", "wait", "slack", "earliness", "lateness")


def day_columns(reading: Reading, routes: Sequence[ScheduledRoute]) -> dict[str, list[str]]:
    """Further columns for the table of routes."""
    figures = [route_figures(route) for route in routes] if _has_a_day(routes) else []
    names = [name for name in LENGTH_COLUMNS if any(name in each for each in figures)]
    return {name: [_time(reading, name, each.get(name, 0.0)) for each in figures] for name in names}


def schedules_text(instance: Instance, answer: Answer) -> str:
    """A line for each stop and each break."""
    if not _has_a_day(answer.routes):
        return ""
    if sum(len(route.visits) for route in answer.routes) > _MOST_LISTED:
        return "Each stop's times and each break are in the files of -o, such as .csv or .html."
    rows = [row for row in stop_rows(instance, answer) if row["route"]]
    times = [name for name in _TIMES if any(says_something(row, name) for row in rows)]
    lines = (
        [str(row["route"]), name_of(row), *(_time(instance.reading, name, row[name]) for name in times)] for row in rows
    )
    return table(["route", "stop", *times], lines, left=["stop"])


def _has_a_day(routes: Sequence[ScheduledRoute]) -> bool:
    return any(each is not None for x in routes for each in (x.breaks, x.lateness, x.overtime, x.halts))


def _time(reading: Reading, column: str, time: float | str | None) -> str:
    if time is None or isinstance(time, str):
        return ""
    if reading.clock:
        return hours_and_minutes(time) if column in LENGTH_COLUMNS else clock_time(time)
    return number(round(time, 2))
