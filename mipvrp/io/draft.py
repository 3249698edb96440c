"""An instance while it is being read: its parts, and where each came from."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from math import inf
from typing import Any, TypeVar

import numpy as np

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, PartError, UnsupportedError
from mipvrp.io.benchmarks.backhauls import Backhauls
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.units import KILOMETRE, MINUTE
from mipvrp.model.instance import Customer, Depot, Instance, Link, Shipment, VehicleType
from mipvrp.model.parts import span
from mipvrp.model.variants.battery.parts import Station

Part = TypeVar("Part", Depot, Customer, VehicleType, Link, Shipment)


@dataclass
class Draft:
    """What a reader found. Options may still add a fleet or a matrix, before `build` checks the whole.

    `settings` are the other fields of an Instance. A `where` is anything whose string is a place in the input.
    """

    source: str
    settings: dict[str, Any] = field(default_factory=dict)
    depots: list[Depot] = field(default_factory=list)
    customers: list[Customer] = field(default_factory=list)
    vehicle_types: list[VehicleType] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    shipments: list[Shipment] = field(default_factory=list)
    # Their arcs go once the distances are settled.
    backhauls: Backhauls | None = None
    # The ids of a table of stops in the order of its rows, which a matrix without labels follows.
    row_ids: list[str] = field(default_factory=list)
    # Remarks of a reader that has no account of its own.
    notes: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    _origins: dict[int, object] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance) -> "Draft":
        """A draft that builds the same instance."""
        settings = {item.name: getattr(instance, item.name) for item in fields(instance)}
        parts: list[Any] = [
            list(settings.pop(name)) for name in ("depots", "customers", "vehicle_types", "links", "shipments")
        ]
        return cls(instance.name or "instance", settings, *parts)

    def continued_in(self, account: Account) -> "Draft":
        """The draft of another format than a table, ready for the tables that options add."""
        self.account = account
        if "reading" in self.settings:
            account.resume(self.settings["reading"])
        for remark in self.notes:
            account.note(self.source, remark)
        return self

    def apply_options(self) -> None:
        """Takes the options that need no table, and the units that go with latitude and longitude."""
        options, units = self.account.options, self.account.units
        self.settings |= {name: options[name] for name in ("name", "rounding", "split_deliveries") if name in options}
        times_are_given = self.has_durations or "durations" in self.account.matrices
        if times_are_given and "speed" in options:
            raise InputError("--speed would divide the given durations, which are travel times already; leave it out")
        if self.is_on_earth:
            units["distance"] = KILOMETRE
            if not times_are_given:
                units["time"] = MINUTE

    @property
    def places(self) -> list[Depot | Customer | Station]:
        """The places in the order of a matrix."""
        return [*self.depots, *self.customers, *self.settings.get("stations", ())]

    @property
    def ids(self) -> list[str]:
        """Their ids."""
        return [place.id for place in self.places]

    @property
    def is_on_earth(self) -> bool:
        """Whether places are latitudes and longitudes."""
        return self.settings.get("metric") == "great-circle"

    @property
    def has_durations(self) -> bool:
        """Whether a matrix gives the travel times."""
        return self.settings.get("durations") is not None

    @property
    def times_bind(self) -> bool:
        """Whether a window closes, or a vehicle's time is limited."""
        limits = [min(vehicle.max_duration, vehicle.window[1]) for vehicle in self.vehicle_types]
        return min(limits + [span(place)[1] for place in self.places]) < inf

    def add(self, where: object, parts: list[Part], kind: Callable[..., Part], *values: Any, **named: Any) -> None:
        """Makes a part and appends it to one of the draft's lists."""
        try:
            parts.append(kind(*values, **named))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        self._origins[id(parts[-1])] = where

    def add_place(self, where: object, is_depot: bool, name: str, **values: Any) -> None:
        """Adds a place from a format that gives depots the same columns as customers."""
        if not is_depot:
            self.add(where, self.customers, Customer, name, **values)
            return
        for key in ("delivery", "pickup", "service", "skip_penalty", "release", "windows"):
            value = values.pop(key, None)
            if np.any(value):
                raise UnsupportedError(
                    f"{where}: {shown(name)} is a depot, which can have no {key}, got {shown(value)}; "
                    "set it to 0, or mark another place as the depot"
                )
        self.add(where, self.depots, Depot, name, **values)

    def add_node(self, where: object, is_depot: bool, name: str, service: float = 0.0, **values: Any) -> None:
        """The same for a benchmark file, where a depot's service time is the loading before each trip."""
        if not is_depot:
            self.add_place(where, False, name, service=service, **values)
            return
        self.add_place(where, True, name, **values)
        if service:
            self.add(where, self.depots, replace, self.depots.pop(), service=service)
            self.notes.append(f"the service time of depot {name} is spent before each trip from it; 0 leaves it out")

    def build(self) -> Instance:
        """The instance. An error names the place of the part at fault."""
        parts: Any = (self.depots, self.customers, self.vehicle_types)
        try:
            instance = Instance(*parts, **{**self.settings, "links": self.links, "shipments": self.shipments})
            return self.backhauls.imposed_on(instance) if self.backhauls else instance
        except InputError as error:
            where = self._origins.get(id(error.part), self.source) if isinstance(error, PartError) else self.source
            raise InputError(f"{where}: {str(error).removeprefix('instance: ')}") from None


def zero_is_unlimited(limit: float) -> float:
    """A route limit of the benchmark formats, where 0 means none."""
    return limit or inf
