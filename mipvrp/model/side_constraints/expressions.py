"""Linear expressions that count arcs, and the rows that comparing them makes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from math import inf
from numbers import Real
from typing import NamedTuple, NoReturn

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance

Nodes = int | Iterable[int] | None

_MOST_SHOWN = 6
# Above any node's number, so that a pair of nodes is one number.
_RADIX = 2**31


class Legs(NamedTuple):
    """Arcs as parallel arrays: their two nodes, and the numbers of the vehicle type and the depot that drive them.

    Where `reloads` is 1, a solver's arc goes by way of the depot, and counts as the two arcs that it drives.
    """

    tail: Ints
    head: Ints
    vehicle_type: Ints
    depot: Ints
    reloads: Ints


class _Match(NamedTuple):
    """The arguments of `arcs`. None matches any."""

    origins: tuple[int, ...] | None
    destinations: tuple[int, ...] | None
    vehicle_type: int | None
    depot: int | None

    def __str__(self) -> str:
        ends = ["None" if n is None else str(n[0]) if len(n) == 1 else checks.shown(list(n)) for n in self[:2]]
        named = [f"{name}={value}" for name, value in zip(self._fields[2:], self[2:], strict=True) if value is not None]
        while ends[-1:] == ["None"]:
            ends.pop()
        return f"arcs({', '.join(ends + named)})"


class Expression:
    """A weighted count of a solution's arcs, made by `arcs`.

    Expressions add, subtract, scale by a number and go into `sum`. `<=`, `>=` and `==` make a `Rule`.
    """

    # NumPy's numbers then leave the arithmetic to this class.
    __array_ufunc__ = None

    def __init__(self, *parts: "tuple[float, Expression | _Match | None]") -> None:
        # A tree, so that a long sum takes linear time. None stands for the number 1.
        self._parts = parts

    def __add__(self, other: "Expression | float") -> "Expression":
        return Expression((1.0, self), _part(1.0, other))

    __radd__ = __add__

    def __sub__(self, other: "Expression | float") -> "Expression":
        return Expression((1.0, self), _part(-1.0, other))

    def __rsub__(self, other: float) -> "Expression":
        return Expression((-1.0, self), _part(1.0, other))

    def __mul__(self, factor: float) -> "Expression":
        if isinstance(factor, Expression):
            raise InputError("a rule must be linear, so two counts of arcs cannot be multiplied")
        return Expression((_number(factor), self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Expression":
        return self * (1 / _number(divisor))

    def __neg__(self) -> "Expression":
        return self * -1

    def __le__(self, other: "Expression | float") -> "Rule":
        return Rule(self - other, "<=")

    def __ge__(self, other: "Expression | float") -> "Rule":
        return Rule(self - other, ">=")

    def __eq__(self, other: "Expression | float") -> "Rule":  # type: ignore[override]
        return Rule(self - other, "==")

    def __lt__(self, other: object) -> NoReturn:
        raise InputError("a rule compares with <=, >= or ==")

    __gt__ = __ne__ = __lt__

    def __repr__(self) -> str:
        return _text(*self._flat)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        terms, constant = self._flat
        return Expression, ((constant, None), *((factor, match) for match, factor in terms.items()))

    @cached_property
    def _flat(self) -> tuple[dict[_Match, float], float]:
        terms: dict[_Match | None, float] = defaultdict(float)
        waiting = list(reversed(self._parts))
        while waiting:
            factor, part = waiting.pop()
            if isinstance(part, Expression):
                waiting += ((factor * inner, each) for inner, each in reversed(part._parts))
            else:
                terms[part] += factor
        return {match: factor for match, factor in terms.items() if match and factor}, terms[None]

    @cached_property
    def _grouped(self) -> list[tuple[_Match, Ints | None, Floats]]:
        """Terms on single pairs of nodes become one table for each vehicle type and depot; the others stay apart."""
        pairs: dict[_Match, dict[int, float]] = defaultdict(dict)
        groups: list[tuple[_Match, Ints | None, Floats]] = []
        for match, factor in self._flat[0].items():
            if match.origins and match.destinations and len(match.origins) == len(match.destinations) == 1:
                pairs[_Match(None, None, *match[2:])][match.origins[0] * _RADIX + match.destinations[0]] = factor
            else:
                groups.append((match, None, np.array(factor)))
        for match, table in pairs.items():
            keys = sorted(table)
            groups.append((match, np.array(keys), np.array([table[key] for key in keys])))
        return groups


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """A row that every solution must keep, made by comparing an `Expression` with a number or with another."""

    _difference: Expression
    _sense: str

    def __repr__(self) -> str:
        terms, constant = self._difference._flat
        return f"{_text(terms, 0.0)} {self._sense} {0.0 - constant:.12g}"

    def __bool__(self) -> NoReturn:
        raise InputError("a rule is neither true nor false by itself; write 1 <= x <= 2 as two rules, in a list")


def arcs(
    origin: Nodes = None, destination: Nodes = None, *, vehicle_type: int | None = None, depot: int | None = None
) -> Expression:
    """Counts the arcs of a solution that match. What is left out matches any.

    Parameters
    ----------
    origin, destination : int or collection of int, optional
        Node 0 is the route's own depot, and 1..n are the customers. An open route ends with an arc to 0 too.
    vehicle_type, depot : int, optional
        The position, from 0, of the vehicle type that drives the arc, and of the depot of its route.

    Returns
    -------
    Expression
        Compare it with `<=`, `>=` or `==` to get a rule for `constraints` or `separate`.

    Raises
    ------
    InputError
        If an argument is not a whole number of 0 or more. Numbers beyond the instance's are refused when solving.
    """
    whole = checks.optional(checks.whole)
    fleet = checks.named("vehicle_type", whole, vehicle_type), checks.named("depot", whole, depot)
    return Expression((1.0, _Match(_nodes("origin", origin), _nodes("destination", destination), *fleet)))


def weights(expression: Expression, legs: Legs) -> Floats:
    """What each of some arcs adds to an expression."""
    if legs.reloads.any():
        (direct, owners), count = driven(legs), len(legs.tail)
        return np.bincount(owners, weights(expression, direct), count).astype(float)
    total = np.zeros(len(legs.tail))
    for match, keys, factors in expression._grouped:
        matching = np.ones(len(total), bool)
        for wanted, values in zip(match, legs[:-1], strict=True):
            if isinstance(wanted, tuple):
                member = np.zeros(max((*wanted[-1:], values.max(initial=0))) + 1, bool)
                member[list(wanted)] = True
                matching &= member[values]
            elif wanted is not None:
                matching &= values == wanted
        if keys is not None:
            pairs = legs.tail.astype(np.int64) * _RADIX + legs.head
            at = np.minimum(np.searchsorted(keys, pairs), len(keys) - 1)
            factors = np.where(keys[at] == pairs, factors[at], 0.0)
        total += matching * factors
    return total


def driven(legs: Legs) -> tuple[Legs, Ints]:
    """The same legs with each reload as two, and the position of the leg that each comes from."""
    owners = np.r_[np.arange(len(legs.tail)), np.flatnonzero(legs.reloads)]
    tail, head, vehicle_type, depot, reloads = (values[owners] for values in legs)
    head[: len(legs.tail)] *= 1 - legs.reloads
    tail[len(legs.tail) :] = 0
    return Legs(tail, head, vehicle_type, depot, 0 * reloads), owners


def constant(expression: Expression) -> float:
    """An expression's value without any arc."""
    return expression._flat[1]


def sides(rule: Rule) -> tuple[Expression, float, float]:
    """A rule as an expression whose `weights` must add up to at least, and at most, so much."""
    side = -constant(rule._difference)
    return rule._difference, -inf if rule._sense == "<=" else side, inf if rule._sense == ">=" else side


def largest_factor(expression: Expression) -> float:
    """The size of an expression's largest coefficient; 1 if it has none."""
    return max(map(abs, expression._flat[0].values()), default=1.0)


def content(rule: Rule) -> object:
    """Equal for rules that say the same in the same way."""
    return frozenset(rule._difference._flat[0].items()), sides(rule)[1:]


def digest(rule: Rule) -> str:
    """As `content`, but a text that is the same in every process."""
    terms = sorted(f"{tuple(match)} {factor!r}" for match, factor in rule._difference._flat[0].items())
    return sha256(repr([terms, *(side + 0.0 for side in sides(rule)[1:])]).encode()).hexdigest()[:32]


def check_numbers(expression: Expression, instance: Instance) -> None:
    """Raises InputError if an expression names a node, a vehicle type or a depot that the instance lacks."""
    counts = (len(instance.customers) + 1,) * 2 + (len(instance.vehicle_types), len(instance.depots))
    for match in expression._flat[0]:
        for name, wanted, count in zip(("node", "node", "vehicle type", "depot"), match, counts, strict=True):
            if (last := max(wanted, default=0) if isinstance(wanted, tuple) else wanted or 0) >= count:
                raise InputError(f"{match} names the {name} {last}, but they are numbered from 0 to {count - 1}")


def _nodes(name: str, given: Nodes) -> tuple[int, ...] | None:
    if given is None:
        return None
    many = isinstance(given, Iterable) and not isinstance(given, str)
    try:
        return tuple(sorted(set(map(checks.whole, given if many else [given]))))  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{name} {error}; node 0 is the depot, and customers are numbered from 1") from None


def _number(value: object) -> float:
    plain = bool(value) * 1.0 if isinstance(value, bool | np.bool_) else value
    return checks.named("a number in a rule", checks.finite, plain)


def _part(sign: float, other: object) -> tuple[float, Expression | None]:
    if not isinstance(other, Expression | Real | np.bool_):
        raise InputError(f"a rule is made of mipvrp.arcs(...) and numbers, got {checks.shown(other)}")
    return (sign, other) if isinstance(other, Expression) else (sign * _number(other), None)


def _text(terms: dict[_Match, float], number: float) -> str:
    parts = [(factor, f"{abs(factor):.12g} * " * (abs(factor) != 1) + str(match)) for match, factor in terms.items()]
    if len(parts) > _MOST_SHOWN:
        parts[_MOST_SHOWN:] = [(1, f"{len(parts) - _MOST_SHOWN} more terms")]
    parts += [(number, f"{abs(number):.12g}")] * bool(number or not parts)
    return "".join(f" {'-' if factor < 0 else '+'} {text}" for factor, text in parts).removeprefix(" +").strip()
