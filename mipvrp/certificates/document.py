"""The certificate as data, and its strict parser. docs/reference/certificates.md is the specification."""

import json
import os
import sys
from dataclasses import dataclass, is_dataclass
from functools import cache
from math import isfinite
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from mipvrp.basics.errors import InputError

FORMAT = "mipvrp-certificate/1"
MOST_BYTES = 64 * 2**20
LARGEST = 2**50
_MOST_CONTAINERS = 2_000_000


@dataclass
class RouteEntry:
    vehicle_type: int
    depot: int
    visits: list[int]


@dataclass
class Counted:
    """A route of this type from this depot makes no more visits to these customers than there are."""

    vehicle_type: int
    depot: int
    customers: list[int]


@dataclass
class Branch:
    """Counts the arcs from `tails` to `heads`, on these `fleets` or all. The first child has at most `at`."""

    tails: list[int]
    heads: list[int]
    fleets: list[list[int]] | None
    at: int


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
class Duals:
    customers: list[int]
    routes: int
    types: list[int]
    branches: list[int]
    capacity_cuts: list[CapacityCut]
    rank_one_cuts: list[RankOneCut]
    ng_sets: list[list[int]]


@dataclass
class TreeNode:
    """It has one of the two, or neither if the claim needs no proof there."""

    branch: Branch | None
    duals: Duals | None


@dataclass
class Certificate:
    """`tree` has each node, then the nodes below its first child, and then those below its second."""

    format: str
    status: str
    lower_bound: float | None
    routes: list[RouteEntry] | None
    scale: int
    step: int
    counted: list[Counted]
    tree: list[TreeNode]


def read_certificate(path: str | os.PathLike[str]) -> Certificate:
    """Raises InputError unless the file has the form of a certificate. That says nothing about its truth."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES or data.count(b"[") + data.count(b"{") > _MOST_CONTAINERS:
            raise ValueError(f"it is too large; the limits are {MOST_BYTES >> 20} MiB and {_MOST_CONTAINERS:,} lists")
        value = json.loads(data, object_pairs_hook=_without_repeats)
        if not isinstance(value, dict) or value.get("format") != FORMAT:
            raise ValueError(f"its format must be {FORMAT!r}")
        certificate: Certificate = _typed(value, Certificate, "the file")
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


_hints = cache(get_type_hints)


def _typed(value: Any, kind: Any, where: str) -> Any:
    """The value as the dataclasses above declare it."""
    if isinstance(kind, UnionType):
        return None if value is None else _typed(value, get_args(kind)[0], where)
    if get_origin(kind) is list and isinstance(value, list):
        (item,) = get_args(kind)
        if item is int and set(map(type, value)) == {int} and max(map(abs, value)) <= LARGEST:
            return value
        return [_typed(each, item, f"{where}[{index}]") for index, each in enumerate(value)]
    if isinstance(kind, type) and is_dataclass(kind):
        if not isinstance(value, dict) or value.keys() != _hints(kind).keys():
            raise ValueError(f"{where} must have the keys {', '.join(_hints(kind))}")
        prefix = "" if kind is Certificate else f"{where}."
        return kind(**{key: _typed(value[key], hint, prefix + key) for key, hint in _hints(kind).items()})
    if kind is float and type(value) in (int, float) and abs(value) <= sys.float_info.max and isfinite(value):
        return value
    if kind in (int, str) and type(value) is kind and (kind is str or abs(value) <= LARGEST):
        return value
    expected = {int: "a whole number of at most 2^50 in size", float: "a finite number", str: "a text"}
    raise ValueError(f"{where} must be {expected.get(kind, 'a list')}")
