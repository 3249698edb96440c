"""Writes routes in the format that a file's suffix names."""

from pathlib import Path

from mipvrp.io.atomic import atomic_write
from mipvrp.io.solutions import check_solution_path, write_solution
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.workflows.runs import File, check_target

_SOLUTIONS = (".json", ".sol")
_TABLES = (".csv", ".xlsx", ".geojson")
_PICTURES = (".png", ".svg", ".html")
SLOW_SUFFIXES = (".xlsx", *_PICTURES)


def check_output(path: Path, instance: Instance | None = None) -> None:
    """Raises InputError unless the path names a format and a folder, and the format can hold the instance's routes."""
    check_target(path, (*_SOLUTIONS, *_TABLES, *_PICTURES))
    suffix = path.suffix.lower()
    if instance is not None and suffix in _SOLUTIONS:
        check_solution_path(path, instance)
    if instance is not None and suffix == ".geojson" and instance.coordinates is None:
        raise UnsupportedError(f"{path}: GeoJSON needs coordinates, and the instance has only a matrix")


def write(path: File, instance: Instance, result: Result, view: str | None = None) -> None:
    """Writes a result atomically, as .json, .sol, .csv, .xlsx, .geojson, .png, .svg or .html.

    `view` chooses a picture's panels, between commas, from routes, timeline, load and progress.
    """
    check_output(Path(path), instance)
    suffix = Path(path).suffix.lower()
    if suffix in _SOLUTIONS:
        write_solution(path, instance, result)
        return
    if result.objective is None:
        raise InputError(f"{path}: there are no routes to write")
    content = _table(instance, result, suffix) if suffix in _TABLES else _picture(instance, result, suffix, view)
    with atomic_write(path) as file:
        file.write(content)


def _table(instance: Instance, result: Result, suffix: str) -> bytes:
    from mipvrp.report.tables import csv_table, geojson, workbook

    return {".csv": csv_table, ".xlsx": workbook, ".geojson": geojson}[suffix](instance, result)


def _picture(instance: Instance, result: Result, suffix: str, view: str | None) -> bytes:
    from mipvrp.report.page import page
    from mipvrp.report.pictures import picture

    views = [name.strip() for name in view.split(",")] if view else None
    return page(instance, result, views) if suffix == ".html" else picture(instance, result, suffix[1:], views)
