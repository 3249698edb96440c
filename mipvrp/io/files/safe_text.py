"""Keeps users' text from being taken for anything else, by a terminal or by a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

_FORMULA = re.compile(r"\s*[=+\-@]")


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot steer a terminal or break a file."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. Text that begins like a formula gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def csv_content(text: str) -> bytes:
    """The bytes of a CSV file. Without the mark, Excel reads anything but ASCII in the wrong code page."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
