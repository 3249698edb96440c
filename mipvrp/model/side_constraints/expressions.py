"""Linear expressions that count arcs, and the rows that comparing them makes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import islice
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


class Match(NamedTuple):
    """The arguments of `arcs`. None matches any."""

    origins: tuple[int, ...] | None
    destinations: tuple[int, ...] | None
    vehicle_type: int | None
    depot: int | None

    def __str__(self) -> str:
        ends = [_nodes_text(self.origins), _nodes_text(self.destinations)]
        named = [f"{name}={value}" for name, value in zip(self._fields[2:], self[2:], strict=True) if value is not None]
        while ends[-1:] == ["None"]:
            ends.pop()
        return f"arcs({', '.join(ends + named)})"


class Term(NamedTuple):
    """A factor on the arcs that match. A fleet's single arcs are one term, with a factor for each of its `pairs`."""

    match: Match
    factors: Floats
    pairs: Ints | None = None


class Expression:
    """A weighted count of a solution's arcs, made by `arcs`.

    Expressions add, subtract, scale by a number and go into `sum`. `<=`, `>=` and `==` make a `Rule`.
    """

    # NumPy's numbers then leave the arithmetic to this class.
    __array_ufunc__ = None

    def __init__(self, *parts: "tuple[float, Expression | Match | None]") -> None:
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
    def _flat(self) -> tuple[dict[Match, float], float]:
        terms: dict[Match | None, float] = defaultdict(float)
        waiting = list(reversed(self._parts))
        while waiting:
            factor, part = waiting.pop()
            if isinstance(part, Expression):
                waiting += ((factor * inner, each) for inner, each in reversed(part._parts))
            else:
                terms[part] += factor
        return {match: factor for match, factor in terms.items() if match and factor}, terms[None]

    @cached_property
    def _terms(self) -> list[Term]:
        tables: dict[Match, dict[tuple[int, int], float]] = defaultdict(dict)
        terms = []
        for match, factor in self._flat[0].items():
            if match.origins and match.destinations and len(match.origins) == len(match.destinations) == 1:
                fleet = Match(None, None, match.vehicle_type, match.depot)
                tables[fleet][match.origins[0], match.destinations[0]] = factor
            else:
                terms.append(Term(match, np.array(factor)))
        for fleet, table in tables.items():
            pairs = sorted(table)
            terms.append(Term(fleet, np.array([table[pair] for pair in pairs]), np.array(pairs)))
        return terms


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
    return Expression((1.0, Match(_nodes("origin", origin), _nodes("destination", destination), *fleet)))


def terms_of(expression: Expression) -> list[Term]:
    """An expression without its constant."""
    return expression._terms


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
            last = max(wanted, default=0) if isinstance(wanted, tuple) else wanted or 0
            if last >= count:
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
    plain = float(value) if isinstance(value, bool | np.bool_) else value
    return checks.named("a number in a rule", checks.finite, plain)


def _part(sign: float, other: object) -> tuple[float, Expression | None]:
    if not isinstance(other, Expression | Real | np.bool_):
        raise InputError(f"a rule is made of mipvrp.arcs(...) and numbers, got {checks.shown(other)}")
    return (sign, other) if isinstance(other, Expression) else (sign * _number(other), None)


def _nodes_text(nodes: tuple[int, ...] | None) -> str:
    if nodes is None:
        return "None"
    return str(nodes[0]) if len(nodes) == 1 else checks.shown(list(nodes))


def _text(terms: dict[Match, float], number: float) -> str:
    parts = [
        (factor, str(match) if abs(factor) == 1 else f"{abs(factor):.12g} * {match}")
        for match, factor in islice(terms.items(), _MOST_SHOWN)
    ]
    if len(terms) > _MOST_SHOWN:
        parts.append((1, f"{len(terms) - _MOST_SHOWN} more terms"))
    if number or not parts:
        parts.append((number, f"{abs(number):.12g}"))
    return "".join(f" {'-' if factor < 0 else '+'} {text}" for factor, text in parts).removeprefix(" +").strip()
