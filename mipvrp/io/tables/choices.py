"""The options `--column`, `--ignore` and `--sheet`, which settle what the tables of an instance leave open."""

from collections.abc import Iterable, Mapping
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import Spelling, Table, as_text
from mipvrp.io.tables.layout.workbook import SUBJECTS, same_sheet
from mipvrp.io.tables.roles.columns import checked_role


def _texts(given: Any) -> list[str]:
    return [as_text(item) for item in ([given] if isinstance(given, str) or not isinstance(given, Iterable) else given)]


def checked_columns(given: Any) -> dict[str, str]:
    """Each role's heading."""
    if not isinstance(given, Mapping):
        raise InputError(f"must map roles to headings, as in {{'delivery': 'Gewicht'}}, got {shown(given)}")
    return {checked_role(checks.text(role)): as_text(heading).strip() for role, heading in given.items()}


def checked_headings(given: Any) -> list[str]:
    """One heading or several."""
    return [text.strip() for text in _texts(given)]


def checked_sheets(given: Any) -> list[tuple[str, str]]:
    """Each sheet's table, or "" if it may be any, and its name."""
    if isinstance(given, Mapping):
        return [(checks.one_of(SUBJECTS)(subject), as_text(name)) for subject, name in given.items()]
    parts = [(text, *text.partition("=")) for text in _texts(given)]
    return [(subject, name) if sign and subject in SUBJECTS else ("", text) for text, subject, sign, name in parts]


def account_for(options: Mapping[str, Any]) -> Account:
    """An empty account with the user's choices."""
    return Account(options.get("columns", {}), options.get("ignore", []))


def spelling_of(options: Mapping[str, Any], about: str = "stops") -> Spelling:
    """The options on how the file of one table is written."""
    own, shared = ([name for subject, name in options.get("sheet", ()) if subject == key] for key in (about, ""))
    return Spelling(options.get("encoding"), options.get("decimal"), tuple(own or shared))


def check_sheet(table: Table, options: Mapping[str, Any], about: str, account: Account) -> None:
    """Refuses a table that is not on the sheet that was named for it."""
    sheets = options.get("sheet", ())
    account.found.update(f"sheet {name}" for _, name in sheets if same_sheet(name, table.sheet))
    only_workbook = about == "stops" and table.sheet and not options.keys() & set(SUBJECTS)
    for subject, name in sheets:
        if (subject == about or only_workbook) and not same_sheet(name, table.sheet):
            if any(same_sheet(name, title) for title in table.sheets):
                raise InputError(f"{table.name}: the sheet {shown(name)} has no header of a table of {about}")
            known = checks.suggestion(name, table.sheets) if table.sheets else "it is not a workbook"
            raise InputError(f"{table.name}: there is no sheet {shown(name)}; {known}")


def check_all_found(options: Mapping[str, Any], account: Account, source: str) -> None:
    """A choice that no table took is a slip, which must not pass unseen."""
    for key, heading in account.chosen.items():
        if key not in account.found:
            raise InputError(f"{source}: --column {key} names {shown(heading)}, but no table has such a column")
    for _, name in options.get("sheet", ()):
        if f"sheet {name}" not in account.found:
            raise InputError(f"{source}: --sheet names {shown(name)}, but no table was found on such a sheet")
    for heading in account.ignored:
        if heading not in account.found:
            account.note(source, f"--ignore names {shown(heading)}, but no table has such a column")
