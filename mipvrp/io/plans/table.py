"""A plan as a dispatcher keeps it: a row for each stop, or one for each route."""

from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import Text
from mipvrp.io.plans.columns import count_headings, is_own
from mipvrp.io.plans.plan import Plan
from mipvrp.io.plans.routes import plan_of_table
from mipvrp.io.tables.cells.row import MERGED
from mipvrp.io.tables.cells.words import has_word
from mipvrp.io.tables.cells.xlsx import Workbook
from mipvrp.io.tables.layout.header import Subject
from mipvrp.io.tables.layout.sources import best_pages, pages_of
from mipvrp.io.tables.layout.table import Table
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Solution

_PLAN = Subject("plan", count_headings)


def parse_plan_table(content: Text | Workbook, instance: Instance) -> Plan:
    """The routes in a CSV file or a workbook. Times and loads in it are recomputed, not believed."""
    plan = _of_sheets(content, instance)
    names = "; ".join(f"route {number} is {name}" for number, name in enumerate(plan.names, 1))
    return replace(plan, reading=(*plan.reading, f"In {content.name}, {names}.")) if names else plan


def _of_sheets(content: Text | Workbook, instance: Instance) -> Plan:
    table, *rivals = _tables(content)
    plan = plan_of_table(table, instance)
    # Sheets of one form with different customers are parts of one plan, as when each driver has a sheet.
    parts = {table.sheet: plan}
    for rival in rivals:
        if rival.rows and list(rival.header.cells) == list(table.header.cells):
            part = plan_of_table(rival, instance)
            if not any(_visits(part) & _visits(other) for other in parts.values()):
                parts[rival.sheet] = part
    plan = _joined(parts) if len(parts) > 1 else plan
    unread = [shown(rival.sheet) for rival in rivals if rival.sheet not in parts]
    if unread:
        note = f"{table.name}: reading the sheet {shown(table.sheet)}, not {' or '.join(unread)}, as the plan."
        return replace(plan, notes=(*plan.notes, note))
    return plan


def _visits(plan: Plan) -> set[int]:
    return {visit for route in plan.solution.routes for visit in route.visits}


def _joined(parts: dict[str, Plan]) -> Plan:
    plans = parts.values()
    return Plan(
        Solution(tuple(route for plan in plans for route in plan.solution.routes)),
        tuple(
            f"{sheet}, {name}".strip(", ")
            for sheet, plan in parts.items()
            for name in plan.names or [""] * len(plan.solution.routes)
        ),
        tuple(line for plan in plans for line in plan.reading),
        tuple(note for plan in plans for note in plan.notes),
        is_users_table=True,
    )


def _tables(content: Text | Workbook) -> list[Table]:
    """The table that fits best, and then those on other sheets that fit about as well."""
    pages = best_pages(pages_of(content), _PLAN)
    best = pages[0].table(_PLAN) if pages else None
    if best is None:
        raise InputError(
            f"{content.name}: not a solution; expected a table with headings such as 'route' and 'id', JSON, a tour, "
            "or lines such as 'Route #1: 3 1 2'"
        )
    if is_own(best) or isinstance(content, Text):
        return [_tidied(best)]
    rivals = (page.table(_PLAN) for page in pages[1:])
    tables = [_tidied(table) for table in (best, *rivals) if table]
    return sorted(tables, key=lambda table: not has_word(table.sheet, "plan_sheet"))


def _tidied(table: Table) -> Table:
    """Without repeats of the header, and with a name that is merged over a route's stops in each of their rows."""
    above, rows = table.header, []
    for row in table.rows:
        cells = [upper if cell == MERGED else cell for upper, cell in zip(above.cells, row.cells, strict=True)]
        above = replace(row, cells=cells)
        if cells != list(table.header.cells):
            rows.append(above)
    return replace(table, rows=rows)
