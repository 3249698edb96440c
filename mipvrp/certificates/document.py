"""The certificate as data, and its strict parser. docs/reference/certificates.md is the specification."""

import json
import os
import sys
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from functools import cache
from math import isfinite
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from mipvrp.basics.errors import InputError

# The first format lacks the keys that have a default below.
FIRST_FORMAT, FORMAT = "mipvrp-certificate/1", "mipvrp-certificate/2"
MOST_BYTES = 64 * 2**20
LARGEST = 2**50
_MOST_CONTAINERS = 2_000_000


class Refuted(Exception):
    """Says why a certificate does not prove its claim."""


def demand(condition: object, cause: str) -> None:
    """Raises Refuted unless the condition holds."""
    if not condition:
        raise Refuted(cause)


@dataclass
class Reload:
    """At a depot, after so many visits."""

    after: int
    depot: int


@dataclass
class RouteEntry:
    """`links` has an entry for each leg, None for the matrix's arc. None is that arc on every leg."""

    vehicle_type: int
    depot: int
    visits: list[int]
    reloads: list[Reload] = field(default_factory=list)
    links: list[int | None] | None = None


@dataclass
class Counted:
    """A route of this type from this depot makes no more visits to these customers than there are."""

    vehicle_type: int
    depot: int
    customers: list[int]


@dataclass
class Branch:
    """Counts the arcs from `tails` to `heads`, on these `fleets` or all. The first child has at most `at`.

    Unless `reloads` is None, it counts only the arcs with a reload on their way, or only those without. It counts one
    more if a route starts at the `depot`.
    """

    tails: list[int]
    heads: list[int]
    fleets: list[list[int]] | None
    at: int
    reloads: bool | None = None
    depot: int | None = None


@dataclass
class CapacityCut:
    customers: list[int]
    dual: int


@dataclass
class RankOneCut:
    """`memory` lists the two ends of each edge in turn. None is every edge."""

    customers: list[int]
    multipliers: list[int]
    denominator: int
    memory: list[int] | None
    dual: int


@dataclass
class NamedRow:
    """`of` says which row of its kind it is."""

    kind: str
    of: list[int]
    dual: float


@dataclass
class Duals:
    """The `ng_sets` and the `unneeded` resources are hints."""

    customers: list[int]
    routes: int
    types: list[int]
    branches: list[int]
    capacity_cuts: list[CapacityCut]
    rank_one_cuts: list[RankOneCut]
    ng_sets: list[list[int]]
    rows: list[NamedRow] = field(default_factory=list)
    unneeded: list[str] = field(default_factory=list)


@dataclass
class TreeNode:
    """It has one of the two, or neither if the claim needs no proof there."""

    branch: Branch | None
    duals: Duals | None


@dataclass
class Certificate:
    """`tree` has each node, then the nodes below its first child, and then those below its second.

    `fewest_routes` is a certificate for the objective "vehicles", whose bound this one may use.
    """

    format: str
    status: str
    lower_bound: float | None
    routes: list[RouteEntry] | None
    scale: int
    step: int
    counted: list[Counted]
    tree: list[TreeNode]
    objective: str = "cost"
    weights: list[float] = field(default_factory=lambda: [1, 0, 0, 0])
    packing_sets: list[list[int]] = field(default_factory=list)
    fewest_routes: "Certificate | None" = None


def read_certificate(path: str | os.PathLike[str]) -> Certificate:
    """Raises InputError unless the file has the form of a certificate. That says nothing about its truth."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES or data.count(b"[") + data.count(b"{") > _MOST_CONTAINERS:
            raise ValueError(f"it is too large; the limits are {MOST_BYTES >> 20} MiB and {_MOST_CONTAINERS:,} lists")
        value = json.loads(data, object_pairs_hook=_without_repeats)
        if not isinstance(value, dict) or value.get("format") not in (FIRST_FORMAT, FORMAT):
            raise ValueError(f"its format must be {FIRST_FORMAT!r} or {FORMAT!r}")
        certificate: Certificate = _typed(value, Certificate, "the file", value["format"])
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        hint = "; is it cut short?" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{os.fspath(path)}: not a certificate: {cause}{hint}") from None
    return certificate


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("a key is repeated")
    return members


@cache
def _keys(kind: Any, version: str) -> dict[str, Any]:
    """Each with its type."""
    first = [item.name for item in fields(kind) if item.default is MISSING and item.default_factory is MISSING]
    return {key: hint for key, hint in get_type_hints(kind).items() if version == FORMAT or key in first}


def _typed(value: Any, kind: Any, where: str, version: str) -> Any:
    """The value as the dataclasses above declare it."""
    if isinstance(kind, UnionType):
        return None if value is None else _typed(value, get_args(kind)[0], where, version)
    if get_origin(kind) is list and isinstance(value, list):
        (item,) = get_args(kind)
        if item is int and set(map(type, value)) == {int} and max(map(abs, value)) <= LARGEST:
            return value
        return [_typed(each, item, f"{where}[{index}]", version) for index, each in enumerate(value)]
    if isinstance(kind, type) and is_dataclass(kind):
        if not isinstance(value, dict) or value.keys() != _keys(kind, version).keys():
            raise ValueError(f"{where} must have the keys {', '.join(_keys(kind, version))}")
        prefix = "" if where == "the file" else f"{where}."
        return kind(
            **{key: _typed(value[key], hint, prefix + key, version) for key, hint in _keys(kind, version).items()}
        )
    if kind is float and type(value) in (int, float) and abs(value) <= sys.float_info.max and isfinite(value):
        return value
    if kind in (int, str, bool) and type(value) is kind and (kind is str or abs(value) <= LARGEST):
        return value
    expected = {
        int: "a whole number of at most 2^50 in size",
        float: "a finite number",
        str: "a text",
        bool: "true or false",
    }
    raise ValueError(f"{where} must be {expected.get(kind, 'a list')}")
