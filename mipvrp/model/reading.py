"""How a table became an instance, for the people who read the answer. No solver looks at it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Each is such as {"table": "stops", "column": "Zone"} or {"sheet": "Holidays"}.
Unread = tuple[dict[str, str], ...]


@dataclass(frozen=True)
class Reading:
    """What a reader took from a user's tables, beyond the problem itself.

    `lines` say which sheet, columns and units were read, and `notes` what was not used or looks suspicious.
    `unread` is what could change the plan and was not understood.
    With `clock`, times are minutes from the midnight that begins the first day. `units` name those of "distance",
    "time", "load" and "cost", where they are known. `other_columns` hold, by heading and then by a place's id, the
    text of each column that has no role.
    """

    lines: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    clock: bool = False
    units: Mapping[str, str] = field(default_factory=dict)
    other_columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    unread: Unread = ()


def qualified(status: str, unread: Unread) -> str:
    """A status as people are shown it, which claims nothing about what was not read."""
    return f"{status} for what was read; unread: {unread_names(unread)}" if unread else status


def unread_names(unread: Unread) -> str:
    """The columns and sheets in a line."""
    return ", ".join(dict.fromkeys(entry.get("column") or f"sheet {entry['sheet']}" for entry in unread))
