"""Paths as users give them."""

import os
import stat
import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path
from typing import TypeGuard

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError

File = str | os.PathLike[str]

_FILE_OPTIONS = ("fleet", "distances", "durations", "pool")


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
    """An output's suffix. Raises InputError, before any work is done, for another one, or if it cannot be written."""
    target = Path(checked_path(path))
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: cannot write: there is no folder {target.parent}")
    check_writable(path)
    return target.suffix.lower()


def check_writable(path: File) -> None:
    """Raises InputError for a folder, a file that is read-only or in use, or a place that takes no new file."""
    if not os.fspath(path):
        raise InputError("the name of a file to write is empty")
    with write_errors(path):
        refuse_read_only(path)
        if os.path.isfile(path) and os.name == "nt":
            with open_elsewhere_named():
                os.close(os.open(path, os.O_WRONLY))
        if os.path.isfile(path) or not os.path.exists(path):
            # Not by `tempfile`, which on Windows tries other names for hours in a folder that it may not write to.
            draft = draft_beside(Path(os.path.realpath(path)))
            try:
                draft.write_bytes(b"\0")
            finally:
                with suppress(OSError):
                    draft.unlink()


def draft_beside(target: Path) -> Path:
    """An unused name in the same folder."""
    return target.with_name(f".mipvrp-{os.urandom(6).hex()}.tmp")


@contextmanager
def open_elsewhere_named() -> Iterator[None]:
    """Gives the usual cause where Windows only denies access to a file, as it does to a workbook that Excel shows."""
    try:
        yield
    except PermissionError:
        if os.name != "nt":
            raise
        raise PermissionError("access is denied; if another program has it open, close it there") from None


def refuse_read_only(path: File) -> None:
    """Raises OSError. Renaming would replace such a file, and the superuser could write to it."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return
    if stat.S_ISDIR(mode):
        raise IsADirectoryError("it is a folder")
    may_write = mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) and os.access(path, os.W_OK)
    # A device of Windows, such as NUL, has no permissions.
    has_permissions = stat.S_ISREG(mode) or os.name != "nt"
    if has_permissions and not may_write:
        raise PermissionError("it is read-only")


@contextmanager
def write_errors(path: File) -> Iterator[None]:
    """Turns an OSError into an InputError that names the output."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write: {error.strerror or error}") from None


def same_file(path: File, other: object) -> bool:
    """Whether `other` is a path to the same existing file, by any name or link."""
    try:
        return is_file(other) and os.path.samefile(path, other)
    except (OSError, ValueError):
        return False


def name_from(folder: File, path: File) -> str:
    """A path as a file in `folder` stores it: with slashes, and relative unless it is on another drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return Path(os.path.abspath(path)).as_posix()


def check_distinct(outputs: Iterable[tuple[str, File | None]]) -> None:
    """Raises InputError if outputs of two kinds are one file, whether or not it exists yet."""
    given = [(kind, path) for kind, path in outputs if path is not None]
    for (first, path), (second, other) in combinations(given, 2):
        if first != second and (same_file(path, other) or os.path.realpath(path) == os.path.realpath(other)):
            raise InputError(f"{path}: {first} and {second} name the same file")


def check_not_input(output: File, options: Mapping[str, object], *inputs: object) -> None:
    """Raises InputError if writing `output` would replace one of the inputs, or a file that the options name."""
    tables = options.get("tables") or ()
    further = tables.values() if isinstance(tables, Mapping) else checked_paths(tables)
    given = [
        *inputs,
        *map(options.get, _FILE_OPTIONS),
        *further,
        *(os.fspath(each).partition("=")[2] for each in further),
    ]
    if any(same_file(output, path) for path in (*given, *(path for each in inputs for path in _files_of_job(each)))):
        raise InputError(f"{output}: is an input of this command; choose another name for the output")


def is_job_file(given: object) -> TypeGuard[File]:
    """Whether a value is the path of a job file."""
    return is_file(given) and Path(given).suffix.lower() == ".toml"


def _files_of_job(given: object) -> list[Path]:
    """A faulty job file has none; reading it will say what is wrong."""
    if not is_job_file(given):
        return []
    try:
        job = tomllib.loads(Path(given).read_text("utf-8-sig"))
        names = [job.get("instance", ""), *(table["file"] for table in job["tables"])]
        return [Path(given).parent / name for name in names]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
