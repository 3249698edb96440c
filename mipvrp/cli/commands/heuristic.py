"""Find good routes quickly, without a proof."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import answer


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--algorithm",
        metavar="NAME",
        required=True,
        help="pareto-ga, aco-hybrid, ship-hga, hega, sweep-ga, roulette-ga, insertion or pyvrp",
    )
    parser.add_argument("--improve", action="store_true", help="add local search and recombination")
    options.add_settings(parser, "change a parameter, such as generations=100; may be repeated")
    options.add_run(parser)
    options.add_outputs(parser)


def run(arguments: argparse.Namespace) -> int:
    chosen = {"algorithm": arguments.algorithm, "improve": arguments.improve, "settings": dict(arguments.settings)}
    return answer(arguments, mipvrp.heuristic, **chosen)
