"""Giving each column of a table its role, by `--column`, by its heading and by what its cells hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, spellings, words
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import ARCS, FLEET, STOPS, Rank, Vocabulary, name_and_unit, stated_unit
from mipvrp.io.tables.roles.leftovers import is_descriptive

_VOCABULARIES = {vocabulary.name: vocabulary for vocabulary in (STOPS, FLEET, ARCS)}
_MOST_HEADINGS = 200


def checked_role(given: str) -> str:
    """The ROLE of `--column`, in its documented spelling, with the table before it if one was given: `fleet.id`."""
    table, dot, name = given.strip().lower().rpartition(".")
    vocabularies = [_VOCABULARIES[checks.choice("table", table, _VOCABULARIES)]] if table else _VOCABULARIES.values()
    roles = [role for known in vocabularies for role, entry in known.roles.items() if "refused" not in entry]
    own = [match.role for known in vocabularies for match in known.matches(name) if match.rank == Rank.OWN]
    if name not in roles and not own:
        raise InputError(f"names the unknown role {shown(given)}; {checks.suggestion(name, dict.fromkeys(roles))}")
    return (table + dot + (name if name in roles else own[0])).lstrip(".")


def _chosen(vocabulary: Vocabulary, account: Account) -> list[tuple[str, str, str]]:
    """The key, the role and the heading of each `--column` that may be meant for this kind of table."""
    given = account.options.get("columns", {}).items()
    choices = ((key, key.removeprefix(f"{vocabulary.name}."), heading) for key, heading in given)
    return [(key, role, heading) for key, role, heading in choices if role in vocabulary.roles]


def _is_called(heading: str, name: str) -> bool:
    """Whether an option names a heading. Either may have a unit in brackets that the other lacks."""
    forms = ([heading, name], [name_and_unit(heading)[0], name], [heading, name_and_unit(name)[0]])
    return any(heading == name or "".join(words(one)) == "".join(words(other)) != "" for one, other in forms)


def heading_counter(vocabulary: Vocabulary, account: Account, essential: Collection[str]) -> Headings:
    """Counts the roles that a row names. Without an `essential` one it counts as 1 at most, like a title."""
    chosen = _chosen(vocabulary, account)

    def count(row: Row) -> int:
        cells = row.cells[:_MOST_HEADINGS]
        texts = [cell for cell in cells if isinstance(cell, str) and not cell[0].isdigit()]
        roles = {matches[0].role for matches in map(vocabulary.matches, texts) if matches}
        roles |= {role for _, role, name in chosen for text in texts if _is_called(text, name)}
        # A row of data may hold a known word or two, as in "Depot, x, 0".
        is_data = len(roles) <= 2 and any(map(is_numeral, cells))
        return len(roles) if roles & set(essential) and not is_data else min(len(roles), 1)

    return count


class Roles:
    """The columns of a table by role. A role's `candidates` are all that could have it, the surest first.

    Later steps look only at the columns in `read`, where a further column of a role has a key such as "latest 2".
    """

    def __init__(self, table: Table, vocabulary: Vocabulary, account: Account) -> None:
        """Finds the candidates. A column of a role that the model cannot honour is refused."""
        self.table, self.vocabulary, self.account = table, vocabulary, account
        self.candidates: dict[str, list[Column]] = {}
        self.read: dict[str, Column] = {}
        self.ignored: list[Column] = []
        self._plain = [Column(table, index) for index in range(len(table.header.cells))]
        matched, of_units = self._chosen_columns(), []
        taken = {column.index for column in matched}
        for column in (column for column in self._plain if column.index not in taken):
            ignored_as = [name for name in account.options.get("ignore", ()) if _is_called(column.heading, name)]
            account.found.update(ignored_as)
            if ignored_as:
                self.ignored.append(column)
            elif _gives_units(column):
                of_units.append(column)
            elif match := self._matched(column):
                matched.append(match)
        for units in of_units:
            _attach_units(units, matched)
        for column in sorted(matched, key=lambda column: column.rank == Rank.CHOSEN):
            self.candidates.setdefault(column.role, []).append(column)
        for columns in self.candidates.values():
            columns.sort(key=lambda column: (column.rank, column.rank > Rank.OWN and not column.filled))

    def _chosen_columns(self) -> list[Column]:
        columns = []
        for key, role, name in _chosen(self.vocabulary, self.account):
            column = self._called(name)
            if column:
                self.account.found.add(key)
                unit = name_and_unit(name)[1] or stated_unit(column.heading)
                columns.append(self.in_role(column, role, Rank.CHOSEN, unit))
            elif key != role or sum(role in other.roles for other in _VOCABULARIES.values()) == 1:
                nearest = checks.suggestion(name, [column.heading for column in self._plain])
                raise self.error(f"--column {key} names {shown(name)}, but there is no such column; {nearest}")
        return columns

    def _called(self, name: str) -> Column | None:
        """The column of this heading, or the third for "column 3"."""
        alike = [column for column in self._plain if _is_called(column.heading, name)]
        called = [column for column in alike if column.heading == name] or alike
        if len(called) > 1:
            numbers = " or ".join(f"'column {column.index + 1}'" for column in called)
            raise self.error(f"several columns are called {shown(name)}; say {numbers}")
        numbered = (column for column in self._plain if name == f"column {column.index + 1}")
        return called[0] if called else next(numbered, None)

    def _matched(self, plain: Column) -> Column | None:
        heading = self.table.header.cells[plain.index]
        if is_uncalculated(heading) and plain.filled:
            raise self.error(f"a heading {heading.cause}")
        for match in self.vocabulary.matches(as_text(heading)):
            column = self.in_role(plain, match.role, match.rank, match.unit)
            if match.rank == Rank.OWN or column.fits():
                lack = self.vocabulary.roles[match.role].get("refused")
                if lack and column.texts - {"0"}:
                    cause = f"the column {shown(column.heading)} cannot be honoured: {lack}"
                    raise self.error(f"{cause}. To plan without it, add --ignore {column.argument}", UnsupportedError)
                return None if lack else column
        return None

    def in_role(self, column: Column, role: str, rank: Rank, unit: str = "") -> Column:
        """The column as it would be with this role."""
        return Column(self.table, column.index, role, self.vocabulary.kind(role), rank, unit)

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error at the header."""
        return self.table.header.error(cause, kind)

    def note(self, remark: str) -> None:
        """A note at the header."""
        self.account.note(self.table.header, remark)

    def all(self, role: str) -> list[Column]:
        """The candidates for a role, if it has any."""
        return self.candidates.get(role, [])

    def surest(self, *roles: str) -> list[Column]:
        """The first candidate for each of these roles that has one."""
        return [column for role in roles for column in self.all(role)[:1]]

    def only(self, columns: Sequence[Column]) -> Column:
        """The first of some candidates for a role, unless another is as sure."""
        first, *others = columns
        for other in others:
            if other.rank == first.rank and (other.rank == Rank.OWN or other.filled) and other.filled != first.filled:
                raise self.error(
                    f"{shown(first.heading)} and {shown(other.heading)} both give {first.role}, and only one can be "
                    f"read; choose with --column {first.role}={first.argument}, or add --ignore {other.argument}"
                )
        return first

    def prefer(self, role: str, quantity: str, rank: Rank) -> None:
        """Puts a role's candidate first, if it is the only one whose heading has a unit of this quantity."""
        units = ((column, column.heading_unit()) for column in self.all(role))
        alike = [column for column, unit in units if unit and unit.quantity == quantity]
        if len(alike) == 1:
            self.candidates[role].remove(alike[0])
            self.candidates[role].insert(0, replace(alike[0], rank=rank))

    def choose_loads(self, role: str) -> None:
        """Reads a column for each kind of load, such as weight and volume. Tables pair them by what they measure."""
        for dimension, quantity in enumerate(self.account.load_quantities):
            alike = [column for column in self.all(role) if column.quantity() == quantity]
            if alike:
                self.read[load_key(role, dimension)] = replace(self.only(alike), rank=Rank.OWN)

    def choose_others(self, but: Collection[str] = ()) -> None:
        """Reads the only candidate for each other role. Without `id`, a column that tells the rows apart gives ids."""
        for role, columns in self.candidates.items():
            if columns and role not in (*self.read, *but) and (role != "id" or columns[0].rank <= Rank.OWN):
                self.read[role] = self.only(columns)
        if "id" not in self.read:
            named = [column for column in self.all("id") if words(name_and_unit(column.heading)[0]) == ["name"]]
            distinct = [column for column in (*named, *self.all("id")) if len(column.texts) == len(self.table.rows)]
            if distinct or named:
                self.read["id"] = (distinct or named)[0]

    def unread(self) -> list[Column]:
        """The columns that are neither read nor ignored, but for those without a heading and cells."""
        taken = {k for column in (*self.read.values(), *self.ignored) for k in (column.index, column.units_at)}
        matched = {column.index: column for columns in self.candidates.values() for column in columns}
        columns = (matched.get(column.index, column) for column in self._plain if column.index not in taken)
        return [column for column in columns if self.table.header.cells[column.index] is not None or column.filled]

    def report(self, subject: str) -> None:
        """Accounts for every column: read, ignored or not used."""
        by_index = {column.index: column for column in self.read.values()}
        ordered = [by_index[index] for index in sorted(by_index)]
        listed = ", ".join(map(_described, ordered))
        ignored = f"; ignored: {some(column.heading for column in self.ignored)}" if self.ignored else ""
        self.account.lines.append(f"{subject.capitalize()} ({self.table.place}): {listed}{ignored}.")
        hidden = [c.heading for c in ordered if any(c.index in span for span in self.table.hidden_columns)]
        if hidden:
            self.note(f"hidden, and read like any other column: {some(hidden)}")
        if unread := self.unread():
            self.note("not used: " + ", ".join(shown(column.heading) for column in unread))
        rows = len(self.table.rows) - (subject == "stops")
        for column in unread:
            if column.role != "id" and not is_descriptive(column, rows, of_vehicles=subject == "fleet"):
                cause = f"{shown(column.heading)} is not understood; leave it out with --ignore {column.argument}"
                self.account.leave_unread(self.table.header, cause, table=subject, column=column.heading)


def load_key(role: str, dimension: int) -> str:
    """The key in `Roles.read` of a role's kind of load, counted from 0."""
    return f"{role} {dimension + 1}" if dimension else role


def _gives_units(column: Column) -> bool:
    """Whether a column such as Unit or UOM names each row's unit, and holds no numbers."""
    if not has_word(column.heading, "unit") or any(map(is_amount, column.filled)):
        return False
    may_spell = column.heading.lower() in spellings("unit", "words") and column.has_uncalculated
    return may_spell or any(map(units_spelled, column.texts))


def _attach_units(units: Column, columns: list[Column]) -> None:
    """Gives a column such as UOM to the amounts on its left, or else to those on its right."""
    for index in (units.index - 1, units.index + 1):
        for k, column in enumerate(columns):
            if column.index != index or column.unit:
                continue
            may_suit = units.has_uncalculated and column.kind != "text"
            if may_suit or any(unit_of(text, column.kind) for text in units.texts):
                columns[k] = replace(column, units_at=units.index)
                return


def _described(column: Column) -> str:
    text = column.role if column.heading == column.role else f"{column.role} from {column.heading!r}"
    if column.units_at is None:
        return text
    return f"{text} in the units of {Column(column.table, column.units_at).heading!r}"
