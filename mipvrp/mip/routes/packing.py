"""A first solution among very many routes, where a solver's own heuristics are slow to find any."""

from collections.abc import Iterable, Sequence
from math import inf

from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, Solution
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import check_solution

# How many stretches are filled up, and how many of the results are verified.
_TRIED, _VERIFIED = 24, 5


def offer_packings(run: Run, routes: Sequence[Route], costs: Sequence[float], source: str) -> None:
    """Fills up the longest stretches of routes that share no customer, since pools are often given whole solutions."""
    penalties = spec_of(run.instance).skip_penalties.tolist()
    sets = [sum(1 << number for number in route.visits) for route in routes]

    def value(chosen: list[int]) -> float:
        served = sum(sets[index] for index in chosen)
        skipped = sum(penalties[number] for number in range(1, len(penalties)) if not served >> number & 1)
        return sum(costs[index] for index in chosen) + (run.objective.penalties * skipped if skipped < inf else inf)

    largest_first = sorted(range(len(routes)), key=lambda index: (-len(routes[index].visits), costs[index]))
    stretches = sorted(_stretches(sets), key=lambda stretch: -sum(len(routes[index].visits) for index in stretch))
    packings = [_disjoint(sets, [*stretch, *largest_first]) for stretch in [range(0), *stretches[:_TRIED]]]
    for chosen in sorted(packings, key=value)[:_VERIFIED]:
        solution = Solution(tuple(routes[index] for index in chosen))
        if check_solution(run.instance, solution, run.objective).feasible and run.offer(solution, source):
            return


def _stretches(sets: Sequence[int]) -> Iterable[range]:
    """Cuts the list wherever a route shares a customer with those since the last cut."""
    first = served = 0
    for index, customers in enumerate(sets):
        if customers & served:
            yield range(first, index)
            first, served = index, 0
        served |= customers
    yield range(first, len(sets))


def _disjoint(sets: Sequence[int], order: Iterable[int]) -> list[int]:
    """Each route in turn, unless it shares a customer with one that was taken."""
    chosen, served = [], 0
    for index in order:
        if not sets[index] & served:
            chosen.append(index)
            served |= sets[index]
    return chosen
