"""A user's rules, and the verdict on solutions. Like the verifier, this shares no code with any solver."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.instance import Instance
from mipvrp.model.side_constraints.answers import Answer, Separation, Verdict
from mipvrp.model.side_constraints.expressions import (
    Expression,
    Rule,
    check_numbers,
    content,
    digest,
    largest_factor,
    sides,
)
from mipvrp.model.side_constraints.flow import Flow, arrays_of, counted, flow_of
from mipvrp.model.solution import Route, ScheduledRoute, plain
from mipvrp.model.verification.verifier import TOLERANCE, Verification

T = TypeVar("T")

Constraints = Rule | Iterable[Rule] | Mapping[str, Rule]
Separate = Callable[[Flow], Rule | Iterable[Rule] | None]
Accept = Callable[[ScheduledRoute], bool]

# No proof rests on an accepted route outside the incumbent, but so many help to tell one `accept` from another.
_SAMPLE = 200


class Rules:
    """Empty, and false, unless a user gave some. `constraints` are by name, and `separated` are those returned so far.

    The user's functions are called one at a time, from any thread. An exception in one waits in `error` for the
    caller's thread, after `stop` has been called. If `answers` is a list, what the functions say is added to it.
    """

    def __init__(
        self,
        instance: Instance,
        constraints: Constraints | None = None,
        separate: Separate | None = None,
        accept: Accept | None = None,
    ) -> None:
        for name, function in (("separate", separate), ("accept", accept)):
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, got {shown(function)}")
        self._instance, self.separate, self.accept = instance, separate, accept
        given = constraints.items() if isinstance(constraints, Mapping) else enumerate(_listed(constraints), 1)
        self.constraints = {f"constraint {name}": self._checked(f"constraint {name}", rule) for name, rule in given}
        self.separated: list[Rule] = []
        self.error: BaseException | None = None
        self.stop: Callable[[], None] = lambda: None
        self.answers: list[Answer] | None = None
        self._known: set[object] = set()
        self._digests: set[str] = set()
        self._verdicts: dict[Route, bool] = {}
        self._passed: list[Flow] = []
        self._lock = threading.RLock()

    def __bool__(self) -> bool:
        return bool(self.constraints) or self.has_functions

    @property
    def has_functions(self) -> bool:
        """Whether rules can appear during a search, so that no route may stand in for another."""
        return self.separate is not None or self.accept is not None

    def accepts(self, route: ScheduledRoute) -> bool:
        """The user's verdict on a valid route, which is asked for once."""
        if self.accept is None:
            return True
        key = plain(route)
        if key not in self._verdicts:
            self._verdicts[key] = self._guarded(lambda: self._ask(route))
        return self._verdicts[key]

    def broken_rows(self, flow: Flow) -> list[Rule]:
        """The rows of `separate` that a flow breaks: of those that it has returned before, or else of new ones."""
        if self.separate is None:
            return []
        broken = [rule for rule in list(self.separated) if breach(rule, flow)]
        return broken or [rule for rule in self._guarded(lambda: self._separate(flow)) if breach(rule, flow)]

    def separates(self, flow: Flow, digests: Collection[str]) -> bool:
        """Whether `separate` returns the rules of an earlier answer for the flow, unless it has done so already."""
        if not self._digests.issuperset(digests):
            self._guarded(lambda: self._separate(flow))
        return self._digests.issuperset(digests)

    def violations(self, routes: Sequence[ScheduledRoute], names: Sequence[str] = ()) -> list[str]:
        """A sentence for each rule that a solution breaks. Its routes must be valid for the instance."""
        if not self:
            return []
        flow = flow_of(self._instance, routes)
        rows = [(name, rule) for name, rule in self.constraints.items() if breach(rule, flow)]
        rows += [("a row from separate", rule) for rule in self.broken_rows(flow)]
        labels = [f"{number} ({name})" for number, name in enumerate(names, 1)] or range(1, len(routes) + 1)
        numbered = zip(labels, routes, strict=True)
        return [
            *(
                f"{name} is broken: {rule}, but the left side is {counted(flow, sides(rule)[0]):.12g}"
                for name, rule in rows
            ),
            *(f"route {label}: refused by accept" for label, route in numbered if not self.accepts(route)),
        ]

    def judged(self, verdict: Verification, names: Sequence[str] = ()) -> Verification:
        """The verifier's verdict, with the rules that are broken. `names` are the user's for the routes."""
        broken = [] if verdict.objective is None else self.violations(verdict.routes, names)
        if not broken:
            return verdict
        return replace(verdict, feasible=False, violations=(*verdict.violations, *broken))

    @property
    def names(self) -> list[str]:
        """What each rule is called in a message."""
        return [*self.constraints, *(name for name in ("separate", "accept") if getattr(self, name))]

    def among(self, names: Collection[str]) -> "Rules":
        """Some of the `names` alone. An exception in a function still ends the run that has them all."""
        separate = self.broken_rows if "separate" in names else None
        fewer = Rules(self._instance, None, separate, self.accepts if "accept" in names else None)
        fewer.constraints = {name: self.constraints[name] for name in names if name in self.constraints}
        return fewer

    def rely_on(self, routes: Sequence[Route]) -> None:
        """Remembers an incumbent. A search that has pruned by it is void if a later row breaks it."""
        if self.separate is not None:
            self._passed.append(flow_of(self._instance, routes))

    def _ask(self, route: ScheduledRoute) -> bool:
        assert self.accept is not None
        verdict = self.accept(route)
        if verdict is None:
            raise InputError("accept returned None; it must return True or False for each route")
        if self.answers is not None and (not verdict or len(self._verdicts) < _SAMPLE):
            self.answers.append(Verdict(plain(route), bool(verdict)))
        return bool(verdict)

    def _separate(self, flow: Flow) -> list[Rule]:
        assert self.separate is not None
        rules = [self._checked("what separate returns", rule) for rule in _listed(self.separate(flow))]
        by_content = {content(rule): rule for rule in rules}
        new = {key: rule for key, rule in by_content.items() if key not in self._known}
        for rule in new.values():
            if any(breach(rule, earlier) for earlier in self._passed):
                raise InputError(
                    f"separate returned {rule}, which breaks a solution that it had let pass. "
                    "For a whole flow it must return a broken row whenever there is one"
                )
        # Other threads use a rule as soon as it is among the separated ones, so it is recorded first.
        if self.answers is not None and new:
            answer = Separation(*arrays_of(flow), list(map(digest, new.values())))
            self.answers.append(answer)
            self._digests.update(answer.rules)
        self._known.update(new)
        self.separated += new.values()
        return rules

    def _guarded(self, call: Callable[[], T]) -> T:
        with self._lock:
            if self.error is not None:
                raise self.error
            try:
                return call()
            except BaseException as error:
                self.error = error
                self.stop()
                raise

    def _checked(self, name: str, rule: Any) -> Rule:
        heed_limits()
        # A sum over nothing is 0, so comparing it gives a plain truth value.
        rule = Expression() >= (not rule) if isinstance(rule, bool) else rule
        if not isinstance(rule, Rule):
            raise InputError(f"{name} must be a rule such as mipvrp.arcs(3, 7) >= 1, got {shown(rule)}")
        try:
            check_numbers(sides(rule)[0], self._instance)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return rule


def allowance(rule: Rule) -> float:
    """By how much a rule may be broken: the verifier's tolerance, and less for a rule in tiny units."""
    return TOLERANCE * min(1.0, largest_factor(sides(rule)[0]))


def breach(rule: Rule, flow: Flow) -> float:
    """How far a flow is above (+) or below (−) what a rule allows; 0 if it keeps the rule."""
    expression, lower, upper = sides(rule)
    value = counted(flow, expression)
    excess = value - min(max(value, lower), upper)
    return excess if abs(excess) > allowance(rule) + 1e-14 * abs(value) else 0.0


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
