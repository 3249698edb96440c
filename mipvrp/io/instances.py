"""Reading an instance by its content, and writing one by the file's suffix."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

from mipvrp.io.atomic import atomic_write
from mipvrp.io.draft import Draft
from mipvrp.io.json_document import looks_like_json
from mipvrp.io.json_instance import parse_json, render_json
from mipvrp.io.numeric_formats import parse_numeric
from mipvrp.io.solomon import looks_like_solomon, parse_solomon, render_solomon
from mipvrp.io.text import FilePath, Text, located, read_bytes
from mipvrp.io.vrplib.document import looks_like_vrplib
from mipvrp.io.vrplib.reader import parse_vrplib
from mipvrp.io.vrplib.writer import render_vrplib
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance

_log = logging.getLogger(__name__)

_WRITERS: dict[str, Callable[[Instance], str]] = {".json": render_json, ".vrp": render_vrplib, ".txt": render_solomon}
_HEAD_CHARACTERS = 10_000


def read_draft(path: FilePath, matrix_format: str | None = None) -> Draft:
    """What a file of any known format holds."""
    text = Text.decode(os.fspath(path), read_bytes(path))
    head = text.content[:_HEAD_CHARACTERS]
    if looks_like_json(text):
        return parse_json(text)
    if looks_like_vrplib(head):
        return parse_vrplib(text, matrix_format)
    if looks_like_solomon(head):
        return parse_solomon(text)
    if draft := parse_numeric(text):
        return draft
    raise InputError(f"{text.name}: unknown format")


def write_instance(path: FilePath, instance: Instance) -> None:
    """Writes .json, .vrp (VRPLIB) or .txt (Solomon). A format that would drop a feature is refused."""
    suffix = Path(path).suffix.lower()
    with located(os.fspath(path)):
        if suffix not in _WRITERS:
            raise InputError("an instance's name must end in .json, .vrp (VRPLIB) or .txt (Solomon)")
        content = _WRITERS[suffix](instance)
    with atomic_write(path) as file:
        file.write(content.encode())
    first = 1 if suffix == ".vrp" else 0
    if suffix != ".json" and any(place.id != str(number) for number, place in enumerate(instance.places, first)):
        _log.warning("%s: this format has no ids, so places are numbered from %d, depots first", os.fspath(path), first)
