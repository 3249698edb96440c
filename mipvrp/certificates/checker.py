"""Whether a certificate proves its claim for an instance."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from mipvrp.certificates.bound import Bounds, Decision
from mipvrp.certificates.document import Certificate
from mipvrp.certificates.problem import Problem, Refuted, demand
from mipvrp.model.instance import Instance

_STATUSES = ("optimal", "feasible", "infeasible", "unknown")
_MOST_DEPTH = 1000


@dataclass(frozen=True)
class CertificateVerdict:
    """What `check` found. Unless the certificate is valid, all but `reason` are None.

    Attributes
    ----------
    valid : bool
        Whether the certificate proves what it claims for the instance.
    status : {"optimal", "feasible", "infeasible", "unknown"} or None
        The claim. "feasible" is a solution with a bound, and "unknown" a bound alone.
    objective : float or None
        The cost of the certificate's solution, recomputed.
    lower_bound : float or None
        No solution costs less, but for the tolerance of a proof.
    reason : str or None
        Why the certificate is not valid.
    """

    valid: bool
    status: str | None = None
    objective: float | None = None
    lower_bound: float | None = None
    reason: str | None = None


def judge(instance: Instance, certificate: Certificate, tick: Callable[[], None] = lambda: None) -> CertificateVerdict:
    """`tick` is called often, and may raise to stop the check."""
    problem, status = Problem(instance), certificate.status
    try:
        demand(status in _STATUSES, f"its status must be one of {', '.join(_STATUSES)}")
        demand(certificate.scale > 0 and certificate.step >= 0, "its scale or its step is out of range")
        demand(
            (certificate.routes is None) == (status in _STATUSES[2:]), f"its routes do not go with the status {status}"
        )
        demand(
            (certificate.lower_bound is None) == (status == "infeasible"),
            f"its bound does not go with the status {status}",
        )
        cost = None if certificate.routes is None else problem.cost_of(certificate.routes)
        claim = None if certificate.lower_bound is None else Fraction(certificate.lower_bound)
        if cost is not None and claim is not None:
            demand(claim <= cost + _tolerance(cost), "its bound is above the cost of its own routes")
            demand(status != "optimal" or claim >= cost - _tolerance(cost), "its routes cost more than its bound")
            claim = cost if status == "optimal" else min(claim, cost)
        _check_tree(problem, certificate, _test_of(problem, certificate, claim), tick)
    except Refuted as refusal:
        return CertificateVerdict(False, reason=str(refusal))
    objective, bound = (None if value is None else float(value) for value in (cost, claim))
    return CertificateVerdict(True, status, objective, bound)


def _tolerance(cost: Fraction) -> Fraction:
    return Fraction(1, 10**5) + abs(cost) / 10**10


def _test_of(problem: Problem, certificate: Certificate, claim: Fraction | None) -> Callable[[Fraction], bool]:
    """Whether a bound is enough for the claimed one, or else for the claim that there is no solution."""
    if claim is None:
        return problem.dearest().__lt__
    wanted, step = claim - _tolerance(claim), Fraction(certificate.step, certificate.scale)
    if not step:
        return wanted.__le__
    # A solution has two terms for each customer at most, so its cost is this close to a multiple of the step.
    terms = {
        *filter(None, problem.skips),
        *(c for fleet in problem.fleets.values() for row in fleet.costs for c in row),
    }
    off = 2 * problem.size * max((min(term % step, -term % step) for term in terms), default=Fraction(0))
    return lambda bound: max(bound, ceil((bound - off) / step) * step - off) >= wanted


def _check_tree(
    problem: Problem, certificate: Certificate, is_enough: Callable[[Fraction], bool], tick: Callable[[], None]
) -> None:
    """A count of arcs is whole, so a branch's two children hold all solutions. Every leaf must reach the claim."""
    leaves = []
    unread: list[tuple[Decision, ...]] = [()]
    for number, node in enumerate(certificate.tree):
        demand(unread, "its tree has more nodes than its branches make")
        path = unread.pop()
        if node.branch is None:
            leaves.append((number, node.duals, path))
        else:
            demand(node.duals is None, f"node {number} has both a branch and duals")
            demand(len(path) < _MOST_DEPTH, f"its tree is deeper than {_MOST_DEPTH}")
            unread += [(*path, Decision(node.branch, above)) for above in (True, False)]
    demand(not unread, "its tree lacks a node, so it does not cover every solution")
    if problem.fewest_routes > problem.most_routes or any(least > most for least, most in problem.counts):
        return
    # No cost is negative, and without routes every customer is skipped.
    if is_enough(sum(filter(None, problem.skips), Fraction(0)) * (problem.most_routes == 0)):
        return
    demand(problem.size and problem.most_routes, "a solution without routes contradicts it")
    bounds = Bounds(problem, certificate, tick)
    for number, duals, path in leaves:
        demand(duals and bounds.reaches(duals, path, is_enough), f"the duals of node {number} do not reach the claim")
