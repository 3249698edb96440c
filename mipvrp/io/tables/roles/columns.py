"""Giving each column of a table its role, by `--column`, by its heading and by what its cells hold."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Row, Table, as_text, is_numeral
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import (
    ARCS,
    FLEET,
    STOPS,
    Rank,
    Vocabulary,
    has_word,
    name_and_unit,
    stated_unit,
    words,
)
from mipvrp.io.tables.roles.kinds import fits
from mipvrp.io.tables.values.amounts import is_amount
from mipvrp.io.tables.values.units import unit_of, units_spelled

_TABLES = {vocabulary.name: vocabulary for vocabulary in (STOPS, FLEET, ARCS)}


def checked_role(given: str) -> str:
    """The ROLE of `--column`, in its documented spelling, with the table before it if one was given: `fleet.id`."""
    table, _, name = given.strip().lower().rpartition(".")
    vocabularies = [_TABLES[checks.choice("table", table, _TABLES)]] if table else _TABLES.values()
    roles = [role for known in vocabularies for role, entry in known.roles.items() if "refused" not in entry]
    own = [match.role for known in vocabularies for match in known.matches(name) if match.rank == Rank.OWN]
    if name not in roles and not own:
        raise InputError(f"names the unknown role {shown(given)}; {checks.suggestion(name, dict.fromkeys(roles))}")
    return f"{table}." * bool(table) + (name if name in roles else own[0])


def _is_called(heading: str, name: str) -> bool:
    """Whether an option names a heading. Either may have a unit in brackets that the other lacks."""
    forms = ([heading, name], [name_and_unit(heading)[0], name], [heading, name_and_unit(name)[0]])
    return any(heading == name or "".join(words(one)) == "".join(words(other)) != "" for one, other in forms)


def _gives_units(column: Column) -> bool:
    """Whether a column such as Unit or UOM names each row's unit, and holds no numbers."""
    cells = column.filled if has_word(column.heading, "unit") else []
    return not any(map(is_amount, cells)) and any(units_spelled(text) for text in set(map(as_text, cells)))


def _chosen_for(vocabulary: Vocabulary, account: Account) -> dict[str, str]:
    """The keys of `--column` that may be meant for this kind of table, each with its role."""
    roles = {key: key.removeprefix(f"{vocabulary.name}.") for key in account.chosen}
    return {key: role for key, role in roles.items() if role in vocabulary.roles}


def heading_counter(vocabulary: Vocabulary, account: Account, essential: Collection[str]) -> Headings:
    """Counts the roles that a row names. Without an `essential` one it counts as 1 at most, like a title."""
    chosen = _chosen_for(vocabulary, account)

    def count(row: Row) -> int:
        texts = [cell for cell in row.cells[:200] if isinstance(cell, str) and not cell[0].isdigit()]
        roles = {matches[0].role for text in texts if (matches := vocabulary.matches(text))}
        roles |= {role for key, role in chosen.items() for text in texts if _is_called(text, account.chosen[key])}
        # A row of data may hold a known word or two, as in "Depot, x, 0".
        is_data = len(roles) <= 2 and any(map(is_numeral, row.cells[:200]))
        return len(roles) if roles & set(essential) and not is_data else min(len(roles), 1)

    return count


@dataclass
class Roles:
    """The columns of a table by role. A role's `candidates` are all that could have it, the surest first."""

    table: Table
    vocabulary: Vocabulary
    candidates: dict[str, list[Column]] = field(default_factory=dict)
    ignored: list[Column] = field(default_factory=list)

    @classmethod
    def of(cls, table: Table, vocabulary: Vocabulary, account: Account) -> "Roles":
        """Matches each column. One of a role that the model cannot honour is refused."""
        roles = cls(table, vocabulary)
        plain = [Column(table, index) for index in range(len(table.header.cells))]
        chosen, of_units = roles._chosen(plain, account), []
        for column in plain:
            if column.index in {taken.index for taken in chosen}:
                continue
            if names := [name for name in account.ignored if _is_called(column.heading, name)]:
                account.found.update(names)
                roles.ignored.append(column)
            elif _gives_units(column):
                of_units.append(column)
            elif matched := roles._matched(column):
                roles.candidates.setdefault(matched.role, []).append(matched)
        for column in chosen:
            roles.candidates.setdefault(column.role, []).append(column)
        for columns in roles.candidates.values():
            columns.sort(key=lambda column: (column.rank, column.rank > Rank.OWN and not column.filled))
        for column in of_units:
            roles._attach_units(column)
        return roles

    def _attach_units(self, units: Column) -> None:
        """Gives a column such as UOM to the amounts on its left, or else to those on its right."""
        texts = set(map(as_text, units.filled))
        for index in (units.index - 1, units.index + 1):
            for columns in self.candidates.values():
                for k, column in enumerate(columns):
                    if column.index == index and not column.unit and any(unit_of(text, column.kind) for text in texts):
                        columns[k] = replace(column, units_at=units.index)
                        return

    def _chosen(self, plain: list[Column], account: Account) -> list[Column]:
        chosen = []
        for key, role in _chosen_for(self.vocabulary, account).items():
            name = account.chosen[key]
            called = [column for column in plain if _is_called(column.heading, name)]
            if called := [column for column in called if column.heading == name] or called:
                if len(called) > 1:
                    numbers = " or ".join(f"'column {column.index + 1}'" for column in called)
                    raise InputError(f"{self.table.header}: several columns are called {shown(name)}; say {numbers}")
            elif number := re.fullmatch(r"column (\d+)", name):
                called = plain[int(number[1]) - 1 :][:1]
            if called:
                account.found.add(key)
                unit = name_and_unit(name)[1] or stated_unit(called[0].heading)
                kind = self.vocabulary.roles[role]["kind"]
                chosen.append(Column(self.table, called[0].index, role, kind, Rank.CHOSEN, unit))
            elif key != role or sum(role in other.roles for other in _TABLES.values()) == 1:
                headings = [column.heading for column in plain]
                raise InputError(
                    f"{self.table.header}: --column {key} names {shown(name)}, but there is no such column; "
                    + checks.suggestion(name, headings)
                )
        return chosen

    def _matched(self, plain: Column) -> Column | None:
        for match in self.vocabulary.matches(as_text(self.table.header.cells[plain.index])):
            entry = self.vocabulary.roles[match.role]
            column = Column(self.table, plain.index, match.role, entry["kind"], match.rank, match.unit)
            if match.rank == Rank.OWN or fits(column):
                if "refused" in entry and any(as_text(cell) != "0" for cell in column.filled):
                    raise UnsupportedError(
                        f"{self.table.header}: the column {shown(column.heading)} cannot be honoured: "
                        f"{entry['refused']}. To plan without it, add {ignore_flag(column)}"
                    )
                return None if "refused" in entry else column
        return None

    def first(self, role: str) -> Column | None:
        """The surest column of a role."""
        return next(iter(self.candidates.get(role, ())), None)

    def only(self, role: str) -> Column:
        """The same, unless another is as sure."""
        first, *others = self.candidates[role]
        for other in others:
            if other.rank == first.rank and (other.rank == Rank.OWN or other.filled) and other.filled != first.filled:
                raise InputError(
                    f"{self.table.header}: {shown(first.heading)} and {shown(other.heading)} both give {role}, and "
                    f"only one can be read; choose with {column_flag(role, first)}, or add {ignore_flag(other)}"
                )
        return first

    def ids(self) -> Column | None:
        """The column of ids: `id`, or else `name` or another that tells every row apart."""
        candidates = self.candidates.get("id", [])
        if candidates and candidates[0].rank <= Rank.OWN:
            return self.only("id")
        named = [column for column in candidates if words(name_and_unit(column.heading)[0]) == ["name"]]
        distinct = (c for c in (*named, *candidates) if len(set(map(as_text, c.filled))) == len(self.table.rows))
        return next(distinct, named[0] if named else None)

    def unread(self, read: Mapping[str, Column]) -> list[Column]:
        """The columns that are neither read nor ignored, but for those without a heading and cells."""
        taken = {k for column in (*read.values(), *self.ignored) for k in (column.index, column.units_at)}
        matched = {column.index: column for columns in self.candidates.values() for column in columns}
        columns = (matched.get(k, Column(self.table, k)) for k in range(len(self.table.header.cells)) if k not in taken)
        return [column for column in columns if self.table.header.cells[column.index] is not None or column.filled]

    def report(self, read: Mapping[str, Column], account: Account, subject: str) -> None:
        """Accounts for every column: read, ignored or not used."""
        ordered = sorted({column.index: column for column in read.values()}.values(), key=lambda c: c.index)
        listed = ", ".join(map(_described, ordered))
        ignored = f"; ignored: {some(column.heading for column in self.ignored)}" * bool(self.ignored)
        account.lines.append(f"{subject} ({self.table.place}): {listed}{ignored}.")
        if hidden := [c.heading for c in ordered if any(c.index in span for span in self.table.hidden_columns)]:
            account.note(self.table.header, f"hidden, and read like any other column: {some(hidden)}")
        if unread := self.unread(read):
            account.note(self.table.header, "not used: " + ", ".join(shown(column.heading) for column in unread))


def _described(column: Column) -> str:
    text = column.role if column.heading == column.role else f"{column.role} from {column.heading!r}"
    if column.units_at is None:
        return text
    return f"{text} in the units of {Column(column.table, column.units_at).heading!r}"


def _quoted(heading: str) -> str:
    return heading if re.fullmatch(r"[\w.-]+", heading) else f'"{heading}"'


def column_flag(role: str, column: Column) -> str:
    """The option that gives a column a role, as it is typed."""
    return f"--column {role}={_quoted(column.heading)}"


def ignore_flag(column: Column) -> str:
    """The option that leaves a column out, as it is typed."""
    return f"--ignore {_quoted(column.heading)}"
