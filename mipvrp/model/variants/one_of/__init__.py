"""Of each of some groups of customers, exactly one is served, or at most one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mipvrp.basics.arrays import Ints
from mipvrp.basics.checks import each, identifier
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.groups import check_groups
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _validate(instance: "Instance") -> None:
    check_groups(instance, "one_of", instance.one_of)
    if () in instance.one_of:
        raise PartError(f"one_of: group {instance.one_of.index(()) + 1} is empty, so none of it can be served", ())


def _validate_optional(instance: "Instance") -> None:
    check_groups(instance, "at_most_one", instance.at_most_one)


def _members(instance: "Instance") -> Iterator[str]:
    return (name for group in instance.one_of for name in group)


def _optional_members(instance: "Instance") -> Iterator[str]:
    return (name for group in instance.at_most_one for name in group)


def _cut_down(instance: "Instance", places: Ints) -> dict[str, Any]:
    kept = {instance.places[place].id for place in places}

    def among_kept(groups: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        return tuple(filter(None, (tuple(name for name in group if name in kept) for group in groups)))

    return {"one_of": among_kept(instance.one_of), "at_most_one": among_kept(instance.at_most_one)}


VARIANTS = [
    Variant("one_of", keys=("one_of",), validate=_validate, excuses=_members, cut_down=_cut_down),
    Variant("at_most_one", keys=("at_most_one",), validate=_validate_optional, excuses=_optional_members),
]


@dataclass(frozen=True, eq=False, kw_only=True)
class InstanceKeys:
    one_of: tuple[tuple[str, ...], ...] = key((), each(each(identifier)))
    """Groups of customers, by their ids. Exactly one of each is served, and the others need no `skip_penalty`."""
    at_most_one: tuple[tuple[str, ...], ...] = key((), each(each(identifier)))
    """The same, but a group may also go unserved."""
