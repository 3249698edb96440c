"""Customers who must share a route."""

from collections.abc import Iterable, Sequence

from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import numbered_groups, shipment_ends


def joined_groups(groups: Iterable[Sequence[int]]) -> list[list[int]]:
    """Groups that share a customer become one."""
    group_of: dict[int, set[int]] = {}
    for group in groups:
        joined = set(group).union(*(group_of.get(member, ()) for member in group))
        group_of |= dict.fromkeys(joined, joined)
    return [sorted(group) for member, group in sorted(group_of.items()) if member == min(group)]


def companions(instance: Instance) -> list[list[int]]:
    """The sets of customers that shipments and `together` tie to one route."""
    return joined_groups([*shipment_ends(instance), *numbered_groups(instance, instance.together)])
