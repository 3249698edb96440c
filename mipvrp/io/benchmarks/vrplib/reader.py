"""From a VRPLIB file to an instance. A place's id is its node number."""

from dataclasses import replace
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.io.benchmarks.backhauls import Backhauls
from mipvrp.io.benchmarks.li_lim import End, add_shipments
from mipvrp.io.benchmarks.vrplib import keywords, node_sets
from mipvrp.io.benchmarks.vrplib.distances import distance_settings
from mipvrp.io.benchmarks.vrplib.document import Document
from mipvrp.io.benchmarks.vrplib.fleet import add_fleet
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.text import Line, Text
from mipvrp.model.goods import Load, as_load, load_of, parts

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
    "RELEASE_TIME": ("release",),
    "PICKUP_AND_DELIVERY": ("paired demand", "earliest", "latest", "service", "pickup", "delivery"),
}
_CHECKS: dict[str, checks.Check[float]] = {"x": checks.finite, "y": checks.finite, "latest": checks.limit}
_LOADS = ("DEMAND", "LINEHAUL", "PICKUP_AND_DELIVERY")
# A row of these may have a number for each of several capacities.
_WITH_DIMENSIONS = ("DEMAND", "LINEHAUL", "BACKHAUL")
_FIELDS = {"demand": "delivery", "prize": "skip_penalty"}


def parse_vrplib(text: Text, layout: str | None = None) -> Draft:
    """Reads an instance. `layout` takes the place of the file's EDGE_WEIGHT_FORMAT."""
    whole = Document.parse(text)
    document = node_sets.without_demands(whole) if node_sets.has_sets(whole) else whole
    size = document.number("DIMENSION", checks.whole) or _counted_nodes(document)
    _check_complete(whole)
    nodes, lines = _nodes(document, size)
    depots = _depots(document, size)
    order = [*depots, *(node for node in range(size) if node not in depots)]
    name = document.keys["NAME"].text if "NAME" in document.keys else text.stem
    draft = Draft(text.name, {"name": name, **distance_settings(document, order, layout)})
    service = document.number("SERVICE_TIME", checks.amount)
    first, listed = document.first_node, _listed_backhauls(document, size, depots)
    if "PICKUP_AND_DELIVERY" in document.sections and "SERVICE_TIME" not in document.sections:
        _drop_service([nodes[depot] for depot in depots], draft)
    for node in order:
        values = nodes[node]
        if listed and node in listed:
            values["pickup"] = values.pop("delivery", 0)
        if service and node not in depots and "SERVICE_TIME" not in document.sections:
            values.setdefault("service", service)
        window = values.pop("earliest", None), values.pop("latest", None)
        draft.add_node(lines.get(node, text.name), node in depots, str(node + first), window=window, **values)
    if document.kind in keywords.PAIRED:
        rows = enumerate(document.numbered("PICKUP_AND_DELIVERY", size, *_COLUMNS["PICKUP_AND_DELIVERY"]), first)
        add_shipments(draft, {node: End(line, values[0], *values[4:]) for node, (line, values) in rows})
    if node_sets.has_sets(whole):
        node_sets.add_sets(whole, draft)
    add_fleet(document, draft)
    if document.kind in keywords.BACKHAULS:
        _order_backhauls(document, draft, None if listed is None else [str(node + first) for node in listed])
    if document.kind not in keywords.TOURS and not whole.sections.keys() & set(_LOADS):
        draft.notes.append("there is no DEMAND_SECTION, so no customer has a load")
    return draft


def _drop_service(depots: list[_Node], draft: Draft) -> None:
    """LKH's own files may repeat the customers' service time at the depot, where it and its tours count none."""
    dropped = [depot.pop("service", 0) for depot in depots]
    if any(dropped):
        draft.notes.append("the depot's service time in PICKUP_AND_DELIVERY_SECTION is not counted, as in LKH")


def _lists_backhauls(document: Document) -> bool:
    """LKH's section lists nodes and ends with -1. PyVRP's has a row with a load for each node."""
    return "BACKHAUL" in document.sections and any(row.text.endswith("-1") for row in document.rows("BACKHAUL")[-1:])


def _listed_backhauls(document: Document, size: int, depots: dict[int, None]) -> set[int] | None:
    if not _lists_backhauls(document):
        return None
    nodes = document.listed_nodes("BACKHAUL", "a backhaul node")
    for line, node in nodes:
        if not 0 <= node < size or node in depots:
            raise line.error(f"the backhaul node {node + document.first_node} is no customer")
    return {node for _, node in nodes}


def _order_backhauls(document: Document, draft: Draft, listed: list[str] | None) -> None:
    """Each type is read as its benchmarks are solved: LKH's VRPB uses every vehicle."""
    collecting = [customer for customer in draft.customers if any(parts(customer.pickup))]
    both = [customer.id for customer in collecting if any(parts(customer.delivery))]
    if both:
        raise document.keys["TYPE"].error(f"node {both[0]} has both a delivery and a backhaul; for that, write VRPSPD")
    alone = document.kind == "VRPBTW"
    draft.backhauls = Backhauls(frozenset(listed or (customer.id for customer in collecting)), alone)
    if listed is not None and not alone:
        draft.vehicle_types = [replace(vehicle, min_count=vehicle.count or 0) for vehicle in draft.vehicle_types]


def _counted_nodes(document: Document) -> int:
    """Without DIMENSION, the rows of the first section about nodes, or else those of a full matrix."""
    names = _node_sections(document)
    if "EDGE_WEIGHT" in document.sections and document.word("EDGE_WEIGHT_FORMAT") == "FULL_MATRIX":
        names.append("EDGE_WEIGHT")
    size = len(document.rows(names[0])) if names and document.is_closed else 0
    if not size:
        raise document.missing("DIMENSION")
    limits.check_size(size, limits.PLACES, "places", document.text.name)
    return size


def _check_complete(document: Document) -> None:
    """A TYPE promises sections. Without them we would solve another problem."""
    kind = document.kind
    may_be_cut = kind not in keywords.TOURS and not document.has_eof
    promised = {
        _LOADS: "CVRP" in kind or kind in keywords.WITH_PICKUPS or may_be_cut,
        ("TIME_WINDOW", "PICKUP_AND_DELIVERY"): kind.endswith(("TW", "TWR")),
        ("PICKUP_AND_DELIVERY", "BACKHAUL"): kind in keywords.WITH_PICKUPS,
        ("PRIZE",): kind.startswith("PC"),
        ("BACKHAUL",): kind in keywords.BACKHAULS,
        ("PICKUP_AND_DELIVERY",): kind in keywords.PAIRED,
        ("VEHICLES_RELOAD_DEPOT",): kind in keywords.WITH_TRIPS,
        ("RELEASE_TIME",): kind.endswith("TWR"),
    }
    for names, needed in promised.items():
        if needed and not any(name in document.sections for name in names):
            raise document.missing(f"{names[0]}_SECTION" + (f", which TYPE {kind} needs," if kind else ""))
    if kind in keywords.SITE_DEPENDENT and "VEHICLES_ALLOWED_CLIENTS" not in document.sections:
        raise document.keys["TYPE"].error(
            f"{kind} means site-dependent, but VEHICLES_ALLOWED_CLIENTS_SECTION is missing; "
            "for split deliveries, write another TYPE and set --split-deliveries"
        )
    if _lists_backhauls(document) and kind not in keywords.BACKHAULS:
        heading = document.sections["BACKHAUL"].heading
        raise heading.error("a BACKHAUL_SECTION that lists nodes needs the TYPE VRPB or VRPBTW")


def _nodes(document: Document, size: int) -> tuple[list[_Node], dict[int, Line]]:
    """Each node's values that are not 0 by default, and the line that last gave it one."""
    nodes: list[_Node] = [{} for _ in range(size)]
    lines: dict[int, Line] = {}
    for section in _node_sections(document):
        columns = _COLUMNS[section]
        rows = document.numbered(section, size, *columns, more=columns[0] if section in _WITH_DIMENSIONS else None)
        ignored = _ignored_columns(document, rows) if section == "PICKUP_AND_DELIVERY" else ()
        for index, (line, values) in enumerate(rows):
            expected, found = 1 + len(rows[0][1]), 1 + len(values)
            if found != expected:
                raise line.error(f"expected {expected} values, as in the first row, but found {found}")
            loads: list[Load] = [as_load(values)] if section in _WITH_DIMENSIONS else list(values)
            for column, value in zip(columns, loads, strict=True):
                if column not in ignored and (any(parts(value)) or column in _CHECKS):
                    _set(nodes[index], line, column, value)
                    lines[index] = line
    return nodes, lines


def _node_sections(document: Document) -> list[str]:
    left_out = {"DISPLAY_DATA": "NODE_COORD" in document.sections, "BACKHAUL": _lists_backhauls(document)}
    return [section for section in _COLUMNS if section in document.sections and not left_out.get(section)]


def _ignored_columns(document: Document, rows: list[tuple[Line, list[float]]]) -> tuple[str, ...]:
    """Shipments take their columns of LKH's section later. A problem without windows fills theirs all alike."""
    if document.kind in keywords.PAIRED:
        return "paired demand", "pickup", "delivery"
    all_alike = all(values[1:3] == [0, rows[0][1][2]] for _, values in rows)
    return ("earliest", "latest") if all_alike and document.kind in ("VRPSPD", "VRPMPD", "MVRPB") else ()


def _set(node: _Node, line: Line, column: str, value: Load) -> None:
    if column == "paired demand":
        cause = "a demand in PICKUP_AND_DELIVERY_SECTION pairs a pickup with a delivery"
        raise line.error(f"{cause}, and needs the TYPE PDPTW")
    try:
        value = checks.named(column, load_of(_CHECKS.get(column, checks.amount)), value)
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
    first, depots = document.first_node, set()
    for line, node in document.listed_nodes("DEPOT", "a depot"):
        if not 0 <= node < size or node in depots:
            nodes = f"the nodes {first} to {first + size - 1}"
            raise line.error(f"the depot {node + first} is repeated, or outside {nodes}")
        depots.add(node)
    if not depots:
        raise document.sections["DEPOT"].heading.error("DEPOT_SECTION names no depot")
    return dict.fromkeys(sorted(depots))
