"""What a pool knows of its instance and of its costs."""

from dataclasses import dataclass, replace

from mipvrp.basics.errors import InputError
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.route_pools.same_problem import problem_digest


@dataclass(frozen=True)
class PoolHeader:
    """Whose routes a pool holds, and what their costs measure: the `objective`, unless they are `own_costs`.

    `by_depot`, a route stands in only for its depot's, and with `keep_orders` for no other. `problem` is the
    `problem_digest`, which is filled in when a pool meets another instance or is saved. The first files lack it.
    """

    name: str
    fingerprint: str
    customers: int
    objective: Objective
    by_depot: bool = False
    keep_orders: bool = False
    own_costs: bool = False
    problem: str = ""

    @classmethod
    def of(cls, instance: Instance, objective: Objective, keep_orders: bool) -> "PoolHeader":
        header = cls(instance.name, fingerprint(instance), len(instance.customers), objective, keep_orders=keep_orders)
        return replace(header, by_depot=spec_of(instance).tells_depots_apart)

    def __str__(self) -> str:
        return f"{self.name!r} ({self.fingerprint[:12]})"

    def is_written_as(self, instance: Instance) -> bool:
        """Whether the pool was built for this very instance, or only for the same problem. Else raises InputError."""
        other = fingerprint(instance)
        if other != self.fingerprint and problem_digest(instance) != self.problem:
            raise InputError(
                f"the pool is for another instance: {self}, not {instance.name!r} ({other[:12]}); "
                "the data, the rounding and the number of customers must be the same. "
                "RoutePool(instance).add(pool) takes those of its routes that are valid there"
            )
        return other == self.fingerprint

    def check_merges_with(self, other: "PoolHeader") -> None:
        """Raises InputError unless the other's routes and costs can be compared with this one's."""
        is_same_problem = self.problem and other.problem == self.problem
        if other.fingerprint != self.fingerprint and not is_same_problem:
            raise InputError(f"the pool is for another instance: {other}, not {self}")
        if replace(other.objective, name="") != replace(self.objective, name=""):
            raise InputError(f"the pool's costs are for {other.objective}, not {self.objective}")
