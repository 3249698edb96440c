"""How a variant declares itself and its keys."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mipvrp.basics.arrays import Ints
from mipvrp.basics.checks import Check, each, of_type

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance

T = TypeVar("T")

# The fields of an instance that hold parts with keys of their own.
PART_LISTS = ("depots", "customers", "vehicle_types", "links", "shipments", "resources", "stations")


@dataclass(frozen=True)
class Variant:
    """Something beyond a plain CVRP, by the `name` under which methods list it or refuse it.

    Keys are written as "vehicle_types.max_stops", or as "together" for the instance's own. An instance uses the
    variant if one of the `keys` is set, unless `is_used` knows better. The `details` say nothing without those.
    `validate` raises InputError for what the check of a single value cannot see. A variant with `objectives` is used
    by minimising an objective with one of those names. `excuses` gives the ids of the customers whom a solution may
    leave out without a `skip_penalty`.

    `cut_down` gives its keys of the instance for a copy with only the places at some positions. `loosenings` gives
    copies that each lack a limit, with the words for that limit, to try if an instance that uses it is infeasible.
    `expand` gives the fields that a valid instance takes on in place of a shorthand, and then nothing more.
    """

    name: str
    keys: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    is_used: Callable[["Instance"], bool] | None = None
    validate: Callable[["Instance"], None] | None = None
    objectives: tuple[str, ...] = ()
    cut_down: Callable[["Instance", Ints], dict[str, Any]] | None = None
    loosenings: Callable[["Instance"], Iterator[tuple[str, "Instance"]]] | None = None
    expand: Callable[["Instance"], dict[str, Any]] | None = None
    excuses: Callable[["Instance"], Iterable[str]] = lambda _: ()

    def is_in(self, instance: "Instance") -> bool:
        """Whether the instance uses it."""
        if self.is_used:
            return self.is_used(instance)
        for path in self.keys:
            group, _, name = path.rpartition(".")
            if any(is_set(part, part.__dataclass_fields__[name]) for part in parts_in(instance, group)):
                return True
        return False


def key(default: T, check: Check[T], *, is_cost: bool = False, names_types: bool = False) -> T:
    """A field that a variant adds to a part.

    A price `is_cost`: setting it to 0 changes no route's validity. With `names_types`, it holds ids of vehicle types.
    """
    return field(default=default, metadata={"check": check, "is_cost": is_cost, "names_types": names_types})


def parts_key(kind: type[T]) -> tuple[T, ...]:
    """A field that holds a list of parts of a variant's own class."""
    return field(default=(), metadata={"check": each(of_type(kind)), "parts": kind})


def added_parts(kind: Any) -> dict[str, Any]:
    """The class of the parts in each field of a class that `parts_key` made."""
    return {item.name: item.metadata["parts"] for item in fields(kind) if "parts" in item.metadata}


@cache
def added_checks(kind: Any) -> dict[str, Check[object]]:
    """The check of each field of a class that `key` made."""
    return {item.name: item.metadata["check"] for item in fields(kind) if "check" in item.metadata}


def without_added_costs(part: T) -> T:
    """A part with 0 for each key that `is_cost`."""
    return with_keys_changed(part, "is_cost", lambda _: 0.0)


def with_keys_changed(part: T, flag: str, change: Callable[[Any], object]) -> T:
    """A part with a change to each key that has one of the flags of `key`, also within the parts that it holds."""
    dataclass: Any = part
    changed = {item.name: change(getattr(part, item.name)) for item in fields(dataclass) if item.metadata.get(flag)}
    for item in fields(dataclass):
        held = getattr(part, item.name)
        if isinstance(held, tuple) and held and is_dataclass(held[0]):
            changed[item.name] = tuple(with_keys_changed(inner, flag, change) for inner in held)
    return replace(dataclass, **changed) if changed else part


def same_fields(one: Any, other: Any) -> bool:
    """Whether two dataclasses of one kind, which may hold arrays, are equal."""
    pairs = ((getattr(one, item.name), getattr(other, item.name)) for item in fields(one) if item.compare)
    return all(
        np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b for a, b in pairs
    )


def parts_in(instance: "Instance", group: str) -> tuple[Any, ...]:
    """The parts in one of PART_LISTS, or for "" the instance itself."""
    return getattr(instance, group) if group else (instance,)


def is_set(part: object, item: Field[Any]) -> bool:
    """Whether a field differs from its default."""
    value = getattr(part, item.name)
    default = item.default if item.default_factory is MISSING else item.default_factory()
    if isinstance(value, np.ndarray) or isinstance(default, np.ndarray):
        return not np.array_equal(value, np.asarray(default))
    return bool(value != default)


def keys_set_beyond(instance: "Instance", known: frozenset[str]) -> Iterator[tuple[str, int, Field[Any]]]:
    """Each key outside `known` that is set: the list that holds its part, the part's position there, and the field."""
    for group in ("", *PART_LISTS):
        parts = parts_in(instance, group)
        others = {
            kind: [item for item in fields(kind) if item.compare and _path(group, item.name) not in known]
            for kind in set(map(type, parts))
        }
        if any(others.values()):
            for position, part in enumerate(parts):
                yield from ((group, position, item) for item in others[type(part)] if is_set(part, item))


def paths(names_by_group: dict[str, str]) -> frozenset[str]:
    """Keys in full, from the names in each group with spaces between them."""
    return frozenset(_path(group, name) for group, names in names_by_group.items() for name in names.split())


def _path(group: str, name: str) -> str:
    return f"{group}.{name}" if group else name


def added_keys_last(part: type[T]) -> type[T]:
    """A dataclass lists the fields of its bases first. In `repr`, `fields` and files, a part's own come first."""
    dataclass: Any = part
    own = {name: dataclass.__dataclass_fields__[name] for name in part.__annotations__}
    dataclass.__dataclass_fields__ = own | dataclass.__dataclass_fields__
    dataclass.__repr__ = _shown
    return part


def _shown(part: Any) -> str:
    values = (f"{item.name}={getattr(part, item.name)!r}" for item in fields(part) if item.repr)
    return f"{type(part).__qualname__}({', '.join(values)})"
