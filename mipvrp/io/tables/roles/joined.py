"""A table's rows, with the columns that other tables give them.

To join a table is to line its rows up with ours. So each column keeps its own heading, unit and decimal mark, and an
error names the row in which the cell stands.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import Row, as_text, yes_or_no
from mipvrp.io.tables.cells.words import label_key, spellings, stem, words
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import VOCABULARIES, Rank
from mipvrp.io.tables.roles.job import LOOKUPS, NO_ROLES, Job, Roles

# A default for one end of a window gives way to a whole window, and the other way round.
_WHOLE = {"earliest": "window", "latest": "window", "shift_start": "shift", "shift_end": "shift"}


def join_key(cell: Any) -> str:
    """An id as two tables may share it. A spreadsheet drops the zeros before a number, and pandas adds .0."""
    key = re.sub(r"^(\d+)\.0+$", r"\1", label_key(as_text(cell)))
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def labels_in(cell: Any, known: Collection[str] = ()) -> list[str]:
    """The labels in a cell, without those such as "none". One that is `known` is not split, whatever it holds."""
    labels = [as_text(item) for item in cell] if isinstance(cell, list | tuple | set) else [as_text(cell)]
    for separator in (r"[;|\n]", r"[,+&/]| (?:and|or) "):
        whole = {label for label in labels if label in known or label.lower() in spellings("no_need")}
        labels = [
            part.strip() for label in labels for part in ([label] if label in whole else re.split(separator, label))
        ]
    return [label for label in labels if label in known or (label and label.lower() not in spellings("no_need"))]


def called(label: str, names: Collection[str]) -> list[str]:
    """The names that a label means: itself in any spelling, or else all that have its words, as Van has Van 1."""
    same = [name for name in names if join_key(name) == join_key(label)]
    asked = {stem(word) for word in words(label)} - {"only"}
    return same or [name for name in names if asked and asked <= set(map(stem, words(name)))]


class Joined:
    """The rows that are to be planned. Of a table of shipments, it is one `end`: "from" or "to"."""

    def __init__(self, roles: Roles, job: Job, account: Account, end: str = "") -> None:
        self.roles, self.table, self.account, self._job = roles, roles.table, account, job
        self.vocabulary = VOCABULARIES["stops" if end else roles.kind]
        self.columns = _of_part(roles.columns, "") + (_of_part(roles.columns, end) if end else [])
        self.columns.sort(key=lambda column: column.index)
        # Each row's number in the whole table, and its error for a key that a list lacks.
        self.numbers = list(range(len(self.table.rows)))
        self.unmatched: dict[int, InputError] = {}
        for lookup in job.of_kind(LOOKUPS.get(roles.kind, "")):
            self._look_up(lookup)
        self._filter()

    @property
    def rows(self) -> list[Row]:
        """Those of the table itself."""
        return self.table.rows

    @property
    def read(self) -> dict[str, Column]:
        """The first column of each key."""
        return {column.key: column for column in reversed(self.columns) if column.role not in NO_ROLES}

    def all(self, role: str) -> list[Column]:
        """The columns of a role, whatever their part."""
        return [column for column in self.columns if column.role == role]

    def by_table(self) -> list[dict[str, Column]]:
        """The columns of each table that has a share, by their keys."""
        found: dict[int, dict[str, Column]] = {}
        for column in self.columns:
            own = found.setdefault(id(column.table.header), {})
            # A setting may be added once for the depots and once for the other rows.
            if column.key in own and own[column.key].table is not column.table:
                own = found.setdefault(id(column.table), {})
            own[column.key] = column
        return list(found.values())

    def values(self, key: str, reader: Callable[[Column], Sequence[Any]]) -> list[Any]:
        """Each row's first value under a key, or the sum of all for a role that adds up; None if it has none."""
        columns = [column for column in self.columns if column.key == key]
        if not columns:
            return [None] * len(self.rows)
        adds_up = self.vocabulary.roles[columns[0].role].get("adds_up")
        by_row = ([value for value in own if value is not None] for own in zip(*map(reader, columns), strict=True))
        return [None if not given else round(sum(given), 12) if adds_up and given[1:] else given[0] for given in by_row]

    def texts(self, key: str) -> list[str]:
        """Each row's text under a key, which may be empty."""
        return [text or "" for text in self.values(key, lambda column: column.read(as_text))]

    def marks(self, role: str) -> list[bool | None]:
        """Each row's yes or no, also from the role that says the opposite. Any no decides."""
        opposites = [other for other, entry in self.vocabulary.roles.items() if entry.get("opposite") == role]
        marks = [column.read(yes_or_no) for column in self.all(role)]
        for column in (column for other in opposites for column in self.all(other)):
            marks.append([None if mark is None else not mark for mark in column.read(yes_or_no)])
        by_row = ({own[k] for own in marks} - {None} for k in range(len(self.rows)))
        return [all(given) if given else None for given in by_row]

    def named(self, name: str) -> Column:
        """The column of this name, in the table itself or in one that it looks up."""
        for column in self.columns:
            if column.name == name:
                return column
        raise self.table.header.error(f"the job names the column {shown(name)}, which this table lacks")

    def note_guess(self, column: Column, guess: str, row: Row | None = None) -> None:
        """Lists a column as unread, for a guess about one of its cells."""
        self.account.note_guess(
            row or column.table.header, f"{column.heading} {guess}", self.roles.kind, column.heading
        )

    def fill(self, part: str, wanted: Sequence[bool]) -> None:
        """Gives the `wanted` rows the job's defaults and the settings for this part, where they have no cell."""
        is_own = part == (self.roles.kind if self.roles.kind in ("fleet", "depots") else "stops")
        for column in self._defaults() if is_own else ():
            self._add_constant(column, wanted)
        for settings in self._job.of_kind("settings"):
            for column in _of_part(settings.columns, part):
                if not self._add_constant(column, wanted) and any(wanted):
                    guess = f"{column.heading} is not used, since each row has its own {column.role}"
                    if self.vocabulary.roles[column.role].get("adds_up"):
                        self.account.note_guess(column.table.header, guess, "settings", column.heading)

    def _defaults(self) -> Iterable[Column]:
        where, defaults = f"{self.table.place}, defaults", self.roles.defaults
        header, row = Row(where, list(defaults)), Row(where, list(defaults.values()))
        table = Table(self.table.name, header, [row], from_python=True)
        for index, (role, _, part) in enumerate(key.partition(" ") for key in defaults):
            yield Column(table, index, role, self.vocabulary.kind(role), Rank.OWN, part=part)

    def _add_constant(self, constant: Column, wanted: Sequence[bool]) -> bool:
        """Whether any row took it."""
        lacking = list(wanted)
        for column in self.columns:
            overlaps = column.role == _WHOLE.get(constant.role) or constant.role == _WHOLE.get(column.role)
            if column.table.header is not constant.table.header and (column.key == constant.key or overlaps):
                lacking = [lacks and cell is None for lacks, cell in zip(lacking, column.cells, strict=True)]
        if any(lacking):
            self._add([constant], [constant.table.rows[0] if lacks else None for lacks in lacking])
        return any(lacking)

    def _add(self, columns: Sequence[Column], rows: Sequence[Row | None]) -> None:
        """Adds columns of another table, which has this row, or none, for each of ours."""
        other = columns[0].table
        blanks = [None] * len(other.header.cells)
        lined_up = replace(
            other, rows=[row or Row(own.where, blanks) for row, own in zip(rows, self.rows, strict=True)]
        )
        self.columns += [replace(column, table=lined_up) for column in columns]

    def _look_up(self, lookup: Roles) -> None:
        pointer = next((column for column in self.columns if column.name in lookup.by), None)
        if pointer is None:
            return
        key = next(column for column in lookup.columns if column.role == "key")
        known: dict[str, Row] = {}
        for row, text in zip(lookup.table.rows, key.as_texts(), strict=True):
            if text and known.setdefault(join_key(text), row).cells != row.cells:
                raise key.error(f"{shown(text)} is repeated, so {shown(pointer.heading)} could mean either row", row)
        texts = pointer.as_texts()
        rows = [known.get(join_key(text)) for text in texts]
        for number, (own, text, found) in enumerate(zip(pointer.table.rows, texts, rows, strict=True)):
            if text and not found:
                cause = f"{shown(text)} is not under {shown(key.heading)} in {lookup.table.place}; add it there"
                self.unmatched.setdefault(number, pointer.error(cause, own))
        self._add(lookup.columns, rows)

    def _filter(self) -> None:
        """Applies the job's filters, and then leaves out what is cancelled."""
        for filters, is_kept in ((self.roles.keep, True), (self.roles.drop, False)):
            for name, texts in filters.items():
                keys, column = set(map(join_key, texts)), self.named(name)
                # A depot seldom has a cell in a column by which orders are chosen.
                blank_stays = is_kept and self.roles.kind == "stops"
                listed = (
                    join_key(text) in keys or (blank_stays and not text) for text in map(day_or_text, column.cells)
                )
                self.keep([is_listed == is_kept for is_listed in listed], f"by the job's filter on {shown(name)}")
        if "active" in self.vocabulary.roles:
            self.keep([mark is not False for mark in self.marks("active")], "as cancelled or not for this plan")

    def keep(self, kept: Sequence[bool], reason: str = "") -> None:
        """Leaves the other rows out, and notes that if there is a reason to give."""
        left_out = [row for row, stays in zip(self.rows, kept, strict=True) if not stays]
        if not left_out:
            return
        remark = f"{left_out[0]}: the row with {shown(as_text(left_out[0].filled[0]))} is left out {reason}"
        if reason and not any(note.startswith(remark) for note in self.account.notes):
            self.account.note_rows(left_out, remark.removeprefix(f"{left_out[0]}: "))
        tables = {id(table): table for table in (self.table, *(column.table for column in self.columns))}
        shorter: Mapping[int, Table] = {
            key: replace(table, rows=[row for row, stays in zip(table.rows, kept, strict=True) if stays])
            for key, table in tables.items()
        }
        self.columns = [replace(column, table=shorter[id(column.table)]) for column in self.columns]
        self.numbers = [number for number, stays in zip(self.numbers, kept, strict=True) if stays]
        self.table = shorter[id(self.table)]


def day_or_text(cell: Any) -> str:
    """A cell as text. A spreadsheet stores a date with its midnight."""
    return as_text(cell).removesuffix(" 00:00:00")


def _of_part(columns: Iterable[Column], part: str) -> list[Column]:
    """Those whose role has this part before its dot, without it."""
    split = ((column, *column.role.rpartition(".")) for column in columns)
    return [replace(column, role=role) for column, own, _, role in split if own == part]
