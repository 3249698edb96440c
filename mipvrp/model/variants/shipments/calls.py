"""Each end of a shipment is a call of its own. So that solvers need not know, each such call becomes a customer."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, count, product
from typing import TYPE_CHECKING, Any

import numpy as np

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.model.goods import parts

if TYPE_CHECKING:
    from mipvrp.model.instance import Customer, Instance, Shipment


def with_own_calls(instance: "Instance") -> dict[str, Any]:
    """The fields that change if every depot and every shared customer among the shipments' ends gets further calls."""
    calls = _Calls(instance)
    shipments = tuple(map(calls.between_own_calls, instance.shipments))
    return {"shipments": shipments, **calls.grown_fields()} if calls.added else {}


class _Calls:
    """The `added` customers follow the others. A shared customer is its own first call, unless it has goods itself."""

    def __init__(self, instance: "Instance") -> None:
        self._instance = instance
        self._ends = Counter(name for each in instance.shipments for name in (each.origin, each.destination))
        self._taken = set[str]()
        self._ids = set(instance.place_index)
        self._calls_at: dict[str, list[str]] = {}
        self._sources: list[int] = []
        self.added: list[Customer] = []

    def between_own_calls(self, shipment: "Shipment") -> "Shipment":
        """A call at a depot is made whenever the other end is, so it may be skipped for free if that is a customer."""
        ends = shipment.origin, shipment.destination
        has_customer = not all(map(self._is_depot, ends))
        origin, destination = (self._call_at(name, 0.0 if has_customer else None) for name in ends)
        return shipment if (origin, destination) == ends else replace(shipment, origin=origin, destination=destination)

    def grown_fields(self) -> dict[str, Any]:
        """All that speaks of a place, also for its further calls."""
        # The registry knows every variant, this one too, so it can be imported only now.
        from mipvrp.model.variants.registry import keys_among

        instance = self._instance
        self._refuse_choices()
        positions = np.insert(
            np.arange(len(instance.places)), len(instance.depots) + len(instance.customers), self._sources
        )

        def matrices(owner: object) -> dict[str, Any]:
            given = {name: getattr(owner, name) for name in ("distances", "durations")}
            return {name: own[np.ix_(positions, positions)] for name, own in given.items() if own is not None}

        others = keys_among(instance, positions)
        resources = zip(others["resources"], instance.resources, strict=True)
        further_links = (
            replace(link, origin=origin, destination=destination)
            for link in instance.links
            for origin, destination in list(product(self._all(link.origin), self._all(link.destination)))[1:]
        )
        return (
            others
            | matrices(instance)
            | {
                "customers": (*instance.customers, *self.added),
                "vehicle_types": tuple(
                    replace(each, forbidden=self._all(*each.forbidden), **matrices(each))
                    for each in instance.vehicle_types
                ),
                "links": (*instance.links, *further_links),
                "together": tuple(self._all(*group) for group in instance.together),
                "apart": tuple(each for group in instance.apart for each in self._kept_apart(group)),
                "resources": tuple(replace(grown, resets=self._all(*given.resets)) for grown, given in resources),
            }
        )

    def _is_depot(self, name: str) -> bool:
        return self._instance.place_index[name] < len(self._instance.depots)

    def _call_at(self, name: str, depot_penalty: float | None) -> str:
        """The id of the next call at a place."""
        from mipvrp.model.parts import Customer, Depot

        position = self._instance.place_index[name]
        place = self._instance.places[position]
        if isinstance(place, Customer):
            has_goods = any(parts(place.delivery)) or any(parts(place.pickup))
            if self._ends[name] == 1 or not (has_goods or name in self._taken):
                self._taken.add(name)
                return name
            call = replace(place, delivery=0.0, pickup=0.0, place=place.place or name)
        else:
            assert isinstance(place, Depot)
            call = Customer(
                name,
                place.x,
                place.y,
                service=place.service,
                window=place.window,
                skip_penalty=depot_penalty,
                place=name,
            )
        known = self._calls_at.setdefault(name, [])
        own_id = next(f"{name}#{k}" for k in count(len(known) + 2) if f"{name}#{k}" not in self._ids)
        known.append(own_id)
        self._ids.add(own_id)
        self._sources.append(position)
        self.added.append(replace(call, id=own_id))
        return own_id

    def _all(self, *names: str) -> tuple[str, ...]:
        """Each place, followed by its further calls."""
        return tuple(call for name in names for call in (name, *self._calls_at.get(name, ())))

    def _kept_apart(self, group: tuple[str, ...]) -> list[tuple[str, ...]]:
        """Calls at one place may share a route."""
        if self._all(*group) == group:
            return [group]
        return [pair for one, other in combinations(group, 2) for pair in product(self._all(one), self._all(other))]

    def _refuse_choices(self) -> None:
        for group in (*self._instance.one_of, *self._instance.at_most_one):
            for name in filter(self._calls_at.__contains__, group):
                raise UnsupportedError(
                    f"customer {shown(name)} is in several shipments, so it cannot be an alternative to others"
                )
