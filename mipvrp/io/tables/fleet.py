"""A table with a row for each vehicle type."""

import re
from collections.abc import Collection
from dataclasses import fields
from math import inf
from typing import Any

from mipvrp.io.draft import Draft
from mipvrp.io.tables.columns import Columns
from mipvrp.io.tables.table import Table, as_text, yes_or_no
from mipvrp.model.errors import InputError
from mipvrp.model.instance import VehicleType

FLEET_COLUMNS = Columns(
    parsers={
        **dict.fromkeys((field.name for field in fields(VehicleType)), Table.number),
        "id": lambda _, cell: as_text(cell),
        "open": lambda _, cell: yes_or_no(cell),
        **dict.fromkeys(("depots", "forbidden"), lambda _, cell: cell),
        **dict.fromkeys(("latest_start", "max_duration"), Table.minutes),
        "min_load_factor": Table.share,
    },
    aliases={"name": "id", "depot": "depots"},
)


def set_fleet(draft: Draft, table: Table, speed_unit: float, speed: float | None) -> bool:
    """Replaces the draft's vehicle types, and says whether each has a speed.

    `speed` is for the rows without one. A speed of `speed_unit` in the table is 1 in the model.
    """
    draft.vehicle_types, known, speeds_given = [], set(draft.ids), True
    for number, (row, values) in enumerate(FLEET_COLUMNS.records(table), 1):
        if "capacity" not in values:
            raise InputError(f"{row}: the capacity is missing")
        values.setdefault("id", f"type {number}")
        values |= {key: _ids(values[key], known) for key in ("depots", "forbidden") if key in values}
        values |= {key: None for key in ("count", "max_stops") if values.get(key) == inf}
        if (own := values.get("speed", speed)) is None:
            speeds_given = False
        elif own > 0:
            values["speed"] = own / speed_unit
        draft.add(row, draft.vehicle_types, VehicleType, **values)
    if not draft.vehicle_types:
        raise InputError(f"{table.header}: no vehicle types follow")
    return speeds_given


def _ids(cell: Any, known: Collection[str]) -> list[str]:
    """A list of ids in one cell. Since an id may hold a comma or a space, a known one is not split further."""
    if isinstance(cell, list | tuple | set):
        return [as_text(item) for item in cell]
    ids = [as_text(cell)]
    for separator in (r"[;|\n]", ",", r"\s"):
        ids = [part.strip() for id in ids for part in ([id] if id in known else re.split(separator, id))]
    return [id for id in ids if id]
