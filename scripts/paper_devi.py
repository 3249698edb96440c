"""`hega` of Devi and Chenniappan (2014) beside the proved optima. The paper reports no routing result.

The instances are generated: time windows, and three streets between any two places, each longer and faster than the
one before.
"""

from dataclasses import replace
from itertools import permutations
from statistics import fmean

import papers
from papers import row

import mipvrp

# The distance and the duration of the two further streets, as multiples of the direct one's.
STREETS = ((1.1, 0.8), (1.3, 0.6))


def instance_with_streets(customers: int) -> mipvrp.Instance:
    """A generated instance with parallel links."""
    base = mipvrp.generate("vrptw", customers=customers)
    links = (
        mipvrp.Link(tail.id, head.id, *(round(factor * float(base.distance_matrix[i, j]), 1) for factor in street))
        for (i, tail), (j, head) in permutations(enumerate(base.places), 2)
        for street in STREETS
    )
    return replace(base, links=tuple(links))


def main() -> None:
    parser = papers.parser(__doc__, seeds=10, seconds=None)
    papers.add_proof(parser)
    parser.add_argument("customers", nargs="*", type=int, default=(6, 12, 25), help="the sizes (default: 6 12 25)")
    arguments = parser.parse_args()
    row("customers", "best", "mean", "proved")
    for customers in arguments.customers:
        instance = instance_with_streets(customers)
        found = papers.values(papers.Trials.of(arguments).run(instance, "hega"))
        row(customers, min(found), fmean(found), papers.proof(instance, arguments.proof_seconds))


if __name__ == "__main__":
    main()
