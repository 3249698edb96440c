"""Sartori and Buriol's format for shipments on real streets: keys, Li and Lim's rows, and a matrix of minutes."""

import re

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.benchmarks.li_lim import End, add_shipments
from mipvrp.io.benchmarks.matrices import matrix_entries
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.text import Line, Text
from mipvrp.model.instance import VehicleType

_SIGNATURE = re.compile(r"^[^\S\n]*(SIZE|ROUTE-TIME)[^\S\n]*:", re.IGNORECASE | re.MULTILINE)
_NODES, _EDGES, _EOF = (re.compile(rf"^[^\S\n]*{word}[^\S\n]*$", re.I | re.M) for word in ("NODES", "EDGES", "EOF"))
_NEEDED = ("SIZE", "ROUTE-TIME", "CAPACITY")
# The last five only say how the instance was made.
_KEYS = (*_NEEDED, "NAME", "TYPE", "LOCATION", "COMMENT", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")
_COLUMNS = ("number", "latitude", "longitude", "load", "earliest", "latest", "service", "its pickup", "its delivery")


def looks_like_sartori_buriol(head: str) -> bool:
    """Whether a file has this format's keys, and its heading NODES."""
    return bool(_SIGNATURE.search(head) and _NODES.search(head))


def parse_sartori_buriol(text: Text) -> Draft:
    """Reads an instance. The first row is the depot, the fleet is unlimited, and a leg costs its minutes."""
    nodes, edges, end = _headings(text)
    keys = _keys(text, nodes.start())
    size = keys["SIZE"].value("SIZE", keys["SIZE"].text, checks.positive(checks.whole))
    limits.check_size(size, limits.MATRIX_PLACES, "places for a matrix", keys["SIZE"])
    horizon = keys["ROUTE-TIME"].value("ROUTE-TIME", keys["ROUTE-TIME"].text, checks.limit)
    capacity = keys["CAPACITY"].value("CAPACITY", keys["CAPACITY"].text, checks.positive(checks.limit))
    rows = text.rows(nodes.end(), edges.start())
    keys["SIZE"].expect_rows(rows, size, "nodes")
    heading = Line(text.name, text.line_number(edges.start()), "EDGES")
    minutes = matrix_entries(text, heading, edges.end(), end.start(), size * size)
    if len(minutes) != size * size:
        raise heading.error(f"EDGES needs {size * size} numbers for {size} places, but there are {len(minutes)}")

    name = keys["NAME"].text if "NAME" in keys else text.stem
    draft = Draft(text.name, {"name": name, "distances": minutes.reshape(size, size)})
    draft.add(keys["CAPACITY"], draft.vehicle_types, VehicleType, "vehicle", capacity)
    ends = {}
    for node, row in enumerate(rows):
        number, latitude, longitude, load, earliest, latest, service, *partners = row.numbers(*_COLUMNS)
        if number != node:
            raise row.error(f"expected node {node}, since EDGES follows the nodes' order, but found {number:g}")
        ends[node] = End(row, load, *partners)
        window = earliest, latest if node else min(latest, horizon)
        draft.add_node(row, node == 0, str(node), x=longitude, y=latitude, service=service, window=window)
    add_shipments(draft, ends)
    draft.notes.append("distances are minutes; the published results need --objective vehicles-then-cost")
    return draft


def _headings(text: Text) -> list[re.Match[str]]:
    """Where NODES, EDGES and EOF stand."""
    found: list[re.Match[str]] = []
    for word, pattern in (("NODES", _NODES), ("EDGES", _EDGES), ("EOF", _EOF)):
        match = pattern.search(text.content, found[-1].end() if found else 0)
        if match is None:
            raise InputError(f"{text.name}: {word} is missing; is the file cut short?")
        found.append(match)
    for extra in text.lines(found[-1].end()):
        raise extra.error(f"{checks.shown(extra.text)} stands after EOF")
    return found


def _keys(text: Text, end: int) -> dict[str, Line]:
    """Each key's line, with the value as its text."""
    keys: dict[str, Line] = {}
    for line in text.rows(0, end):
        word, colon, value = (part.strip() for part in line.text.partition(":"))
        key = word.upper()
        if not colon and not keys:
            continue  # A title.
        if key not in _KEYS:
            raise line.error(f"the key {checks.shown(word)} is not supported", UnsupportedError)
        if key in keys and key != "COMMENT":
            raise line.error(f"{key} is repeated")
        if key == "TYPE" and value.upper() != "PDPTW":
            raise line.error(f"the TYPE {checks.shown(value)} is not supported with NODES and EDGES", UnsupportedError)
        keys[key] = Line(line.file, line.number, value)
    for key in _NEEDED:
        if key not in keys:
            raise InputError(f"{text.name}: {key} is missing")
    return keys
