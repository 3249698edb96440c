"""Writes routes in the format that a file's suffix names."""

from collections.abc import Callable, Sequence
from functools import cache
from math import isclose
from pathlib import Path

from mipvrp.basics.checks import choice, listed, named, of_type
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File, checked_path, output_suffix
from mipvrp.io.files.text import located
from mipvrp.io.plans.sol import check_sol_holds, render_sol
from mipvrp.io.plans.solutions import solution_json
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import ScheduledRoute, Solution, Timetable, plain
from mipvrp.model.verification.verifier import check_solution
from mipvrp.report.tables import csv_table, geojson, workbook

_TABLES = {".csv": csv_table, ".xlsx": workbook, ".geojson": geojson}
# The kind of picture that each needs.
_PICTURES = {".png": "png", ".svg": "svg", ".html": "svg"}
SLOW_SUFFIXES = (".xlsx", *_PICTURES)


def check_output(path: File, instance: Instance | None = None) -> str:
    """The suffix. Raises InputError unless it names a format that can hold the instance's routes, in a folder."""
    suffix = output_suffix(path, (".json", ".sol", *_TABLES, *_PICTURES))
    with located(path):
        if instance is not None and suffix == ".sol":
            check_sol_holds(instance)
        if instance is not None and suffix == ".geojson" and instance.coordinates is None:
            raise UnsupportedError("GeoJSON needs coordinates, and the instance has only a matrix")
    return suffix


def write(instance: Instance, result: Result, output: File, *, view: str | Sequence[str] | None = None) -> None:
    """Writes a result to a file, which is replaced whole or not at all.

    Parameters
    ----------
    instance : Instance
        The instance that was solved, read with the same options.
    result : Result
        What `solve` or `heuristic` returned.
    output : path
        The file. Its suffix chooses the format: .json, .sol, .csv, .xlsx, .geojson, .png, .svg or .html.
    view : str or sequence of str, optional
        A picture's panels, in a list or between commas, from "routes", "timeline", "load", "charge" and "progress".
        By default, all that there is data for.

    Raises
    ------
    InputError
        If the result is for another instance, the suffix or a view is unknown, or the file cannot be written.
    UnsupportedError
        If the format cannot hold the instance's routes.
    """
    named("instance", of_type(Instance), instance)
    named("result", of_type(Result), result)
    # An edited model's rows may have delayed the routes.
    timetables = tuple(Timetable(route.departure, route.starts) for route in result.routes)
    verdict = check_solution(instance, Solution(result.routes, timetables), Objective())
    # When a vehicle halts in traffic depends on the weights, which a result does not hold.
    may_halt = instance.traffic is not None and result.objective_name in ("time", "weighted")
    pairs = zip(verdict.routes, result.routes, strict=True)
    agrees = len(verdict.routes) == len(result.routes) and all(_agree(*pair, may_halt) for pair in pairs)
    if result.objective is not None and not (agrees and verdict.skipped == result.skipped):
        raise InputError(f"{output}: the result is for another instance, or was solved with other options")
    write_all(instance, result, [checked_path(output)], view)


def _agree(route: ScheduledRoute, other: ScheduledRoute, may_halt: bool) -> bool:
    """Whether two schedules are one, but for rounding and for where their pauses lie."""

    def figures(each: ScheduledRoute) -> list[float]:
        totals = [] if may_halt else [each.time, each.duration, each.cost]
        return [each.departure, *each.starts, *totals]

    times = figures(route), figures(other)
    rest = [(plain(each), each.ids, each.loads, each.distance, each.levels) for each in (route, other)]
    return rest[0] == rest[1] and all(isclose(a, b, rel_tol=1e-7, abs_tol=1e-6) for a, b in zip(*times, strict=True))


def write_all(
    instance: Instance, result: Result, paths: Sequence[File], view: str | Sequence[str] | None = None
) -> None:
    """Writes a result that is known to be the instance's. The files share one drawing, and a failure costs only one."""
    from mipvrp.report.pictures import VIEWS, pictures

    views = [choice("view", name, VIEWS) for name in listed(view or None)]
    suffixes = {Path(path).suffix.lower() for path in paths}
    kinds = {kind for suffix, kind in _PICTURES.items() if suffix in suffixes}
    drawn = cache(lambda: pictures(instance, result, kinds, views))
    errors = []
    for path in paths:
        try:
            content = _content(instance, result, path, drawn)
            with atomic_write(path) as file:
                file.write(content)
        except InputError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def _content(instance: Instance, result: Result, path: File, drawn: Callable[[], dict[str, bytes]]) -> bytes:
    suffix = check_output(path, instance)
    if suffix == ".json":
        return solution_json(result).encode()
    if result.objective is None:
        raise InputError(f"{path}: there are no routes to write")
    if suffix == ".sol":
        return render_sol(instance, Solution(result.routes), result.objective).encode()
    if suffix in _TABLES:
        return _TABLES[suffix](instance, result)
    picture = drawn()[_PICTURES[suffix]]
    if suffix != ".html":
        return picture
    from mipvrp.report.page import page

    return page(instance, result, picture.decode())
