"""Whether a certificate proves its claim for an instance."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from mipvrp.certificates.bound import Bounds, Decision
from mipvrp.certificates.document import Certificate
from mipvrp.certificates.problem import RationalInstance, Refuted, demand
from mipvrp.certificates.tolerance import tolerance_of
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
    unread : tuple of dict
        What the instance's tables hold and the claim does not cover, as in a `Result`.
    """

    valid: bool
    status: str | None = None
    objective: float | None = None
    lower_bound: float | None = None
    reason: str | None = None
    unread: tuple[dict[str, str], ...] = ()


def judge(instance: Instance, certificate: Certificate, tick: Callable[[], None] = lambda: None) -> CertificateVerdict:
    """`tick` is called often, and may raise to stop the check."""
    problem = RationalInstance(instance)
    try:
        _check_form(certificate)
        cost = None if certificate.routes is None else problem.cost_of(certificate.routes)
        is_enough: Callable[[Fraction], bool]
        if certificate.lower_bound is None:
            claim, is_enough = None, problem.dearest().__lt__
        else:
            stated = Fraction(certificate.lower_bound)
            tolerance = tolerance_of(instance, stated, problem.driving_of(certificate.routes or ()))
            claim = stated if cost is None else _claim_beside(cost, stated, certificate.status, tolerance)
            is_enough = _reaching(claim - tolerance, problem, Fraction(certificate.step, certificate.scale))
        _check_tree(problem, certificate, is_enough, tick)
    except Refuted as refusal:
        return CertificateVerdict(False, reason=str(refusal))
    objective, bound = (None if value is None else float(value) for value in (cost, claim))
    return CertificateVerdict(True, certificate.status, objective, bound, unread=instance.reading.unread)


def _check_form(certificate: Certificate) -> None:
    status = certificate.status
    demand(status in _STATUSES, f"its status must be one of {', '.join(_STATUSES)}")
    demand(certificate.scale > 0 and certificate.step >= 0, "its scale or its step is out of range")
    has_routes, has_bound = certificate.routes is not None, certificate.lower_bound is not None
    demand(has_routes == (status in ("optimal", "feasible")), f"its routes do not go with the status {status}")
    demand(has_bound == (status != "infeasible"), f"its bound does not go with the status {status}")


def _claim_beside(cost: Fraction, stated: Fraction, status: str, tolerance: Fraction) -> Fraction:
    """The bound to prove, given routes of this cost. The stated one is a floating-point number, so it may be off."""
    leeway = tolerance + cost / 10**14
    demand(stated <= cost + leeway, "its bound is above the cost of its own routes")
    if status != "optimal":
        return min(stated, cost)
    demand(stated >= cost - leeway, "its routes cost more than its bound")
    return cost


def _reaching(wanted: Fraction, problem: RationalInstance, step: Fraction) -> Callable[[Fraction], bool]:
    """The test of whether a bound, rounded up to the step, is at least the wanted one."""
    if not step:
        return wanted.__le__
    arcs = (cost for fleet in problem.fleets.values() for row in fleet.costs for cost in row)
    terms = {*filter(None, problem.skips), *arcs}
    # A solution has two terms for each customer at most, so its cost is this close to a multiple of the step.
    off = 2 * problem.size * max((min(term % step, -term % step) for term in terms), default=Fraction(0))
    return lambda bound: max(bound, ceil((bound - off) / step) * step - off) >= wanted


def _check_tree(
    problem: RationalInstance, certificate: Certificate, is_enough: Callable[[Fraction], bool], tick: Callable[[], None]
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
    penalties = sum(filter(None, problem.skips), Fraction(0))
    if is_enough(Fraction(0) if problem.most_routes else penalties):
        return
    demand(problem.size and problem.most_routes, "a solution without routes contradicts it")
    bounds = Bounds(problem, certificate, tick)
    for number, duals, path in leaves:
        demand(duals and bounds.reaches(duals, path, is_enough), f"the duals of node {number} do not reach the claim")
