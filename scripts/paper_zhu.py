"""Tables II and III of Zhu beside `roulette-ga` with the multi-round and the plain roulette.

The instance is R101 without windows, with capacity 100 and the objective 10 × distance + 50 × vehicles. The paper's
pickups are not published: here each is random, up to the largest delivery.
"""

import random
from dataclasses import replace
from math import inf
from pathlib import Path
from statistics import fmean, stdev

import benchmarks
import papers
from papers import row

import mipvrp

# Whether the roulette has many rounds, and the paper's best objective.
VARIANTS = {"improved GA": (True, 20451), "basic GA": (False, 23652)}


def instance_from(r101: Path) -> mipvrp.Instance:
    """The paper's instance, with pickups from a fixed seed."""
    base, rng = mipvrp.read(r101, rounding="exact"), random.Random(0)
    most = max(customer.delivery for customer in base.customers)
    return replace(
        base,
        depots=tuple(replace(depot, window=(0, inf)) for depot in base.depots),
        customers=tuple(replace(c, window=(0, inf), pickup=round(most * rng.random() ** 2)) for c in base.customers),
        vehicle_types=(mipvrp.VehicleType("vehicle", 100, count=25, fixed_cost=50, distance_cost=10),),
    )


def main() -> None:
    parser = papers.parser(__doc__, seeds=10, seconds=None)
    benchmarks.add_folder(parser)
    papers.add_proof(parser)
    arguments = parser.parse_args()
    instance = instance_from(benchmarks.cases(arguments.benchmarks, ["R101"])[0].file)
    row("variant", "paper's best", "best", "mean", "deviation")
    for name, (multi_round, published) in VARIANTS.items():
        found = papers.values(papers.Trials.of(arguments).run(instance, "roulette-ga", {"multi_round": multi_round}))
        row(name, published, min(found), fmean(found), stdev(found) if len(found) > 1 and max(found) < inf else "-")
    print("proved:", papers.proof(instance, arguments.proof_seconds))


if __name__ == "__main__":
    main()
