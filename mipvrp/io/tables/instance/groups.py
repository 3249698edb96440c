"""The columns of a table of stops that tie stops to each other."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.layout.table import as_text, is_mark, yes_or_no
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.columns import Roles
from mipvrp.io.tables.roles.headings import Rank, words
from mipvrp.io.tables.values.amounts import read_amounts
from mipvrp.model.instance import Shipment


def settle_shipment_roles(roles: Roles) -> None:
    """A shipment's load is a delivery, and where it goes an address, unless stops ship to each other."""
    if not (targets := roles.first("shipment_to")):
        return
    sizes = [
        column
        for column in roles.candidates.get("delivery", ())
        if "shipment" in words(column.heading) and column.rank > Rank.OWN
    ]
    ids = {as_text(cell) for column in roles.candidates.get("id", ()) for cell in column.filled}
    if (
        targets.rank > Rank.CHOSEN
        and ids
        and ids.isdisjoint(map(as_text, targets.filled))
        and targets.heading != "shipment_to"
    ):
        del roles.candidates["shipment_to"]
    elif sizes and "shipment_load" not in roles.candidates:
        roles.candidates["shipment_load"] = [replace(column, role="shipment_load") for column in sizes]
        roles.candidates["delivery"] = [column for column in roles.candidates["delivery"] if column not in sizes]
        if not roles.candidates["delivery"]:
            del roles.candidates["delivery"]


def add_groups(draft: Draft, columns: Mapping[str, Column], ids: Sequence[str]) -> None:
    """Stops with the same label are a group, and a stop that names a destination ships its `shipment_load` there."""
    for role in columns.keys() & {"together", "apart"}:
        groups = defaultdict(list)
        for name, text in zip(ids, columns[role].read(as_text), strict=True):
            for label in _labels(text or ""):
                if not is_mark(label) or yes_or_no(label):
                    groups[label].append(name)
        draft.settings[role] = [groups[label] for label in sorted(groups)]
        if lone := [label for label in sorted(groups) if len(groups[label]) == 1]:
            draft.account.note(
                columns[role].table.header, f"only one stop has the label {lone[0]!r} under {columns[role].heading!r}"
            )
    _add_shipments(draft, columns.get("shipment_to"), columns.get("shipment_load"), ids)


def _labels(text: str) -> set[str]:
    """Those of one cell, without what typing them again may change."""
    tidied = " ".join(unicodedata.normalize("NFKC", text.replace("\n", ";")).casefold().split())
    return {label.strip(" .") for label in re.split("[;|,]", tidied)} - {"", "0"}


def _add_shipments(draft: Draft, targets: Column | None, sizes: Column | None, ids: Sequence[str]) -> None:
    if not (column := sizes or targets):
        return
    blank: list[None] = [None] * len(ids)
    destinations = targets.read(as_text) if targets else blank
    loads = read_amounts(sizes, draft.account) if sizes else blank
    for row, name, destination, load in zip(column.table.rows, ids, destinations, loads, strict=True):
        if load and len(draft.account.load_quantities) > 1:
            raise UnsupportedError(f"{row}: a table gives a shipment one kind of load, and there are several; use JSON")
        if destination:
            draft.add(row, draft.shipments, Shipment, name, destination, load or 0.0)
        elif load:
            raise column.error("needs the id of the stop that gets it, in a column 'shipment to'", row)
    if targets and not sizes and draft.shipments:
        draft.account.note(targets.table.header, "there is no column 'shipment load', so shipments take no room")
