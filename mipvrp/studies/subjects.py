"""The instances of a study: what its records call each, and what the user knows of its optimum."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from mipvrp.basics.checks import identifier, named, shown
from mipvrp.basics.errors import InputError
from mipvrp.instances.batch import Batch, BatchRow, read_batch
from mipvrp.instances.read import Source, read
from mipvrp.io.batches.numpy_files import is_archive
from mipvrp.io.files.paths import File, is_file, is_job_file, name_from
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.reading import Unread
from mipvrp.studies.references import Reference, given_reference

Sources = Source | Sequence[Source] | Mapping[str, Source | Sequence[Instance]]
KnownValues = float | Mapping[str, float] | None


@dataclass(frozen=True)
class Subject:
    """An instance or a row of a `batch`, or the `error` that kept it from being read.

    The user may also know it by its `aliases`.
    """

    name: str
    digest: str
    aliases: tuple[str, ...]
    source: Instance | BatchRow | None = None
    error: str | None = None
    batch: str | None = None

    @property
    def unread(self) -> Unread:
        """What its tables hold and was not understood."""
        return self.source.reading.unread if isinstance(self.source, Instance) else ()

    def instance(self) -> Instance:
        """Raises InputError if it is bad."""
        if self.source is None:
            raise InputError(self.error)
        return self.source.instance() if isinstance(self.source, BatchRow) else self.source

    def planned(self, method: str, seed: int, **known: Any) -> StudyRecord:
        """The record of a case that has yet to run. If the instance could not be read, it has failed already."""
        return StudyRecord(
            file=self.name, digest=self.digest, method=method, seed=seed, status="failed", error=self.error, **known
        )


def subjects_of(given: Sources, output: File | None, reading: Mapping[str, Any]) -> list[Subject]:
    """Reads each source once. A file goes by its path from the folder of `output`, and an instance by its name."""
    if _holds_arrays(given):
        return subjects_in_order(given, reading)
    sources: dict[str, Source | Batch] = {}
    for name, source in _named(given, Path(output or "anything").absolute().parent):
        known = sources.setdefault(name, source)
        if not (is_file(known) and is_file(source)) and known != source:
            raise InputError(f"two instances are named {shown(name)}; give them as a mapping from distinct names")
    return [subject for name, source in sources.items() for subject in _subjects_in(name, source, reading)]


def subjects_in_order(given: Any, reading: Mapping[str, Any]) -> list[Subject]:
    """Those of a batch, or of a list. In a list they go by their positions, so their names need not differ."""
    if isinstance(given, Batch) or is_archive(given) or hasattr(given, "keys"):
        return list(_subjects_in(None, given, reading))
    if is_file(given) or not isinstance(given, Iterable):
        raise InputError(f"expected a batch or a list of instances, got {shown(given)}")
    return [_subject(f"instance {number}", source, reading) for number, source in enumerate(given, 1)]


def given_references(
    subjects: Sequence[Subject], optimum: KnownValues, bound: KnownValues, objective: Objective
) -> dict[str, Reference]:
    """The reference of each subject for which the user gave one. Raises InputError."""
    optima, bounds = _values("optimum", optimum, subjects), _values("bound", bound, subjects)
    references = {}
    for name in {**optima, **bounds}:
        try:
            reference = given_reference(optima.get(name), bounds.get(name), objective)
        except InputError as error:
            raise type(error)(f"{name}: {error}") from None
        if reference:
            references[name] = reference
    return references


def _named(given: Any, folder: Path) -> Iterator[tuple[str, Source | Batch]]:
    if isinstance(given, Mapping) and all(map(_is_source, given.values())):
        yield from ((named("the name of an instance", identifier, name), each) for name, each in given.items())
        return
    sources = given if isinstance(given, Iterable) and not _is_source(given) else [given]
    for number, source in enumerate(sources, 1):
        if isinstance(source, Instance | Batch):
            yield source.name or f"instance {number}", source
        elif is_file(source):
            yield name_from(folder, source), source
        else:
            raise InputError(f"expected a path or an Instance, got {shown(source)}")


def _holds_arrays(given: Any) -> bool:
    return hasattr(given, "keys") and "locs" in list(given.keys()) and not _is_source(given["locs"])


def _is_source(given: object) -> bool:
    return isinstance(given, Instance | Batch) or is_file(given)


def _subjects_in(name: str | None, source: Any, reading: Mapping[str, Any]) -> Iterable[Subject]:
    """A batch that cannot be read at all raises InputError, since nothing says how many cases it has."""
    if isinstance(source, Batch):
        return _rows(name, source, reading)
    if is_archive(source) or hasattr(source, "keys"):
        return _rows(name, read_batch(source, **reading), {})
    return [_subject(name or "", source, reading)]


def _rows(name: str | None, batch: Sequence[Instance], reading: Mapping[str, Any]) -> Iterator[Subject]:
    assert isinstance(batch, Batch)
    given = {option: value for option, value in reading.items() if value is not None}
    batch, name = replace(batch, options=batch.options | given), name or batch.name
    for number in batch.numbers:
        row, own_name = batch.row(number), f"{name}[{number}]"
        yield Subject(own_name, row.digest(), (own_name, row.name), row, batch=name)


def _subject(name: str, source: Source, reading: Mapping[str, Any]) -> Subject:
    digest, aliases = "", [name]
    if isinstance(source, Instance):
        digest = _digest(source)
    elif is_file(source):
        aliases += [os.fspath(source), Path(source).name, Path(source).stem]
        with suppress(OSError):
            digest = sha256(Path(source).read_bytes()).hexdigest()
    try:
        instance = read(source, **reading)
    except InputError as error:
        return Subject(name, digest, tuple(aliases), error=str(error))
    # A job file stays the same while its tables change.
    return Subject(name, _digest(instance) if is_job_file(source) else digest, (*aliases, instance.name), instance)


def _digest(instance: Instance) -> str:
    fleet = [(vehicle.count, vehicle.min_count) for vehicle in instance.vehicle_types]
    return sha256(repr((fingerprint(instance), fleet, instance.max_routes)).encode()).hexdigest()


def _values(what: str, given: Any, subjects: Sequence[Subject]) -> dict[str, object]:
    """A table of known values may well list more instances than the study has."""
    if given is None:
        return {}
    if not hasattr(given, "items"):
        if len(subjects) != 1:
            raise InputError(f"with {len(subjects)} instances, give each {what} under its instance's name")
        return {subjects[0].name: given}
    table = {os.fspath(key) if is_file(key) else str(key): value for key, value in given.items()}
    owners: dict[str, str] = {}
    for subject in subjects:
        key = next((alias for alias in subject.aliases if alias in table), None)
        if key is not None and owners.setdefault(key, subject.name) != subject.name:
            raise InputError(f"the {what} of {shown(key)} fits both {owners[key]} and {subject.name}; use those names")
    if table and not owners:
        raise InputError(f"no {what} is for an instance of the study, which has {shown([s.name for s in subjects])}")
    return {name: table[key] for key, name in owners.items()}
