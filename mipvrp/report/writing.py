"""Writes routes in the format that a file's suffix names."""

from pathlib import Path

from mipvrp.io.solutions import write_solution
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.workflows.runs import File

SUFFIXES = (".json", ".sol")
SLOW_SUFFIXES = (".xlsx", ".png", ".svg", ".html")


def check_output(path: Path) -> None:
    """Raises InputError unless routes can be written to the path."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the suffix chooses the format; use one of {', '.join(SUFFIXES)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")


def write(path: File, instance: Instance, result: Result) -> None:
    """Writes a result atomically."""
    check_output(Path(path))
    write_solution(path, instance, result)
