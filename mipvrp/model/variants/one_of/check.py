from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mipvrp.model.instance import Instance, number_of, remembered
from mipvrp.model.verification.coverage import Coverage
from mipvrp.model.verification.drive import Drive


class _Group(NamedTuple):
    """The `key` that lists it, and its position there."""

    key: str
    position: int


def faults(drive: Drive) -> Iterator[str]:
    for group, here in _served_by_group(drive.instance, set(drive.route.visits)).items():
        if len(here) > 1:
            yield f"has both {drive.name(here[0])} and {drive.name(here[1])}, of whom {group.key} allows only one"


def solution_faults(coverage: Coverage) -> Iterator[str]:
    instance = coverage.instance
    served_by_group = _served_by_group(instance, coverage.callers)
    for position, names in enumerate(instance.one_of):
        if _Group("one_of", position) not in served_by_group:
            first = coverage.name(number_of(instance, names[0]))
            yield f"no customer of one_of's group {position + 1}, which begins with {first}, is served"
    for group, served in sorted(served_by_group.items()):
        routes = {label for number in served for label in coverage.callers[number]}
        if len(served) > 1 and len(routes) > 1:
            both = f"{coverage.name(served[0])} and {coverage.name(served[1])}"
            yield f"{both} are both served, but {group.key} allows only one"


def _served_by_group(instance: Instance, numbers: Iterable[int]) -> dict[_Group, list[int]]:
    """Those of some customers who are in each group."""
    served, groups = defaultdict(list), _groups_by_member(instance)
    for number in sorted(numbers) if groups else ():
        for group in groups.get(instance.customers[number - 1].id, ()):
            served[group].append(number)
    return served


@remembered
def _groups_by_member(instance: Instance) -> dict[str, list[_Group]]:
    groups = defaultdict(list)
    for key, listed in (("one_of", instance.one_of), ("at_most_one", instance.at_most_one)):
        for position, names in enumerate(listed):
            for name in names:
                groups[name].append(_Group(key, position))
    return groups
