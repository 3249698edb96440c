"""The problem in exact numbers. Each of the instance's floating-point numbers is taken as the fraction that it is."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, permutations
from math import ceil, floor, inf

from mipvrp.certificates.document import Counted, RouteEntry, demand
from mipvrp.certificates.fleet import Fleet
from mipvrp.certificates.resources import ZERO, Levels
from mipvrp.certificates.scope import Weights
from mipvrp.certificates.translation.setting import Setting
from mipvrp.certificates.users_rules import LinearRule
from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance, number_of
from mipvrp.model.side_constraints.expressions import Rule


class Problem:
    """What holds for every solution. `skips` has None for a customer who must be served, and 0 for the depot.

    Of each of the `choices` a solution serves one at most, and at least as many as stands beside it. Nor does
    it serve two customers with one of the `leaders`, who make a packing set.
    """

    def __init__(
        self,
        instance: Instance,
        weights: Weights,
        rules: Iterable[Rule] = (),
        counted: Sequence[Counted] = (),
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self.instance, self._weights, self._counted, self._tick = instance, weights, counted, tick
        types = instance.vehicle_types
        self.size = len(instance.customers)
        self.homes = [(k, depot) for k, v in enumerate(types) for depot in instance.depots_of(v) if v.count != 0]
        self.rules = [LinearRule(rule, self.size, self.homes) for rule in rules]
        self.choices = [
            (frozenset(number_of(instance, name) for name in group), least)
            for groups, least in ((instance.one_of, 1), (instance.at_most_one, 0))
            for group in groups
        ]
        self.skips: list[Fraction | None] = [ZERO]
        excused = {member for members, _ in self.choices for member in members}
        for number, customer in enumerate(instance.customers, 1):
            is_required = customer.skip_penalty is None and number not in excused
            self.skips.append(None if is_required else weights.penalties * Fraction(customer.skip_penalty or 0))
        self.fees = [weights.cost * Fraction(depot.opening_cost) for depot in instance.depots]
        self.lump_sums = [*filter(None, self.skips), *self.fees]
        self.goods = [
            [ZERO, *(Fraction(part(getattr(customer, name), dimension)) for customer in instance.customers)]
            for dimension in range(instance.dimensions)
            for name in ("delivery", "pickup")
        ]
        self._leeway = Levels(self.size, 0).leeway

        # Each route has a customer, so there are n at most.
        self.counts = [(v.min_count, self.size if v.count is None else min(v.count, self.size)) for v in types]
        limit = self.size if instance.max_routes is None else instance.max_routes
        self.most_routes = min(self.size, sum(most for _, most in self.counts), limit)
        self._most_trips = max(vehicle.max_trips for vehicle in types)
        # A leg leads to a visit, or ends a trip.
        self.most_legs = self.size * (1 + (self._most_trips if any(vehicle.empty_trips for vehicle in types) else 1))
        self.pack([])

    def pack(self, packing_sets: Sequence[list[int]]) -> None:
        """Takes on the packing sets of several customers, and finds the `fewest_routes` by them."""
        customers = range(1, self.size + 1)
        self.distinct([member for members in packing_sets for member in members])
        self.leaders = [0, *customers]
        sets = {number: frozenset([number]) for number in customers}
        for members in packing_sets:
            is_choice = members and any(choice.issuperset(members) for choice, _ in self.choices)
            demand(is_choice, "a packing set is not within one of the instance's groups")
            for member in members:
                self.leaders[member] = members[0]
                del sets[member]
            sets[members[0]] = frozenset(members)
        required = {members for members, least in self.choices if least}
        required |= {frozenset([number]) for number in customers if self.skips[number] is None}
        self._required = {leader: members for leader, members in sets.items() if members in required}
        needed = ceil(Fraction(self.trips_for(customers), self._most_trips)) if required else 0
        self.fewest_routes = max(needed, sum(least for least, _ in self.counts))

    @cached_property
    def fleets(self) -> dict[tuple[int, int], Fleet]:
        counted = {(each.vehicle_type, each.depot): self.distinct(each.customers) for each in self._counted}
        return {
            home: Fleet(Setting(self.instance, self._weights, *home), set(counted.get(home, ())), self._tick)
            for home in self.homes
        }

    @cached_property
    def rivals(self) -> set[tuple[int, int]]:
        """The pairs of customers of whom no solution serves both."""
        return {pair for members, _ in self.choices for pair in permutations(members, 2)}

    @property
    def contradicts_itself(self) -> bool:
        """Whether the sides of a row cross."""
        rules = [(rule.least, rule.most) for rule in self.rules if rule.least is not None and rule.most is not None]
        counts = [(self.fewest_routes, self.most_routes), *self.counts]
        return any(least > most for least, most in counts) or any(least > most for least, most in rules)

    def distinct(self, nodes: list[int], first: int = 1) -> list[int]:
        """Raises Refuted unless a list from a certificate is a set of customers, or with `first` 0 of nodes."""
        demand(all(first <= node <= self.size for node in nodes), "it names a customer that the instance lacks")
        demand(len(set(nodes)) == len(nodes), "a set names a customer twice")
        return nodes

    def surely_served(self, amounts: Sequence[Fraction], customers: Collection[int]) -> Fraction:
        """The least sum of an amount for each visit to some customers."""
        inside = set(customers)
        sets = (self._required[leader] for leader in inside if leader in self._required)
        return sum((min(amounts[member] for member in members) for members in sets if members <= inside), ZERO)

    def trips_for(self, customers: Collection[int]) -> int:
        """At least 1, and at least what their deliveries or their pickups need of the largest vehicle."""
        needs = (ceil(self.surely_served(amounts, customers) / room) for amounts, room in self.limited_goods)
        return max(max(needs, default=1), 1)

    @cached_property
    def limited_goods(self) -> list[tuple[list[Fraction], Fraction]]:
        """Those of the `goods` that every vehicle has a limit on, each with the most that a trip can carry."""
        vehicles, limited = [self.instance.vehicle_types[kind] for kind, _ in self.homes], []
        for position, amounts in enumerate(self.goods):
            largest = max((part(vehicle.capacity, position // 2) for vehicle in vehicles), default=inf)
            if largest < inf and any(amounts):
                limited.append((amounts, Fraction(largest) + self._leeway(Fraction(largest))))
        return limited

    def stock(self, depot: int, dimension: int) -> Fraction:
        """The most that the routes from a depot deliver."""
        amounts, given = self.goods[2 * dimension], parts(self.instance.depots[depot].capacity)
        total = sum(amounts, ZERO)
        if dimension >= len(given) or given[dimension] >= total:
            return total
        most = Fraction(given[dimension]) + self._leeway(Fraction(given[dimension]))
        return Fraction(floor(most)) if all(amount.denominator == 1 for amount in amounts) else most

    def cost_of(self, routes: Sequence[RouteEntry]) -> tuple[Fraction, Fraction]:
        """A solution's value, and the same without its fixed costs and penalties. Raises Refuted if it is none."""
        served = Counter(visit for route in routes for visit in route.visits)
        demand(all(route.visits for route in routes), "a route has no customer")
        demand(all(1 <= visit <= self.size for visit in served), "a route visits a customer that the instance lacks")
        demand(max(served.values(), default=1) == 1, "a customer is served twice")
        demand(all((r.vehicle_type, r.depot) in self.homes for r in routes), "a route has no such vehicle or depot")
        used = Counter(route.vehicle_type for route in routes)
        within = all(least <= used[kind] <= most for kind, (least, most) in enumerate(self.counts))
        demand(within and len(routes) <= self.most_routes, "the routes do not keep the vehicle counts")
        skipped = [self.skips[customer] for customer in range(1, self.size + 1) if customer not in served]
        demand(None not in skipped, "a customer is not served")
        keep_choices = all(least <= len(members.intersection(served)) <= 1 for members, least in self.choices)
        demand(keep_choices, "the routes serve too few or too many of a group")
        ends = [self.fleets[route.vehicle_type, route.depot].drive(route) for route in routes]
        opened = {route.depot for route in routes}
        for depot in opened:
            visits = [visit for route in routes if route.depot == depot for visit in route.visits]
            for dimension, amounts in enumerate(self.goods[::2]):
                delivered = sum(amounts[visit] for visit in visits)
                demand(delivered <= self.stock(depot, dimension), "the routes exceed a depot's capacity")
        for number, rule in enumerate(self.rules, 1):
            demand(rule.admits(_left_side(rule, routes)), f"the routes break constraint {number}")
        lump_sums = [*filter(None, skipped), *(self.fees[depot] for depot in opened)]
        return sum((end.cost for end in ends), sum(lump_sums, ZERO)), sum((e.cost - e.lump_sums for e in ends), ZERO)


def _left_side(rule: LinearRule, routes: Sequence[RouteEntry]) -> Fraction:
    """To a rule, each trip with a visit leads from node 0 to node 0."""
    total = ZERO
    for route in routes:
        ends = sorted({0, len(route.visits), *(reload.after for reload in route.reloads)})
        arcs = [arc for first, last in pairwise(ends) for arc in pairwise([0, *route.visits[first:last], 0])]
        for count in rule.counts:
            if count.is_on((route.vehicle_type, route.depot)):
                total += count.weight * sum(tail in count.tails and head in count.heads for tail, head in arcs)
    return total
