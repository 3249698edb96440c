"""Writes routes in the format that a file's suffix names."""

from collections.abc import Sequence

from mipvrp.io.atomic import atomic_write
from mipvrp.io.paths import File, output_suffix
from mipvrp.io.sol import check_sol_holds, render_sol
from mipvrp.io.solutions import solution_json
from mipvrp.io.text import located
from mipvrp.model.checks import choice, listed, named, of_type
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.result import Result
from mipvrp.model.solution import Solution
from mipvrp.model.verifier import check_solution

_TABLES = (".csv", ".xlsx", ".geojson")
_PICTURES = (".png", ".svg", ".html")
SLOW_SUFFIXES = (".xlsx", *_PICTURES)
_VIEWS = ("routes", "timeline", "load", "progress")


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
    """Writes the instance's result atomically, as .json, .sol, .csv, .xlsx, .geojson, .png, .svg or .html.

    `view` chooses a picture's panels, in a list or between commas, from routes, timeline, load and progress.
    """
    named("instance", of_type(Instance), instance)
    named("result", of_type(Result), result)
    verdict = check_solution(instance, Solution(result.routes), Objective())
    if result.objective is not None and (verdict.routes, verdict.skipped) != (result.routes, result.skipped):
        raise InputError(f"{output}: the result is for another instance, or was solved with other options")
    write_verified(instance, result, output, view)


def write_verified(instance: Instance, result: Result, path: File, view: str | Sequence[str] | None = None) -> None:
    """As `write`, for a result that is known to be the instance's."""
    suffix = check_output(path, instance)
    views = [choice("view", name, _VIEWS) for name in listed(view or None)]
    if suffix == ".json":
        content = solution_json(result).encode()
    elif result.objective is None:
        raise InputError(f"{path}: there are no routes to write")
    elif suffix == ".sol":
        content = render_sol(instance, Solution(result.routes), result.objective).encode()
    else:
        content = _table(instance, result, suffix) if suffix in _TABLES else _picture(instance, result, suffix, views)
    with atomic_write(path) as file:
        file.write(content)


def _table(instance: Instance, result: Result, suffix: str) -> bytes:
    from mipvrp.report.tables import csv_table, geojson, workbook

    return {".csv": csv_table, ".xlsx": workbook, ".geojson": geojson}[suffix](instance, result)


def _picture(instance: Instance, result: Result, suffix: str, views: Sequence[str]) -> bytes:
    from mipvrp.report.page import page
    from mipvrp.report.pictures import picture

    return page(instance, result, views) if suffix == ".html" else picture(instance, result, suffix[1:], views)
