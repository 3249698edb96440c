"""The instances of a study: what its records call each, and what the user knows of its optimum."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from mipvrp.basics.checks import identifier, named, shown
from mipvrp.basics.errors import InputError
from mipvrp.instances.read import Source, read
from mipvrp.io.files.paths import File, is_file
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.studies.references import Reference, given_reference

Sources = Source | Sequence[Source] | Mapping[str, Source]
KnownValues = float | Mapping[str, float] | None


@dataclass(frozen=True)
class Subject:
    """An instance, or the `error` that kept it from being read. The user may also know it by its `aliases`."""

    name: str
    digest: str
    aliases: tuple[str, ...]
    instance: Instance | None = None
    error: str | None = None


def subjects_of(given: Sources, output: File | None, reading: Mapping[str, Any]) -> list[Subject]:
    """Reads each source once. A file goes by its path from the folder of `output`, and an instance by its name."""
    sources: dict[str, Source] = {}
    for name, source in _named(given, Path(output or "anything").absolute().parent):
        known = sources.setdefault(name, source)
        if not (is_file(known) and is_file(source)) and known != source:
            raise InputError(f"two instances are named {shown(name)}; give them as a mapping from distinct names")
    return [_subject(name, source, reading) for name, source in sources.items()]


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


def _named(given: Sources, folder: Path) -> Iterable[tuple[str, Source]]:
    if isinstance(given, Mapping) and all(isinstance(each, Instance) or is_file(each) for each in given.values()):
        yield from ((named("the name of an instance", identifier, name), each) for name, each in given.items())
        return
    sources = given if isinstance(given, Iterable) and not is_file(given) else [given]
    for number, source in enumerate(sources, 1):
        if isinstance(source, Instance):
            yield source.name or f"instance {number}", source
        elif is_file(source):
            yield Path(os.path.relpath(source, folder)).as_posix(), source
        else:
            raise InputError(f"expected a path or an Instance, got {shown(source)}")


def _subject(name: str, source: Source, reading: Mapping[str, Any]) -> Subject:
    digest, aliases = "", [name]
    if isinstance(source, Instance):
        fleet = [(vehicle.count, vehicle.min_count) for vehicle in source.vehicle_types]
        digest = sha256(repr((fingerprint(source), fleet, source.max_routes)).encode()).hexdigest()
    else:
        aliases += [os.fspath(source), Path(source).name, Path(source).stem]
        with suppress(OSError):
            digest = sha256(Path(source).read_bytes()).hexdigest()
    try:
        instance = read(source, **reading)
    except InputError as error:
        return Subject(name, digest, tuple(aliases), error=str(error))
    return Subject(name, digest, (*aliases, instance.name), instance)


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
