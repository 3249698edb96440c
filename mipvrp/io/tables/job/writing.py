"""A job as TOML. Each column has a line, with some of its cells as a comment."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from mipvrp.io.files.paths import name_from
from mipvrp.io.files.safe_text import printable
from mipvrp.io.tables.account import GUESSING_OPTIONS, Account
from mipvrp.io.tables.cells.words import has_word
from mipvrp.io.tables.layout.sources import Page
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.job import FORMAT, IDLE, NO_ROLES, TEXT, Job, Roles
from mipvrp.io.tables.roles.joined import day_or_text

_SAMPLES, _SAMPLE_LENGTH = 3, 24
_HEAD = """\
# How mipvrp reads these tables. Edit it, and run: mipvrp solve THIS_FILE
# A column is a role, or "text" (it only describes), "ignore", or "unread" (it is listed beside the status).
# A "blank" or "constant" column becomes unread once it is no longer so.
# The roles and the other keys are in docs/reference/tables.md, and the roles in `mipvrp template` too.
"""


def job_data(job: Job, account: Account, folder: str, instance: str = "") -> dict[str, Any]:
    """What a job file in this folder holds, and some cells of each column.

    `instance` is the file of the places, if it is no table.
    """

    def source(name: str, sheet: str) -> dict[str, Any]:
        return {"file": _relative(name, folder)} | ({"sheet": sheet} if sheet else {})

    def of_page(page: Page) -> dict[str, Any]:
        return source(page.content.name, page.title if page.sheet else "")

    tables = [{"kind": r.kind, **source(r.table.name, r.table.sheet), **_table(r, account)} for r in job.tables]
    for matrix in job.matrices:
        decimal = {"decimal": matrix.decimal} if matrix.decimal else {}
        stated = {"unit": matrix.unit, "factor": matrix.factor if matrix.factor != 1 else "", "gaps": matrix.gaps}
        tables.append({"kind": matrix.kind, **of_page(matrix.source), **decimal, **_given(stated)})
    tables += [{"kind": verdict, **of_page(page)} for page, verdict in job.other_sheets.items()]
    options = {name: value for name, value in account.options.items() if name not in GUESSING_OPTIONS}
    if "matrix_format" in options:
        options["matrix_format"] = options["matrix_format"].lower()
    places = {"instance": _relative(instance, folder)} if instance else {}
    return {"format": FORMAT, **places, "options": options, "tables": tables}


def _relative(path: str, folder: str) -> str:
    return name_from(os.path.realpath(folder), os.path.realpath(path))


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _table(roles: Roles, account: Account) -> dict[str, Any]:
    notation, axes = roles.table.notation, roles.table.axis_notation
    is_settled = notation.certain and (axes is None or axes.mark == notation.mark)
    keys: dict[str, Any] = {"decimal": notation.mark if is_settled else "", "depots": roles.depots, "by": roles.by}
    keys |= {"turned": roles.table.is_turned, "lines": roles.lines}
    keys |= {"keep": roles.keep, "drop": roles.drop, "defaults": roles.defaults}
    return _given(keys) | {"columns": {c.name: _column(c, account) | {"cells": _samples(c)} for c in roles.columns}}


def _column(column: Column, account: Account) -> dict[str, Any]:
    if column.role in NO_ROLES:
        if column.name in account.naming_columns:
            return {"role": TEXT}
        idle = [name for name, most in IDLE.items() if len(column.texts) <= most]
        may_wake = column.role == TEXT and idle and not has_word(column.heading, "descriptive")
        return {"role": idle[0] if may_wake else column.role}
    units_from = "" if column.units_at is None else Column(column.table, column.units_at).name
    keys: dict[str, Any] = {
        "role": column.key,
        "unit": column.unit or account.units_taken.get(column.at),
        "units_from": units_from,
    }
    keys |= {"factor": column.factor if column.factor != 1 else None, "times": column.times}
    return _given(keys | {"labels": column.labels, "guess": column.guess})


def _samples(column: Column) -> list[str]:
    """A column's first different cells."""
    texts = list(dict.fromkeys(map(day_or_text, column.filled[:100])))[:_SAMPLES]
    return [text if len(text) <= _SAMPLE_LENGTH else text[: _SAMPLE_LENGTH - 3] + "..." for text in texts]


def job_toml(data: Mapping[str, Any]) -> str:
    """The text of `job_data`."""
    lines = [_HEAD, *_pairs({key: value for key, value in data.items() if isinstance(value, str)})]
    lines += ["", "[options]", *_pairs(data["options"])] if data["options"] else []
    for table in data["tables"]:
        lines += ["", "[[tables]]", *_pairs({key: value for key, value in table.items() if key != "columns"})]
        if "columns" in table:
            lines += ["", "[tables.columns]"]
            for name, column in table["columns"].items():
                entry = {key: value for key, value in column.items() if key != "cells"}
                (line,) = _pairs({name: entry["role"] if len(entry) == 1 else entry})
                lines.append(f"{line}  # {printable(', '.join(column['cells']))}" if column["cells"] else line)
    return "\n".join(lines) + "\n"


def _pairs(values: Mapping[str, Any]) -> Iterator[str]:
    for key, value in values.items():
        yield f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    """TOML writes texts, numbers and marks as JSON does, but for the control character DEL and infinity."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return "inf" if value == inf else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
