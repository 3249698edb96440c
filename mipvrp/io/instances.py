"""Reading an instance by its content, and writing one by the file's suffix.

The reader of tables is imported only for a table, since that takes a tenth of a small solve.
"""

import logging
import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.batches.numpy_files import is_archive
from mipvrp.io.benchmarks.li_lim import render_li_lim
from mipvrp.io.benchmarks.numeric_formats import parse_numeric
from mipvrp.io.benchmarks.orienteering import looks_like_orienteering, parse_orienteering
from mipvrp.io.benchmarks.sartori_buriol import looks_like_sartori_buriol, parse_sartori_buriol
from mipvrp.io.benchmarks.solomon import looks_like_solomon, parse_solomon, render_solomon
from mipvrp.io.benchmarks.vrplib.document import looks_like_vrplib
from mipvrp.io.benchmarks.vrplib.reader import parse_vrplib
from mipvrp.io.benchmarks.vrplib.writer import render_vrplib
from mipvrp.io.draft import Draft
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.json_document import Node, looks_like_json
from mipvrp.io.files.paths import File, output_suffix
from mipvrp.io.files.text import Text, located
from mipvrp.io.json_instance import parse_json, render_json
from mipvrp.io.options import first_customers, with_vehicle_keys
from mipvrp.io.tables.account import SUBJECTS, Account
from mipvrp.io.tables.cells.content import read_content
from mipvrp.io.tables.instance.vehicles import set_vehicle
from mipvrp.io.vroom.document import is_vroom_problem
from mipvrp.io.vroom.reader import parse_vroom
from mipvrp.model.instance import Instance

if TYPE_CHECKING:
    from mipvrp.io.tables.layout.table import Table

logger = logging.getLogger(__name__)


def _render_text(instance: Instance) -> str:
    return render_li_lim(instance) if instance.shipments else render_solomon(instance)


_WRITERS: dict[str, Callable[[Instance], str]] = {".json": render_json, ".vrp": render_vrplib, ".txt": _render_text}
_HEAD_CHARACTERS = 10_000


def complete(places: "Table | Draft", account: Account) -> Instance:
    """The instance that the account's options make of these places."""
    if isinstance(places, Draft) and account.options.keys().isdisjoint(SUBJECTS):
        draft = places.continued_in(account)
        draft.apply_options()
        set_vehicle(draft)
        instance = draft.build()
    else:
        from mipvrp.io.tables.pipeline import read_tables

        instance = read_tables(places, account)
    account.check_strict()
    if account.lines or account.notes:
        instance = replace(instance, reading=account.reading())
    instance = with_vehicle_keys(instance, account.options)
    count = account.options.get("customers")
    return instance if count is None else first_customers(instance, count)


def read_places(path: File, account: Account) -> "Table | Draft":
    """What a file of any known format holds."""
    if is_archive(path):
        raise InputError(f"{os.fspath(path)}: holds a batch of instances; use the command bench, or read_batch")
    options = account.options
    content = read_content(path, options.get("encoding"))
    if isinstance(content, Text):
        head = content.content[:_HEAD_CHARACTERS]
        if looks_like_json(content):
            root = Node.parse(content)
            return parse_vroom(root) if is_vroom_problem(root) else parse_json(root)
        if looks_like_sartori_buriol(head):
            return parse_sartori_buriol(content)
        if looks_like_vrplib(head):
            return parse_vrplib(content, options.get("matrix_format"))
        if looks_like_solomon(head):
            return parse_solomon(content)
        if looks_like_orienteering(head):
            return parse_orienteering(content)
    from mipvrp.io.tables.layout.sources import find_table
    from mipvrp.io.tables.roles.stops import stops_subject

    table = find_table(content, stops_subject(account), account)
    # A title such as "Customers" above rows of numbers is no header.
    if table and (table.width > 1 or "distances" in options):
        return table
    draft = parse_numeric(content) if isinstance(content, Text) else None
    if draft:
        return draft
    first = next(content.lines(), None) if isinstance(content, Text) else None
    raise InputError(
        f"{first or content.name}: not an instance in a known format (JSON, VRPLIB, Solomon, Cordeau, Taillard, Li "
        "and Lim, Sartori and Buriol, split deliveries, Chao, Prodhon), nor a table with a header such as "
        "'id,x,y,demand'"
        + (f": {shown(first.text)}" if first else "")
        + ". Name other headings with --column ROLE=HEADING; a matrix goes beside a table of stops, as --distances"
    )


def write_instance(path: File, instance: Instance) -> None:
    """Writes .json, .vrp (VRPLIB) or .txt (Solomon, or Li and Lim). A format that would drop a feature is refused."""
    suffix = output_suffix(path, _WRITERS)
    with located(os.fspath(path)):
        content = _WRITERS[suffix](instance)
    with atomic_write(path) as file:
        file.write(content.encode())
    first = 1 if suffix == ".vrp" else 0
    if suffix != ".json" and any(place.id != str(number) for number, place in enumerate(instance.places, first)):
        logger.warning(
            "%s: this format has no ids, so places are numbered from %d, depots first", os.fspath(path), first
        )
