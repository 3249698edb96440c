"""Builds a pool for each heuristic and one by pricing, merges them, and shows the best solution that each holds.

python scripts/build_pools.py instances/cvrp-50.vrp -o cvrp-50.pool
"""

import argparse

import mipvrp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("-o", "--output", required=True, help="the merged .pool file")
    parser.add_argument("--algorithms", default="sweep-ga,pareto-ga,roulette-ga")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=2, help="for building each pool")
    arguments = parser.parse_args()

    instance, seconds = mipvrp.read(arguments.file), arguments.time_limit
    pools = {
        name: mipvrp.pool.build(instance, algorithm=name, seeds=arguments.seeds, time_limit=seconds)
        for name in arguments.algorithms.split(",")
    }
    pools["pricing"] = mipvrp.pool.build(instance, using="pricing", time_limit=seconds)
    pools["merged"] = mipvrp.pool.merge(list(pools.values()), arguments.output)

    print(f"{'pool':12} {'routes':>7} {'best':>10} {'bound':>10}  status")
    for name, pool in pools.items():
        result = mipvrp.solve(instance, method="pool", pool=pool, time_limit=5 * seconds)
        best, bound = ("-" if value is None else f"{value:.7g}" for value in (result.objective, result.lower_bound))
        print(f"{name:12} {len(pool):7} {best:>10} {bound:>10}  {result.status}")


if __name__ == "__main__":
    main()
