"""Zhu: Tables II and III on the multi-round and the plain roulette, and Figure IV on their convergence.

The instance is R101 without windows, with capacity 100 and the objective 10 × distance + 50 × vehicles. The paper's
pickups are not published: here each is random, up to the largest delivery.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from math import inf

import mipvrp
from mipvrp.model.goods import part
from papers.studies import Studies, best, draw, mean, number, proved, solved, table

# Whether the roulette has many rounds, and the paper's best and mean objective.
VARIANTS = {"Multi-round (Table II)": (True, 20451, "20,564"), "Plain (Table III)": (False, 23652, "")}
# The paper's mean of 17.2 vehicles suggests five or ten runs.
ALGORITHM, RUNS, RUNS_IN_FIGURE, POINTS = "roulette-ga", 10, 3, 10


def instance_from(base: mipvrp.Instance) -> mipvrp.Instance:
    """The paper's instance, with pickups from a fixed seed."""
    rng = random.Random(0)
    most = max(part(customer.delivery) for customer in base.customers)
    return replace(
        base,
        depots=tuple(replace(depot, window=(0, inf)) for depot in base.depots),
        customers=tuple(replace(c, window=(0, inf), pickup=round(most * rng.random() ** 2)) for c in base.customers),
        vehicle_types=(mipvrp.VehicleType("vehicle", 100, count=25, fixed_cost=50, distance_cost=10),),
    )


def report(studies: Studies) -> Iterator[str]:
    """A seed repeats its first generations in a longer run, so shorter runs give the figure's points."""
    instances = {"R101": instance_from(studies.read(["R101"], rounding="exact")["R101"])}
    ours = number(studies.improved(instances, ALGORITHM)["R101"].objective), proved(studies.proofs(instances)["R101"])
    ends = [studies.generations(ALGORITHM) * point // POINTS for point in range(POINTS + 1)]
    rows, lines = [], {}
    for name, (rounds, their_best, their_mean) in VARIANTS.items():
        runs = studies.printed(instances, ALGORITHM, RUNS, multi_round=rounds)["R101"]
        rows.append(
            [name, number(their_best), their_mean, number(best(runs)), number(mean(runs)) + solved(runs), *ours]
        )
        shorter = (
            studies.printed(instances, ALGORITHM, RUNS_IN_FIGURE, generations=end, multi_round=rounds) for end in ends
        )
        lines[name] = ends, [mean(each["R101"]) for each in shorter]
    yield f"**Tables II and III.** {studies.caption(ALGORITHM, RUNS)}"
    heads = ["Roulette", "Paper's best", "Paper's mean", "Best as printed", "Mean", "Improved", "Optimum or bound"]
    yield table(heads, rows)
    yield f"**Figure IV.** The best objective so far, as the mean of {studies.seeds(RUNS_IN_FIGURE)} runs."
    yield draw(studies.output / "zhu-figure-4.png", "generation", "objective", lines)
