"""The instance in exact numbers. Each of its floating-point numbers is taken as the fraction that it is."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, inf

from mipvrp.certificates._labelling import Resource
from mipvrp.certificates.document import RouteEntry
from mipvrp.model.gate import Gate
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance

# By how much a valid route may pass a capacity or a window.
TOLERANCE = Fraction(1002, 10**9)
GATE = Gate(
    "a certificate", ("time windows", "optional customers", "several depots", "several vehicle types", "min_count")
)
_LARGEST_USE = 2**56

Matrix = list[list[Fraction]]


class Refuted(Exception):
    """Says why a certificate does not prove its claim."""


def demand(condition: object, cause: str) -> None:
    """Raises Refuted unless the condition holds."""
    if not condition:
        raise Refuted(cause)


def check_scope(instance: Instance) -> None:
    """Raises UnsupportedError naming each feature that a certificate cannot speak of."""
    GATE.require(instance)


class RationalFleet:
    """A vehicle type at a depot. Node 0 is that depot, and the customers are 1 to n.

    An arc's cost includes the fixed cost if it leaves the depot, and its time includes the service at its tail.
    """

    def __init__(self, instance: Instance, kind: int, depot: int) -> None:
        vehicle, customers = instance.vehicle_types[kind], instance.customers
        places = [depot, *range(len(instance.depots), len(instance.places))]
        distances, durations = (
            m[places][:, places].tolist() for m in (instance.distance_matrix, instance.duration_matrix)
        )
        rate, speed = Fraction(vehicle.distance_cost), Fraction(vehicle.speed)
        self.fixed_cost = Fraction(vehicle.fixed_cost)
        self.costs: Matrix = [[rate * Fraction(distance) for distance in row] for row in distances]
        self.costs[0][1:] = [cost + self.fixed_cost for cost in self.costs[0][1:]]
        self.loads = [Fraction(0), *(Fraction(part(customer.delivery)) for customer in customers)]
        capacity = part(vehicle.capacity)
        self.room = sum(self.loads, TOLERANCE) if capacity == inf else Fraction(capacity) + TOLERANCE
        windows = [instance.depots[depot].window, *(customer.open_times[0] for customer in customers)]
        self.opens = [Fraction(opens) for opens, _ in windows]
        self.closes = [None if closes == inf else Fraction(closes) + TOLERANCE for _, closes in windows]
        self.times: Matrix | None = None
        if any(closes is not None for closes in self.closes):
            services = [Fraction(0), *(Fraction(customer.service) for customer in customers)]
            self.times = [
                [service + Fraction(time) / speed for time in row]
                for service, row in zip(services, durations, strict=True)
            ]

    def cost_of(self, visits: Sequence[int]) -> Fraction:
        """A route's cost. Raises Refuted if it breaks a limit."""
        demand(sum(self.loads[visit] for visit in visits) <= self.room, "a route exceeds its capacity")
        arcs, clock = list(zip((0, *visits), (*visits, 0), strict=True)), self.opens[0]
        for tail, head in arcs:
            clock = max(clock + (self.times[tail][head] if self.times else 0), self.opens[head])
            closes = self.closes[head]
            demand(closes is None or clock <= closes, "a route is late")
        return sum((self.costs[tail][head] for tail, head in arcs), Fraction(0))

    def resources(self, counted: Collection[int]) -> list[Resource]:
        """Limits that every valid route keeps. Uses are rounded down and limits up, so that none is lost."""
        nodes, found = range(len(self.loads)), []
        if self.times:
            # A route waits until the last opening at most, and leaves each node once at most.
            end = max(self.opens) + sum(map(max, self.times))
            end = end if self.closes[0] is None else min(end, self.closes[0])
            latest = [end if closes is None else min(end, closes) for closes in self.closes]
            found.append(_resource(self.times, self.opens, latest))
        nothing = [Fraction(0) for _ in nodes]
        if sum(self.loads) > self.room:
            found.append(_resource([self.loads for _ in nodes], nothing, [self.room for _ in nodes]))
        # Without any limit, a path could go round a cycle for ever.
        counted = set(counted if counted or found else nodes[1:])
        if counted:
            visits = [Fraction(node in counted) for node in nodes]
            found.append(_resource([visits for _ in nodes], nothing, [Fraction(len(counted)) for _ in nodes]))
        return found


def _resource(use: Matrix, low: list[Fraction], high: list[Fraction]) -> Resource:
    """`high[0]` is the greatest limit. Anything above twice that is as impossible as that is."""
    scale = Fraction(10**12)
    while high[0] * scale > _LARGEST_USE:
        scale /= 10

    def down(values: Iterable[Fraction]) -> list[int]:
        return [min(floor(value * scale), 2 * _LARGEST_USE) for value in values]

    return Resource([down(row) for row in use], down(low), [ceil(value * scale) for value in high])


class RationalInstance:
    """What holds for every solution. `skips` has None for a customer who must be served, and 0 for the depot."""

    def __init__(self, instance: Instance) -> None:
        check_scope(instance)
        types = instance.vehicle_types
        self.size = len(instance.customers)
        self.fleets = {
            (kind, depot): RationalFleet(instance, kind, depot)
            for kind, vehicle in enumerate(types)
            for depot in instance.depots_of(vehicle)
            if vehicle.count != 0
        }
        penalties = (customer.skip_penalty for customer in instance.customers)
        self.skips = [Fraction(0), *(None if penalty is None else Fraction(penalty) for penalty in penalties)]
        # Each route has a customer, so there are n at most.
        self.counts = [(v.min_count, self.size if v.count is None else min(v.count, self.size)) for v in types]
        limit = self.size if instance.max_routes is None else instance.max_routes
        self.most_routes = min(self.size, sum(most for _, most in self.counts), limit)
        needed = self.routes_for(range(1, self.size + 1)) if None in self.skips else 0
        self.fewest_routes = max(needed, sum(least for least, _ in self.counts))

    def routes_for(self, customers: Iterable[int]) -> int:
        """At least 1, and at least what those who must be served need of the largest vehicle."""
        required = [customer for customer in customers if self.skips[customer] is None]
        needs = (ceil(sum(fleet.loads[each] for each in required) / fleet.room) for fleet in self.fleets.values())
        return max(min(needs, default=1), 1)

    def dearest(self) -> Fraction:
        """No solution costs more: it has two arcs for each customer at most."""
        arc = max((max(map(max, fleet.costs)) for fleet in self.fleets.values()), default=Fraction(0))
        return sum(filter(None, self.skips), 2 * self.size * arc)

    def cost_of(self, routes: Sequence[RouteEntry]) -> Fraction:
        """A solution's cost. Raises Refuted if it is none."""
        served = [visit for route in routes for visit in route.visits]
        demand(all(route.visits for route in routes), "a route has no customer")
        demand(all(1 <= visit <= self.size for visit in served), "a route visits a customer that the instance lacks")
        demand(len(set(served)) == len(served), "a customer is served twice")
        demand(all((r.vehicle_type, r.depot) in self.fleets for r in routes), "a route has no such vehicle or depot")
        used = [sum(route.vehicle_type == kind for route in routes) for kind in range(len(self.counts))]
        within = all(least <= count <= most for count, (least, most) in zip(used, self.counts, strict=True))
        demand(within and len(routes) <= self.most_routes, "the routes do not keep the vehicle counts")
        skipped = [self.skips[customer] for customer in set(range(1, self.size + 1)).difference(served)]
        demand(None not in skipped, "a customer is not served")
        driven = (self.fleets[route.vehicle_type, route.depot].cost_of(route.visits) for route in routes)
        return sum(driven, sum(filter(None, skipped), Fraction(0)))

    def driving_of(self, routes: Iterable[RouteEntry]) -> Fraction:
        """The distance cost of valid routes."""
        driven = [(self.fleets[route.vehicle_type, route.depot], route.visits) for route in routes]
        return sum((fleet.cost_of(visits) - fleet.fixed_cost for fleet, visits in driven), Fraction(0))
