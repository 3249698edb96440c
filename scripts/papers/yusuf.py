"""Yusuf, Baba and Iksan: Table II on fuel, and Table III on how far the best fitness, 1 ÷ (fuel + 1), rises.

The paper's data are not published. These are generated instances of the shapes in its Table I.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks import excess

import mipvrp
from papers.studies import Studies, mean, number, proved, solved, table

# Litres of fuel after the partitioning heuristic, the general GA and the hybrid GA.
PUBLISHED = {
    "40c-9d-8k": (1_122_712, 1_044_496, 954_654),
    "28c-9d-9k": (2_064_836, 1_860_811, 1_711_743),
    "45c-11d-11k": (3_340_013, 2_967_359, 2_680_247),
    "32c-4d-8k": (919_118, 869_112, 798_467),
    "34c-11d-11k": (2_377_556, 2_132_196, 1_930_129),
    "63c-14d-11k": (4_095_004, 3_624_502, 3_269_042),
    "18c-6d-8k": (1_308_901, 1_205_546, 1_121_831),
    "28c-6d-11k": (1_858_045, 1_681_237, 1_526_019),
    "12c-4d-8k": (1_114_330, 1_037_452, 994_332),
    "53c-12d-11k": (2_549_070, 2_281_022, 2_063_132),
    "24c-5d-10k": (1_116_445, 1_039_177, 950_480),
}
ALGORITHM, RUNS = "ship-hga", 50


def report(studies: Studies) -> Iterator[str]:
    """The heuristic's figure is that of the first generation."""
    instances = {name: mipvrp.generate("ships", shape=shape) for shape, name in enumerate(PUBLISHED, 1)}
    first = studies.printed(instances, ALGORITHM, RUNS, generations=0)
    general, hybrid = (studies.printed(instances, ALGORITHM, RUNS, improvement=step) for step in (False, True))
    improved, proofs = studies.improved(instances, ALGORITHM), studies.proofs(instances)
    rows = [
        [name, "/".join(number(litres / 1000) for litres in theirs),
         *(number(mean(runs[name]) / 1000) + solved(runs[name]) for runs in (first, general, hybrid)),
         number(mean([improved[name]]) / 1000), proved(proofs[name], unit=1000)]
        for name, theirs in PUBLISHED.items()
    ]  # fmt: skip
    caption = studies.caption(ALGORITHM, RUNS)
    yield f"**Table II.** Thousands of litres, as the mean of the runs with a solution. {caption}"
    heads = ["Shape", "Paper: heuristic/GA/hGA", "Heuristic", "GA", "hGA", "Improved", "Optimum or bound"]
    yield table(heads, rows)

    rises = {
        name: [excess(start, ga), excess(start, hga), *(_rise(first[name], runs[name]) for runs in (general, hybrid))]
        for name, (start, ga, hga) in PUBLISHED.items()
    }
    complete = [[rise or 0 for rise in row] for row in rises.values() if None not in row]
    means: list[float | None] = [fmean(column) for column in zip(*complete, strict=True)]
    yield (
        "**Table III.** The rise in percent, over the runs whose first generation had a solution. "
        "The mean leaves out a shape without any."
    )
    rows = [[name, *(number(rise, 1) for rise in row)] for name, row in (rises | {"Mean": means}).items()]
    yield table(["Shape", "Paper's GA", "Paper's hGA", "GA as printed", "hGA as printed"], rows)


def _rise(first: Sequence[mipvrp.StudyRecord], last: Sequence[mipvrp.StudyRecord]) -> float | None:
    pairs = [(start.objective, end.objective) for start, end in zip(first, last, strict=True)]
    rises = [excess(start + 1, end + 1) for start, end in pairs if start is not None and end is not None]
    return fmean(rises) if rises else None
