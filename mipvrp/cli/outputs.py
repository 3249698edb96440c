"""Keeps the files of `-o` up to date while a run goes on, so that killing it loses nothing."""

import argparse
import logging
import time
from pathlib import Path

from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.report.writing import SLOW_SUFFIXES, check_output, write_all, write_verified
from mipvrp.workflows.progress import Progress

logger = logging.getLogger(__name__)

# A slow format is first written this many seconds into the run, and then takes at most a tenth of the time.
_FIRST_SLOW_WRITE = 2.0
_PAUSE_FACTOR = 10


def output_paths(arguments: argparse.Namespace, *more_inputs: str) -> list[Path]:
    """The paths of `-o`, checked before any work is done."""
    paths = [Path(name) for name in arguments.output]
    inputs = (arguments.file, arguments.fleet, arguments.distances, arguments.durations, *more_inputs)
    for path in paths:
        check_output(path)
        if any(name and Path(name).resolve() == path.resolve() for name in inputs):
            raise InputError(f"{path}: is an input of this command; choose another name for -o")
    return paths


class Outputs:
    """The files of `-o`."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._paths = output_paths(arguments)
        self._due = {path: _FIRST_SLOW_WRITE for path in self._paths if path.suffix.lower() in SLOW_SUFFIXES}
        self._unwritten: dict[Path, Result] = {}
        self.instance: Instance | None = None

    def update(self, progress: Progress) -> None:
        """Writes better routes at once, or to a slow format at the first event after its pause."""
        if self.instance is None:
            self.instance = progress.instance
            for path in self._paths:
                check_output(path, progress.instance)
        if progress.result:
            self._unwritten = dict.fromkeys(self._paths, progress.result)
        for path in [path for path in self._unwritten if progress.seconds >= self._due.get(path, 0)]:
            began = time.monotonic()
            try:
                write_verified(progress.instance, self._unwritten.pop(path), path)
            except (OSError, InputError) as error:
                logger.warning("could not update %s: %s", path, error)
            if path in self._due:
                self._due[path] = progress.seconds + _PAUSE_FACTOR * (time.monotonic() - began)

    def finish(self, result: Result) -> None:
        """Writes the answer. Only JSON can say that there are no routes, so other files are then left alone."""
        assert self.instance is not None, "a run reports before it ends"
        paths = [path for path in self._paths if result.objective is not None or path.suffix.lower() == ".json"]
        for path in self._paths:
            if path not in paths:
                logger.warning("%s was not written: there are no routes", path)
        write_all(self.instance, result, paths)
