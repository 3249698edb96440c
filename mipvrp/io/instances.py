"""Reading an instance by its content, and writing one by the file's suffix.

The reader of tables is imported only for a table, since that takes a tenth of a small solve.
"""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.batches.numpy_files import is_archive
from mipvrp.io.benchmarks.dabia import looks_like_dabia, parse_dabia
from mipvrp.io.benchmarks.li_lim import render_li_lim
from mipvrp.io.benchmarks.numeric_formats import parse_numeric
from mipvrp.io.benchmarks.orienteering import looks_like_orienteering, parse_orienteering
from mipvrp.io.benchmarks.sartori_buriol import looks_like_sartori_buriol, parse_sartori_buriol
from mipvrp.io.benchmarks.schneider import looks_like_schneider, parse_schneider
from mipvrp.io.benchmarks.solomon import looks_like_solomon, parse_solomon, render_solomon
from mipvrp.io.benchmarks.vrplib.document import looks_like_vrplib
from mipvrp.io.benchmarks.vrplib.reader import parse_vrplib
from mipvrp.io.benchmarks.vrplib.writer import render_vrplib
from mipvrp.io.draft import Draft
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.json_document import Node, looks_like_json
from mipvrp.io.files.paths import File, is_job_file, output_suffix
from mipvrp.io.files.text import Text, located, read_bytes
from mipvrp.io.json_instance import parse_json, render_json
from mipvrp.io.options import first_customers, with_job_options, with_vehicle_keys
from mipvrp.io.tables.account import TABLE_OPTIONS, Account
from mipvrp.io.tables.cells.content import read_content
from mipvrp.io.tables.instance.vehicles import set_vehicle
from mipvrp.io.vroom.document import is_vroom_problem
from mipvrp.io.vroom.reader import parse_vroom
from mipvrp.model.instance import Instance

if TYPE_CHECKING:
    from mipvrp.io.tables.cells.xlsx import Workbook
    from mipvrp.io.tables.layout.table import Table
    from mipvrp.io.tables.roles.job import Job

logger = logging.getLogger(__name__)


def _render_text(instance: Instance) -> str:
    return render_li_lim(instance) if instance.shipments else render_solomon(instance)


_WRITERS: dict[str, Callable[[Instance], str]] = {".json": render_json, ".vrp": render_vrplib, ".txt": _render_text}
_HEAD_CHARACTERS = 10_000


@dataclass
class Record:
    """What `inspect` shows: the job that was followed, or after a refusal the guess so far.

    `instance` is the file of the places, if that is no table.
    """

    job: "Job | None" = None
    instance: str = ""


def complete(places: "Table | Draft | Text | Workbook", account: Account, record: Record | None = None) -> Instance:
    """The instance that the account's options make of these places, or of a file that may be a table of them."""
    given = places if isinstance(places, Draft) else None
    if record and given:
        record.instance = given.source
    if given and account.options.keys().isdisjoint(TABLE_OPTIONS):
        draft = given.continued_in(account)
        draft.apply_options()
        set_vehicle(draft)
        return _finished(draft.build(), account)
    from mipvrp.io.tables.guess.finder import Finder, NoTable
    from mipvrp.io.tables.guess.guess import guess_job, job_so_far
    from mipvrp.io.tables.pipeline import follow

    found = Finder(places.ids if isinstance(places, Draft) else places, account)
    try:
        job = guess_job(found)
    except NoTable:
        assert not isinstance(places, Draft)
        return complete(_numeric_draft(places), account, record)
    except InputError:
        if record and found.tables:
            record.job = job_so_far(found)
        raise
    if record:
        record.job = job
    return _finished(follow(job, account, given), account)


def _finished(instance: Instance, account: Account) -> Instance:
    account.check_strict()
    if account.lines or account.notes:
        instance = replace(instance, reading=account.reading())
    instance = with_vehicle_keys(instance, account.options)
    count = account.options.get("customers")
    return instance if count is None else first_customers(instance, count)


def read_file(path: File, account: Account, record: Record | None = None) -> Instance:
    """The instance in a file of any known format."""
    if is_archive(path):
        raise InputError(f"{os.fspath(path)}: holds a batch of instances; use the command bench, or read_batch")
    if is_job_file(path):
        return _read_job(path, account, record or Record())
    content = read_content(path, account.options.get("encoding"))
    return complete(_draft_of(content, account) or content, account, record)


def _read_job(path: File, account: Account, record: Record) -> Instance:
    from mipvrp.io.tables.job.reading import JobFile
    from mipvrp.io.tables.pipeline import follow

    file = JobFile(Text.decode(os.fspath(path), read_bytes(path), None))
    account.options = with_job_options(account.options, file.options, file.name)
    given = None
    if file.instance:
        content = read_content(file.instance, account.options.get("encoding"))
        given, record.instance = _draft_of(content, account) or _numeric_draft(content), file.instance
    record.job = file.job(account)
    return _finished(follow(record.job, account, given), account)


def _draft_of(content: "Text | Workbook", account: Account) -> Draft | None:
    """What a file holds, if its first lines show its format."""
    if not isinstance(content, Text):
        return None
    head = content.content[:_HEAD_CHARACTERS]
    if looks_like_json(content):
        root = Node.parse(content)
        if looks_like_dabia(root):
            return parse_dabia(root)
        return parse_vroom(root) if is_vroom_problem(root) else parse_json(root)
    if looks_like_schneider(head):
        return parse_schneider(content)
    if looks_like_sartori_buriol(head):
        return parse_sartori_buriol(content)
    if looks_like_vrplib(head):
        return parse_vrplib(content, account.options.get("matrix_format"))
    if looks_like_solomon(head):
        return parse_solomon(content)
    if looks_like_orienteering(head):
        return parse_orienteering(content)
    return None


def _numeric_draft(content: "Table | Text | Workbook") -> Draft:
    """The formats that are only numbers come last."""
    draft = parse_numeric(content) if isinstance(content, Text) else None
    if draft:
        return draft
    first = next(content.lines(), None) if isinstance(content, Text) else None
    raise InputError(
        f"{first or content.name}: not an instance in a known format (JSON, VRPLIB, Solomon, Cordeau, Taillard, Li "
        "and Lim, Sartori and Buriol, split deliveries, Chao, Prodhon, Schneider), nor a table with a header such as "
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
