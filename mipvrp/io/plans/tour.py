"""TSPLIB's tour files, in which LKH also writes several routes: a node past the last is a copy of the depot."""

import re

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.text import Text
from mipvrp.io.plans.places import trips_between
from mipvrp.io.plans.plan import Plan, StatedCost
from mipvrp.model.given_routes import index
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution

_SECTION = re.compile(r"^[ \t]*TOUR_SECTION[ \t]*:?", re.IGNORECASE | re.MULTILINE)
_DIMENSION = re.compile(r"^\s*DIMENSION\s*:?\s*(\d{1,9})", re.IGNORECASE | re.MULTILINE)
_LENGTH = re.compile(r"\b(?:Length|Cost)\s*=\s*(?:\d+_)?(\d{1,15})\s*$", re.IGNORECASE | re.MULTILINE)


def looks_like_tour(text: Text) -> bool:
    """Whether the text has a TOUR_SECTION."""
    return bool(_SECTION.search(text.content))


def parse_tour(text: Text, instance: Instance) -> Plan:
    """The routes between the tour's calls at the depot."""
    if len(instance.depots) > 1 or len(instance.vehicle_types) > 1:
        raise UnsupportedError(f"{text.name}: a tour cannot say which depot or vehicle type a route has; use a table")
    section = _SECTION.search(text.content)
    assert section is not None
    head = text.content[: section.start()]
    nodes = _nodes(text, section.end())
    dimension, length = _DIMENSION.search(head), _LENGTH.search(head)
    if dimension and len(nodes) < int(dimension[1]):
        raise InputError(f"{text.name}: DIMENSION is {dimension[1]}, but the tour has {len(nodes)} nodes")
    size = len(instance.places)
    numbered = instance.place_index.keys() == {str(node) for node in range(1, size + 1)}
    places = [0 if node > size else instance.place_index[str(node)] if numbered else node - 1 for node in nodes]
    start = places.index(0) if 0 in places else 0
    routes = tuple(map(Route, trips_between(places[start:] + places[:start])))
    notes = []
    if not numbered:
        notes.append(f"{text.name}: the nodes were read as positions in the instance, the depot being 1, not as ids.")
    if max(nodes, default=0) > size:
        notes.append(f"{text.name}: each node above {size} was read as a return to the depot, as LKH writes them.")
    stated = StatedCost(text.name, float(length[1])) if length else None
    return Plan(Solution(routes), notes=tuple(notes), stated=stated)


def _nodes(text: Text, start: int) -> list[int]:
    nodes: list[int] = []
    ended = False
    for line in text.rows(start):
        for word in line.text.split():
            if word.upper() == "EOF":
                return nodes
            node = line.value("a node", word, index)
            if node == -1:
                ended = True
            elif ended:
                raise line.error("a second tour begins here; keep one tour in a file")
            elif node < 1:
                raise line.error(f"a tour counts its nodes from 1, got {checks.shown(node)}")
            else:
                nodes.append(node)
    return nodes
