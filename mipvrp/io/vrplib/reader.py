"""From a VRPLIB file to an instance. A place's id is its node number."""

from collections.abc import Iterator
from typing import Any

from mipvrp.io import limits
from mipvrp.io.draft import Draft
from mipvrp.io.text import Line, Text
from mipvrp.io.vrplib import keywords
from mipvrp.io.vrplib.distances import distance_settings
from mipvrp.io.vrplib.document import Document
from mipvrp.io.vrplib.fleet import add_fleet
from mipvrp.model import checks
from mipvrp.model.errors import InputError

_Node = dict[str, Any]

_COLUMNS = {
    "DISPLAY_DATA": ("x", "y"),
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "LINEHAUL": ("delivery",),
    "BACKHAUL": ("pickup",),
    "SERVICE_TIME": ("service",),
    "TIME_WINDOW": ("earliest", "latest"),
    "PRIZE": ("prize",),
    "PICKUP_AND_DELIVERY": ("paired demand", "earliest", "latest", "service", "pickup", "delivery"),
}
_CHECKS: dict[str, checks.Check[float]] = {"x": checks.finite, "y": checks.finite, "latest": checks.limit}
_LOADS = ("DEMAND", "LINEHAUL", "PICKUP_AND_DELIVERY")
_FIELDS = {"demand": "delivery", "prize": "skip_penalty"}


def parse_vrplib(text: Text, layout: str | None = None) -> Draft:
    """Reads an instance. `layout` takes the place of the file's EDGE_WEIGHT_FORMAT."""
    document = Document.parse(text)
    size = document.number("DIMENSION", checks.whole) or _counted_nodes(document)
    _check_complete(document)
    nodes, lines = _nodes(document, size)
    depots = _depots(document, size)
    order = [*depots, *(node for node in range(size) if node not in depots)]
    name = document.keys["NAME"].text if "NAME" in document.keys else text.stem
    draft = Draft(text.name, {"name": name, **distance_settings(document, order, layout)})
    service = document.number("SERVICE_TIME", checks.amount)
    first = document.first_node
    for node in order:
        values = nodes[node]
        if service and node not in depots and "SERVICE_TIME" not in document.sections:
            values.setdefault("service", service)
        window = values.pop("earliest", None), values.pop("latest", None)
        draft.add_place(lines.get(node, text.name), node in depots, str(node + first), window=window, **values)
    add_fleet(document, draft)
    if document.word("TYPE") not in keywords.TOURS and not document.sections.keys() & set(_LOADS):
        draft.notes.append("there is no DEMAND_SECTION, so no customer has a load")
    return draft


def _counted_nodes(document: Document) -> int:
    """Without DIMENSION, the rows of the first section about nodes, or else those of a full matrix."""
    names = list(_node_sections(document))
    names += ["EDGE_WEIGHT"] * (
        "EDGE_WEIGHT" in document.sections and document.word("EDGE_WEIGHT_FORMAT") == "FULL_MATRIX"
    )
    if not names or not document.is_closed or not (size := len(document.rows(names[0]))):
        raise document.missing("DIMENSION")
    limits.check_size(size, limits.PLACES, "places", document.text.name)
    return size


def _check_complete(document: Document) -> None:
    """A TYPE promises sections. Without them we would solve another problem."""
    kind = document.word("TYPE")
    promised = {
        _LOADS: "CVRP" in kind
        or kind in keywords.WITH_PICKUPS
        or (kind not in keywords.TOURS and not document.has_eof),
        ("TIME_WINDOW", "PICKUP_AND_DELIVERY"): kind.endswith("TW"),
        ("PICKUP_AND_DELIVERY", "BACKHAUL"): kind in keywords.WITH_PICKUPS,
        ("PRIZE",): kind.startswith("PC"),
    }
    for names, needed in promised.items():
        if needed and not any(name in document.sections for name in names):
            raise document.missing(f"{names[0]}_SECTION" + f", which TYPE {kind} needs," * bool(kind))
    if kind in keywords.SITE_DEPENDENT and "VEHICLES_ALLOWED_CLIENTS" not in document.sections:
        raise document.keys["TYPE"].error(
            f"{kind} means site-dependent, but VEHICLES_ALLOWED_CLIENTS_SECTION is missing; "
            "for split deliveries, write another TYPE and set --split-deliveries"
        )
    if "BACKHAUL" in document.sections and any(row.text.endswith("-1") for row in document.rows("BACKHAUL")[-1:]):
        raise document.refuse(document.sections["BACKHAUL"].heading, "a BACKHAUL_SECTION that lists backhaul nodes")


def _nodes(document: Document, size: int) -> tuple[list[_Node], dict[int, Line]]:
    """Each node's values that are not 0 by default, and the line that last gave it one."""
    nodes: list[_Node] = [{} for _ in range(size)]
    lines: dict[int, Line] = {}
    for section in _node_sections(document):
        rows = document.numbered(section, size, *_COLUMNS[section])
        ignored = ("earliest", "latest") if _has_placeholder_windows(document, section, rows) else ()
        for index, (line, values) in enumerate(rows):
            for column, value in zip(_COLUMNS[section], values, strict=True):
                if column not in ignored and (value or column in _CHECKS):
                    _set(document, nodes[index], line, column, value)
                    lines[index] = line
    return nodes, lines


def _node_sections(document: Document) -> Iterator[str]:
    for section in _COLUMNS:
        if section in document.sections and not (section == "DISPLAY_DATA" and "NODE_COORD" in document.sections):
            yield section


def _has_placeholder_windows(document: Document, section: str, rows: list[tuple[Line, list[float]]]) -> bool:
    """LKH's section has columns for windows also when the problem has none, and fills them all alike."""
    if section != "PICKUP_AND_DELIVERY" or document.word("TYPE") not in ("VRPSPD", "MVRPB"):
        return False
    return all(values[1:3] == [0, rows[0][1][2]] for _, values in rows)


def _set(document: Document, node: _Node, line: Line, column: str, value: float) -> None:
    if column == "paired demand":
        raise document.refuse(line, "a demand in PICKUP_AND_DELIVERY_SECTION, which pairs a pickup with a delivery,")
    try:
        value = checks.named(column, _CHECKS.get(column, checks.amount), value)
        if node.setdefault(_FIELDS.get(column, column), value) != value:
            raise InputError(f"{column} {checks.shown(value)} contradicts another section")
        if column == "latest":
            checks.named("the window", checks.window, (node.get("earliest"), value))
    except InputError as error:
        raise line.error(f"node {line.text.split()[0]}: {error}") from None


def _depots(document: Document, size: int) -> dict[int, None]:
    """The depots' positions among the nodes, in file order; the first node if there is no DEPOT_SECTION."""
    if "DEPOT" not in document.sections:
        return {0: None}
    first = document.first_node
    entries = [(line, number) for line in document.rows("DEPOT") for number in line.numbers(more="a depot")]
    if entries and entries[-1][1] == -1:
        entries.pop()
    if not entries:
        raise document.sections["DEPOT"].heading.error("DEPOT_SECTION names no depot")
    depots = set()
    for line, number in entries:
        node = line.whole("a depot", number) - first
        if not 0 <= node < size or node in depots:
            raise line.error(f"the depot {number:g} is repeated, or outside the nodes {first} to {first + size - 1}")
        depots.add(node)
    return dict.fromkeys(sorted(depots))
