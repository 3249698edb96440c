"""The reply of OSRM's table service, as a table. It has metres and seconds, in the order of the request."""

from collections.abc import Sequence

from mipvrp.io.files.json_document import Node
from mipvrp.io.files.text import Text
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.layout.table import Table

_UNITS = {"distances": "m", "durations": "s"}


def reply_table(text: Text, name: str, ids: Sequence[str]) -> Table:
    """The "distances" or "durations" between the places with these ids. A null is a missing arc."""
    root = Node.parse(text)
    members = root.members(None)
    if name not in members:
        raise root.error(f"the reply has no {name}; ask OSRM for annotations=distance,duration")
    lines = [item.as_list() for item in root[name].items()]
    if any(len(entries) != len(ids) for entries in (lines, *lines)):
        raise root[name].error(f"must be {len(ids)} by {len(ids)}, for the places in the order of their rows")
    header = Row(text.name, [f"{name} ({_UNITS[name]})", *ids])
    rows = (
        Row(f"{text.name}, {name}[{k}]", [id, *("-" if entry is None else entry for entry in entries)])
        for k, (id, entries) in enumerate(zip(ids, lines, strict=True))
    )
    return Table(text.name, header, list(rows))
