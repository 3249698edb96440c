"""Table III of Yusuf, Baba and Iksan beside `ship-hga` with and without its improvement step.

A rate is the rise of the best fitness, 1 ÷ (fuel + 1), over the first generation's, in percent and as a mean over the
seeds. The paper's data are not published: these are generated instances of the shapes in its Table I.
"""

from dataclasses import replace
from statistics import fmean

import papers
from papers import row

import mipvrp

# The rates of the general GA and of the hybrid, for shapes 1 to 11.
PUBLISHED = (
    (7.49, 17.60), (10.96, 20.63), (12.56, 24.62), (5.75, 15.11), (11.51, 23.18), (12.98, 25.27),
    (8.57, 16.68), (10.52, 21.76), (7.41, 12.07), (11.75, 23.55), (7.44, 17.46),
)  # fmt: skip


def compare(instance: mipvrp.Instance, trials: papers.Trials) -> tuple[list[float], float]:
    """The general GA's rate and the hybrid's, and the least fuel. Only seeds with a feasible first generation count."""
    first = papers.values(replace(trials, generations=0).run(instance, "ship-hga"))
    rates, least = [], min(first)
    for improvement in (False, True):
        last = papers.values(trials.run(instance, "ship-hga", {"improvement": improvement}))
        rises = [papers.excess(a + 1, b + 1) for a, b in zip(first, last, strict=True) if a < float("inf")]
        rates.append(fmean(rises) if rises else float("nan"))
        least = min(least, *last)
    return rates, least


def main() -> None:
    parser = papers.parser(__doc__, seeds=10, seconds=None)
    papers.add_proof(parser)
    parser.add_argument("shapes", nargs="*", type=int, default=range(1, len(PUBLISHED) + 1), help="rows, 1 to 11")
    arguments = parser.parse_args()
    row("shape", "paper GA", "paper hGA", "our GA", "our hGA", "least fuel", "proved")
    table = []
    for shape in arguments.shapes:
        instance = mipvrp.generate("ships", shape=shape)
        rates, least = compare(instance, papers.Trials.of(arguments))
        table.append((*PUBLISHED[shape - 1], *rates))
        row(shape, *table[-1], least, papers.proof(instance, arguments.proof_seconds))
    row("mean", *map(fmean, zip(*table, strict=True)))


if __name__ == "__main__":
    main()
