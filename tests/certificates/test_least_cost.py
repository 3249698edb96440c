"""The checker's labelling against trying every route, on random steps."""

import random
from itertools import pairwise, permutations

from hypothesis import given, settings

from mipvrp.certificates._labelling import Graph, least_cost
from mipvrp.certificates.resources import Action

from support.engine import EXAMPLES, SEEDS

LEADING, FIRST, SECOND, FLAGS = 1, 2, 3, 4


def cost_of(route, steps, prices, cuts, nodes):
    """0 for a route on which a step fails."""
    arcs, levels = list(pairwise((0, *route, 0))), [0] * 5
    total = sum(prices[tail * nodes + head] for tail, head in arcs)
    for action, level, source, amount, factor, fraction in (step for arc in arcs for step in steps[arc]):
        value, given = levels[level], levels[source] + amount
        if (action == Action.LIMIT and value > amount) or (action == Action.MATCH and value & amount != factor):
            return 0
        if action == Action.CHARGE:
            total += max(value - amount, 0) * (factor * 2**64 + fraction) >> 64
        changes = {Action.ADD: value + given, Action.RAISE: max(value, given), Action.SET: amount}
        levels[level] = value ^ amount if action == Action.FLIP else changes.get(action, value)
    for multipliers, denominator, penalty, memory in cuts:
        remainder, edges = 0, set(map(frozenset, zip(memory[::2], memory[1::2], strict=True)))
        for arc in arcs:
            count, remainder = divmod(remainder * (frozenset(arc) in edges) + multipliers[arc[1]], denominator)
            total += count * penalty
    return total


def random_steps(rng, is_last):
    def step(action, level, amount, source=0, factor=0, fraction=0):
        return action, level, source, amount, factor, fraction

    level = rng.choice([FIRST, SECOND])
    options = [
        step(Action.RAISE, LEADING, rng.randint(0, 25)),
        step(Action.ADD, level, rng.randint(-6, 12)),
        step(Action.ADD, FIRST, rng.randint(0, 3), source=LEADING),
        step(Action.RAISE, level, rng.randint(-5, 5), source=rng.choice([0, LEADING, FIRST + SECOND - level])),
        step(Action.LIMIT, level, rng.randint(5, 30)),
        step(Action.SET, level, rng.randint(-3, 3)),
        step(Action.CHARGE, level, rng.randint(0, 9), fraction=rng.getrandbits(64)),
        step(Action.FLIP, FLAGS, rng.randint(0, 1)),
    ]
    ends = [step(Action.MATCH, FLAGS, 1)] if is_last else []
    leading = [step(Action.ADD, LEADING, rng.randint(1, 12)), step(Action.LIMIT, LEADING, rng.randint(25, 60))]
    return [*rng.sample(options, rng.randint(0, 4)), *leading, *ends]


@given(SEEDS)
@settings(max_examples=EXAMPLES * 5)
def test_the_least_cost_is_that_of_the_best_route_or_below(seed):
    rng = random.Random(seed)
    nodes = list(range(rng.randint(2, 6)))
    size, pairs = len(nodes), list(permutations(nodes, 2))

    def cut(denominator):
        memory = [end for pair in pairs if rng.random() < 0.6 for end in pair]
        return [0, *(rng.randrange(denominator) for _ in nodes[1:])], denominator, rng.randint(0, 9), memory

    steps = {pair: random_steps(rng, pair[1] == 0) for pair in pairs}
    prices = [rng.randint(-15, 10) for _ in range(size**2)]
    cuts = [cut(rng.choice([2, 3, 4, 40])) for _ in range(rng.randint(0, 5))]
    arcs = [(tail, head, tail * size + head, [number]) for number, (tail, head) in enumerate(pairs)]
    graph = Graph(size - 1, 5, LEADING, nodes, [FLAGS], [(0, steps[pair]) for pair in pairs], arcs)
    routes = (route for length in nodes[1:] for route in permutations(nodes[1:], length))
    cutoff = rng.choice([0, -5])
    expected = min(cutoff, *(cost_of(route, steps, prices, cuts, size) for route in routes))

    def least(share):
        ng = [[other for other in nodes[1:] if node and rng.random() < share] for node in nodes]
        return least_cost(graph, prices, nodes, ng, cuts, cutoff, lambda: None)[0]

    assert least(1) == expected >= least(0.4)
