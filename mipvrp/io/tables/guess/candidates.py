"""Giving each column of a table its role, by `--column`, by its heading and by what its cells hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text, is_mark, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, label_key, spellings, words
from mipvrp.io.tables.guess.leftovers import is_a_label, is_descriptive
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import (
    ARCS,
    CHARGERS,
    FLEET,
    SETTINGS,
    SHIPMENTS,
    STOPS,
    TRAFFIC,
    VOCABULARIES,
    Rank,
    Vocabulary,
    name_and_unit,
    stated_unit,
)
from mipvrp.io.tables.roles.job import IGNORED, TEXT, UNREAD, Roles

_MOST_HEADINGS = 200
_BY_NAME = {vocabulary.name: vocabulary for vocabulary in (STOPS, FLEET, ARCS, SHIPMENTS, SETTINGS, TRAFFIC, CHARGERS)}


def checked_role(given: str) -> str:
    """The ROLE of `--column`, in its documented spelling, with the table before it if one was given: `fleet.id`."""
    table, _, name = given.strip().lower().partition(".")
    if not name or table in ("from", "to"):
        table, name = "", given.strip().lower()
    vocabularies = (
        [_BY_NAME[checks.choice("table", table, _BY_NAME)]] if table else [STOPS, FLEET, ARCS, SHIPMENTS, TRAFFIC]
    )
    roles = [role for known in vocabularies for role, entry in known.roles.items() if "refused" not in entry]
    own = [match.role for known in vocabularies for match in known.matches(name) if match.rank == Rank.OWN]
    role, _, part = name.partition(" ")
    is_known = role in roles and (not part or part.isdecimal() or role == "skill")
    if not is_known and not own:
        plain = dict.fromkeys(role for role in roles if table or "." not in role)
        raise InputError(f"names the unknown role {shown(given)}; {checks.suggestion(name, plain)}")
    return f"{table}.{name if is_known else own[0]}".lstrip(".")


def _chosen(vocabulary: Vocabulary, account: Account) -> list[tuple[str, str, str]]:
    """The key, the role and the heading of each `--column` that may be meant for this kind of table."""
    found = []
    for key, heading in account.options.get("columns", {}).items():
        role = key.removeprefix(f"{vocabulary.name}.")
        # A setting has the role that its column would have in another table.
        parts = ("", "fleet.", "stops.") if vocabulary is SETTINGS else ("",)
        fitting = [part + role for part in parts if (part + role).partition(" ")[0] in vocabulary.roles]
        found += [(key, each, heading) for each in fitting[:1]]
    return found


def is_called(heading: str, name: str) -> bool:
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
        roles |= {role for _, role, name in chosen for text in texts if is_called(text, name)}
        # A row of data may hold a known word or two, as in "Depot, x, 0".
        is_data = len(roles) <= 2 and any(map(is_numeral, cells))
        return len(roles) if roles & set(essential) and not is_data else min(len(roles), 1)

    return count


class Candidates:
    """The columns of a table by role. A role's `candidates` are all that could have it, the surest first.

    Those that get their role go into `read`, by their keys. `elsewhere` are the roles that joined tables fill.
    """

    def __init__(self, kind: str, table: Table, account: Account) -> None:
        """Finds the candidates. A column of a role that the model cannot honour is refused."""
        self.kind, self.table, self.vocabulary, self.account = kind, table, VOCABULARIES[kind], account
        self.roles = Roles(kind, table, [])
        self.elsewhere: set[str] = set()
        # By their indices, the columns without a role that are known to be "text" or "unread", whatever they look like.
        self.verdicts: dict[int, str] = {}
        self.candidates: dict[str, list[Column]] = {}
        self.read: dict[str, Column] = {}
        self.ignored: list[Column] = []
        self._plain = [Column(table, index) for index in range(len(table.header.cells))]
        self._find_candidates()

    def _find_candidates(self) -> None:
        account = self.account
        matched, of_units = self._chosen_columns(), []
        taken = {column.index for column in matched}
        for column in (column for column in self._plain if column.index not in taken):
            ignored_as = [name for name in account.options.get("ignore", ()) if is_called(column.heading, name)]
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
            self.candidates.setdefault(column.key, []).append(column)
        for columns in self.candidates.values():
            columns.sort(key=lambda column: (column.rank, column.rank > Rank.OWN and not column.filled))

    def _chosen_columns(self) -> list[Column]:
        columns = []
        for key, role, name in _chosen(self.vocabulary, self.account):
            column = self._called(name)
            if column:
                self.account.found.add(key)
                unit = name_and_unit(name)[1] or stated_unit(column.heading)
                role_name, _, part = role.partition(" ")
                columns.append(replace(self.in_role(column, role_name, Rank.CHOSEN, unit), part=part))
        return columns

    def _called(self, name: str) -> Column | None:
        """The column of this heading, or the third for "column 3"."""
        alike = [column for column in self._plain if is_called(column.heading, name)]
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
        matches = self.vocabulary.matches(as_text(heading))
        # Nombre is a name in Spanish, and a number in French.
        if matches and matches[0].role == "id" and matches[0].rank == Rank.VAGUE and plain.index:
            matches = sorted(matches, key=lambda match: match.role == "id")
        for match in matches:
            column = self.in_role(plain, match.role, match.rank, match.unit)
            if _is_sure(column) or column.fits():
                lack = self.vocabulary.roles[match.role].get("refused")
                if lack and column.texts - {"0"}:
                    raise self.cannot_honour(column, lack)
                return None if lack else column
        return None

    def in_role(self, column: Column, role: str, rank: Rank, unit: str = "") -> Column:
        """The column as it would be with this role."""
        return Column(self.table, column.index, role, self.vocabulary.kind(role), rank, unit)

    def give(self, column: Column, role: str, **changes: Any) -> None:
        """Reads a column in a role, beside any other that has it."""
        self.withdraw(column)
        given = replace(column, role=role, kind=self.vocabulary.kind(role), **changes)
        self.read[f"{given.key} +{given.index}" if given.key in self.read else given.key] = given

    def offer(self, column: Column, role: str, **changes: Any) -> None:
        """Makes a column a candidate for another role."""
        self.withdraw(column)
        offered = replace(column, role=role, kind=self.vocabulary.kind(role), **changes)
        self.candidates.setdefault(role, []).append(offered)
        self.candidates[role].sort(key=lambda column: column.rank)

    def withdraw(self, column: Column) -> None:
        """Takes away the role that a column has or could have."""
        lists = {key: [c for c in columns if c.index != column.index] for key, columns in self.candidates.items()}
        self.candidates = {key: columns for key, columns in lists.items() if columns}
        for key in [key for key, other in self.read.items() if other.index == column.index]:
            del self.read[key]

    def with_cells(self) -> list[Column]:
        """The candidates for all roles, but of a role that only one can have, only the surest."""
        several = ("id", "delivery", "pickup", "capacity")
        found = (columns if role in several else columns[:1] for role, columns in self.candidates.items())
        return [column for columns in found for column in columns if column.filled or column.rank <= Rank.OWN]

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error at the header."""
        return self.table.header.error(cause, kind)

    def cannot_honour(self, column: Column, lack: str) -> InputError:
        """The error for a column that is understood, but cannot be kept to."""
        cause = f"the column {shown(column.heading)} cannot be honoured: {lack}"
        return self.error(f"{cause}. To plan without it, add --ignore {column.argument}", UnsupportedError)

    def note(self, remark: str) -> None:
        """A note at the header."""
        self.account.note(self.table.header, remark)

    def all(self, role: str) -> list[Column]:
        """The candidates for a role, if it has any."""
        return self.candidates.get(role, [])

    def surest(self, *roles: str) -> list[Column]:
        """The first candidate for each of these roles that has one."""
        return [column for role in roles for column in self.all(role)[:1]]

    def reading(self, *roles: str) -> list[Column]:
        """The columns that have been given these roles."""
        return [self.read[role] for role in roles if role in self.read]

    def only(self, columns: Sequence[Column]) -> Column:
        """The first of some candidates for a role, unless another is as sure."""
        first, *others = columns
        for other in others:
            if other.rank == first.rank and (other.rank == Rank.OWN or other.filled) and other.filled != first.filled:
                choice = f"--column {self.flag_role(first.role)}={first.argument}"
                raise self.error(
                    f"{shown(first.heading)} and {shown(other.heading)} both give {first.role}, and only one can be "
                    f"read; choose with {choice}, or add --ignore {other.argument}"
                )
        return first

    def require(self, role: str) -> None:
        """Reads a role without which the table is of no use."""
        if not self.all(role):
            raise self.error(f"no column gives {role}; name it with --column {role}=HEADING")
        self.read[role] = self.only(self.all(role))

    def flag_role(self, role: str) -> str:
        """A role as `--column` takes it for this table alone."""
        return f"fleet.{role}" if self.vocabulary is FLEET and role in STOPS.roles else role

    def prefer(self, role: str, quantity: str, rank: Rank) -> None:
        """Puts a role's candidate first, if it is the only one whose heading has a unit of this quantity."""
        units = ((column, column.heading_unit()) for column in self.all(role))
        alike = [column for column, unit in units if unit and unit.quantity == quantity]
        if len(alike) == 1:
            self.candidates[role].remove(alike[0])
            self.candidates[role].insert(0, replace(alike[0], rank=rank))

    def choose_loads(self, role: str, quantities: Sequence[str]) -> None:
        """Reads a column for each kind of load, such as weight and volume. Tables pair them by what they measure."""
        for dimension, quantity in enumerate(quantities):
            alike = [column for column in self.all(role) if column.quantity() == quantity]
            if alike:
                chosen = replace(self.only(alike), part=str(dimension + 1) if dimension else "")
                self.read[chosen.key] = chosen

    def choose_others(self, but: Collection[str] = ()) -> None:
        """Reads the only candidate for each other role. Without `id`, a column that tells the rows apart gives ids."""
        for role, columns in list(self.candidates.items()):
            if columns and role not in (*self.read, *but) and (role != "id" or columns[0].rank <= Rank.OWN):
                self.read[role] = self.only(columns)
        if "id" not in self.read and "id" not in but:
            named = [column for column in self.all("id") if words(name_and_unit(column.heading)[0]) == ["name"]]
            distinct = [column for column in (*named, *self.all("id")) if len(column.texts) == len(self.table.rows)]
            if distinct or named:
                self.read["id"] = (distinct or named)[0]

    def leftover(self) -> list[Column]:
        """The columns that are neither read nor ignored, but for those without a heading and cells."""
        taken = {k for column in (*self.read.values(), *self.ignored) for k in (column.index, column.units_at)}
        matched = {column.index: column for columns in self.candidates.values() for column in columns}
        columns = (matched.get(column.index, column) for column in self._plain if column.index not in taken)
        return [column for column in columns if self.table.header.cells[column.index] is not None or column.filled]

    def unknown(self) -> list[Column]:
        """Those of them that have cells, and of which nothing is known."""
        return [c for c in self.leftover() if not c.role and c.filled and c.index not in self.verdicts]

    def settled(self) -> Roles:
        """The table as the job has it, with a verdict on each column that got no role."""
        columns = [*self.read.values(), *(replace(column, role=IGNORED) for column in self.ignored)]
        columns += [replace(self._plain[c.units_at], role=TEXT) for c in self.read.values() if c.units_at is not None]
        for column in self.leftover():
            verdict = self.verdicts.get(column.index) or (TEXT if self._only_describes(column) else UNREAD)
            columns.append(replace(self._plain[column.index], role=verdict))
        return replace(self.roles, kind=self.kind, columns=sorted(columns, key=lambda column: column.index))

    def _only_describes(self, column: Column) -> bool:
        plain, rows = self._plain[column.index], len(self.table.rows)
        if self.kind == "settings":
            return is_a_label(plain)
        if self.vocabulary is FLEET:
            is_name = column.role == "id" and not any(map(is_amount, plain.filled))
            return is_name or is_descriptive(plain, rows, of_vehicles=True)
        # Under a heading such as Code or Label may stand names, or classes.
        is_class = column.rank == Rank.VAGUE or has_word(column.heading, "may_be_a_class")
        is_name = column.role == "id" and (not is_class or len(plain.texts) == len(plain.filled))
        # A depot among the stops has few cells.
        depots = len(self.roles.depots) or int(self.kind == "stops" and bool(self.read.keys() & {"type", "depot"}))
        return is_name or is_descriptive(plain, rows - depots)


def _is_sure(column: Column) -> bool:
    """Whether a role's own name holds. Under Depot may stand the names of depots, and under Service "Next day"."""
    if column.rank != Rank.OWN:
        return False
    if column.kind == "mark":
        return any(map(is_mark, column.filled))
    are_labels = len(column.texts) > 1 and all(label_key(text).isalpha() for text in column.texts)
    return not (column.role == "service" and are_labels and not column.table.from_python)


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
