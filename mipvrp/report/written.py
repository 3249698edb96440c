"""What `convert` and `generate` say of the instance that they wrote."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mipvrp.model.instance import Instance
from mipvrp.model.reading import unread_names
from mipvrp.report.layout import counted, fields, notes, paragraphs, printable, table

_OF_A_TABLE = ("depots", "by", "keep", "drop", "defaults", "unit", "factor", "gaps")
_OF_A_COLUMN = ("times", "factor", "labels")


def written_instance(path: str, instance: Instance) -> tuple[dict[str, Any], str]:
    """The summary as data for `--json`, and as a line of text."""
    counts = {name: len(getattr(instance, name)) for name in ("depots", "customers", "vehicle_types")}
    data = {"output": path, "instance": instance.name, **counts, "rounding": instance.rounding}
    parts = (counted(count, name.replace("_", " ").removesuffix("s")) for name, count in counts.items())
    return data, f"Wrote {path}: {', '.join(parts)}, rounding {instance.rounding}"


def inspection_text(found: Mapping[str, Any], output: str | None) -> str:
    """What `inspect` found: a table of columns for each sheet, and the notes."""
    counts = ", ".join(counted(count, name[:-1].replace("_", " ")) for name, count in found["found"].items() if count)
    summary = [("found", counts), ("unread", unread_names(found["unread"])), ("job file", output or "")]
    return paragraphs(
        *map(_table_text, found["tables"]),
        fields(pair for pair in summary if pair[1]),
        notes(found["notes"], found["reading"][sum("columns" in entry for entry in found["tables"]) :]),
    )


def _table_text(entry: Mapping[str, Any]) -> str:
    sheet = f", sheet {entry['sheet']!r}" if "sheet" in entry else ""
    title = printable("; ".join([f"{entry['file']}{sheet}: {entry['kind']}", *_details(entry, _OF_A_TABLE)]))
    if "columns" not in entry:
        return title
    header = ("column", "role", "unit", "cells")
    rows = [
        (
            name,
            "; ".join([column["role"], *_details(column, _OF_A_COLUMN)]),
            column.get("unit", ""),
            ", ".join(column["cells"]),
        )
        for name, column in entry["columns"].items()
    ]
    return f"{title}\n{table(header, rows, left=header)}"


def _details(entry: Mapping[str, Any], keys: Sequence[str]) -> Iterator[str]:
    for key in (key for key in keys if key in entry):
        value = entry[key]
        if isinstance(value, Mapping):
            value = [f"{name} = {each}" for name, each in value.items()]
        yield f"{key} {', '.join(value) if isinstance(value, list) else value}"
