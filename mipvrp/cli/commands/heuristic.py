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
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        dest="settings",
        type=_setting,
        action="append",
        default=[],
        help="change a parameter, such as generations=100; may be repeated",
    )
    options.add_run(parser)
    options.add_outputs(parser)


def run(arguments: argparse.Namespace) -> int:
    chosen = {"algorithm": arguments.algorithm, "improve": arguments.improve, "settings": dict(arguments.settings)}
    return answer(arguments, mipvrp.heuristic, **chosen)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, got {text!r}")
    return key, value
