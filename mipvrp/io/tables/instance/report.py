"""The account of a job: what was read, what was not used, and what is unread."""

from itertools import pairwise

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.roles.column import Column, quoted
from mipvrp.io.tables.roles.headings import SETTINGS, Rank
from mipvrp.io.tables.roles.job import IGNORED, NO_ROLES, TEXT, UNREAD, Job, Roles


def report_tables(job: Job, account: Account) -> None:
    """A line for each table, with the role of each column that is read."""
    for roles in job.tables:
        read = [column for column in roles.columns if column.role not in NO_ROLES]
        ignored = [column.heading for column in roles.columns if column.role == IGNORED]
        parts = [", ".join(map(_described, read))]
        parts += [f"looked up by {some(roles.by)}"] if roles.by else []
        parts += ["the lines of each id are added up"] if roles.lines else []
        parts += [f"ignored: {some(ignored)}"] if ignored else []
        account.lines.append(f"{_title(roles).capitalize()} ({roles.table.place}): {'; '.join(parts)}.")
        if roles.kind != "arcs":
            roles.table.note_hidden_rows(account)
        hidden = [c.heading for c in read if any(c.index in span for span in roles.table.hidden_columns)]
        if hidden:
            account.note(roles.table.header, f"hidden, and read like any other column: {some(hidden)}")


def report_the_rest(job: Job, account: Account) -> None:
    """Accounts for the columns and sheets without a role, once the matrices have shown which name the stops."""
    pointers = {name for roles in job.tables for name in roles.by} | account.naming_columns
    for roles in job.tables:
        header, title = roles.table.header, _title(roles)
        units = {column.units_at for column in roles.columns}
        serving = pointers | {column.times for other in job.tables for column in other.columns}
        unused = [
            c for c in roles.columns if c.role in (TEXT, UNREAD) and c.name not in serving and c.index not in units
        ]
        if unused:
            account.note(header, "not used: " + ", ".join(shown(column.heading) for column in unused))
        for column in roles.columns:
            if column.guess:
                mend = "to agree, delete its guess in the job file that `mipvrp inspect -o` writes"
                account.note_guess(header, f"{shown(column.heading)} {column.guess}; {mend}", title, column.heading)
            elif column.role == UNREAD and column in unused:
                mend = f"give it a role with --column, or leave it out with --ignore {column.argument}"
                cause = f"{shown(column.heading)} is not understood; {mend}"
                account.leave_unread(header, cause, table=title, column=column.heading)
        _report_settings_above(roles, account)
    for page, verdict in job.other_sheets.items():
        if verdict == UNREAD:
            cause = f"the sheet is not understood; leave it out with --ignore {quoted(page.title)}"
            account.leave_unread(page, cause, sheet=page.title)


def _report_settings_above(roles: Roles, account: Account) -> None:
    """A row above the header is a title, unless it has the name of a setting and then a number."""
    for row in roles.table.above:
        for name, value in pairwise(map(as_text, row.filled)):
            if value[:1].isdigit() and any(match.rank < Rank.VAGUE for match in SETTINGS.matches(name)):
                cause = f"{shown(name)} stands above the header; move it to a sheet called Settings, or delete it"
                account.note_guess(row, cause, _title(roles), name)


def _title(roles: Roles) -> str:
    if roles.kind != "arcs":
        return roles.kind.replace("_", " ")
    return "distances" if any(column.role == "distance" for column in roles.columns) else "durations"


def _described(column: Column) -> str:
    text = column.key if column.heading == column.key else f"{column.key} from {column.heading!r}"
    text += f" times {column.times!r}" if column.times else ""
    text += f" times {column.factor:g}" if column.factor != 1 else ""
    if column.units_at is None:
        return text
    return f"{text} in the units of {Column(column.table, column.units_at).heading!r}"
