"""Checks the form of a route that a user gives. Whether it is valid is for the verifier to say."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mipvrp.basics.checks import Check, each, finite, named, optional, shown, whole
from mipvrp.basics.errors import InputError
from mipvrp.model.solution import Route


def index(value: object) -> int:
    """A whole number. A negative one is well formed, though it names nothing."""
    if type(value) is int:
        return value
    if isinstance(value, np.integer):
        return int(value)
    return -whole(-finite(value)) if finite(value) < 0 else whole(value)


def _call(value: object) -> tuple[int, ...]:
    pair = each(index)(value)
    if len(pair) != 2:
        raise InputError(f"a call is the number of visits made and a place, got {shown(value)}")
    return pair


ROUTE_FIELDS: dict[str, Check[Any]] = {
    "visits": each(index),
    "vehicle_type": index,
    "depot": index,
    "quantities": optional(each(finite)),
    "links": optional(each(optional(index))),
    "trips": optional(each(index)),
    "via": optional(each(_call)),
}


def checked_routes(given: object) -> Iterable[Route]:
    """The routes in a list, each a `Route` or its customer numbers."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"a solution is a list of routes, each a list of customer numbers; got {shown(given)}")
    return (_checked(route, number) for number, route in enumerate(given, 1))


def _checked(route: object, number: int) -> Route:
    if isinstance(route, np.ndarray) and route.ndim == 1 and route.dtype.kind in "iu":
        return Route(tuple(route.tolist()))
    try:
        if isinstance(route, Route):
            return Route(**{name: named(name, check, getattr(route, name)) for name, check in ROUTE_FIELDS.items()})
        return Route(named("visits", each(index), route))
    except InputError as error:
        raise InputError(f"route {number}: {error}; a route is a Route or a list of customer numbers") from None
