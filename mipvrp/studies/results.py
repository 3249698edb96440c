"""The records of a study while it runs, and which of an earlier call's still hold."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.files.atomic import sole_writer
from mipvrp.io.files.paths import File
from mipvrp.io.stores.study_file import StudyRecord, read_study, write_study

logger = logging.getLogger(__name__)

RecordCallback = Callable[[StudyRecord], bool | None]

# The whole file is written each time. A pause of so many times as long keeps that cheap beside thousands of cases.
_PAUSE_AFTER_SAVING = 50


class Results:
    """The records, and their file if there is one. `options` are as the file holds them."""

    def __init__(self, path: File | None, options: dict[str, Any], callback: RecordCallback | None) -> None:
        self._path, self._options, self._callback = path, options, callback
        self._is_saved, self._next_saving = True, 0.0
        earlier = self._earlier(path) if path is not None and Path(path).exists() else []
        self._records = {_key(record): record for record in earlier}
        self.stopped = self.interrupted = False

    def interrupt(self) -> None:
        """Ctrl-C."""
        self.stopped = self.interrupted = True

    def record_of(self, planned: StudyRecord) -> StudyRecord | None:
        """What is recorded for a case."""
        return self._records.get(_key(planned))

    def check_settings(self, method: str, settings: dict[str, Any] | None) -> None:
        """Raises InputError if a method has run with other settings, so that one name means one thing."""
        for old in self._records.values():
            if old.method == method and old.error is None and old.settings != settings:
                raise InputError(
                    f"{self._path}: holds {old.method} with other settings ({old.settings or 'none'}, and now "
                    f"{settings or 'none'}); choose another results file, or another name for the heuristic"
                )

    def settled(self, planned: StudyRecord) -> bool:
        """Whether a case needs no run. Its old record goes if that failed, or its instance or function has changed.

        So it does if it lacks a certificate that is now wanted.
        """
        old = self.record_of(planned)
        if old and old.error is not None:
            old = None
        if planned.error is None:
            is_current = old and (old.digest, old.recipe) == (planned.digest, planned.recipe)
            if not is_current or (old and planned.certificate and not old.certificate):
                self._records.pop(_key(planned), None)
        elif old and planned.digest in ("", old.digest):
            # The file, or a table that goes with it, may be missing only for now.
            logger.warning("%s; the earlier record of %s with seed %d stays", planned.error, old.method, old.seed)
        else:
            self.add(planned)
        return _key(planned) in self._records

    def add(self, record: StudyRecord) -> None:
        """Stores a record, and shows it to the callback."""
        self._records[_key(record)] = record
        self._is_saved = False
        self.save_if_due()
        if self._callback and self._callback(record):
            self.stopped = True

    def save_if_due(self) -> None:
        """Call it often."""
        if time.monotonic() >= self._next_saving:
            self.save()

    def save(self) -> None:
        """Writes the file, if it lacks a record."""
        if self._path is not None and not self._is_saved:
            began = time.monotonic()
            write_study(self._path, self._options, self._records.values())
            ended = time.monotonic()
            self._is_saved, self._next_saving = True, ended + _PAUSE_AFTER_SAVING * (ended - began)

    def _earlier(self, path: File) -> list[StudyRecord]:
        before, records = read_study(path)
        now = self._options
        changed = sorted(name for name in before | now if before.get(name) != now.get(name))
        if changed:
            changes = ", ".join(f"{name} was {before.get(name)} and is now {now.get(name)}" for name in changed)
            raise InputError(f"{path}: holds a study with other options ({changes}); choose another results file")
        return records


@contextmanager
def open_results(path: File | None, options: dict[str, Any], callback: RecordCallback | None) -> Iterator[Results]:
    """Keeps other writers from the file, and saves it however the block ends."""
    with nullcontext() if path is None else sole_writer(path, "study"):
        results = Results(path, options, callback)
        try:
            yield results
        finally:
            results.save()


def _key(record: StudyRecord) -> tuple[str, str, int]:
    """What a study holds only once."""
    return record.file, record.method, record.seed
