"""The options of `read`, each in the form in which the readers take it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Ints
from mipvrp.basics.errors import InputError
from mipvrp.io.benchmarks.vrplib.distances import LAYOUTS
from mipvrp.io.files.paths import checked_path, checked_paths
from mipvrp.io.files.text import located
from mipvrp.io.tables.account import GUESSING_OPTIONS, KINDS, MATRICES
from mipvrp.io.tables.cells.row import as_text
from mipvrp.model.geometry import ROUNDINGS
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.variants.registry import keys_among


def _texts(given: Any) -> list[str]:
    return [as_text(item) for item in ([given] if isinstance(given, str) or not isinstance(given, Iterable) else given)]


def _columns(given: Any) -> dict[str, str]:
    from mipvrp.io.tables.guess.candidates import checked_role

    if not isinstance(given, Mapping):
        raise InputError(f"must map roles to headings, as in {{'delivery': 'Gewicht'}}, got {checks.shown(given)}")
    return {checked_role(checks.text(role)): as_text(heading).strip() for role, heading in given.items()}


def _sheets(given: Any) -> list[tuple[str, str]]:
    """Each sheet's table, or "" if it may be any, and its name."""
    if isinstance(given, Mapping):
        return [(checks.one_of(KINDS)(subject), as_text(name)) for subject, name in given.items()]
    parts = [(text, *text.partition("=")) for text in _texts(given)]
    return [(subject, name) if sign and subject in KINDS else ("", text) for text, subject, sign, name in parts]


def _tables(given: Any) -> list[tuple[str, str]]:
    """Each further file's kind of table, or "" if it is to be found, and its path."""
    if isinstance(given, Mapping):
        return [(checks.one_of(KINDS)(kind), os.fspath(checked_path(path))) for kind, path in given.items()]
    return _sheets([os.fspath(path) for path in checked_paths(given)])


# The options that set a key of the one vehicle type, with that key.
_VEHICLE_KEYS = {"min_vehicles": "min_count", **{name: name for name in ("distance_cost", "load_cost", "time_cost")}}
_CHECKS: dict[str, checks.Check[Any]] = {
    "rounding": checks.one_of(ROUNDINGS),
    "vehicles": checks.positive(checks.whole),
    **dict.fromkeys(_VEHICLE_KEYS, checks.amount),
    **dict.fromkeys(("customers", "min_vehicles"), checks.whole),
    **dict.fromkeys(("split_deliveries", "strict"), checks.flag),
    "matrix_format": lambda layout: checks.one_of([name.lower() for name in LAYOUTS])(layout).upper(),
    "capacity": checks.positive(checks.limit),
    "speed": checks.positive(checks.amount),
    "encoding": checks.text,
    "decimal": checks.one_of((".", ",")),
    "columns": _columns,
    "ignore": lambda given: [text.strip() for text in _texts(given)],
    "sheet": _sheets,
    "tables": _tables,
    **dict.fromkeys(("fleet", *MATRICES), lambda table: table),
}


def checked_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that are given, each checked."""
    unknown = sorted(options.keys() - _CHECKS.keys())
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given = {name: value for name, value in options.items() if value is not None}
    return {name: checks.named(flag_of(name), _CHECKS[name], value) for name, value in given.items()}


def with_job_options(given: Mapping[str, Any], of_job: Mapping[str, Any], source: str) -> dict[str, Any]:
    """A job file's options, and over them those that were given. The job itself says what the others would."""
    for name in GUESSING_OPTIONS:
        if name in given and name != "ignore":
            raise InputError(
                f"{source}: a job file says itself how its tables are read; edit it, and leave out {flag_of(name)}"
            )
    with located(f"{source}, options"):
        for name in of_job:
            checks.choice("option", name, [known for known in _CHECKS if known not in GUESSING_OPTIONS])
        return checked_options(of_job) | dict(given)


def flag_of(name: str) -> str:
    """The flag that stands for an option."""
    return f"--{name[:-1]}" if name in ("columns", "tables") else f"--{name.replace('_', '-')}"


def with_vehicle_keys(instance: Instance, options: Mapping[str, Any]) -> Instance:
    """The instance with the keys that options give its one vehicle type."""
    given = [name for name in _VEHICLE_KEYS if name in options]
    if not given:
        return instance
    if len(instance.vehicle_types) > 1:
        raise InputError(
            f"{flag_of(given[0])} needs an instance with one vehicle type, and this has {len(instance.vehicle_types)}; "
            f"give each type its own {_VEHICLE_KEYS[given[0]]}"
        )
    vehicle = replace(instance.vehicle_types[0], **{_VEHICLE_KEYS[name]: options[name] for name in given})
    return replace(instance, vehicle_types=(vehicle,))


def _first_places(instance: Instance, size: int) -> Ints:
    """The positions of so many places, of the stations, and of the further calls of the shipments between them."""

    def is_among_them(name: str) -> bool:
        place = getattr(instance.places[instance.place_index[name]], "place", None)
        return min(instance.place_index[name], instance.place_index.get(place or name, size)) < size

    ends = ((each.origin, each.destination) for each in instance.shipments)
    calls = [instance.place_index[name] for pair in ends if all(map(is_among_them, pair)) for name in pair]
    return np.union1d(np.arange(size), np.array([*calls, *station_places(instance)], np.int64))


def first_customers(instance: Instance, count: int) -> Instance:
    """The instance without all that belongs to the later customers."""
    if count > len(instance.customers):
        raise InputError(f"--customers is {count}, but there are only {len(instance.customers)}")
    positions = _first_places(instance, len(instance.depots) + count)
    kept = {instance.places[position].id for position in positions}

    def matrices(owner: object) -> dict[str, Any]:
        given = {name: getattr(owner, name) for name in MATRICES}
        return {name: matrix[np.ix_(positions, positions)] for name, matrix in given.items() if matrix is not None}

    def among_kept(ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(id for id in ids if id in kept)

    for each in instance.shipments:
        if (each.origin in kept) != (each.destination in kept):
            ends = checks.shown(each.origin), checks.shown(each.destination)
            raise InputError(f"--customers {count} would keep one end of the shipment from {ends[0]} to {ends[1]}")
    groups: dict[str, Any] = {
        name: tuple(filter(None, map(among_kept, getattr(instance, name)))) for name in ("together", "apart")
    }
    return replace(
        instance,
        customers=tuple(customer for customer in instance.customers if customer.id in kept),
        vehicle_types=tuple(
            replace(vehicle, forbidden=among_kept(vehicle.forbidden), **matrices(vehicle))
            for vehicle in instance.vehicle_types
        ),
        links=tuple(link for link in instance.links if {link.origin, link.destination} <= kept),
        shipments=tuple(each for each in instance.shipments if each.origin in kept),
        **groups,
        **keys_among(instance, positions),
        **matrices(instance),
    )
