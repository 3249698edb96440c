"""A fleet's graph for the labelling. Each number is rounded in the direction that admits more routes, at less cost."""

from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction

from mipvrp.certificates._labelling import Graph
from mipvrp.certificates.fleet import Fleet
from mipvrp.certificates.resources import Action, Levels, Step

# The labelling's own limit, and the size to which a unit's numbers are scaled at most.
HIGHEST, _LARGEST_AMOUNT = 2**58, 2**56
_FINEST = Fraction(10**15)


def graph_of(fleet: Fleet, scale: int, rivals: Collection[tuple[int, int]], unneeded: Collection[str]) -> Graph:
    """Costs are times `scale`. It lacks the arcs between `rivals`, and the levels in `unneeded` units.

    An arc from one node to another has a price at [whether it follows a reload, tail, head].
    """
    units, nodes, size = fleet.levels.units, [vertex.node for vertex in fleet.vertices], fleet.start
    leading = max(fleet.levels.leading, key=lambda each: each[0])[1]
    left_out = set(unneeded) - {units[leading]}
    scales = _scales(fleet)
    moves = []
    for move in fleet.moves:
        kept = (step for step in move.steps if units[step.level] not in left_out)
        moves.append((min(_down(move.cost, scale), HIGHEST), [_whole(s, scales[units[s.level]], scale) for s in kept]))
    numbers = {move: number for number, move in enumerate(fleet.moves)}
    arcs = []
    for tail, head, _, (leg, call) in fleet.arcs:
        if head >= size:
            arcs.append((tail, head, -1, [numbers[leg], numbers[call]]))
        elif (nodes[tail], head) not in rivals:
            arcs.append((tail, head, ((tail > size) * size + nodes[tail]) * size + head, [numbers[leg], numbers[call]]))
    flags = [level for level, unit in enumerate(units) if unit == Levels.FLAGS]
    return Graph(size - 1, len(units), leading, nodes, flags, moves, arcs)


def _scales(fleet: Fleet) -> dict[str, Fraction]:
    """A power of ten for each unit, under which all its numbers fit, but for what is added: that can be cut off.

    The sums must fit too where a level is charged for, or can rise and fall again.
    """
    units, steps = fleet.levels.units, [step for move in fleet.moves for step in move.steps]
    largest: dict[str, float] = defaultdict(float)
    added: dict[str, float] = defaultdict(float)
    rising, falling = set(), set()
    for step in steps:
        unit, amount = units[step.level], float(step.amount)
        if step.action is Action.ADD and amount > 0:
            added[unit] = max(added[unit], amount)
            rising.add(step.level)
        else:
            largest[unit] = max(largest[unit], abs(amount) + float(step.leeway))
        if step.action is Action.ADD and amount < 0:
            falling.add(step.level)
    charged = {step.level for step in steps if step.action is Action.CHARGE}
    for unit in {units[level] for level in charged | (rising & falling)}:
        largest[unit] += 2 * fleet.levels.most_legs * added[unit]
    scales = dict.fromkeys(units, _FINEST)
    for unit in scales:
        while Fraction(largest[unit]) * scales[unit] > _LARGEST_AMOUNT:
            scales[unit] /= 10
    return scales


def _whole(step: Step, unit_scale: Fraction, cost_scale: int) -> tuple[int, int, int, int, int, int]:
    action, level, amount, source, factor, leeway = step
    if action in (Action.FLIP, Action.MATCH):
        return action, level, source, int(amount), int(factor), 0
    if action is Action.LIMIT:
        return action, level, source, -_down(-amount - leeway, unit_scale), 0, 0
    if action is Action.CHARGE:
        rate, fraction = divmod(_down(factor / unit_scale, cost_scale * 2**64), 2**64)
        return action, level, source, -_down(-amount, unit_scale), min(rate, HIGHEST), fraction
    return action, level, source, min(_down(amount - leeway if leeway else amount, unit_scale), HIGHEST), 0, 0


def _down(value: Fraction, scale: Fraction | int) -> int:
    return value.numerator * scale.numerator // (value.denominator * scale.denominator)
