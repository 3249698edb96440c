"""A job from its file. Nothing is guessed: a column or a sheet that it does not name is refused."""

import os
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.checks import shown, suggestion
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import Text, located
from mipvrp.io.tables.account import KINDS, MATRICES, Account
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.cells.units import unit_of
from mipvrp.io.tables.guess.sheets import has_data, subject_of
from mipvrp.io.tables.layout.header import Subject
from mipvrp.io.tables.layout.sources import Files, Page, turned_table
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column, quoted
from mipvrp.io.tables.roles.extra_rows import keep_rows_of_data
from mipvrp.io.tables.roles.headings import VOCABULARIES, Rank, Vocabulary, stated_unit
from mipvrp.io.tables.roles.job import FORMAT, IDLE, IGNORED, LOOKUPS, NO_ROLES, TEXT, UNREAD, Job, Matrix, Roles

Checks = Mapping[str, Callable[[Any], Any]]


def _mapping(check: Callable[[Any], Any]) -> Callable[[Any], dict[str, Any]]:
    def checked(given: Any) -> dict[str, Any]:
        if not isinstance(given, dict):
            raise InputError(f"must be a table of keys and values, got {shown(given)}")
        return {key: checks.named(shown(key), check, value) for key, value in given.items()}

    return checked


def _texts(given: Any) -> list[str]:
    return [as_text(item) for item in (given if isinstance(given, list) else [given])]


def _label(given: Any) -> str:
    return ("yes" if given else "no") if isinstance(given, bool) else as_text(given)


def _members(given: Any, known: Checks, required: Collection[str] = ()) -> dict[str, Any]:
    """The keys of a table of TOML, each checked."""
    members = _mapping(lambda value: value)(given)
    for key in members:
        if key not in known:
            raise InputError(f"has the unknown key {shown(key)}; {suggestion(key, known)}")
    for key in required:
        if key not in members:
            raise InputError(f"needs the key {key!r}")
    return {key: checks.named(key, known[key], value) for key, value in members.items()}


# The kinds of column of which several may have one role, and those that may have a factor.
_MAY_BE_SEVERAL = ("mark", "words", "category")
_WITH_FACTOR = ("load", "cost", "rate", "hourly rate", "duration", "distance", "speed", "count", "position")
_COLUMN: Checks = {
    **dict.fromkeys(("role", "unit", "units_from", "times", "guess"), checks.text),
    "factor": checks.positive(checks.amount),
    "labels": _mapping(_label),
}
_SOURCE: Checks = {"kind": checks.one_of((*KINDS, "arcs", *NO_ROLES)), "file": checks.text, "sheet": as_text}
_DECIMAL: Checks = {"decimal": checks.one_of((".", ","))}
_MATRIX: Checks = {"unit": checks.text, "factor": _COLUMN["factor"], "gaps": checks.one_of(("missing", "free"))}
_TABLE: Checks = {
    **dict.fromkeys(("depots", "by"), _texts),
    **dict.fromkeys(("keep", "drop"), _mapping(_texts)),
    **dict.fromkeys(("turned", "lines"), checks.flag),
    "defaults": _mapping(lambda cell: cell),
    "columns": _mapping(
        lambda entry: _members({"role": entry} if isinstance(entry, str) else entry, _COLUMN, ["role"])
    ),
}
_JOB: Checks = {
    "format": checks.one_of([FORMAT]),
    "instance": checks.text,
    "options": _mapping(lambda value: value),
    "tables": checks.each(lambda entry: entry),
}


class JobFile:
    """A job file whose keys have been checked. Its paths start from its own folder."""

    def __init__(self, text: Text) -> None:
        self.name = text.name
        try:
            document = tomllib.loads(text.content)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.name}: not valid TOML: {error}") from None
        members = checks.named(f"{self.name}: the job", lambda given: _members(given, _JOB), document)
        self.options: dict[str, Any] = members.get("options", {})
        self.instance = self._path(members["instance"]) if "instance" in members else None
        self._entries = [
            checks.named(f"{self.name}: table {k}", _entry, each) for k, each in enumerate(members.get("tables", ()), 1)
        ]

    def _path(self, name: str) -> str:
        return os.path.join(os.path.dirname(self.name), name)

    @property
    def paths(self) -> list[str]:
        """The files that it reads."""
        return [self._path(entry["file"]) for entry in self._entries] + ([self.instance] if self.instance else [])

    def job(self, account: Account) -> Job:
        """Opens the tables."""
        files, job, named = Files(account.options.get("encoding")), Job(), set()
        roles = {column["role"] for entry in self._entries for column in entry.get("columns", {}).values()}
        account.matrices = {
            name for name in MATRICES if name[:-1] in roles or any(e["kind"] == name for e in self._entries)
        }
        for entry in self._entries:
            page = self._page(entry, files.pages(self._path(entry["file"])))
            named.add(page)
            if page is None:
                continue
            if entry["kind"] in NO_ROLES:
                job.other_sheets[page] = entry["kind"]
            elif entry["kind"] in MATRICES:
                job.matrices.append(
                    Matrix(entry["kind"], page, **{k: entry[k] for k in (*_MATRIX, *_DECIMAL) if k in entry})
                )
            else:
                job.tables.append(self._roles(entry, page, account))
        ignored = account.options.get("ignore", ())
        for page in (page for pages in files.opened.values() for page in pages if page not in named):
            if has_data(page) and not any(map(page.is_called, ignored)):
                raise InputError(
                    f"{page}: {self.name} does not name this sheet; add it there, or leave it out with --ignore "
                    f"{quoted(page.title)}"
                )
        self._check_whole(job)
        return job

    def _page(self, entry: Mapping[str, Any], pages: list[Page]) -> Page | None:
        """A sheet that is not read may be gone."""
        found = [page for page in pages if page.is_called(entry["sheet"])] if "sheet" in entry else pages
        if len(found) == 1 or entry["kind"] in NO_ROLES:
            return next(iter(found), None)
        titles = [page.title for page in pages if page.sheet]
        known = suggestion(entry.get("sheet", ""), titles) if titles else "it is not a workbook"
        cause = f"there is no sheet {shown(entry['sheet'])}" if "sheet" in entry else "its table needs the key 'sheet'"
        raise InputError(f"{pages[0].content.name}, as {self.name} reads it: {cause}; {known}")

    def _roles(self, entry: Mapping[str, Any], page: Page, account: Account) -> Roles:
        kind, listed = entry["kind"], entry["columns"]
        decimal = entry.get("decimal")
        table = turned_table(page, decimal) if entry.get("turned") else _load(page, kind, listed, decimal)
        if table is None:
            raise InputError(f"{page}: none of the first rows has the headings that {self.name} names")
        present = {column.name: column for column in (Column(table, k) for k in range(len(table.header.cells)))}
        columns = []
        for name, plain in present.items():
            if name in account.options.get("ignore", ()):
                columns.append(Column(table, plain.index, IGNORED))
            elif name in listed:
                with located(f"{self.name}: the column {shown(name)}"):
                    columns.append(_column(plain, listed[name], VOCABULARIES[kind], present))
            elif plain.filled or table.header.cells[plain.index] is not None:
                gone = [other for other in listed if other not in present]
                renamed = f" in place of {shown(gone[0])}" if gone else ""
                raise table.header.error(
                    f"{self.name} does not name the column {shown(name)}; add it there{renamed}, or leave it out with "
                    f"--ignore {quoted(name)}"
                )
        for name, column in listed.items():
            if name not in present and column["role"] not in (*NO_ROLES, *IDLE):
                raise table.header.error(f"the column {shown(name)}, which {self.name} reads, is missing")
        if kind not in ("arcs", "settings"):
            keep_rows_of_data(table, columns, account)
        columns = [_woken(column) if column.role in IDLE else column for column in columns]
        if not table.rows:
            raise table.header.error("no rows follow")
        stated = {key: entry[key] for key in _TABLE if key in entry and key not in ("columns", "turned")}
        return Roles(kind, table, columns, **stated)

    def _check_whole(self, job: Job) -> None:
        """Refuses what an edit may have left unclear, or without effect."""
        if bool(self.instance) == bool(job.of_kind("stops", "shipments")):
            raise InputError(f"{self.name}: the job needs either a table of stops or shipments, or the key 'instance'")
        measures = [m.kind for m in job.matrices] + [f"{c.role}s" for r in job.of_kind("arcs") for c in r.columns]
        for kind in ("fleet", *MATRICES):
            if len(job.of_kind(kind)) + measures.count(kind) > 1:
                raise InputError(f"{self.name}: several tables give the {kind}; keep one")
        for roles in job.tables:
            _check_table(roles, job, f"{self.name}: the table of {roles.kind}")


def _check_table(roles: Roles, job: Job, where: str) -> None:
    vocabulary, keys = VOCABULARIES[roles.kind], [column.key for column in roles.columns]
    for role in ("from", "to"):
        if roles.kind == "arcs" and role not in keys:
            raise InputError(f"{where} needs a column with the role {role}")
    names = {column.name for other in job.tables if other is not roles for column in other.columns}
    if roles.kind in LOOKUPS.values() and ("key" not in keys or not roles.by or not set(roles.by) <= names):
        raise InputError(f"{where} needs a column with the role key, and under 'by' the columns that hold its keys")
    if roles.lines and (roles.kind != "stops" or "id" not in keys):
        raise InputError(f"{where} cannot have lines, which need a table of stops and a column with the role id")
    for column in roles.columns:
        if column.role in (*NO_ROLES, "group") or column.kind in _MAY_BE_SEVERAL:
            continue
        if keys.count(column.key) > 1 and not vocabulary.roles[column.role].get("adds_up"):
            raise InputError(f"{where} has several columns with the role {column.key}; keep one")
    with located(f"{where}, defaults"):
        for key in roles.defaults:
            _checked_role(key, vocabulary)


def _entry(given: Any) -> dict[str, Any]:
    kind = given.get("kind") if isinstance(given, dict) else None
    if kind in NO_ROLES:
        return _members(given, _SOURCE, ["file"])
    if kind in MATRICES:
        return _members(given, {**_SOURCE, **_DECIMAL, **_MATRIX}, ["file"])
    return _members(given, {**_SOURCE, **_DECIMAL, **_TABLE}, ["kind", "file", "columns"])


def _load(page: Page, kind: str, names: Collection[str], decimal: str | None) -> Table | None:
    usual = subject_of(kind, Account())

    def count(row: Row) -> int:
        """The usual words help only to join a header of two rows as it was joined before."""
        return 2 * sum(" ".join(as_text(cell).split()) in names for cell in row.cells) + usual.headings(row)

    return page.table(Subject(usual.name, count), decimal)


def _woken(column: Column) -> Column:
    return replace(column, role=TEXT if len(column.texts) <= IDLE[column.role] else UNREAD)


def _checked_role(key: str, vocabulary: Vocabulary) -> tuple[str, str]:
    """A role and its part."""
    role, _, part = key.partition(" ")
    known = [*NO_ROLES, *(role for role, entry in vocabulary.roles.items() if "refused" not in entry)]
    if role not in known:
        raise InputError(f"unknown role {shown(role)}; {suggestion(role, known)}")
    is_numbered = role not in NO_ROLES and vocabulary.kind(role) in ("load", "moment", "window")
    if part and not role.endswith("skill") and not (is_numbered and part in tuple("23456789")):
        raise InputError(f"the role {role} cannot be followed by {shown(part)}")
    return role, part


def _column(plain: Column, entry: Mapping[str, Any], vocabulary: Vocabulary, present: Mapping[str, Column]) -> Column:
    if entry["role"] in IDLE:
        return Column(plain.table, plain.index, entry["role"])
    role, part = _checked_role(entry["role"], vocabulary)
    if role in NO_ROLES:
        return Column(plain.table, plain.index, role)
    kind, matches = vocabulary.kind(role), vocabulary.matches(plain.heading)
    if ("factor" in entry and kind not in _WITH_FACTOR) or ("times" in entry and kind != "load"):
        raise InputError(f"the role {role} cannot be multiplied")
    units_at = present[checks.choice("column", entry["units_from"], present)].index if "units_from" in entry else None
    own = [match for match in matches if match.role == role]
    rank = Rank.OWN if own and own[0].rank == Rank.OWN else Rank.CHOSEN
    stated = stated_unit(plain.heading)
    unit = entry.get("unit", own[0].unit if own else stated if unit_of(stated, kind) else "")
    more = {key: entry[key] for key in ("factor", "times", "labels", "guess") if key in entry}
    return Column(plain.table, plain.index, role, kind, rank, unit, units_at, part, **more)
