"""Find the best routes and prove them optimal."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import answer


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_method(parser)
    options.add_run(parser)
    options.add_outputs(parser)
    parser.add_argument("--initial", metavar="SOLUTION", help="start from this solution")
    parser.add_argument("--gap", metavar="G", type=float, help="stop within this share of the optimum, such as 0.01")
    parser.add_argument("--certificate", metavar="OUT", help="write what the proof rests on, for mipvrp check")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.io.paths import same_file

    if arguments.certificate and any(same_file(arguments.certificate, path) for path in arguments.output or ()):
        raise mipvrp.InputError(f"{arguments.certificate}: --certificate and -o name the same file")
    return answer(
        arguments, mipvrp.solve, initial=arguments.initial, gap=arguments.gap, certificate=arguments.certificate
    )
