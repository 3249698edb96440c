"""Paths as users give them."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TypeGuard

from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError

File = str | os.PathLike[str]


def is_file(given: object) -> TypeGuard[File]:
    """Whether a value is a path."""
    return isinstance(given, str | os.PathLike)


def checked_path(given: object) -> File:
    """A path. Anything else is refused, since `open` would take a number for a file descriptor."""
    if not is_file(given):
        raise InputError(f"expected a path, got {shown(given)}")
    return given


def checked_paths(given: object) -> list[File]:
    """One path or several, as a list."""
    paths = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [checked_path(path) for path in paths]


def output_suffix(path: File, suffixes: Collection[str]) -> str:
    """An output's suffix. Raises InputError, before any work is done, for another one or a missing folder."""
    target = Path(checked_path(path))
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write: there is no folder {target.parent}")
    return target.suffix.lower()
