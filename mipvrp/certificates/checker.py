"""Whether a certificate proves its claim for an instance."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from mipvrp.certificates.bound import Bounds
from mipvrp.certificates.costs import bound_to_pass, dearest, tolerance_of
from mipvrp.certificates.document import Certificate, Duals, Refuted, TreeNode, demand
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.resources import ZERO
from mipvrp.certificates.rows import Decision
from mipvrp.certificates.scope import OBJECTIVES, Weights, check_scope
from mipvrp.model.instance import Instance
from mipvrp.model.side_constraints.expressions import Rule

_STATUSES = ("optimal", "feasible", "infeasible", "unknown")
_MOST_DEPTH = 1000

Leaf = tuple[int, Duals | None, tuple[Decision, ...]]


@dataclass(frozen=True)
class CertificateVerdict:
    """What `check` found. Unless the certificate is valid, the claim's fields are None.

    Attributes
    ----------
    valid : bool
        Whether the certificate proves what it claims for the instance.
    status : {"optimal", "feasible", "infeasible", "unknown"} or None
        The claim. "feasible" is a solution with a bound, and "unknown" a bound alone.
    objective : float or None
        The value of the certificate's solution, recomputed.
    lower_bound : float or None
        No solution costs less, but for the tolerance of a proof.
    reason : str or None
        Why the certificate is not valid.
    unread : tuple of dict
        What the instance's tables hold and the claim does not cover, as in a `Result`.
    finished : bool
        False if the time limit ended the check, which then says nothing of the certificate.
    objective_name : str or None
        What the claim minimises. Under "vehicles-then-cost", the bound holds for as many routes as the solution has.
    weights : tuple of float, or None
        Its weights on cost, time, duration and vehicles.
    """

    valid: bool
    status: str | None = None
    objective: float | None = None
    lower_bound: float | None = None
    reason: str | None = None
    unread: tuple[dict[str, str], ...] = ()
    finished: bool = True
    objective_name: str | None = None
    weights: tuple[float, ...] | None = None


class _Stopped(Exception):
    """Ends the work on a leaf."""


def judge(
    instance: Instance,
    certificate: Certificate,
    rules: Sequence[Rule] = (),
    *,
    threads: int = 1,
    is_over: Callable[[], bool] = lambda: False,
    on_leaf: Callable[[int, int], None] = lambda done, total: None,
) -> CertificateVerdict:
    """`is_over` is asked often, from any thread, whether to give up. `on_leaf` hears how far a tree is checked."""
    check_scope(instance, certificate.objective if certificate.objective in OBJECTIVES else "cost")
    try:
        cost, claim = _Check(instance, rules, threads, is_over, on_leaf).claim_of(certificate)
    except Refuted as refusal:
        return CertificateVerdict(False, reason=str(refusal))
    except _Stopped:
        reason = "the check did not finish within its time limit; the certificate may still be valid"
        return CertificateVerdict(False, reason=reason, finished=False)
    objective, bound = (None if value is None else float(value) for value in (cost, claim))
    named, weights = certificate.objective, tuple(map(float, certificate.weights))
    return CertificateVerdict(
        True,
        certificate.status,
        objective,
        bound,
        unread=instance.reading.unread,
        objective_name=named,
        weights=weights,
    )


@dataclass
class _Check:
    instance: Instance
    rules: Sequence[Rule]
    threads: int
    is_over: Callable[[], bool]
    on_leaf: Callable[[int, int], None]
    has_ended: bool = False

    def tick(self) -> None:
        if self.has_ended or self.is_over():
            raise _Stopped

    def claim_of(self, certificate: Certificate) -> tuple[Fraction | None, Fraction | None]:
        """The value of its routes and its bound, where it has them. Raises Refuted unless they are proved."""
        _check_form(certificate)
        leaves = _leaves(certificate.tree)
        weights = Weights.of(certificate.objective, certificate.weights)
        problem = Problem(self.instance, weights, self.rules, certificate.counted, self.tick)
        problem.pack(certificate.packing_sets)
        cost, running = (None, ZERO) if certificate.routes is None else problem.cost_of(certificate.routes)
        if certificate.fewest_routes:
            problem.fewest_routes = max(problem.fewest_routes, self._fewest_routes(certificate.fewest_routes))
        if certificate.objective == "vehicles-then-cost" and certificate.routes is not None:
            problem.most_routes = len(certificate.routes)
            are_fewest = problem.fewest_routes >= problem.most_routes
            demand(are_fewest or certificate.status != "optimal", "it does not prove that fewer routes cannot do")
        if certificate.lower_bound is None:
            claim, target = None, dearest(problem)
        else:
            stated = Fraction(certificate.lower_bound)
            tolerance = tolerance_of(problem, stated, running)
            claim = stated if cost is None else _claim_beside(cost, stated, certificate.status, tolerance)
            target = claim - tolerance
            if target >= 0:
                target = bound_to_pass(problem, target, Fraction(certificate.step, certificate.scale))
        self._check_leaves(problem, leaves, certificate.scale, target)
        return cost, claim

    def _fewest_routes(self, inner: Certificate) -> int:
        """What a certificate for the objective "vehicles" proves."""
        demand(inner.objective == "vehicles" and not inner.fewest_routes, "its fewest_routes is of another objective")
        _, bound = self.claim_of(inner)
        most = len(self.instance.customers) + 1
        # A bound that is not far above that is proved to well within this.
        return most if bound is None else min(ceil(bound - Fraction(1, 1000)), most)

    def _check_leaves(self, problem: Problem, leaves: list[Leaf], scale: int, target: Fraction) -> None:
        """The solutions of every leaf must cost more than the target."""
        if problem.contradicts_itself:
            return
        if not problem.most_routes:
            try:
                cost, _ = problem.cost_of([])
            except Refuted:
                return
            demand(cost > target, "a solution without routes contradicts it")
            return
        # No cost is negative.
        if target < 0:
            return
        bounds = Bounds(problem, scale, self.tick)

        def check(leaf: Leaf) -> None:
            self.tick()
            number, duals, path = leaf
            demand(duals and bounds.passes(duals, path, target), f"the duals of node {number} do not reach the claim")

        self.on_leaf(0, len(leaves))
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                for done, _ in enumerate(pool.map(check, leaves), 1):
                    self.on_leaf(done, len(leaves))
            except BaseException:
                self.has_ended = True
                raise


def _check_form(certificate: Certificate) -> None:
    status = certificate.status
    demand(status in _STATUSES, f"its status must be one of {', '.join(_STATUSES)}")
    demand(certificate.scale > 0 and certificate.step >= 0, "its scale or its step is out of range")
    has_routes, has_bound = certificate.routes is not None, certificate.lower_bound is not None
    demand(has_routes == (status in ("optimal", "feasible")), f"its routes do not go with the status {status}")
    demand(has_bound == (status != "infeasible"), f"its bound does not go with the status {status}")
    demand(certificate.objective in OBJECTIVES, f"its objective must be one of {', '.join(OBJECTIVES)}")
    weights, expected = certificate.weights, OBJECTIVES[certificate.objective]
    demand(len(weights) == 4 and 0 <= min(weights) <= max(weights) <= 1e100, "it needs four weights from 0 to 1e100")
    demand(expected in (None, tuple(weights)), f"its weights are not those of the objective {certificate.objective}")


def _claim_beside(cost: Fraction, stated: Fraction, status: str, tolerance: Fraction) -> Fraction:
    """The bound to prove, given routes of this cost. The stated one is a floating-point number, so it may be off."""
    leeway = tolerance + cost / 10**14
    demand(stated <= cost + leeway, "its bound is above the cost of its own routes")
    if status != "optimal":
        return min(stated, cost)
    demand(stated >= cost - leeway, "its routes cost more than its bound")
    return cost


def _leaves(tree: list[TreeNode]) -> list[Leaf]:
    """What a branch counts is whole, so its two children hold all solutions, and the leaves of a complete tree do."""
    leaves = []
    unread: list[tuple[Decision, ...]] = [()]
    for number, node in enumerate(tree):
        demand(unread, "its tree has more nodes than its branches make")
        path = unread.pop()
        if node.branch is None:
            leaves.append((number, node.duals, path))
        else:
            demand(node.duals is None, f"node {number} has both a branch and duals")
            demand(len(path) < _MOST_DEPTH, f"its tree is deeper than {_MOST_DEPTH}")
            unread += [(*path, Decision(node.branch, above)) for above in (True, False)]
    demand(not unread, "its tree lacks a node, so it does not cover every solution")
    return leaves
